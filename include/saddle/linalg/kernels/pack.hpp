// One SIMD register of scalars, as wide as the build allows; the only use of Eigen's packets.
#pragma once

#include <Eigen/Core>

namespace saddle::detail {

template <class Scalar>
struct Pack {
  using Packet = typename Eigen::internal::packet_traits<Scalar>::type;
  static constexpr Eigen::Index size = Eigen::internal::packet_traits<Scalar>::size;

  Packet packet;

  static Pack load(const Scalar* from) { return {Eigen::internal::ploadu<Packet>(from)}; }
  static Pack filled(Scalar value) { return {Eigen::internal::pset1<Packet>(value)}; }
  void store(Scalar* to) const { Eigen::internal::pstoreu(to, packet); }
  [[nodiscard]] Scalar sum() const { return Eigen::internal::predux(packet); }

  /// this += a * b
  void add_product(const Pack& a, const Pack& b) {
    packet = Eigen::internal::pmadd(a.packet, b.packet, packet);
  }
};

}  // namespace saddle::detail
