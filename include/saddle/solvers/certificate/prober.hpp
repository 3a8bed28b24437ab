// Measures a problem's scaling, by random moves around a point.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <limits>

#include "saddle/core/rounding.hpp"
#include "saddle/solvers/certificate/flat_problem.hpp"

namespace saddle::detail {

/// Keeps lengths in the range where their squares and inverse squares are finite.
template <class Scalar>
Flat<Scalar> representable(const Flat<Scalar>& scaling) {
  constexpr auto exponent = Scalar{0.4375};  // below 1 / 2, to leave room for sums of squares
  const Scalar most = std::pow(std::numeric_limits<Scalar>::max(), exponent);
  return scaling.mapped([&](Scalar v) { return v < most ? std::max(v, 1 / most) : most; });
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

/// The simplest class of function that fits what has been seen of a side's loss. A loss counts as
/// separable while each entry of the gradient has changed in the direction of its own entry.
enum class Nature : std::uint8_t { affine, separable, curved, kinked };

/// Every move stays in the terms' domains. The moves are seeded, so a solve repeats exactly.
template <class Scalar>
class Prober {
 public:
  using Vector = Flat<Scalar>;

  Prober(FlatProblem<Scalar>& problem, const Position<Scalar>& at, std::uint64_t seed = 0)
      : problem_(problem), at_(at), seed_(seed) {}

  /// The point after one side has made the move `shift`, or as much of it as its domain allows.
  [[nodiscard]] Sides<Scalar> shifted(Side side, const Vector& shift, const Vector& scaling) const {
    // With steps this short, the proximal step is in effect a projection onto the domain.
    Vector steps = (scaling / max_norm(scaling))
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

  /// A vector of about the size of `scaling`, with random signs.
  Vector random(const Vector& scaling) { return probe_like(scaling, seed_++) * scaling; }

  /// A move of about `scaling` with random signs. An entry that the domain blocks turns inwards.
  Sides<Scalar> nudged(Side side, const Vector& scaling) {
    Vector shift = random(scaling);
    Sides<Scalar> point = shifted(side, shift, representable(scaling));
    bool blocked = false;
    for (Index i = 0; i < shift.size(); ++i) {
      if (point[side](i) != at_.point[side](i) || shift(i) == 0) continue;
      shift(i) = -shift(i);
      blocked = true;
    }
    return shift.team().any(blocked) ? shifted(side, shift, representable(scaling)) : point;
  }

  /// How much each gradient of one side changes when the other moves by `scaling`: a root mean
  /// square over `count` moves. It is taken from short moves, so that neither bounds nor curves
  /// blur it.
  Vector coupling(Side side, const Vector& scaling, int count) {
    Vector sum = zeros_like(at_.point[side]);
    Vector last = at_.gradient[side];
    Vector gradient;
    for (int k = 0; k < count && max_norm(scaling) > 0; ++k) {
      problem_.gradient(side, nudged(1 - side, short_share * scaling), gradient);
      if (!all_finite(gradient)) continue;
      for (Index i = 0; i < sum.size(); ++i) sum(i) = length_of(sum(i), gradient(i) - last(i));
      last = gradient;
    }
    return sum / (short_share * std::sqrt(static_cast<Scalar>(count)));
  }

  /// For each entry, the move over which the side's own curvature costs `objective_scale`, or
  /// `most` if the loss is flat that far. All entries move at once, and are balanced as in Ruiz's
  /// scaling.
  Vector curvature_scaling(Side side, Scalar objective_scale, const Vector& guess,
                           const Vector& most) {
    Vector scaling = representable(guess.min(most));
    Vector too_long = most;
    Vector s_sizes, y_sizes;
    Vector leaps(scaling.size(), leap);
    for (int round = 0; round < most_rounds; ++round) {
      if (!sample_secants(side, scaling, s_sizes, y_sizes)) {
        scaling = representable(scaling / leap);
        continue;
      }
      Scalar largest_ratio = 1;
      for (Index i = 0; i < scaling.size(); ++i) {
        const Scalar farthest = leaps(i) * scaling(i);
        Scalar next = std::min(farthest, too_long(i));
        if (y_sizes(i) > 0 && s_sizes(i) > 0) {
          const Scalar balanced = std::sqrt(s_sizes(i)) * std::sqrt(objective_scale / y_sizes(i));
          next = std::min({balanced, farthest, most(i)});
          if (settled * next < scaling(i)) too_long(i) = scaling(i);
        } else if (too_long(i) < most(i)) {
          next = std::sqrt(scaling(i)) * std::sqrt(too_long(i));
        }
        largest_ratio = std::max({largest_ratio, next / scaling(i), scaling(i) / next});
        leaps(i) = next == farthest ? leap * leaps(i) : leap;
        scaling(i) = next;
      }
      scaling = representable(scaling);
      if (scaling.team().max(largest_ratio) < settled) break;
    }
    return scaling;
  }

  /// Whether the point lies on kinks: there the curvature grows as a move gets shorter.
  bool finds_kinks(Side side, const Vector& scaling) {
    const auto curvature = [&](Scalar share) {
      Vector gradient;
      const Sides<Scalar> point = nudged(side, share * scaling);
      problem_.gradient(side, point, gradient);
      return dot(gradient - at_.gradient[side], point[side] - at_.point[side]) / (share * share);
    };
    const Scalar over_long = curvature(kink_move_ratio * short_share);
    return curvature(short_share) > kink_curvature_ratio * std::abs(over_long);
  }

  /// The nature of the loss, as far as `curvature_scaling` has seen it.
  [[nodiscard]] Nature nature(Side side) const { return natures_[side]; }

 private:
  static constexpr int most_rounds = 24;
  static constexpr Scalar leap = 4096;   // a length grows by this, then by its square, and so on
  static constexpr Scalar settled = 12;  // chance alone seldom changes a length by this factor
  static constexpr Scalar short_share = Scalar{1} / 256;
  /// At kinks, a move this many times shorter shows several times the curvature.
  static constexpr Scalar kink_move_ratio = 16;
  static constexpr Scalar kink_curvature_ratio = 3;

  /// Samples two secant pairs, and keeps the larger |s| and |y| of each entry. A y within rounding
  /// counts as 0. Returns false if a gradient is not finite.
  bool sample_secants(Side side, const Vector& scaling, Vector& s_sizes, Vector& y_sizes) {
    s_sizes = y_sizes = zeros_like(scaling);
    const Vector rounding = sum_rounding<Scalar> * at_.gradient[side].abs();
    Vector gradient;
    for (int k = 0; k < 2; ++k) {
      const Sides<Scalar> point = nudged(side, scaling);
      problem_.gradient(side, point, gradient);
      if (!all_finite(gradient)) return false;
      for (Index i = 0; i < gradient.size(); ++i) {
        const Scalar s = point[side](i) - at_.point[side](i);
        const Scalar y = gradient(i) - at_.gradient[side](i);
        s_sizes(i) = std::max(s_sizes(i), std::abs(s));
        if (std::abs(y) <= rounding(i)) continue;
        y_sizes(i) = std::max(y_sizes(i), std::abs(y));
        natures_[side] = std::max(natures_[side], s * y > 0 ? Nature::separable : Nature::curved);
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
