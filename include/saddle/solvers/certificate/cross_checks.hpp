// Tests of the two things that a small error takes for granted.
#pragma once

#include <algorithm>
#include <cmath>
#include <limits>

#include "saddle/solvers/certificate/gain.hpp"
#include "saddle/solvers/certificate/prober.hpp"

namespace saddle::detail {

/// The most by which a side's loss falls below a minorant at some points nearby, as it does when
/// the derivatives are wrong. The moves are of several sizes, as curvature hides a wrong slope from
/// long ones and rounding from short ones.
template <class Scalar>
Scalar contradiction(FlatProblem<Scalar>& problem, const Position<Scalar>& at, Side side,
                     const Minorant<Scalar>& below, const Flat<Scalar>& lengths) {
  using Vector = Flat<Scalar>;
  const Prober<Scalar> prober{problem, at};
  const Vector random = probe_like(lengths, 0) * lengths;
  const Scalar terms = dot(below.slope.abs(), at.point[side].abs());
  Scalar worst = -below.shortfall - 64 * epsilon<Scalar> * terms;
  for (const Scalar share : {Scalar{1} / 4, Scalar{1} / 32, Scalar{1} / 512}) {
    for (const Scalar sign : {Scalar{1}, Scalar{-1}}) {
      const Sides<Scalar> near = prober.shifted(side, sign * share * random, lengths);
      const Scalar promised = dot(below.slope, near[side] - at.point[side]) - below.shortfall;
      const Scalar seen = loss_of(side, problem.value(near) - at.value);
      const Scalar rounding = 64 * epsilon<Scalar> * (std::abs(promised) + std::abs(seen) + terms);
      worst = std::max(worst, promised - seen - rounding);
    }
  }
  return worst;
}

/// True if a side's residual is small only because its loss flattens out towards infinity, as
/// exp(-x) does. Downhill from near a true saddle point, the set ends, or the slopes change by far
/// more than the residual, or the descent stops soon after it has begun to slacken.
template <class Scalar>
bool fades(FlatProblem<Scalar>& problem, const Position<Scalar>& at, Side side,
           const Flat<Scalar>& residual, const Sides<Scalar>& lengths) {
  constexpr Scalar long_move = 64;
  constexpr Scalar soon = 16;  // times the move over which the descent about halves
  constexpr int most_bisections = 20;
  const Scalar stopped = 1024 * epsilon<Scalar>;
  const Scalar size = norm(lengths[side] * residual);
  if (!(size > 0)) return false;
  const Flat<Scalar> downhill = -(lengths[side] * residual / size) * lengths[side];
  const Prober<Scalar> prober{problem, at};
  Position<Scalar> far;
  const auto descent_left = [&](Scalar length) {
    far.point = prober.shifted(side, length * downhill, lengths[side]);
    problem.evaluate(far);
    return 1 - dot(far.slope[side] - at.slope[side], downhill) / size;
  };

  const Scalar at_long = descent_left(long_move);
  Scalar change = 0;
  for (const Side each : both_sides)
    change += norm(lengths[each] * (far.slope[each] - at.slope[each]));
  const bool set_ends = 2 * norm((far.point[side] - at.point[side]) / lengths[side]) < long_move;
  if (set_ends || !(change < 10 * size) || at_long < -stopped) return false;
  if (at_long > stopped) return true;
  Scalar too_short = std::sqrt(std::numeric_limits<Scalar>::min());
  Scalar too_long = long_move;
  for (int count = 0; count < most_bisections; ++count) {
    const Scalar length = std::sqrt(too_short) * std::sqrt(too_long);
    const Scalar left = descent_left(length);
    if (std::abs(left - Scalar{0.7}) < Scalar{0.1}) return descent_left(soon * length) > stopped;
    (left > Scalar{0.7} ? too_short : too_long) = length;
  }
  return false;
}

}  // namespace saddle::detail
