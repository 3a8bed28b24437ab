// Tests of the two things that a small error takes for granted.
#pragma once

#include <algorithm>
#include <cmath>
#include <limits>

#include "saddle/solvers/certificate/gain.hpp"
#include "saddle/solvers/certificate/prober.hpp"

namespace saddle::detail {

/// The most by which values at some points nearby break the bounds that the gradients put on them,
/// as they do when the derivatives are wrong. The moves are of several sizes, as curvature hides a
/// wrong gradient from long ones and rounding from short ones. A forgotten penalty shows along the
/// point itself, and a gradient left at 0 has no length but the entry's own size.
template <class Scalar>
Scalar contradiction(FlatProblem<Scalar>& problem, const Position<Scalar>& at, Side side,
                     const Minorant<Scalar>& below, const Flat<Scalar>& lengths) {
  using Vector = Flat<Scalar>;
  Prober<Scalar> prober{problem, at};
  const Vector& x = at.point[side];
  const Scalar terms = dot_of_sizes(below.gradient, x);
  Scalar worst = -below.shortfall - 64 * epsilon<Scalar> * terms;
  Vector gradient;
  const auto probe = [&](const Vector& shift) {
    if (!all_finite(shift)) return;
    const Sides<Scalar> there = prober.shifted(side, shift, lengths);
    const Vector move = there[side] - x;
    const Scalar seen = loss_of(side, problem.tangent(side, there, gradient) - at.value);
    const Scalar least = dot(below.gradient, move) - below.shortfall;
    const Scalar most = dot(gradient, move);
    const Scalar rounding = 64 * epsilon<Scalar> * (std::abs(least) + std::abs(most) + terms);
    if (std::isfinite(seen + most))
      worst = std::max(worst, std::max(least - seen, seen - most) - rounding);
  };
  const auto probe_both_ways = [&](const Vector& shift) { probe(shift), probe(-shift); };
  probe(prober.random(lengths) / 4);
  probe_both_ways(prober.random(lengths.min(x.abs() + 1)) / 32);
  probe_both_ways(prober.random(lengths) / 512);
  probe_both_ways(x * (std::sqrt(static_cast<Scalar>(x.whole_size())) / norm(x / lengths) / 512));
  return worst;
}

/// True if a side's residual is small only because its loss flattens out in `direction`, as
/// exp(-x) does. Downhill from near a true saddle point, the set ends, or the gradients change by
/// far more than the residual, or the descent stops soon after it has begun to slacken.
template <class Scalar>
bool fades(FlatProblem<Scalar>& problem, const Position<Scalar>& at, Side side,
           const Flat<Scalar>& residual, const Flat<Scalar>& direction,
           const Sides<Scalar>& lengths) {
  constexpr Scalar long_move = 64;
  constexpr Scalar soon = 16;  // times the move over which the descent about halves
  constexpr int most_bisections = 20;
  const Scalar stopped = 1024 * epsilon<Scalar>;
  const Flat<Scalar> downhill = direction / norm(direction / lengths[side]);
  const Scalar size = -dot(residual, downhill);
  if (!(size > 0)) return false;
  const Prober<Scalar> prober{problem, at};
  Position<Scalar> distant;
  const auto descent_left = [&](Scalar length) {
    distant.point = prober.shifted(side, length * downhill, lengths[side]);
    problem.evaluate(distant);
    const Flat<Scalar> move = distant.point[side] - at.point[side];
    const Scalar of_term = problem.term(side).change(at.point[side], move);
    const Scalar term_turn =
        of_term != 0 ? 2 * (of_term - dot(residual - at.gradient[side], move)) / length : 0;
    return 1 - (dot(distant.gradient[side] - at.gradient[side], downhill) + term_turn) / size;
  };

  const Scalar at_long = descent_left(long_move);
  Scalar change = 0;
  for (const Side each : both_sides)
    change += norm(lengths[each] * (distant.gradient[each] - at.gradient[each]));
  const bool set_ends =
      2 * norm((distant.point[side] - at.point[side]) / lengths[side]) < long_move;
  if (set_ends || !(change < 10 * norm(lengths[side] * residual)) || at_long < -stopped)
    return false;
  if (at_long > stopped) return true;
  Scalar too_short = std::sqrt(std::numeric_limits<Scalar>::min());
  Scalar too_long = long_move;
  constexpr auto aim = static_cast<Scalar>(0.7);  // where the gradient has clearly begun to fall
  for (int count = 0; count < most_bisections; ++count) {
    const Scalar length = std::sqrt(too_short) * std::sqrt(too_long);
    const Scalar left = descent_left(length);
    if (std::abs(left - aim) < aim / 7) return descent_left(soon * length) > stopped;
    (left > aim ? too_short : too_long) = length;
  }
  return false;
}

}  // namespace saddle::detail
