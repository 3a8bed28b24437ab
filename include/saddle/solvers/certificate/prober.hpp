// Measures a problem's own units, by random moves round a point.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <limits>

#include "saddle/solvers/certificate/flat_problem.hpp"

namespace saddle::detail {

/// Keeps lengths in the range where their squares and inverse squares are finite.
template <class Scalar>
Flat<Scalar> representable(const Flat<Scalar>& lengths) {
  const Scalar most = std::pow(std::numeric_limits<Scalar>::max(), Scalar{0.4375});
  return lengths.mapped([&](Scalar v) { return v < most ? std::max(v, 1 / most) : most; });
}

/// How far each entry of a side can usefully be moved. Where rows tie the entries together, one on
/// which f does not depend has no length of its own, and a far projection is slow and loses its
/// digits.
template <class Scalar>
Flat<Scalar> useful_widths(const FlatProblem<Scalar>& problem, const Position<Scalar>& at,
                           Side side) {
  constexpr Scalar farthest = 16;  // times the point's size
  const Scalar most = farthest * max_norm(at.point[side]);
  Flat<Scalar> widths = problem.term(side).widths(at.point[side].extent());
  for (Index i = 0; i < widths.size() && most > 0 && problem.term(side).is_intersection(); ++i) {
    if (at.gradient[side](i) == 0) widths(i) = std::min(widths(i), most);
  }
  return widths;
}

/// The simplest that a side's loss can be, after what has been seen of it. In a separable one,
/// each gradient has turned with its own entry.
enum class Nature : std::uint8_t { affine, separable, curved, kinked };

/// Every move stays in the terms' domains. The moves are seeded, so a solve repeats exactly.
template <class Scalar>
class Prober {
 public:
  using Vector = Flat<Scalar>;

  Prober(FlatProblem<Scalar>& problem, const Position<Scalar>& at, std::uint64_t seed = 0)
      : problem_(problem), at_(at), seed_(seed) {}

  /// The point after one side has made the move `shift`, or as much of it as its domain allows.
  [[nodiscard]] Sides<Scalar> shifted(Side side, const Vector& shift, const Vector& lengths) const {
    // Steps this short feel the term's domain and not its gradient.
    Vector steps = (lengths / max_norm(lengths))
                       .square()
                       .max(epsilon<Scalar> * epsilon<Scalar> * epsilon<Scalar>);
    steps *= std::sqrt(std::numeric_limits<Scalar>::min());
    problem_.term(side).conform(steps, max_norm(steps));
    ProximalStep<Scalar> step;
    problem_.term(side).prox(at_.point[side], shift, steps, step, nullptr);
    Sides<Scalar> point = at_.point;
    point[side] = std::move(step.point);
    return point;
  }

  /// About `lengths`, with random signs.
  Vector random(const Vector& lengths) { return probe_like(lengths, seed_++) * lengths; }

  /// A move of about `lengths` with random signs. An entry that the domain blocks turns inwards.
  Sides<Scalar> nudged(Side side, const Vector& lengths) {
    Vector shift = random(lengths);
    Sides<Scalar> point = shifted(side, shift, representable(lengths));
    bool blocked = false;
    for (Index i = 0; i < shift.size(); ++i) {
      if (point[side](i) != at_.point[side](i) || shift(i) == 0) continue;
      shift(i) = -shift(i);
      blocked = true;
    }
    return shift.team().any(blocked) ? shifted(side, shift, representable(lengths)) : point;
  }

  /// How much each gradient of one side changes when the other moves by `lengths`: a root mean
  /// square over `count` moves. It is taken from short moves, so that neither bounds nor curves
  /// blur it.
  Vector coupling(Side side, const Vector& lengths, int count) {
    Vector sum = zeros_like(at_.point[side]);
    Vector last = at_.gradient[side];
    Vector gradient;
    for (int k = 0; k < count && max_norm(lengths) > 0; ++k) {
      problem_.gradient(side, nudged(1 - side, short_share * lengths), gradient);
      if (!all_finite(gradient)) continue;
      for (Index i = 0; i < sum.size(); ++i) sum(i) = length_of(sum(i), gradient(i) - last(i));
      last = gradient;
    }
    return sum / (short_share * std::sqrt(static_cast<Scalar>(count)));
  }

  /// For each entry, the move over which the side's own curvature costs `energy`, or `most` if the
  /// loss is flat that far. All entries move at once, and are balanced as in Ruiz's scaling.
  Vector curvature_lengths(Side side, Scalar energy, const Vector& guess, const Vector& most) {
    Vector lengths = representable(guess.min(most));
    Vector too_long = most;
    Vector moves, turns;
    Vector leaps(lengths.size(), leap);
    for (int round = 0; round < most_rounds; ++round) {
      if (!sample_turns(side, lengths, moves, turns)) {
        lengths = representable(lengths / leap);
        continue;
      }
      Scalar largest_ratio = 1;
      for (Index i = 0; i < lengths.size(); ++i) {
        const Scalar farthest = leaps(i) * lengths(i);
        Scalar next = std::min(farthest, too_long(i));
        if (turns(i) > 0 && moves(i) > 0) {
          const Scalar balanced = std::sqrt(moves(i)) * std::sqrt(energy / turns(i));
          next = std::min({balanced, farthest, most(i)});
          if (settled * next < lengths(i)) too_long(i) = lengths(i);
        } else if (too_long(i) < most(i)) {
          next = std::sqrt(lengths(i)) * std::sqrt(too_long(i));
        }
        largest_ratio = std::max({largest_ratio, next / lengths(i), lengths(i) / next});
        leaps(i) = next == farthest ? leap * leaps(i) : leap;
        lengths(i) = next;
      }
      lengths = representable(lengths);
      if (lengths.team().max(largest_ratio) < settled) break;
    }
    return lengths;
  }

  /// Whether the point lies on kinks: there the curvature grows as a move gets shorter.
  bool finds_kinks(Side side, const Vector& lengths) {
    const auto curvature = [&](Scalar share) {
      Vector gradient;
      const Sides<Scalar> point = nudged(side, share * lengths);
      problem_.gradient(side, point, gradient);
      return dot(gradient - at_.gradient[side], point[side] - at_.point[side]) / (share * share);
    };
    const Scalar over_long = curvature(16 * short_share);
    return curvature(short_share) > 3 * std::abs(over_long);
  }

  /// What `curvature_lengths` has seen.
  [[nodiscard]] Nature nature(Side side) const { return natures_[side]; }

 private:
  static constexpr int most_rounds = 24;
  static constexpr Scalar leap = 4096;   // a length grows by this, then by its square, and so on
  static constexpr Scalar settled = 12;  // chance alone seldom changes a length by this factor
  static constexpr Scalar short_share = Scalar{1} / 256;

  /// The larger of two moves, and of the turns of the gradient that they cause, beyond rounding.
  bool sample_turns(Side side, const Vector& lengths, Vector& moves, Vector& turns) {
    moves = turns = zeros_like(lengths);
    const Vector rounding = 64 * epsilon<Scalar> * at_.gradient[side].abs();
    Vector gradient;
    for (int k = 0; k < 2; ++k) {
      const Sides<Scalar> point = nudged(side, lengths);
      problem_.gradient(side, point, gradient);
      if (!all_finite(gradient)) return false;
      for (Index i = 0; i < gradient.size(); ++i) {
        const Scalar move = point[side](i) - at_.point[side](i);
        const Scalar turn = gradient(i) - at_.gradient[side](i);
        moves(i) = std::max(moves(i), std::abs(move));
        if (std::abs(turn) <= rounding(i)) continue;
        turns(i) = std::max(turns(i), std::abs(turn));
        natures_[side] =
            std::max(natures_[side], move * turn > 0 ? Nature::separable : Nature::curved);
      }
      natures_[side] = static_cast<Nature>(gradient.team().max(static_cast<int>(natures_[side])));
    }
    return true;
  }

  FlatProblem<Scalar>& problem_;
  const Position<Scalar>& at_;
  std::uint64_t seed_;
  std::array<Nature, 2> natures_{};
};

}  // namespace saddle::detail
