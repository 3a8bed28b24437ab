// The multiplier of a sum constraint on a box.
#pragma once

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "saddle/core/vector_ops.hpp"

namespace saddle::detail {

/// At the multiplier t, the entry is clamp(value - t rate, low, high).
template <class Scalar>
struct SumEntry {
  Scalar value, rate, low, high;
};

/// When every entry is at a bound, this is the step to the nearest kink that lessens `excess`, plus
/// Newton's step from there. It is infinite if there is no such kink.
template <class Scalar, class Entry>
Scalar step_off_plateau(Index size, const Entry& entry, Scalar t, Scalar excess, Team team) {
  Scalar nearest = infinity<Scalar>;
  Scalar rate = 1;
  for (Index i = 0; i < size; ++i) {
    const SumEntry<Scalar> e = entry(i);
    const Scalar moved = e.value - t * e.rate;
    const Scalar beyond = (excess > 0 ? moved - e.high : e.low - moved) / e.rate;
    if (beyond > 0 && beyond < nearest) nearest = beyond, rate = e.rate;
  }
  const Scalar own = std::exchange(nearest, team.min(nearest));
  return excess / team.max(own == nearest ? rate : 0) + std::copysign(nearest, excess);
}

/// The t at which `entry(0)` ... `entry(size - 1)` sum to `total`, from a first guess. It is
/// Newton's method on the piecewise linear sum. Where that gains little, as on a staircase, steps
/// grow until the root is bracketed, and then secants and bisections take turns.
template <class Scalar, class Entry>
Scalar sum_multiplier(Index size, const Entry& entry, Scalar total, Scalar t, Team team = {}) {
  constexpr Scalar step_growth = 4;    // brackets a distant root in few passes
  constexpr int bisection_period = 3;  // secants alone may keep one end of the bracket for ever
  const auto count = static_cast<Scalar>(team.sum(size));
  Scalar left = -infinity<Scalar>, right = infinity<Scalar>;
  Scalar at_left = 0, at_right = 0, last_excess = infinity<Scalar>, last_step = 0;
  Scalar newton_rate = 0;  // of the last step, if it was Newton's
  for (int slow_steps = 0;;) {
    Scalar excess = team.rank() == 0 ? -total : 0;
    Scalar magnitude = 0;
    Scalar rate = 0;
    for (Index i = 0; i < size; ++i) {
      const SumEntry<Scalar> e = entry(i);
      const Scalar moved = e.value - t * e.rate;
      const Scalar clamped = std::min(std::max(moved, e.low), e.high);
      excess += clamped;
      magnitude += std::abs(clamped);
      rate += static_cast<Scalar>(moved == clamped) * e.rate;
    }
    team.add_up(excess, magnitude, rate);
    if (!(std::abs(excess) > 2 * epsilon<Scalar> * magnitude)) return t;
    const bool is_rounding = std::abs(excess) <= count * epsilon<Scalar> * magnitude;
    if (is_rounding && rate > 0 && rate == newton_rate) return t;
    (excess > 0 ? left : right) = t;
    (excess > 0 ? at_left : at_right) = excess;
    const bool is_bracketed = std::isfinite(right - left);
    const bool is_slow = rate == 0 || 2 * std::abs(excess) > std::abs(last_excess);
    Scalar step = rate > 0       ? excess / rate
                  : is_bracketed ? 0
                                 : step_off_plateau(size, entry, t, excess, team);
    if (is_slow && !is_bracketed)
      step = std::copysign(std::max(std::abs(step), step_growth * std::abs(last_step)), excess);
    Scalar next = t + step;
    if (std::isinf(next) || (next == t && !(rate == 0 && is_bracketed))) return t;
    newton_rate = rate;
    if (is_bracketed && (is_slow || !(left < next && next < right))) {
      newton_rate = 0;
      next = left + (right - left) * (at_left / (at_left - at_right));
      if (++slow_steps % bisection_period == 0 || !(left < next && next < right))
        next = std::midpoint(left, right);
      if (!(left < next && next < right)) return t;
    }
    last_excess = excess;
    last_step = next - t;
    t = next;
  }
}

}  // namespace saddle::detail
