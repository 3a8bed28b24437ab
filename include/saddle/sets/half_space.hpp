// One linear inequality.
#pragma once

#include <cmath>
#include <utility>

#include "saddle/core/errors.hpp"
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
    const auto& normal = detail::shaped_like(unit_normal_, x, "the half-space's normal");
    const auto excess = detail::dot(normal, x) - static_cast<typename X::Scalar>(distance_);
    if (excess > 0) x -= excess * normal;
  }

  /// @cond INTERNAL
  template <class Term>
  void describe(const Term& term) const {
    detail::add_one_row(term, unit_normal_, -detail::infinity<double>, distance_,
                        "the half-space's normal");
  }
  /// @endcond

 private:
  Normal unit_normal_;
  typename Normal::Scalar distance_;
};

/// @cond INTERNAL
template <class Normal, class Offset>
HalfSpace(Normal, Offset) -> HalfSpace<detail::Stored<Normal>>;
/// @endcond

}  // namespace saddle
