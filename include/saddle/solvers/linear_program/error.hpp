// The error of a point of a linear program. docs/results.md states the definition.
#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <vector>

#include "saddle/core/quantiles.hpp"
#include "saddle/core/result.hpp"
#include "saddle/solvers/linear_lagrangian/residuals.hpp"
#include "saddle/solvers/linear_program/units.hpp"

namespace saddle::detail {

template <class Scalar>
struct Violation {
  Index index = 0;
  Scalar absolute = 0;
  /// The violation over the size of the constraint's own terms.
  Scalar relative = 0;
};

/// The termination criterion of a linear program. The residuals are norms, in which one huge number
/// hides all the others. So this class also tests each row and column on its own, and weighs each
/// violation by a multiplier to estimate its effect on the objective. It refers to its arguments.
template <class Scalar>
class LinearProgramError {
 public:
  using Vector = Eigen::VectorX<Scalar>;

  LinearProgramError(const LinearProgramData<Scalar>& lp, const ProgramUnits<Scalar>& units,
                     const Vector& x, const Vector& y)
      : lp_(lp), units_(units), point_(lp, x, y) {
    const Vector row_terms = term_sizes(lp.matrix, x);
    measure_rows(y, row_terms);
    if (const Team team = row_team(lp.matrix)) merge_ranks(team);
    const Vector column_terms = term_sizes(transpose_of(lp.matrix), y);
    measure_columns(x, column_terms);
    if (largest_violation_ > 0)
      violation_over_slack_ = largest_violation_ / typical_slack(x, y, row_terms, column_terms);
  }

  [[nodiscard]] const LinearProgramPoint<Scalar>& point() const { return point_; }
  [[nodiscard]] const Violation<Scalar>& worst_row() const { return worst_row_; }
  /// The worst of the reduced costs that have the wrong sign.
  [[nodiscard]] const Violation<Scalar>& worst_column() const { return worst_column_; }

  [[nodiscard]] Certificate<Scalar> certificate() const {
    const LinearProgramResiduals<Scalar>& r = point_.residuals();
    if (!std::isfinite(r.primal + r.dual + r.gap + gap_ + uncertainty_)) return {};
    const Scalar own_terms =
        std::max({worst_row_.relative, worst_column_.relative, violation_over_slack_});
    Certificate<Scalar> result{
        .value = r.primal_objective,
        .error = std::max({r.primal, r.dual, value_error(), own_terms / own_terms_allowance})};
    const bool minimises = lp_.sense == Sense::minimise;
    if (x_is_feasible_) (minimises ? result.upper_bound : result.lower_bound) = r.primal_objective;
    if (y_is_feasible_) (minimises ? result.lower_bound : result.upper_bound) = r.dual_objective;
    return result;
  }

 private:
  /// `optimal` promises 1000 tolerances of a row's terms, and 100 of the value. These leave room
  /// for the true multipliers to differ from the present ones.
  static constexpr Scalar own_terms_allowance = 512;
  static constexpr Scalar uncertainty_allowance = 16;
  static constexpr Scalar rounding = 8 * epsilon<Scalar>;
  /// What a solve can be expected to leave of a sum that should be 0.
  static constexpr Scalar noise = 128 * epsilon<Scalar>;

  /// A point can lie so far out that its rounding hides what matters. Noise is excused only while
  /// it is this many times smaller than the ordinary numbers of the program.
  static constexpr Scalar most_noise = 65536;

  /// A slack this many times smaller than the largest violation belongs to an active constraint.
  static constexpr Scalar negligible_slack = 16;
  /// In double, epsilon to this power is about a millionth.
  static constexpr Scalar fallback_exponent = Scalar{0.375};
  /// A value within this many times its own uncertainty may be 0.
  static constexpr Scalar zero_margin = 4;
  /// A constraint whose constant is 0 may have all its terms tend to 0. They count as at least the
  /// least constant of its kind, `least`.
  static void keep_worst(Violation<Scalar>& worst, Index index, Scalar violation, Scalar constant,
                         Scalar terms, Scalar least) {
    const Scalar floor = constant == 0 ? std::min(least, Scalar{1}) : std::abs(constant);
    const Scalar share = relative(violation, terms + floor);
    if (share > worst.relative) worst = {index, violation, share};
  }

  void measure_rows(const Vector& y, const Vector& terms) {
    for (Index i = 0; i < y.size(); ++i) {
      const Scalar activity = point_.activity()(i);
      const Scalar nearest = std::min(std::max(activity, lp_.row_lower(i)), lp_.row_upper(i));
      const Scalar violation = std::abs(activity - nearest);
      const Scalar bound = (y(i) > 0 ? lp_.row_upper : lp_.row_lower)(i);
      if (y(i) != 0 && std::isinf(bound)) y_is_feasible_ = false, uncertainty_ = infinity<Scalar>;
      gap_ += y(i) * (finite_or_zero(bound) - activity);
      multiplier_terms_ += std::abs(y(i)) * terms(i);
      if (violation == 0) continue;
      const Scalar scale = units_.scaling.rows(i);
      x_is_feasible_ = x_is_feasible_ && violation <= rounding * terms(i);
      keep_worst(worst_row_, i, violation, nearest, terms(i), units_.bounds.least / scale);
      const bool dwarfs_data =
          units_.bounds.typical > 0 && violation * scale > units_.bounds.typical / most_noise;
      if (violation <= noise * terms(i) && !dwarfs_data) continue;
      uncertainty_ += violation * (std::abs(y(i)) + units_.costs.typical * scale);
      largest_violation_ = std::max(largest_violation_, violation * scale);
    }
  }

  void merge_ranks(Team team) {
    team.add_up(gap_, uncertainty_, multiplier_terms_);
    largest_violation_ = team.max(largest_violation_);
    x_is_feasible_ = team.all(x_is_feasible_);
    y_is_feasible_ = team.all(y_is_feasible_);
    const Violation<Scalar> own = worst_row_;
    worst_row_.relative = team.max(own.relative);
    const Index index = own.relative == worst_row_.relative ? team.first() + own.index : -1;
    worst_row_.index = team.max(index);
    worst_row_.absolute = team.max(index == worst_row_.index ? own.absolute : 0);
  }

  /// A reduced cost that points at a loose bound counts as if that were infinite.
  void measure_columns(const Vector& x, const Vector& terms) {
    for (Index j = 0; j < x.size(); ++j) {
      const Scalar scale = units_.scaling.columns(j);
      const Scalar inside = std::min(std::max(x(j), lp_.column_lower(j)), lp_.column_upper(j));
      if (inside != x(j)) {
        x_is_feasible_ = false;
        uncertainty_ +=
            std::abs(x(j) - inside) * (std::abs(lp_.cost(j)) + units_.costs.typical / scale);
      }
      cost_terms_ += std::abs(lp_.cost(j) * x(j));
      const Scalar reduced = point_.reduced_costs()(j);
      const Scalar violation = std::abs(reduced);
      if (violation == 0) continue;
      const Scalar bound = (reduced > 0 ? lp_.column_lower : lp_.column_upper)(j);
      if (std::isinf(bound)) y_is_feasible_ = y_is_feasible_ && violation <= rounding * terms(j);
      if (violation <= noise * terms(j)) continue;
      const Scalar size = units_.bounds.typical * scale;
      if (is_loose(bound, x(j), size)) {
        keep_worst(worst_column_, j, violation, lp_.cost(j), terms(j), units_.costs.least / scale);
        uncertainty_ += violation * (std::abs(x(j)) + size);
        gap_ += std::isinf(bound) ? reduced * x(j) : 0;
      } else {
        gap_ += reduced * (x(j) - bound);
      }
    }
  }

  /// Far from the origin every row has huge terms. The room that the other constraints leave does
  /// not grow with that distance. This is its median in scaled units, without loose
  /// constraints. With no room to go by, the bounds are taken to be a million times their natural
  /// size.
  [[nodiscard]] Scalar typical_slack(const Vector& x, const Vector& y, const Vector& row_terms,
                                     const Vector& column_terms) const {
    constexpr Scalar loose = 1024;  // times the distance from the origin
    const Scalar most = std::min(units_.bounds.ceiling,
                                 loose * max_norm(Vector{x.cwiseQuotient(units_.scaling.columns)}));
    std::vector<Scalar> slacks;
    const auto include = [&](Scalar value, Scalar lower, Scalar upper, Scalar scale) {
      for (const Scalar slack : {(value - lower) * scale, (upper - value) * scale}) {
        if (slack > largest_violation_ / negligible_slack && slack <= most) slacks.push_back(slack);
      }
    };
    for (Index i = 0; i < y.size(); ++i) {
      if (y(i) != 0 || row_terms(i) == 0) continue;
      include(point_.activity()(i), lp_.row_lower(i), lp_.row_upper(i), units_.scaling.rows(i));
    }
    const Team team = row_team(lp_.matrix);
    for (Index j = 0; j < x.size() && team.rank() == 0; ++j) {
      // An interior point keeps a tiny distance from a bound that binds, and that is no room.
      const Scalar reduced = point_.reduced_costs()(j);
      const Scalar clear = std::sqrt(epsilon<Scalar>) * (column_terms(j) + std::abs(lp_.cost(j)));
      include(x(j), reduced > clear ? x(j) : lp_.column_lower(j),
              reduced < -clear ? x(j) : lp_.column_upper(j), 1 / units_.scaling.columns(j));
    }
    const Scalar fallback =
        units_.bounds.typical > 0
            ? units_.bounds.typical * std::pow(epsilon<Scalar>, fallback_exponent)
            : infinity<Scalar>;
    const Scalar middle = median(Flat<Scalar>{slacks.data(), {std::ssize(slacks), team}});
    return middle > 0 ? middle : fallback;
  }

  [[nodiscard]] Scalar value_error() const {
    const Scalar value = std::abs(point_.residuals().primal_objective);
    const Scalar error_bound = std::max(std::abs(gap_) / 2, uncertainty_ / uncertainty_allowance);
    // Huge multipliers excuse nothing: they may only mirror a penalty that the solution does not
    // pay.
    const Scalar ordinary =
        std::min(units_.bounds.typical * units_.costs.typical, cost_terms_ + units_.unit_of_zero());
    const Scalar terms = cost_terms_ + multiplier_terms_;
    const Scalar rounded = epsilon<Scalar> * terms / uncertainty_allowance;
    const Scalar excused =
        std::min(noise * terms, ordinary > 0 ? ordinary / most_noise : infinity<Scalar>);
    if (std::max({value, error_bound, rounded}) <= excused) return 0;
    const bool may_be_zero = value <= zero_margin * (std::abs(gap_) + uncertainty_);
    return relative(error_bound + rounded,
                    std::max(value, may_be_zero ? units_.unit_of_zero() : 0));
  }

  const LinearProgramData<Scalar>& lp_;
  const ProgramUnits<Scalar>& units_;
  LinearProgramPoint<Scalar> point_;
  Violation<Scalar> worst_row_, worst_column_;
  Scalar gap_ = 0;                // between the objectives, summed from complementary slackness
  Scalar uncertainty_ = 0;        // how far the violations may move the value
  Scalar cost_terms_ = 0;         // the sum of |c_j x_j|
  Scalar multiplier_terms_ = 0;   // |y|' |A| |x|
  Scalar largest_violation_ = 0;  // of a row, scaled
  Scalar violation_over_slack_ = 0;
  bool x_is_feasible_ = true;
  bool y_is_feasible_ = true;
};

}  // namespace saddle::detail
