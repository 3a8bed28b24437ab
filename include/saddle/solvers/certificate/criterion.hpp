// The error of a point of a problem that is known only by its values and derivatives.
// docs/results.md states the definition.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>

#include "saddle/core/options.hpp"
#include "saddle/core/result.hpp"
#include "saddle/solvers/certificate/cross_checks.hpp"
#include "saddle/solvers/certificate/gain.hpp"
#include "saddle/solvers/certificate/scales.hpp"
#include "saddle/solvers/certificate/zero_value.hpp"

namespace saddle::detail {

/// How many lengths a side may move when nothing bounds it: about 25,000 in double. Nearly
/// collinear entries can move that many times farther together than alone. A loose
/// tolerance makes that no less likely, so it widens the margin.
template <class Scalar>
Scalar collinearity_margin(Scalar tolerance) {
  const Scalar looseness = tolerance / static_cast<Scalar>(Tolerance{}.for_scalar<Scalar>());
  constexpr auto exponent = Scalar{-0.1875};  // base^1.5 is the margin at the default tolerance
  const Scalar base = std::pow(epsilon<Scalar>, exponent);
  return base * std::max(looseness, std::sqrt(base));
}

template <class Scalar>
struct Assessment {
  Certificate<Scalar> certificate;
  /// What each side could gain, in the units of f.
  std::array<Scalar, 2> gains{infinity<Scalar>, infinity<Scalar>};
  /// The error, without its cap.
  Scalar uncapped_error = infinity<Scalar>;
  /// Whether the sets' supports alone prove the error.
  bool is_proven = false;
  /// Whether the value is 0 up to rounding.
  bool is_zero = false;
  /// False if the derivatives are wrong, or the run is heading for infinity.
  bool has_prospect = true;
};

/// error = (gain of x + gain of y + noise) / max(|value|, payoff). A side's gain is what it could
/// still gain by moving alone: over its whole domain, or within `margin` lengths if that is less.
/// The error is 0 where the value and the gains are all 0 up to rounding. Scales (scales.hpp)
/// defines a length, the noise and the payoff.
template <class Scalar>
class TerminationCriterion {
 public:
  using Vector = Flat<Scalar>;

  /// `margin` is the number of lengths that a side may move.
  TerminationCriterion(FlatProblem<Scalar>& problem, Scalar tolerance, Scalar margin)
      : problem_(problem), tolerance_(tolerance), margin_(margin) {}

  /// Empty before the first assessment.
  [[nodiscard]] const Scales<Scalar>& scales() const { return scales_; }
  [[nodiscard]] Scalar margin() const { return margin_; }

  /// The size of value that an error of 1 stands for.
  [[nodiscard]] Scalar unit(Scalar value) const {
    return std::max({std::abs(value), scales_.payoff, unit_of_zero_});
  }

  /// The tolerance, or the precision if that is coarser.
  [[nodiscard]] Scalar aimed_error() const { return std::max(tolerance_, epsilon<Scalar>); }
  /// The gain that the tolerance allows.
  [[nodiscard]] Scalar allowance(Scalar value) const { return aimed_error() * unit(value); }
  /// A change in the value that neither the tolerance nor rounding explains.
  [[nodiscard]] Scalar significant_change(Scalar value) const {
    return Scales<Scalar>::significant_factor *
           (allowance(value) + Scales<Scalar>::zero_allowance * scales_.value_noise);
  }
  [[nodiscard]] bool passes(const Assessment<Scalar>& assessment) const {
    return assessment.certificate.error <= tolerance_;
  }

  /// For a saddle value that is known to be 0, and so has no size of its own.
  void set_unit_of_zero(Scalar unit) { unit_of_zero_ = unit; }

  /// The ratio of the value's magnitude to the one for which the scales were measured.
  [[nodiscard]] Scalar growth_since_measured(Scalar value) const {
    return std::max(unit(value), scales_.value_noise) / scales_.objective_scale;
  }

  /// Whether the value has changed too much for the scales at hand to rank points by.
  [[nodiscard]] bool is_stale(Scalar value) const {
    const Scalar growth = growth_since_measured(value);
    return !(growth < stale_factor && growth > 1 / stale_factor);
  }

  void measure_scales(const Position<Scalar>& at) {
    zero_.note_sizes(at);
    const bool is_first = scales_.objective_scale == 0;
    ScaleFinder<Scalar>{problem_, at, zero_.least_sizes(problem_.total(at))}.update(scales_);
    if (is_first) zero_.note_first_noise(scales_.value_noise);
  }

  /// The error with the scales at hand, and without the cross-checks. It only ranks points.
  Assessment<Scalar> estimate(const Position<Scalar>& at, const Minorants<Scalar>& below) {
    if (!at.is_finite()) return {};
    if (scales_.objective_scale == 0) measure_scales(at);
    Assessment<Scalar> result = error_of(at, below);
    const Scalar value = result.certificate.value;
    const Scalar gap = result.gains[0] + result.gains[1];
    zero_.note_sizes(at);
    zero_.note_value(value, std::isfinite(gap) ? gap / margin_ : 0, scales_.value_noise);
    result.is_zero = std::max(std::abs(value), gap) <= zero_.level(at, scales_.value_noise);
    if (result.is_zero) result.certificate.error = 0;
    return result;
  }

  /// The error that may end a run. A point that passes is assessed again with its own scales, and
  /// then cross-checked.
  Assessment<Scalar> operator()(const Position<Scalar>& at, const Minorants<Scalar>& below) {
    const bool is_first = scales_.objective_scale == 0;
    Assessment<Scalar> result = estimate(at, below);
    if (!at.is_finite()) return result;
    const bool vanishes = checks_.has_vanished(at);
    if (!passes(result) && !vanishes) return result;
    if (!is_first) {
      measure_scales(at);
      result = estimate(at, below);
    }
    if (!passes(result) && !vanishes) return result;
    const Scalar excess = checks_.contradiction_at(at, below, zero_.peak());
    if (excess > std::max(tolerance_, std::sqrt(epsilon<Scalar>))) {
      return {.certificate = {.value = result.certificate.value}, .has_prospect = excess < gross};
    }
    if (!result.is_proven &&
        checks_.flattens_out(at, result.is_zero, aim(result.certificate.value))) {
      result.certificate.error = infinity<Scalar>;
      result.has_prospect = !vanishes;
    }
    return result;
  }

  /// Whether values near the point plainly contradict its derivatives.
  bool is_contradicted(const Position<Scalar>& at) {
    measure_scales(at);
    return checks_.contradiction_at(at, tangents_at(at), zero_.peak()) >= gross;
  }

 private:
  /// Errors are capped here. Points with no correct digit then tie, and the driver keeps the
  /// latest. Without the cap it would favour those whose value happens to be large.
  static constexpr Scalar no_digit = 1;
  /// Lengths go with the root of the value, so within this factor they are right to a factor of 2.
  static constexpr Scalar stale_factor = 4;
  /// Each side has half of the allowance, and its bound is made tightest at half of that.
  static constexpr Scalar aim_share = Scalar{1} / 4;
  /// A contradiction of this share of the value is no accident of a roughly computed f.
  static constexpr Scalar gross = Scalar{1} / 1024;

  /// The definition of the error.
  Assessment<Scalar> error_of(const Position<Scalar>& at, const Minorants<Scalar>& below) {
    const Scalar value = problem_.total(at);
    Assessment<Scalar> result;
    std::array<Scalar, 2> proven{};
    for (const Side side : both_sides) {
      proven[side] = result.gains[side] =
          proven_gain(problem_, at, side, below[side].gradient, below[side].linearisation_error);
      if (proven[side] <= tolerance_ * unit(value) / 2) continue;
      result.gains[side] = std::min(proven[side], local_gain(at, side, below[side], value));
    }
    const Scalar gap = result.gains[0] + result.gains[1];
    const Scalar error =
        relative(gap + scales_.value_noise / Scales<Scalar>::noise_allowance, unit(value));
    const Scalar cap = std::isfinite(gap) ? std::max(no_digit, 2 * tolerance_) : error;
    result.uncapped_error = error;
    result.is_proven = proven[0] + proven[1] <= tolerance_ * unit(value);
    result.certificate = {.value = value,
                          .lower_bound = value - proven[0],
                          .upper_bound = value + proven[1],
                          .error = std::min(error, cap)};
    return result;
  }

  /// The larger of two gains: within one length, and within `margin` lengths for the part of the
  /// gradient that is beyond rounding.
  Scalar local_gain(const Position<Scalar>& at, Side side, const Minorant<Scalar>& below,
                    Scalar value) {
    if (below.gradient.whole_size() == 0) return 0;
    const Vector& scaling = scales_.scaling[side];
    GainWithin<Scalar> within{problem_.term(side), at.point[side]};
    const Vector reach = (margin_ * scaling).max(scales_.room[side]);
    const Scalar wide = within(below.gradient, reach, scales_.gradient_noise[side], aim(value));
    const Scalar close = within(below.gradient, scaling, zeros_like(scaling), aim(value));
    return std::max(below.linearisation_error, Scalar{0}) + std::max(wide, close);
  }

  /// The gain at which the bound of GainWithin should be tightest.
  [[nodiscard]] Scalar aim(Scalar value) const {
    return std::max({aim_share * allowance(value), aim_share * scales_.value_noise,
                     std::numeric_limits<Scalar>::min()});
  }

  FlatProblem<Scalar>& problem_;
  Scalar tolerance_, margin_;
  Scales<Scalar> scales_;
  ZeroValueTest<Scalar> zero_;
  CrossChecker<Scalar> checks_{problem_, scales_};
  Scalar unit_of_zero_ = 0;
};

}  // namespace saddle::detail
