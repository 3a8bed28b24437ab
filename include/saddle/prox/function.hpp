// What the library asks of a function with a proximal step. Every set counts as one.
#pragma once

#include "saddle/core/proximal.hpp"

namespace saddle {

/// A closed convex function h with `value(x)` and `prox(x, step)`, which moves x to the minimiser
/// of step h(p) + |p - x|^2 / 2; or a set, which stands for its indicator function.
///
/// The optional `conjugate(d)`, the largest <d, x> - h(x) or infinity, gives finite bounds.
template <class Function, class X>
concept ProximalFunction = ConvexSet<Function, X> || detail::has_value_and_prox<Function, X>;

}  // namespace saddle
