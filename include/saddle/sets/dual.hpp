// The value and the proximal step of a conjugate, for sets and functions that do not state them.
#pragma once

#include <cmath>

#include "saddle/core/proximal.hpp"
#include "saddle/core/scratch.hpp"
#include "saddle/core/vector_ops.hpp"

namespace saddle::detail {

/// The largest <d, x> over a set that is known only by its projection. After a step
/// p <- P(p + s d), the point attains the support along d - move / s. So the steps go on until that
/// is d up to rounding. If they never do, the result is infinity.
template <class Set, class X, class Scalar = typename X::Scalar>
Scalar support_by_projections(const Set& set, const X& d) {
  constexpr int most_steps = 40;
  constexpr Scalar reach = 16;  // of a step, in lengths of the point: longer ones lose digits
  const Scalar length = norm(d), settled = std::cbrt(epsilon<Scalar> * epsilon<Scalar>);
  if (length == 0) return 0;
  X point = zeros_like(d);
  for (int count = 0; count < most_steps; ++count) {
    const Scalar distance = norm(point) > 0 ? reach * norm(point) : 1;
    X next = point + (distance / length) * d;
    if (!all_finite(next)) break;
    set.project(next);
    if (norm(next - point) <= settled * distance) return dot(d, next);
    point = next;
  }
  return infinity<Scalar>;
}

/// Whether `conjugate_in_domain` can tell the conjugate's values.
template <class Function, class X>
concept has_dual = is_set<Function, X> || has_conjugate<Function, X> ||
                   requires(const Function& h, const X& d) { h.conjugate_in_domain(d); };

/// The conjugate at a d that its own proximal step has given. Unlike `conjugate_of` it proves no
/// bound, and so it can turn to projections for a set whose support is missing or loose. A function
/// that is made from others has a member of this name.
template <class Function, class X>
typename X::Scalar conjugate_in_domain(const Function& h, const X& d) {
  constexpr bool is_loose = requires { requires Function::has_loose_support; };
  if constexpr (requires { h.conjugate_in_domain(d); }) {
    return h.conjugate_in_domain(d);
  } else if constexpr (is_set<Function, X> && (is_loose || !has_conjugate<Function, X>)) {
    const auto stated = conjugate_of(h, d);
    return std::isinf(stated) ? support_by_projections(h, d) : stated;
  } else {
    return conjugate_of(h, d);
  }
}

/// By the function's own `conjugate_prox`, or else by Moreau's identity.
template <class Function, class X>
void apply_conjugate_prox(const Function& h, X& y, typename X::Scalar step,
                          [[maybe_unused]] const Scratch& scratch) {
  if constexpr (requires { h.conjugate_prox(y, step); }) {
    h.conjugate_prox(y, step);
  } else {
    scratch.with<X>([&](X& x) {
      x = y / step;
      y = x;
      apply_prox(h, x, 1 / step);
      y = step * (y - x);  // exactly 0 where the step moved nothing
    });
  }
}

/// Unlike `value_of`, it is infinite at a point outside a set. A function that is made from sets
/// has a member of this name.
template <class Function, class X>
typename X::Scalar extended_value(const Function& h, const X& x) {
  if constexpr (is_set<Function, X>) {
    X projected = x;
    h.project(projected);
    return projected == x ? 0 : infinity<typename X::Scalar>;
  } else if constexpr (requires { h.extended_value(x); }) {
    return h.extended_value(x);
  } else {
    return value_of(h, x);
  }
}

}  // namespace saddle::detail
