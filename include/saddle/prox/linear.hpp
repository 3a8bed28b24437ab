// A linear term, alone or added to another function.
#pragma once

#include <utility>

#include "saddle/core/vector_ops.hpp"
#include "saddle/prox/function.hpp"
#include "saddle/sets/box.hpp"
#include "saddle/sets/conic/by_entries.hpp"
#include "saddle/sets/dual.hpp"
#include "saddle/sets/parameter.hpp"

namespace saddle {

/// <slope, x> + base(x). With a set as the base, it is the linear function on that set.
template <class Slope, class Base = Reals>
class Linear {
 public:
  explicit Linear(Slope slope, Base base = {}) : slope_(std::move(slope)), base_(std::move(base)) {
    detail::require_finite_parameter("Linear: slope", slope_);
  }

  [[nodiscard]] const Slope& slope() const { return slope_; }
  [[nodiscard]] const Base& base() const { return base_; }

  template <class X>
  typename X::Scalar value(const X& x) const {
    return detail::dot(x, slope(x)) + detail::value_of(base_, x);
  }

  template <class X>
  void prox(X& x, typename X::Scalar step) const {
    x -= step * slope(x);
    detail::apply_prox(base_, x, step);
  }

  template <class X>
    requires detail::has_conjugate<Base, X>
  typename X::Scalar conjugate(const X& d) const {
    return detail::conjugate_of(base_, X{d - slope(d)});
  }

  /// @cond INTERNAL
  template <class Term>
  void describe(const Term& term) const {
    detail::add_inner_product(term, slope_, slope_name);
    term.add(base_);
  }
  template <class Term>
  void describe_conjugate(const Term& term) const {
    term.of(detail::arguments_less(term, slope_, slope_name)).add_conjugate(base_);
  }

  template <class X>
  typename X::Scalar extended_value(const X& x) const {
    return detail::dot(x, slope(x)) + detail::extended_value(base_, x);
  }
  template <class X>
  void conjugate_prox(X& d, typename X::Scalar step) const
    requires requires(const Base& base) { base.conjugate_prox(d, step); }
  {
    d -= slope(d);
    base_.conjugate_prox(d, step);
    d += slope(d);
  }

  [[nodiscard]] auto size_hint() const {
    return detail::size_hint_of_parameter(slope_) | detail::size_hint_of(base_);
  }

  template <class X>
    requires detail::has_dual<Base, X>
  typename X::Scalar conjugate_in_domain(const X& d) const {
    return detail::conjugate_in_domain(base_, X{d - slope(d)});
  }
  /// @endcond

 private:
  static constexpr const char* slope_name = "the linear function's slope";

  template <class X>
  decltype(auto) slope(const X& x) const {
    return detail::shaped_like(slope_, x, slope_name);
  }

  Slope slope_;
  Base base_;
};

/// @cond INTERNAL
template <class Slope>
Linear(Slope) -> Linear<detail::Stored<Slope>>;
template <class Slope, class Base>
Linear(Slope, Base) -> Linear<detail::Stored<Slope>, Base>;
/// @endcond

}  // namespace saddle
