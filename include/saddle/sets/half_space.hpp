// One linear inequality.
#pragma once

#include <algorithm>
#include <cmath>
#include <utility>

#include "saddle/core/errors.hpp"
#include "saddle/core/proximal.hpp"
#include "saddle/core/vector_ops.hpp"
#include "saddle/sets/conic/by_entries.hpp"
#include "saddle/sets/parameter.hpp"

namespace saddle {

/// <normal, x> <= offset.
template <class Normal>
class HalfSpace {
 public:
  HalfSpace(Normal normal, typename Normal::Scalar offset) : unit_normal_(std::move(normal)) {
    detail::require_finite("HalfSpace: normal", unit_normal_);
    detail::require(std::isfinite(offset), "HalfSpace: offset", offset, "finite");
    const auto length = detail::norm(unit_normal_);
    detail::require_positive("HalfSpace: the normal's length", length);
    unit_normal_ /= length;
    distance_ = offset / length;
  }

  /// The set is also <unit_normal(), x> <= distance().
  [[nodiscard]] const Normal& unit_normal() const { return unit_normal_; }
  [[nodiscard]] typename Normal::Scalar distance() const { return distance_; }

  template <class X>
  void project(X& x) const {
    const auto& normal = normal_like(x);
    const auto excess = detail::dot(normal, x) - static_cast<typename X::Scalar>(distance_);
    if (excess > 0) x -= excess * normal;
  }

  /// @cond INTERNAL
  template <class Term>
  void describe(const Term& term) const {
    detail::add_one_row(term, unit_normal_, -detail::infinity<double>, distance_, normal_name);
  }

  template <class X>
  typename X::Scalar conjugate(const X& d) const {
    const auto along = std::max(detail::dot(normal_like(d), d), typename X::Scalar{0});
    return along * static_cast<typename X::Scalar>(distance_) +
           detail::indicator_of_rounding(detail::norm(d - along * normal_like(d)), along);
  }
  template <class X>
  void conjugate_prox(X& d, typename X::Scalar step) const {
    const auto excess =
        detail::dot(normal_like(d), d) - step * static_cast<typename X::Scalar>(distance_);
    d = std::max(excess, typename X::Scalar{0}) * normal_like(d);
  }

  [[nodiscard]] auto size_hint() const { return detail::size_hint_of_parameter(unit_normal_); }
  /// @endcond

 private:
  static constexpr const char* normal_name = "the half-space's normal";

  template <class X>
  decltype(auto) normal_like(const X& x) const {
    return detail::shaped_like(unit_normal_, x, normal_name);
  }

  Normal unit_normal_;
  typename Normal::Scalar distance_;
};

/// @cond INTERNAL
template <class Normal, class Offset>
HalfSpace(Normal, Offset) -> HalfSpace<detail::Stored<Normal>>;
/// @endcond

}  // namespace saddle
