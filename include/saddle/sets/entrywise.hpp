// Proximal steps with a step length for each entry.
#pragma once

#include "saddle/core/proximal.hpp"
#include "saddle/sets/box.hpp"

namespace saddle::detail {

/// Whether the set or function treats each entry on its own.
template <class Function>
inline constexpr bool is_entrywise = is_separable<Function>;
template <>
inline constexpr bool is_entrywise<Reals> = true;
template <>
inline constexpr bool is_entrywise<NonNegative> = true;
template <class Lower, class Upper>
inline constexpr bool is_entrywise<Box<Lower, Upper>> = true;

/// Unless h is entrywise, the steps must all be equal.
template <class Function, class X, class Scalar = typename X::Scalar>
void apply_prox_with_steps(const Function& h, X& x, const Scalar* steps) {
  if constexpr (is_separable<Function>) {
    detail::require_fits(h, x.size());
    for (Index i = 0; i < x.size(); ++i) x(i) = h.prox_at(i, x(i), steps[i]);
  } else {
    apply_prox(h, x, x.size() > 0 ? steps[0] : 1);
  }
}

}  // namespace saddle::detail
