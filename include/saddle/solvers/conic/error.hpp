// The error of a point of a conic or bilinear problem. docs/results.md states the definition.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>

#include "saddle/core/flat.hpp"

namespace saddle::detail {

/// A ray must be exact for a matrix within this relative distance of A in every entry, about 1e-12
/// in double. Unlike a test on norms, no scaling of a solvable program passes that.
template <class Scalar>
Scalar ray_precision() {
  return static_cast<Scalar>(std::pow(epsilon<Scalar>, 0.75));
}

/// The gain along a ray must be this many times what `ray_precision` leaves open.
template <class Scalar>
inline constexpr Scalar ray_margin = 16;

/// The point of an interval where `slope` times it is least; of several, the nearest to 0.
template <class Scalar>
Scalar limiting_point(Scalar slope, Scalar lower, Scalar upper) {
  if (slope == 0) return std::min(std::max<Scalar>(lower, 0), upper);
  return slope > 0 ? lower : upper;
}

template <class Scalar>
Scalar mean_size(const Flat<Scalar>& v) {
  return v.abs().sum() / static_cast<Scalar>(std::max<Index>(v.whole_size(), 1));
}

/// How far one side is from its best response. The variables are scaled so that the coupling's
/// entries are near 1.
template <class Scalar>
struct SideResidual {
  /// What keeps 0 from being a subgradient of each entry, and the size of the terms of that sum.
  Flat<Scalar> point, residual, terms;
  /// The complementarity: what the side could gain even with no residual.
  Scalar gap = 0;
  /// An ordinary size of such terms, which does not fall to 0 with them.
  Scalar ordinary = 0;
};

/// By convexity a side can gain at most its gap, plus its residual times the distance to the saddle
/// point. That distance is taken to be the size of the entry, plus the mean size of all. A side
/// that is all 0 gives no such estimate, so any residual beyond noise makes its gain infinite.
///
/// The "terms" of a sum are the magnitudes of its summands, added up. They set its rounding.
template <class Scalar>
class ResidualError {
 public:
  /// What a solve can be expected to leave of a sum that should be 0.
  static constexpr Scalar noise = 128 * epsilon<Scalar>;

  ResidualError() = default;

  explicit ResidualError(const std::array<SideResidual<Scalar>, 2>& sides)
      : uncertainties_{}, violation_(0) {
    for (const std::size_t side : {0U, 1U}) {
      const auto& [point, residual, terms, gap, ordinary] = sides[side];
      const Scalar floor =
          least_terms * std::min(mean_size(terms), ordinary) + epsilon<Scalar> * ordinary;
      const Scalar mean = mean_size(point);
      Scalar uncertainty = 0, violation = 0, hidden = 0;
      for (Index j = 0; j < point.size(); ++j) {
        const Scalar size = std::abs(residual(j));
        if (size > 0) hidden = std::max({hidden, size, epsilon<Scalar> * terms(j)});
        if (size <= noise * terms(j)) continue;
        uncertainty += mean > 0 ? size * (std::abs(point(j)) + mean) : infinity<Scalar>;
        violation = std::max(violation, size / (terms(j) + floor));
      }
      violation = std::max(violation, relative(hidden, most_terms * ordinary));
      uncertainties_[side] = point.team().sum(uncertainty) + std::abs(gap);
      violation_ = std::max(violation_, point.team().max(violation));
      terms_ += dot_of_sizes(point, terms) / 2;
    }
  }

  /// The uncertainty of the value: the sum of what the two sides may gain.
  [[nodiscard]] Scalar doubt() const { return uncertainties_[0] + uncertainties_[1]; }
  /// The size of the terms of the value.
  [[nodiscard]] Scalar terms() const { return terms_; }

  /// The largest residual, relative to its own terms.
  [[nodiscard]] Scalar violation() const { return violation_; }
  /// What rounding may have done to the value, or to a bound on it.
  [[nodiscard]] Scalar rounding() const { return operation_rounding<Scalar> * terms_; }

  /// The part of the error that the constraints make. No tolerance excuses a residual that is as
  /// large as its terms, since the point's size then says nothing of the distance to the solution.
  [[nodiscard]] Scalar of_constraints() const {
    return std::max(violation_ / violation_allowance, violation_ * violation_);
  }
  [[nodiscard]] bool may_be_zero(Scalar value) const {
    return std::abs(value) <= zero_margin * doubt() + noise * terms_;
  }

  /// Raises a side's uncertainty to its proven `gain` over `gain_allowance`. The gain counts for at
  /// most `remote` times that uncertainty.
  void include_gain(std::size_t side, Scalar gain) {
    if (!std::isfinite(gain)) return;
    uncertainties_[side] = std::max(uncertainties_[side],
                                    std::min(gain, remote * uncertainties_[side]) / gain_allowance);
  }

  /// Counts a point's distance from a cone, relative to the size of its entries.
  void include_violation(Scalar violation) { violation_ = std::max(violation_, violation); }

  /// Counts a difference between two ways of finding the value.
  void include_gap(Scalar difference) {
    if (difference > noise * terms_) uncertainties_[0] += difference / gain_allowance;
  }

  /// The error relative to the value's magnitude `size`. It is at most 1.
  [[nodiscard]] Scalar relative_to(Scalar size) const {
    const Scalar rounding = epsilon<Scalar> * terms_ / gain_allowance;
    const Scalar error = std::max(relative(doubt() + rounding, size), of_constraints());
    return error < 1 ? error : 1;
  }

  /// The error of a value that rounding cannot tell from 0, for a run that can go no further. It is
  /// relative to the terms that cancel, but never to more than the size `first` that the value had
  /// at the start, nor to less than the rounding of that size. The value itself must also be small
  /// beside `share_of_first` times `first`.
  [[nodiscard]] Scalar as_zero(Scalar value, Scalar first, Scalar tolerance) const {
    const auto size_within = [&](Scalar most) {
      return std::max(std::min(vanishing * terms_, most), first_rounding * first / tolerance);
    };
    const Scalar of_value = relative(std::abs(value), size_within(share_of_first * first));
    return std::max(relative_to(size_within(first)),
                    std::min<Scalar>(of_value / gain_allowance, 1));
  }

 private:
  /// `optimal` promises 1000 tolerances of a constraint's terms, and 100 of the value. So a
  /// violation and a proven gain are divided by these factors, which stay within those promises.
  static constexpr Scalar violation_allowance = 512;
  static constexpr Scalar gain_allowance = 16;
  /// A value within this many times its own uncertainty may be 0.
  static constexpr Scalar zero_margin = 4;
  /// A point that has run far out has huge terms. They excuse no residual, and no rounding, beyond
  /// this many ordinary ones.
  static constexpr Scalar most_terms = 16;
  /// A gain this many times what the residuals suggest is owed to a bound that is as good as
  /// absent.
  static constexpr Scalar remote = 65536;
  /// An entry's terms that all tend to 0 count as this share of the mean terms.
  static constexpr Scalar least_terms = Scalar{1} / 65536;
  /// A value of 0 counts as this share of the terms that cancel, which a distant origin inflates.
  static constexpr Scalar vanishing = Scalar{1} / 4096;
  /// Where the terms vanish too, a run can bring the gains below this share of the first value.
  static constexpr Scalar first_rounding = step_rounding<Scalar>;
  /// A point that has run out along a flat direction has huge terms, and a distant origin inflates
  /// the first value. With both, a true value could pass for 0 beside more than this share.
  static constexpr Scalar share_of_first = Scalar{1} / 64;

  std::array<Scalar, 2> uncertainties_{infinity<Scalar>, infinity<Scalar>};
  Scalar violation_ = infinity<Scalar>;
  Scalar terms_ = 0;
};

}  // namespace saddle::detail
