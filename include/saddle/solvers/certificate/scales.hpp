// The sizes against which the error of a point is measured.
#pragma once

#include <algorithm>
#include <cmath>
#include <limits>

#include "saddle/core/rounding.hpp"
#include "saddle/solvers/certificate/prober.hpp"

namespace saddle::detail {

/// All are measured from f near the point, so they follow the units of each entry and of f.
template <class Scalar>
struct Scales {
  /// A value and a gap within this multiple of `value_noise` are 0.
  static constexpr Scalar zero_allowance = 64;
  /// `optimal` promises 100 tolerances, so the error includes only `value_noise` over this factor.
  static constexpr Scalar noise_allowance = 64;
  /// A change of this many allowances is well above what a passing point can still gain, and well
  /// within the 100 tolerances.
  static constexpr Scalar significant_factor = 16;

  /// The scaling of the variables. The "length" of an entry is the move that changes f by about its
  /// share of the objective scale.
  Sides<Scalar> scaling;
  /// For an entry in which f is flat, the set's width or else its own size; 0 for the others.
  Sides<Scalar> room;
  /// The part of each gradient that rounding explains.
  Sides<Scalar> gradient_noise;
  /// The part of the value that rounding explains.
  Scalar value_noise = 0;
  /// The typical payoff that two mixed strategies play; 0 on other sets.
  Scalar payoff = 0;
  /// The magnitude of the value for which the scaling was measured; 0 before the first measurement.
  Scalar objective_scale = 0;
};

template <class Scalar>
class ScaleFinder {
 public:
  using Vector = Flat<Scalar>;

  /// The share of a gradient's terms that counts as its noise.
  static constexpr Scalar gradient_rounding = sum_rounding<Scalar>;

  /// Unless `least_sizes` is null, it is added to the nonzero entries when their rounding is
  /// estimated.
  ScaleFinder(FlatProblem<Scalar>& problem, const Position<Scalar>& at,
              const Sides<Scalar>* least_sizes)
      : problem_(problem), at_(at), prober_(problem, at) {
    for (const Side side : both_sides) {
      rounded_sizes_[side] = sizes_[side] = at.point[side].abs();
      for (Index i = 0; least_sizes != nullptr && i < sizes_[side].size(); ++i) {
        if (sizes_[side](i) > 0) rounded_sizes_[side](i) += (*least_sizes)[side](i);
      }
    }
  }

  /// Measures all the scales. The old scaling, if there is one, is the first guess.
  void update(Scales<Scalar>& scales) {
    Sides<Scalar> terms, rounded_terms;  // of each gradient, that the other side contributes
    for (const Side side : both_sides) {
      terms[side] = prober_.coupling(side, sizes_[1 - side], probes);
      rounded_terms[side] = rounded_sizes_[1 - side] == sizes_[1 - side]
                                ? terms[side]
                                : prober_.coupling(side, rounded_sizes_[1 - side], probes);
    }
    scales.value_noise = value_noise(rounded_terms);
    scales.payoff = payoff();
    const Scalar objective_scale =
        std::max({std::abs(problem_.total(at_)), scales.payoff, scales.value_noise,
                  std::numeric_limits<Scalar>::min()});
    Sides<Scalar> curved, most, moves;
    for (const Side side : both_sides) {
      const Scalar share =
          objective_scale / static_cast<Scalar>(std::max<Index>(sizes_[side].whole_size(), 1));
      const Vector linear = share / (terms[side] + at_.gradient[side].abs());
      most[side] = representable(
          (flat_beyond * linear.max(sizes_[side])).min(useful_widths(problem_, at_, side)));
      const Vector guess =
          scales.objective_scale > 0
              ? scales.scaling[side] * std::sqrt(objective_scale / scales.objective_scale)
              : linear.min(sizes_[side] + 1);
      curved[side] = prober_.curvature_scaling(side, share, guess, most[side]);
      moves[side] = sizes_[side].min(curved[side]);
      for (Index i = 0; i < linear.size(); ++i) {
        const Scalar natural = std::min(curved[side](i), linear(i));
        if (terms[side](i) > 0) moves[side](i) = std::max(moves[side](i), natural / flat_beyond);
      }
      scales.gradient_noise[side] =
          gradient_rounding * (rounded_terms[side] + at_.gradient[side].abs() +
                               share / curved[side] * rounded_sizes_[side] / curved[side]);
    }
    for (const Side side : both_sides) {
      scales.scaling[side] = curved[side];
      scales.room[side] = zeros_like(curved[side]);
      if ((2 * curved[side] - most[side]).largest() > 0) {
        set_flat_scaling(side, objective_scale, most[side], moves[1 - side], scales);
      }
    }
    scales.objective_scale = objective_scale;
  }

 private:
  static constexpr int probes = 2;
  /// Up to this many flat entries each get the whole objective scale.
  static constexpr Scalar few_entries = 16;
  /// An entry is flat if curvature costs nothing much within this multiple of its linear length.
  static constexpr Scalar flat_beyond = 1024;
  static constexpr Scalar point_rounding = 8 * epsilon<Scalar>;
  /// Both sides may be off by 1024 units in the last place, and the coupling multiplies the two.
  static constexpr Scalar joint_rounding =
      1024 * 1024 * epsilon<Scalar> * epsilon<Scalar> / point_rounding;
  /// A value this far below the payoffs is near 0, and is measured against them.
  static constexpr Scalar fair_share = Scalar{1} / 8;

  /// Where f is flat in an entry, its gradient is a constraint on the other side, and the length is
  /// the multiplier at which the constraint's terms would be worth the whole value. Many
  /// entries share that, as their gains add up.
  void set_flat_scaling(Side side, Scalar objective_scale, const Vector& most,
                        const Vector& other_moves, Scales<Scalar>& scales) {
    const Vector terms = prober_.coupling(side, other_moves, probes);
    const Vector widths = useful_widths(problem_, at_, side);
    Vector& scaling = scales.scaling[side];
    const Scalar share =
        objective_scale /
        std::sqrt(std::max(static_cast<Scalar>(most.whole_size()) / few_entries, Scalar{1}));
    for (Index i = 0; i < most.size(); ++i) {
      if (!(2 * scaling(i) > most(i))) continue;
      const Scalar linear = share / (terms(i) + std::abs(at_.gradient[side](i)));
      scaling(i) = std::min(linear, widths(i));
      scales.room[side](i) = std::isfinite(widths(i)) ? widths(i) : std::abs(at_.point[side](i));
    }
    scaling = representable(scaling);
  }

  /// What a move of a few units in the last place does to f, and the rounding of its coupling. An
  /// entry that is 0, or is pressed against a bound, is exact.
  Scalar value_noise(const Sides<Scalar>& terms) {
    Scalar noise = 0;
    Vector gradient;
    for (const Side side : both_sides) {
      const Vector& x = at_.point[side];
      Vector rounding = point_rounding * rounded_sizes_[side];
      Vector downhill = rounding;
      for (Index i = 0; i < x.size(); ++i)
        downhill(i) *= at_.gradient[side](i) > 0 ? Scalar{-1} : 1;
      const Vector moved = prober_.shifted(side, downhill, representable(rounding))[side] - x;
      for (Index i = 0; i < x.size(); ++i) {
        if (2 * std::abs(moved(i)) < rounding(i)) rounding(i) = 0;
      }
      noise += joint_rounding * dot(terms[side], rounding);
      const Scalar nearby = problem_.tangent(side, prober_.nudged(side, rounding), gradient);
      const Scalar change =
          std::abs(nearby - at_.value) + dot((gradient - at_.gradient[side]).abs(), rounding);
      if (std::isfinite(change)) noise += change;
    }
    return noise;
  }

  /// How much the payoffs of the strategies that x plays vary over those that y plays.
  Scalar payoff() {
    if (!problem_.term(0).is_mixture() || !problem_.term(1).is_mixture()) return 0;
    const Vector& x = at_.point[0];
    const Vector& y = at_.point[1];
    return fair_share * dot(x, prober_.coupling(0, y, probes));
  }

  FlatProblem<Scalar>& problem_;
  const Position<Scalar>& at_;
  Prober<Scalar> prober_;
  Sides<Scalar> sizes_, rounded_sizes_;
};

}  // namespace saddle::detail
