// The lasso's method: solve on the columns that matter, then check all the others.
#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <cstdint>
#include <limits>
#include <utility>
#include <vector>

#include "saddle/core/result.hpp"
#include "saddle/core/rounding.hpp"
#include "saddle/models/lasso/columns.hpp"
#include "saddle/models/lasso/duality.hpp"
#include "saddle/models/lasso/gram_cache.hpp"
#include "saddle/models/lasso/subproblem.hpp"
#include "saddle/solvers/driver.hpp"
#include "saddle/solvers/stall_watch.hpp"

namespace saddle::detail {

/// Minimises |Az - b|^2 / 2 + gamma sum w_j |z_j| by coordinate descent on a working set. The dual
/// point y is the residual Az - b, and column j violates optimality by |a_j'y| / w_j - gamma.
///
/// An iteration is one sweep over the working set. A Gram matrix or a Newton step is computed only
/// once the sweeps have cost as much, so neither can more than double the time.
template <class Scalar>
class WorkingSetLasso {
 public:
  using X = Eigen::VectorX<Scalar>;
  using Y = X;

  WorkingSetLasso(const LassoData<Scalar>& data, X coefficients)
      : data_(data),
        b_(data.centred(data.b)),
        columns_(data),
        gram_(data.a.cols()),
        z_(std::move(coefficients)) {
    refresh_residual();
    set_dual(residual_);
  }

  /// Begins a solve at the current point. `hint` is a dual point to try at the first check.
  void aim(Scalar gamma, const Driver& driver, const Y& hint = {}) {
    gamma_ = gamma;
    driver_ = &driver;
    stall_ = StallWatch{stall_patience};
    if (max_norm(hint, team()) == 0) return;
    const Scalar error = assess().error;
    set_dual(hint);
    if (!(assess().error <= std::min(error, driver.tolerance<Scalar>()))) set_dual(residual_);
  }

  Certificate<Scalar> assess() {
    const bool is_projected = data_.unpenalised.exist();
    feasible_dual_ = is_projected ? data_.unexplained(dual_) : dual_;
    const Scalar dual_size = norm(dual_, team());
    const auto [share, rounding_loss] = feasible_share(
        is_projected ? transpose_times(columns_.matrix(), feasible_dual_) : correlations_, z_,
        gamma_, data_.weights, [&](Index j) { return terms_of(j, dual_size); });
    feasible_dual_ *= share;
    last_ = lasso_certificate(gamma_ * data_.weighted_norm(z_), residual_, b_, feasible_dual_,
                              rounding_loss, team());
    return last_;
  }

  void store(X& x, Y& y) const {
    x = data_.pack(z_, residual_, intercept_);
    y = feasible_dual_;
  }

  Advance advance(std::int64_t most) {
    if (!std::isfinite(last_.value) || !all_finite(correlations_))
      return {.verdict = Status::diverged};
    if (stall_.is_stalled(last_.error, at_rounding_)) return {.verdict = Status::iteration_limit};
    const Scalar gap = last_.upper_bound - last_.lower_bound;
    if (team().sum(squared_norm(dual_ - residual_)) > gap / dual_drift_divisor) set_dual(residual_);

    const Scalar outside_violation = choose_working_set();
    const Scalar dual_size = norm(dual_, team());
    std::vector<Column<Scalar>> chosen;
    const X scales = violation_scales(dual_size);
    Scalar noise = 0;
    for (Index k = 0; const Index j : working_set_) {
      noise = std::max(noise, epsilon<Scalar> * column_norm(j) * dual_size / scales(k++));
      chosen.push_back(columns_[j]);
    }
    LassoSubproblem<Scalar> subproblem{std::move(chosen),
                                       z_(working_set_),
                                       gamma_ * data_.weights(working_set_),
                                       scales,
                                       correlations_(working_set_),
                                       dual_,
                                       team()};
    const Scalar enough =
        gamma_ * std::min(driver_->tolerance<Scalar>(), last_.error) / tolerance_margin;
    const Scalar final_target = std::max(enough, operation_rounding<Scalar> * gamma_);
    const Scalar target = std::max(final_target, outside_violation / violation_reduction);
    const std::int64_t sweeps = minimise(subproblem, target, final_target, noise, most);
    z_(working_set_) = subproblem.coefficients();
    set_dual(subproblem.residual());
    refresh_residual();
    return {sweeps};
  }

 private:
  /// A working set seldom takes fewer sweeps, so their cost counts towards a Gram matrix at once.
  static constexpr double usual_sweeps = 3;
  /// The run ends after this many checks at rounding level. Each follows a whole subproblem.
  static constexpr std::int64_t stall_patience = 8;
  /// The dual point is reset once its squared distance from the residual is this part of the gap.
  static constexpr Scalar dual_drift_divisor = 4;
  /// A subproblem aims this far below the tolerance, so that the next check passes.
  static constexpr Scalar tolerance_margin = 4;
  /// A set that lacks columns is solved only this far below their violation, as it will change.
  static constexpr Scalar violation_reduction = 8;
  /// A column is a candidate if its correlation is within this part of gamma of violating.
  static constexpr Scalar candidate_divisor = 4;
  /// Rounding below this part of a column's penalty is not worth a pass over the column.
  static constexpr Scalar negligible_divisor = 1024;
  /// Sweeps are cheap while they cost less than this part of a check of all columns.
  static constexpr double spare_work_divisor = 32;
  /// These limit one subproblem, so that the driver checks regularly. Work is in matrix entries.
  static constexpr std::int64_t most_sweeps = 2000;
  static constexpr double most_work = 2e9;
  /// Newton steps are this many sweeps apart, which lets the support settle between them.
  static constexpr std::int64_t newton_period = 4;
  /// A violation within this factor of the estimated rounding of a correlation is rounding.
  static constexpr Scalar noise_margin = 16;

  [[nodiscard]] Team team() const { return data_.team(); }

  /// Each column's violation is divided by its weight. A column of weight 0 uses its norm times the
  /// least ratio of weight to norm in the working set.
  X violation_scales(Scalar dual_size) {
    X scales = data_.weights(working_set_);
    Scalar per_norm = dual_size / gamma_;
    for (const Index j : working_set_) {
      if (data_.weights(j) > 0) per_norm = std::min(per_norm, data_.weights(j) / column_norm(j));
    }
    for (Index k = 0; const Index j : working_set_) {
      if (scales(k++) == 0)
        scales(k - 1) = std::max(per_norm * column_norm(j), std::numeric_limits<Scalar>::min());
    }
    return scales;
  }

  Scalar column_norm(Index j) { return std::sqrt(columns_[j].squared_norm); }

  /// Returns |a_j|'|y| before centring, or 0 if the norms show that its rounding is negligible.
  Scalar terms_of(Index j, Scalar dual_size) {
    const Column<Scalar> column = columns_[j];
    const Scalar mean_part =
        std::abs(column.mean) * std::sqrt(static_cast<Scalar>(columns_.whole_rows()));
    const Scalar most = (std::sqrt(column.squared_norm) + mean_part) * dual_size;
    if (most * std::sqrt(epsilon<Scalar>) < gamma_ * data_.weights(j) / negligible_divisor)
      return 0;
    Y entries(dual_.size());
    column.copy_to(0, entries.data(), entries.size());
    return dot(dual_.cwiseAbs(), (entries.array() + column.mean).abs().matrix(), team());
  }

  void set_dual(const Y& y) {
    dual_ = data_.centred(y);
    correlations_ = transpose_times(columns_.matrix(), dual_);
  }

  void refresh_residual() {
    Y sum = Columns<Scalar>::extended(-b_);
    intercept_ = data_.has_intercept ? mean(data_.b, team()) : 0;
    for (Index j = 0; j < z_.size(); ++j) {
      if (z_(j) != 0) intercept_ -= z_(j) * columns_[j].mean;
    }
    add_columns(sum, z_, [&](Index j) { return columns_[j]; });
    residual_ = Columns<Scalar>::plain(sum);
  }

  /// Chooses the support and the columns that are nearest to entering it. Returns the largest
  /// violation outside the support, which is reduced if few columns violate.
  Scalar choose_working_set() {
    working_set_.clear();
    std::vector<std::pair<Scalar, Index>> candidates;
    Index violators = 0;
    Scalar worst = 0;
    for (Index j = 0; j < z_.size(); ++j) {
      const Scalar excess = std::abs(correlations_(j)) / data_.weights(j) - gamma_;
      if (z_(j) != 0 || data_.weights(j) == 0) {
        working_set_.push_back(j);
      } else if (excess > -gamma_ / candidate_divisor) {
        candidates.emplace_back(-excess, j);
        violators += excess > 0 ? 1 : 0;
        worst = std::max(worst, excess);
      }
    }
    // Some columns that do not violate yet are added too, since they are the next to enter.
    constexpr Index violators_per_extra = 2, support_per_extra = 16, least_extras = 8;
    // The set at most doubles, but a short support may grow by this many columns.
    constexpr Index least_room = 64;
    // If few columns violate, the set is probably final, so it is solved far more accurately.
    constexpr Index few_violators_divisor = 16;
    constexpr Scalar final_set_reduction = 1000;
    const Index support = std::ssize(working_set_);
    const Index room = std::max<Index>(least_room, support);
    const Index extras =
        violators / violators_per_extra + support / support_per_extra + least_extras;
    const Index wanted = std::min({violators + extras, room, std::ssize(candidates)});
    std::nth_element(candidates.begin(), candidates.begin() + wanted, candidates.end());
    for (auto c = candidates.begin(); c != candidates.begin() + wanted; ++c) {
      working_set_.push_back(c->second);
    }
    std::sort(working_set_.begin(), working_set_.end());
    return violators > room / few_violators_divisor ? worst : worst / final_set_reduction;
  }

  /// Sweeps until the violation is below `target`. It goes on to `final_target` while sweeps are
  /// cheap, since that may save a check of all columns. Returns the number of sweeps.
  std::int64_t minimise(LassoSubproblem<Scalar>& subproblem, Scalar target, Scalar final_target,
                        Scalar noise, std::int64_t most) {
    const double spare_work =
        team().sum(static_cast<double>(storage_of(data_.a).work())) / spare_work_divisor;
    const auto out_of_time = [&] { return driver_->out_of_time(); };
    const double gram_cost = gram_.cost(working_set_, columns_.whole_rows());
    // Without a Gram matrix, ranks would have to exchange a number for each coordinate.
    if (team() && std::isfinite(gram_cost)) gram_savings_ = gram_cost;
    double newton_savings = 0;
    double spent = 0;
    std::int64_t sweeps = 0;
    at_rounding_ = false;
    for (Scalar violation = infinity<Scalar>; sweeps < most; ++sweeps) {
      if (sweeps > 0 && !(violation > (spent < spare_work ? final_target : target))) break;
      if (sweeps > 0 && (sweeps >= most_sweeps || spent > most_work || out_of_time())) break;
      const double credit = usual_sweeps * subproblem.sweep_cost();
      if (!subproblem.has_gram() && gram_savings_ + credit >= gram_cost && !working_set_.empty()) {
        subproblem.use_gram(gram_.of(working_set_, columns_));
        gram_savings_ = std::clamp(gram_savings_ - gram_cost, 0.0, gram_cost);
      }
      if (subproblem.has_gram() && sweeps % newton_period == newton_period - 1 &&
          newton_savings >= subproblem.newton_cost()) {
        subproblem.minimise_on_support(out_of_time);
        newton_savings = 0;
      }
      violation = subproblem.sweep();
      at_rounding_ = at_rounding_ || violation <= std::max(noise_margin * noise, target);
      spent += subproblem.sweep_cost();
      newton_savings += subproblem.sweep_cost();
      gram_savings_ += subproblem.sweep_cost();
    }
    return sweeps;
  }

  const LassoData<Scalar>& data_;
  const Driver* driver_ = nullptr;
  Y b_;
  Columns<Scalar> columns_;
  GramCache<Scalar> gram_;
  double gram_savings_ = 0;
  Scalar gamma_ = 0;

  X z_;
  Scalar intercept_ = 0;
  Y residual_;      // recomputed from z
  Y dual_;          // the residual, with corrections that z is too coarse to hold
  X correlations_;  // A' dual
  std::vector<Index> working_set_;
  Y feasible_dual_;
  Certificate<Scalar> last_;
  StallWatch stall_{0};
  bool at_rounding_ = false;
};

}  // namespace saddle::detail
