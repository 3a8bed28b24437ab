// The signs that the entries of a ray may have.
#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <array>
#include <cstddef>
#include <vector>

#include "saddle/core/vector_ops.hpp"

namespace saddle::detail {

/// A box whose bounds are 0 or infinite.
template <class Scalar>
class SignCone {
 public:
  using Vector = Eigen::VectorX<Scalar>;

  SignCone() = default;
  /// An entry may take the sign of a bound that `is_open`.
  SignCone(const Vector& lower, const Vector& upper, bool (*is_open)(Scalar bound)) {
    signs_.reserve(static_cast<std::size_t>(lower.size()));
    for (Index k = 0; k < lower.size(); ++k)
      signs_.push_back({is_open(lower(k)), is_open(upper(k))});
  }

  [[nodiscard]] Vector projection(Vector v) const {
    for (Index k = 0; k < v.size(); ++k) v(k) = std::min(std::max(v(k), lower(k)), upper(k));
    return v;
  }

  [[nodiscard]] Vector violations(Vector v) const {
    for (Index k = 0; k < v.size(); ++k)
      v(k) = std::max(std::max(lower(k) - v(k), v(k) - upper(k)), Scalar{0});
    return v;
  }

  [[nodiscard]] Scalar lower(Index k) const { return -reach[at(k).may_fall ? 1 : 0]; }
  [[nodiscard]] Scalar upper(Index k) const { return reach[at(k).may_rise ? 1 : 0]; }

 private:
  struct Signs {
    bool may_fall, may_rise;
  };

  static constexpr std::array<Scalar, 2> reach{0, infinity<Scalar>};

  [[nodiscard]] Signs at(Index k) const { return signs_[static_cast<std::size_t>(k)]; }

  std::vector<Signs> signs_;
};

}  // namespace saddle::detail
