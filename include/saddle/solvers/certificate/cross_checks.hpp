// Tests of what a small error assumes: that the derivatives are right, and that a saddle point
// exists.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>

#include "saddle/core/rounding.hpp"
#include "saddle/solvers/certificate/gain.hpp"
#include "saddle/solvers/certificate/prober.hpp"
#include "saddle/solvers/certificate/scales.hpp"

namespace saddle::detail {

/// The largest violation, at some nearby points, of <g(x), d> <= f(x + d) - f(x) <= <g(x + d), d>,
/// which holds if f is convex and g is its gradient. The moves d have several sizes, since
/// curvature hides a wrong gradient from long ones and rounding hides it from short ones. One move
/// is along x, where a forgotten penalty shows. One is limited by the size of x, since a gradient
/// wrongly left at 0 gives no scaling.
template <class Scalar>
Scalar contradiction(FlatProblem<Scalar>& problem, const Position<Scalar>& at, Side side,
                     const Minorant<Scalar>& below, const Flat<Scalar>& scaling) {
  using Vector = Flat<Scalar>;
  constexpr Scalar long_divisor = 4, middle_divisor = 32, short_divisor = 512;  // of the scaling
  Prober<Scalar> prober{problem, at};
  const Vector& x = at.point[side];
  const Scalar terms = dot_of_sizes(below.gradient, x);
  Scalar worst = -below.linearisation_error - sum_rounding<Scalar> * terms;
  Vector gradient;
  const auto probe = [&](const Vector& shift) {
    if (!all_finite(shift)) return;
    const Sides<Scalar> there = prober.shifted(side, shift, scaling);
    const Vector move = there[side] - x;
    const Scalar seen = loss_of(side, problem.tangent(side, there, gradient) - at.value);
    const Scalar least = dot(below.gradient, move) - below.linearisation_error;
    const Scalar most = dot(gradient, move);
    const Scalar rounding = sum_rounding<Scalar> * (std::abs(least) + std::abs(most) + terms);
    if (std::isfinite(seen + most))
      worst = std::max(worst, std::max(least - seen, seen - most) - rounding);
  };
  const auto probe_both_ways = [&](const Vector& shift) { probe(shift), probe(-shift); };
  probe(prober.random(scaling) / long_divisor);
  probe_both_ways(prober.random(scaling.min(x.abs() + 1)) / middle_divisor);
  probe_both_ways(prober.random(scaling) / short_divisor);
  probe_both_ways(
      x * (std::sqrt(static_cast<Scalar>(x.whole_size())) / norm(x / scaling) / short_divisor));
  return worst;
}

/// True if a side's residual is small only because its loss flattens out in `direction`, as
/// exp(-x) does. Downhill from near a true saddle point, the set ends, or the gradients change by
/// far more than the residual, or the descent stops soon after it has begun to slacken.
template <class Scalar>
bool fades(FlatProblem<Scalar>& problem, const Position<Scalar>& at, Side side,
           const Flat<Scalar>& residual, const Flat<Scalar>& direction,
           const Sides<Scalar>& scaling) {
  constexpr Scalar long_move = 64;     // in lengths of the scaling
  constexpr Scalar clear_change = 10;  // times the residual; so much shows curvature or coupling
  constexpr Scalar soon = 16;          // times the move over which the descent about halves
  constexpr int most_bisections = 20;
  const Scalar stopped = solve_rounding<Scalar>;
  const Flat<Scalar> downhill = direction / norm(direction / scaling[side]);
  const Scalar size = -dot(residual, downhill);
  if (!(size > 0)) return false;
  const Prober<Scalar> prober{problem, at};
  Position<Scalar> distant;
  const auto descent_left = [&](Scalar length) {
    distant.point = prober.shifted(side, length * downhill, scaling[side]);
    problem.evaluate(distant);
    const Flat<Scalar> move = distant.point[side] - at.point[side];
    const Scalar of_term = problem.term(side).change(at.point[side], move);
    const Scalar term_change =
        of_term != 0 ? 2 * (of_term - dot(residual - at.gradient[side], move)) / length : 0;
    return 1 - (dot(distant.gradient[side] - at.gradient[side], downhill) + term_change) / size;
  };

  const Scalar at_long = descent_left(long_move);
  Scalar change = 0;
  for (const Side each : both_sides)
    change += norm(scaling[each] * (distant.gradient[each] - at.gradient[each]));
  const bool set_ends =
      2 * norm((distant.point[side] - at.point[side]) / scaling[side]) < long_move;
  if (set_ends || !(change < clear_change * norm(scaling[side] * residual)) || at_long < -stopped)
    return false;
  if (at_long > stopped) return true;
  Scalar too_short = std::sqrt(std::numeric_limits<Scalar>::min());
  Scalar too_long = long_move;
  constexpr auto aim = static_cast<Scalar>(0.7);  // where the gradient has clearly begun to fall
  constexpr Scalar window = aim / 7;              // the bisection need only come this close
  for (int count = 0; count < most_bisections; ++count) {
    const Scalar length = std::sqrt(too_short) * std::sqrt(too_long);
    const Scalar left = descent_left(length);
    if (std::abs(left - aim) < window) return descent_left(soon * length) > stopped;
    (left > aim ? too_short : too_long) = length;
  }
  return false;
}

/// Applies the tests above to both sides, with the latest contents of `scales`.
template <class Scalar>
class CrossChecker {
 public:
  using Vector = Flat<Scalar>;

  CrossChecker(FlatProblem<Scalar>& problem, const Scales<Scalar>& scales)
      : problem_(problem), scales_(scales) {}
  CrossChecker(const CrossChecker&) = delete;
  CrossChecker& operator=(const CrossChecker&) = delete;
  ~CrossChecker() = default;

  /// The larger `contradiction` of the two sides, beyond rounding, relative to the objective scale.
  /// If that scale is only noise, one is taken from `peak`, the largest value seen.
  Scalar contradiction_at(const Position<Scalar>& at, const Minorants<Scalar>& below, Scalar peak) {
    const bool is_noise =
        scales_.objective_scale <= Scales<Scalar>::zero_allowance * scales_.value_noise;
    const Scalar objective_scale =
        std::max(scales_.objective_scale, is_noise ? std::sqrt(epsilon<Scalar>) * peak : 0);
    const Scalar stretch = std::sqrt(objective_scale) / std::sqrt(scales_.objective_scale);
    Scalar worst = 0;
    for (const Side side : both_sides) {
      if (at.point[side].whole_size() == 0) continue;
      worst = std::max(worst, contradiction(problem_, at, side, below[side],
                                            representable(stretch * scales_.scaling[side])));
    }
    return relative(worst - Scales<Scalar>::noise_allowance * scales_.value_noise, objective_scale);
  }

  /// Whether an unbounded side's loss `fades` downhill or away from the origin. At a value of 0 the
  /// scaling is so short that a gradient's rounding would seem to fade, so it is left out. `aim` is
  /// that of GainWithin.
  bool flattens_out(const Position<Scalar>& at, bool is_zero, Scalar aim) {
    Sides<Scalar> visible;  // beside the rounding of the point
    for (const Side side : both_sides) {
      visible[side] = scales_.scaling[side].max(std::sqrt(epsilon<Scalar>) * at.point[side].abs());
    }
    for (const Side side : both_sides) {
      const Vector& scaling = scales_.scaling[side];
      if (scaling.whole_size() == 0 || all_finite(problem_.term(side).widths(scaling.extent())))
        continue;
      GainWithin<Scalar> within{problem_.term(side), at.point[side]};
      const Vector noise = is_zero ? scales_.gradient_noise[side] : zeros_like(scaling);
      within(at.gradient[side], scaling, noise, aim);
      const Vector& residual = within.residual();
      const Vector scaled = visible[side] * residual;
      const Vector steepest = -(scaled / max_norm(scaled)) * visible[side];
      if (fades(problem_, at, side, residual, steepest, visible) ||
          fades(problem_, at, side, residual, at.point[side], visible)) {
        return true;
      }
    }
    return false;
  }

  /// True each time that a side's gradient has fallen by a further factor of epsilon^2, so that one
  /// which fades towards infinity is caught before it underflows. The count starts from the first
  /// gradient, since those after bad steps say nothing of the problem.
  bool has_vanished(const Position<Scalar>& at) {
    bool vanished = false;
    for (const Side side : both_sides) {
      const Scalar size = max_norm(at.gradient[side]);
      const bool fell =
          size > 0 && size < epsilon<Scalar> * epsilon<Scalar> * reference_gradients_[side];
      if (fell || reference_gradients_[side] == 0) reference_gradients_[side] = size;
      vanished = vanished || fell;
    }
    return vanished;
  }

 private:
  FlatProblem<Scalar>& problem_;
  const Scales<Scalar>& scales_;
  std::array<Scalar, 2> reference_gradients_{};
};

}  // namespace saddle::detail
