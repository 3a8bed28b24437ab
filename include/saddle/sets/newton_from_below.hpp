// Newton's method for a scalar equation on which it converges monotonically.
#pragma once

namespace saddle::detail {

/// Repeats t <- t + step(t) while t rises. From below the root of a concave increasing function, or
/// of a convex decreasing one, Newton's steps never overshoot. So they need no bracket, and only
/// rounding ends the rise.
template <class Scalar, class Step>
Scalar newton_from_below(Scalar t, const Step& step) {
  constexpr int most_steps = 100;  // only a safeguard, since convergence is quadratic
  for (int count = 0; count < most_steps; ++count) {
    const Scalar next = t + step(t);
    if (!(next > t)) break;
    t = next;
  }
  return t;
}

}  // namespace saddle::detail
