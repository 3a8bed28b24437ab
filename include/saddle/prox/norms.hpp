// Norms as proximal functions.
#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <utility>

#include "saddle/core/errors.hpp"
#include "saddle/core/vector_ops.hpp"
#include "saddle/prox/function.hpp"
#include "saddle/sets/parameter.hpp"

namespace saddle {

/// weight norm1(x).
class L1Norm {
 public:
  explicit L1Norm(double weight = 1) : weight_(weight) {
    detail::require_non_negative("L1Norm: weight", weight);
  }

  [[nodiscard]] double weight() const { return weight_; }

  template <class X, class Scalar = typename X::Scalar>
  Scalar value(const X& x) const {
    return static_cast<Scalar>(weight_) * x.cwiseAbs().sum();
  }

  template <class X, class Scalar = typename X::Scalar>
  void prox(X& x, typename X::Scalar step) const {
    const Scalar shrink = step * static_cast<Scalar>(weight_);
    x -= x.cwiseMax(-shrink).cwiseMin(shrink);
  }

  template <class X, class Scalar = typename X::Scalar>
  Scalar conjugate(const X& d) const {
    return detail::indicator_at_most(detail::max_norm(d), static_cast<Scalar>(weight_));
  }

  template <class X, class Scalar = typename X::Scalar>
  void conjugate_prox(X& d, typename X::Scalar /*step*/) const {
    d = d.cwiseMax(static_cast<Scalar>(-weight_)).cwiseMin(static_cast<Scalar>(weight_));
  }

 private:
  double weight_;
};

/// weight / 2 norm2(x - centre)^2.
template <class Centre = double>
class SquaredNorm {
 public:
  explicit SquaredNorm(double weight = 1, Centre centre = {})
      : weight_(weight), centre_(std::move(centre)) {
    detail::require_positive("SquaredNorm: weight", weight);
    detail::require_finite_parameter("SquaredNorm: centre", centre_);
  }

  [[nodiscard]] double weight() const { return weight_; }
  [[nodiscard]] const Centre& centre() const { return centre_; }

  template <class X, class Scalar = typename X::Scalar>
  Scalar value(const X& x) const {
    return static_cast<Scalar>(weight_ / 2) * detail::squared_norm(x - centre(x));
  }

  template <class X, class Scalar = typename X::Scalar>
  void prox(X& x, typename X::Scalar step) const {
    const Scalar pull = step * static_cast<Scalar>(weight_);
    x = (x + pull * centre(x)) * (1 / (1 + pull));
  }

  template <class X, class Scalar = typename X::Scalar>
  Scalar conjugate(const X& d) const {
    return detail::dot(d, centre(d)) + detail::squared_norm(d) / static_cast<Scalar>(2 * weight_);
  }

 private:
  template <class X>
  decltype(auto) centre(const X& x) const {
    return detail::shaped_like(centre_, x, "the squared norm's centre");
  }

  double weight_;
  Centre centre_;
};

/// @cond INTERNAL
template <class Centre>
SquaredNorm(double, Centre) -> SquaredNorm<detail::Stored<Centre>>;
/// @endcond

/// weight times the sum of the Euclidean norms of consecutive groups of `group_size` entries.
class GroupNorm {
 public:
  GroupNorm(double weight, Eigen::Index group_size) : group_size_(group_size), weight_(weight) {
    detail::require(group_size > 0, "GroupNorm: group_size", group_size, "at least 1");
    detail::require_non_negative("GroupNorm: weight", weight);
  }

  template <class X, class Scalar = typename X::Scalar>
  Scalar value(const X& x) const {
    std::common_type_t<Scalar, double> sum = 0;
    for_each_group(x, [&](const auto& /*group*/, Scalar length) { sum += length; });
    return static_cast<Scalar>(weight_ * sum);
  }

  template <class X, class Scalar = typename X::Scalar>
  void prox(X& x, typename X::Scalar step) const {
    const Scalar shrink = step * static_cast<Scalar>(weight_);
    for_each_group(
        x, [&](auto group, Scalar length) { group *= length > shrink ? 1 - shrink / length : 0; });
  }

  template <class X, class Scalar = typename X::Scalar>
  Scalar conjugate(const X& d) const {
    Scalar longest = 0;
    for_each_group(d,
                   [&](const auto& /*group*/, Scalar size) { longest = std::max(longest, size); });
    return detail::indicator_at_most(longest, static_cast<Scalar>(weight_));
  }

  template <class X, class Scalar = typename X::Scalar>
  void conjugate_prox(X& d, typename X::Scalar /*step*/) const {
    const auto weight = static_cast<Scalar>(weight_);
    for_each_group(d, [&](auto group, Scalar length) {
      if (length > weight) group *= weight / length;
    });
  }

 private:
  template <class X, class Visit>
  void for_each_group(X& x, const Visit& visit) const {
    detail::require(x.size() % group_size_ == 0, "the size of the point", x.size(),
                    "a multiple of the group norm's group_size");
    for (Eigen::Index first = 0; first < x.size(); first += group_size_) {
      visit(x.segment(first, group_size_), detail::norm(x.segment(first, group_size_)));
    }
  }

  Eigen::Index group_size_;
  double weight_;
};

}  // namespace saddle
