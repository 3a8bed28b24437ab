// Step policies that look at the point and its derivatives.
#pragma once

#include <algorithm>
#include <any>
#include <cmath>
#include <cstdint>
#include <utility>

#include "saddle/core/errors.hpp"
#include "saddle/core/vector_ops.hpp"

namespace saddle {
namespace detail {

template <class X, class Y>
double joint_norm(const X& x, const Y& y, Team team) {
  return static_cast<double>(std::hypot(norm(x), norm(y, team)));
}

}  // namespace detail

/// t_k = length / ((k + 1)^exponent norm2(grad_x, grad_y)): the move has a set length, whatever the
/// scale of f. Where both derivatives vanish their norm counts as 1.
class Normalised {
 public:
  explicit Normalised(double length = 1, double exponent = 0.5)
      : length_(length), exponent_(exponent) {
    detail::require_positive("Normalised: length", length);
    detail::require_non_negative("Normalised: exponent", exponent);
  }

  template <class X, class Y>
  double operator()(std::int64_t k, const X& /*x*/, const Y& /*y*/, const X& grad_x,
                    const Y& grad_y, detail::Team team = {}) const {
    const double gradient = detail::joint_norm(grad_x, grad_y, team);
    return length_ * std::pow(static_cast<double>(k + 1), -exponent_) /
           (gradient > 0 ? gradient : 1);
  }

 private:
  double length_;
  double exponent_;
};

/// t_k = r_k / (2 G_k sqrt(k + 1)), with r_k the farthest distance from the start and G_k the
/// largest derivative so far. It needs no constant. The distance estimate follows Ivgi, Hinder and
/// Carmon's "distance over gradients". Dividing by the largest derivative keeps the outward spiral
/// of a bilinear problem on unbounded sets down to the eighth root of k.
class Adaptive {
 public:
  template <class X, class Y>
  double operator()(std::int64_t k, const X& x, const Y& y, const X& grad_x, const Y& grad_y,
                    detail::Team team = {}) {
    if (k == 0) {
      start_ = std::pair{x, y};
      const double size = detail::joint_norm(x, y, team);
      distance_ = first_distance * (size > 0 ? size : 1);
      gradient_ = 0;
    }
    const auto& [x0, y0] = std::any_cast<const std::pair<X, Y>&>(start_);
    distance_ = std::max(distance_, detail::joint_norm(x - x0, y - y0, team));
    gradient_ = std::max(gradient_, detail::joint_norm(grad_x, grad_y, team));
    return distance_ /
           (2 * (gradient_ > 0 ? gradient_ : 1) * std::sqrt(static_cast<double>(k + 1)));
  }

 private:
  /// r_0, relative to the size of the start. Too small a guess costs only a few steps.
  static constexpr double first_distance = 1e-4;

  std::any start_;
  double distance_ = 0;
  double gradient_ = 0;
};

}  // namespace saddle
