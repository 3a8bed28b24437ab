// Euclidean and l1 balls.
#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <type_traits>
#include <utility>

#include "saddle/core/errors.hpp"
#include "saddle/core/scratch.hpp"
#include "saddle/core/vector_ops.hpp"
#include "saddle/sets/parameter.hpp"
#include "saddle/sets/simplex.hpp"

namespace saddle {

/// norm2(x - centre) <= radius; the Frobenius norm for a matrix.
template <class Centre = double>
class Ball {
 public:
  explicit Ball(double radius = 1, Centre centre = {})
      : radius_(radius), centre_(std::move(centre)) {
    detail::require_non_negative("Ball: radius", radius);
    detail::require_finite_parameter("Ball: centre", centre_);
  }

  [[nodiscard]] double radius() const { return radius_; }
  [[nodiscard]] const Centre& centre() const { return centre_; }

  template <class X>
  void project(X& x) const {
    const auto radius = static_cast<typename X::Scalar>(radius_);
    const auto& centre = detail::shaped_like(centre_, x, "the ball's centre");
    const auto distance = detail::norm(x - centre);
    if (distance > radius) x = centre + (radius / distance) * (x - centre);
  }

  template <class X>
  typename X::Scalar support(const X& d) const {
    return detail::dot(d, detail::shaped_like(centre_, d, "the ball's centre")) +
           static_cast<typename X::Scalar>(radius_) * detail::norm(d);
  }

  bool operator==(const Ball& other) const {
    return radius_ == other.radius_ && detail::same_parameter(centre_, other.centre_);
  }

 private:
  double radius_;
  Centre centre_;
};

/// @cond INTERNAL
template <class Centre>
Ball(double, Centre) -> Ball<detail::Stored<Centre>>;
/// @endcond

/// norm1(x) <= radius.
class L1Ball {
 public:
  explicit L1Ball(double radius = 1) : radius_(radius) {
    detail::require_non_negative("L1Ball: radius", radius);
  }

  [[nodiscard]] double radius() const { return radius_; }

  template <class X>
  void project(X& x) const {
    using Scalar = typename X::Scalar;
    const auto radius = static_cast<Scalar>(radius_);
    if (x.cwiseAbs().sum() <= radius) return;
    const Scalar shift = detail::simplex_shift(detail::max_norm(x), radius);
    const auto shifted = [&](Eigen::Index i) { return std::abs(x(i)) - shift; };
    const Scalar threshold = detail::simplex_threshold(x.size(), shifted, radius, scratch_);
    for (Eigen::Index i = 0; i < x.size(); ++i) {
      x(i) = std::copysign(std::max(shifted(i) - threshold, Scalar{0}), x(i));
    }
  }

  template <class X>
  typename X::Scalar support(const X& d) const {
    return static_cast<typename X::Scalar>(radius_) * detail::max_norm(d);
  }

  bool operator==(const L1Ball& other) const { return radius_ == other.radius_; }

 private:
  double radius_;
  detail::Scratch scratch_;
};

}  // namespace saddle
