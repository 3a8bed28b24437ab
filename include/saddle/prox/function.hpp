// What the library asks of a function with a proximal step. Every set counts as one.
#pragma once

#include <cmath>
#include <concepts>
#include <limits>

#include "saddle/core/concepts.hpp"
#include "saddle/core/problem.hpp"
#include "saddle/core/vector_ops.hpp"

namespace saddle {

/// A closed convex function h with `value(x)` and `prox(x, step)`, which moves x to the minimiser
/// of step h(p) + |p - x|^2 / 2; or a set, which stands for its indicator function.
///
/// The optional `conjugate(d)`, the largest <d, x> - h(x) or infinity, gives finite bounds.
template <class Function, class X>
concept ProximalFunction =
    ConvexSet<Function, X> || requires(const Function& h, X& x, typename X::Scalar step) {
      h.prox(x, step);
      { h.value(x) } -> std::convertible_to<typename X::Scalar>;
    };

namespace detail {

template <class Function, class X>
void apply_prox(const Function& h, X& x, [[maybe_unused]] typename X::Scalar step) {
  if constexpr (ConvexSet<Function, X>) {
    h.project(x);
  } else {
    h.prox(x, step);
  }
}

/// Moves a start into the function's domain, and leaves one that is there already.
template <class Function, class X, class Scalar = typename X::Scalar>
X into_domain(const Function& h, X x) {
  apply_prox(h, x, std::sqrt(std::numeric_limits<Scalar>::min()));
  return x;
}

/// For a set, x must lie in it.
template <class Function, class X>
typename X::Scalar value_of(const Function& h, const X& x) {
  if constexpr (ConvexSet<Function, X>) {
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

}  // namespace detail
}  // namespace saddle
