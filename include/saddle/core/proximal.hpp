// The uniform way in which the library calls a set or a proximal function.
#pragma once

#include <cmath>
#include <concepts>
#include <limits>

#include "saddle/core/concepts.hpp"
#include "saddle/core/problem.hpp"
#include "saddle/core/vector_ops.hpp"

namespace saddle::detail {

template <class Function, class X>
concept has_value_and_prox = requires(const Function& h, X& x, typename X::Scalar step) {
  h.prox(x, step);
  { h.value(x) } -> std::convertible_to<typename X::Scalar>;
};

/// Whether only the run can tell if it is a set. It then has `project`, `value` and `prox`.
template <class Function>
concept may_hold_functions = requires { requires Function::may_hold_functions; };

/// Whether the library takes it as the indicator function of a set.
template <class Function, class X>
concept is_set = ConvexSet<Function, X> && !may_hold_functions<Function>;

/// A sum of functions of one entry each. It has `value_at(i, t)`, `prox_at(i, t, step)` and the
/// like for its conjugate, and `require_fits(size)` if it has a parameter for each entry.
template <class Function>
concept is_separable = requires(const Function& h) { h.conjugate_prox_at(Index{}, 0.0, 1.0); };

template <class Function>
void require_fits([[maybe_unused]] const Function& h, [[maybe_unused]] Index size) {
  if constexpr (is_separable<Function> && requires { h.require_fits(size); }) h.require_fits(size);
}

template <class Function, class X>
void apply_prox(const Function& h, X& x, [[maybe_unused]] typename X::Scalar step) {
  if constexpr (is_set<Function, X>) {
    h.project(x);
  } else {
    h.prox(x, step);
  }
}

/// A set that starts each projection from the last one forgets it, so that runs repeat exactly.
template <class Function>
void begin_run([[maybe_unused]] const Function& h) {
  if constexpr (requires { forget_projections(h); }) forget_projections(h);
}

/// Moves a start into the function's domain, and leaves one that is there already.
template <class Function, class X, class Scalar = typename X::Scalar>
X into_domain(const Function& h, X x) {
  begin_run(h);
  const Scalar tiny = std::sqrt(std::numeric_limits<Scalar>::min());
  X moved = x;
  apply_prox(h, moved, tiny);
  // What the function's gradient adds to an entry of 0 would pass for that entry's size.
  const Scalar by_gradient = is_set<Function, X> ? 0 : tiny / std::sqrt(std::sqrt(tiny));
  for (Index i = 0; i < x.size(); ++i) {
    if (x(i) != 0 || !(std::abs(moved(i)) <= by_gradient)) x(i) = moved(i);
  }
  return x;
}

/// For a set, x must lie in it.
template <class Function, class X>
typename X::Scalar value_of(const Function& h, const X& x) {
  if constexpr (is_set<Function, X>) {
    return 0;
  } else {
    return static_cast<typename X::Scalar>(h.value(x));
  }
}

template <class Function, class X>
concept has_conjugate =
    BoundedSet<Function, X> || requires(const Function& h, const X& d) { h.conjugate(d); };

/// Infinity if the function does not say.
template <class Function, class X>
typename X::Scalar conjugate_of(const Function& h, const X& d) {
  if constexpr (requires { h.conjugate(d); }) {
    return static_cast<typename X::Scalar>(h.conjugate(d));
  } else {
    return support_of(h, d);
  }
}

/// 0 if `size` is at most `limit` up to rounding, else infinity.
template <class Scalar>
Scalar indicator_at_most(Scalar size, Scalar limit) {
  return size <= limit * (1 + 8 * epsilon<Scalar>) ? 0 : infinity<Scalar>;
}

/// 0 if a distance from a cone is only the rounding in the projection of a point of this length,
/// else infinity.
template <class Scalar>
Scalar indicator_of_rounding(Scalar distance, Scalar length) {
  return distance <= 256 * epsilon<Scalar> * length ? 0 : infinity<Scalar>;
}

}  // namespace saddle::detail
