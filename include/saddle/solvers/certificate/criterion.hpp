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

namespace saddle::detail {

template <class Scalar>
using Minorants = std::array<Minorant<Scalar>, 2>;

template <class Scalar>
Minorants<Scalar> tangents_at(const Position<Scalar>& at) {
  return {{{at.gradient[0]}, {at.gradient[1]}}};
}

/// How many lengths a side may move when nothing bounds it: about 25,000 in double. Nearly
/// collinear entries can move that many times farther together than alone. A loose
/// tolerance makes that no less likely, so it widens the margin.
template <class Scalar>
Scalar collinearity_margin(Scalar tolerance) {
  const Scalar looseness = tolerance / static_cast<Scalar>(Tolerance{}.for_scalar<Scalar>());
  const Scalar base = std::pow(epsilon<Scalar>, Scalar{-0.1875});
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

/// Scales are measured at some points and reused at others. An error within the tolerance is
/// reported only with scales from the point itself, and after the cross-checks.
template <class Scalar>
class TerminationCriterion {
 public:
  using Vector = Flat<Scalar>;

  /// Well above what a passing point can still gain, and well within the promise's 100 tolerances.
  static constexpr Scalar significant_factor = 16;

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
    return significant_factor * (allowance(value) + zero_allowance * scales_.value_noise);
  }
  [[nodiscard]] bool passes(const Assessment<Scalar>& assessment) const {
    return assessment.certificate.error <= tolerance_;
  }

  /// For a saddle value that is known to be 0, and so has no size of its own.
  void set_unit_of_zero(Scalar unit) { unit_of_zero_ = unit; }

  /// Whether the value has changed too much for the scales at hand to rank points by.
  [[nodiscard]] bool is_stale(Scalar value) const {
    const Scalar ratio = std::max(unit(value), scales_.value_noise) / scales_.objective_scale;
    return !(ratio < stale_factor && ratio > 1 / stale_factor);
  }

  void measure_scales(const Position<Scalar>& at) {
    note_sizes(at);
    const bool may_be_zero = std::abs(problem_.total(at)) < epsilon<Scalar> * peak_;
    const bool is_first = scales_.objective_scale == 0;
    ScaleFinder<Scalar>{problem_, at, may_be_zero ? &least_sizes_ : nullptr}.update(scales_);
    if (is_first) first_noise_ = scales_.value_noise;
  }

  /// With the scales at hand, so its error decides nothing.
  Assessment<Scalar> estimate(const Position<Scalar>& at, const Minorants<Scalar>& below) {
    if (!at.is_finite()) return {};
    if (scales_.objective_scale == 0) measure_scales(at);
    note_sizes(at);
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
    peak_ = std::max({peak_, std::abs(value), std::isfinite(gap) ? gap / margin_ : 0});
    if (std::isinf(first_peak_) && std::abs(value) > scales_.value_noise) first_peak_ = peak_;
    result.is_zero = std::max(std::abs(value), gap) <= zero_level(at);
    result.is_proven = proven[0] + proven[1] <= tolerance_ * unit(value);
    const Scalar error = result.uncapped_error =
        relative(gap + scales_.value_noise / noise_allowance, unit(value));
    result.certificate = {
        .value = value,
        .lower_bound = value - proven[0],
        .upper_bound = value + proven[1],
        .error =
            result.is_zero
                ? 0
                : std::min(error, std::isfinite(gap) ? std::max(no_digit, 2 * tolerance_) : error)};
    return result;
  }

  Assessment<Scalar> operator()(const Position<Scalar>& at, const Minorants<Scalar>& below) {
    const bool is_first = scales_.objective_scale == 0;
    Assessment<Scalar> result = estimate(at, below);
    if (!at.is_finite()) return result;
    const bool vanishes = has_vanished(at);
    if (!passes(result) && !vanishes) return result;
    if (!is_first) {
      measure_scales(at);
      result = estimate(at, below);
    }
    if (!passes(result) && !vanishes) return result;
    const Scalar excess = contradiction_at(at, below);
    if (excess > std::max(tolerance_, std::sqrt(epsilon<Scalar>))) {
      return {.certificate = {.value = result.certificate.value}, .has_prospect = excess < gross};
    }
    if (!result.is_proven && flattens_out(at, result)) {
      result.certificate.error = infinity<Scalar>;
      result.has_prospect = !vanishes;
    }
    return result;
  }

  /// Whether values near the point plainly contradict its derivatives.
  bool is_contradicted(const Position<Scalar>& at) {
    measure_scales(at);
    return contradiction_at(at, tangents_at(at)) >= gross;
  }

 private:
  /// The promise allows 100 tolerances, so only this much of the value's rounding is charged.
  static constexpr Scalar noise_allowance = 64;
  /// Larger errors would rank points by the size of their values; the latest is the better guess.
  static constexpr Scalar no_digit = 1;
  /// A value and a gap within this multiple of the rounding are 0.
  static constexpr Scalar zero_allowance = 64;
  /// Lengths go with the root of the value, so within this factor they are right to a factor of 2.
  static constexpr Scalar stale_factor = 4;
  /// Values this many times the first ones come of wild iterates, and say nothing of the problem.
  static constexpr Scalar wild_factor = 1024;
  /// A contradiction of this share of the value is no accident of a roughly computed f.
  static constexpr Scalar gross = Scalar{1} / 1024;

  /// Far from the origin rounding could pass a true value off as 0, so the level falls again there.
  /// Nor may it rise to the values seen, as it does when iterates run far along a valley.
  [[nodiscard]] Scalar zero_level(const Position<Scalar>& at) const {
    const Scalar remote = std::pow(epsilon<Scalar>, Scalar{-0.625});  // 6e9 in double
    const Scalar nearness =
        remote / std::max({remote, max_norm(at.point[0]), max_norm(at.point[1])});
    const Scalar seen = std::min(peak_, wild_factor * first_peak_);
    const Scalar most = std::max(significant_factor * zero_allowance * first_noise_,
                                 std::sqrt(epsilon<Scalar>) * seen);
    return std::min(zero_allowance * scales_.value_noise * nearness * nearness, most);
  }

  /// An entry that tends to 0 would otherwise never reach its rounding.
  void note_sizes(const Position<Scalar>& at) {
    for (const Side side : both_sides) {
      const Vector sizes = at.point[side].abs().min(Scalar{1});
      Vector& least = least_sizes_[side];
      least = least.size() == sizes.size() ? least.max(sizes) : sizes;
    }
  }

  /// Within one length, and within the margin for all but the gradient's rounding.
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

  [[nodiscard]] Scalar aim(Scalar value) const {
    return std::max(
        {allowance(value) / 4, scales_.value_noise / 4, std::numeric_limits<Scalar>::min()});
  }

  /// As a share of the value, beyond rounding.
  Scalar contradiction_at(const Position<Scalar>& at, const Minorants<Scalar>& below) {
    const bool is_noise = scales_.objective_scale <= zero_allowance * scales_.value_noise;
    const Scalar objective_scale =
        std::max(scales_.objective_scale, is_noise ? std::sqrt(epsilon<Scalar>) * peak_ : 0);
    const Scalar stretch = std::sqrt(objective_scale) / std::sqrt(scales_.objective_scale);
    Scalar worst = 0;
    for (const Side side : both_sides) {
      if (at.point[side].whole_size() == 0) continue;
      worst = std::max(worst, contradiction(problem_, at, side, below[side],
                                            representable(stretch * scales_.scaling[side])));
    }
    return relative(worst - noise_allowance * scales_.value_noise, objective_scale);
  }

  /// At a value of 0 the lengths are so short that a gradient's rounding would seem never to turn.
  bool flattens_out(const Position<Scalar>& at, const Assessment<Scalar>& assessment) {
    Sides<Scalar> visible;  // beside the rounding of the point
    for (const Side side : both_sides) {
      visible[side] = scales_.scaling[side].max(std::sqrt(epsilon<Scalar>) * at.point[side].abs());
    }
    for (const Side side : both_sides) {
      const Vector& scaling = scales_.scaling[side];
      if (scaling.whole_size() == 0 || all_finite(problem_.term(side).widths(scaling.extent())))
        continue;
      GainWithin<Scalar> within{problem_.term(side), at.point[side]};
      const Vector noise = assessment.is_zero ? scales_.gradient_noise[side] : zeros_like(scaling);
      within(at.gradient[side], scaling, noise, aim(assessment.certificate.value));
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

  /// Slopes that fade on the way to infinity must be caught before they underflow to 0. This is
  /// true each time that a side's gradients have fallen by the square of the precision. That counts
  /// from the first ones, since those of wild iterates say nothing of the problem.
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

  FlatProblem<Scalar>& problem_;
  Scalar tolerance_, margin_;
  Scales<Scalar> scales_;
  Sides<Scalar> least_sizes_;
  std::array<Scalar, 2> reference_gradients_{};
  Scalar peak_ = 0;                       // the largest magnitude of the value so far
  Scalar first_peak_ = infinity<Scalar>;  // when the value first stood clear of its rounding
  Scalar first_noise_ = 0;
  Scalar unit_of_zero_ = 0;
};

}  // namespace saddle::detail
