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
#include "saddle/models/lasso/columns.hpp"
#include "saddle/models/lasso/duality.hpp"
#include "saddle/models/lasso/gram_cache.hpp"
#include "saddle/models/lasso/subproblem.hpp"
#include "saddle/solvers/driver.hpp"
#include "saddle/solvers/stall_watch.hpp"

namespace saddle::detail {

/// An iteration is one sweep over the working set. Gram matrices and Newton steps are bought once
/// the sweeps have cost as much, so neither can more than double the time.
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
    refresh_misfit();
    move_dual(misfit_);
  }

  /// Begins a solve at the current point. `hint` is a dual point to try at the first check.
  void aim(Scalar gamma, const Driver& driver, const Y& hint = {}) {
    gamma_ = gamma;
    driver_ = &driver;
    stall_ = StallWatch{8};
    if (max_norm(hint, team()) == 0) return;
    const Scalar error = assess().error;
    move_dual(hint);
    if (!(assess().error <= std::min(error, driver.tolerance<Scalar>()))) move_dual(misfit_);
  }

  Certificate<Scalar> assess() {
    const bool is_projected = data_.unpenalised.exist();
    feasible_dual_ = is_projected ? data_.unexplained(dual_) : dual_;
    const Scalar dual_size = norm(dual_, team());
    const auto [share, doubt] = feasible_share(
        is_projected ? transpose_times(columns_.matrix(), feasible_dual_) : correlations_, z_,
        gamma_, data_.weights, [&](Index j) { return terms_of(j, dual_size); });
    feasible_dual_ *= share;
    last_ = lasso_certificate(gamma_ * data_.weighted_norm(z_), misfit_, b_, feasible_dual_, doubt,
                              team());
    return last_;
  }

  void store(X& x, Y& y) const {
    x = data_.pack(z_, misfit_, intercept_);
    y = feasible_dual_;
  }

  Advance advance(std::int64_t most) {
    if (!std::isfinite(last_.value) || !all_finite(correlations_))
      return {.verdict = Status::diverged};
    if (stall_.is_stalled(last_.error, at_rounding_)) return {.verdict = Status::iteration_limit};
    const Scalar gap = last_.upper_bound - last_.lower_bound;
    if (team().sum(squared_norm(dual_ - misfit_)) > gap / 4) move_dual(misfit_);

    const Scalar outside = choose_working_set();
    const Scalar dual_size = norm(dual_, team());
    std::vector<Column<Scalar>> chosen;
    const X units = violation_units(dual_size);
    Scalar noise = 0;
    for (Index k = 0; const Index j : working_set_) {
      noise = std::max(noise, epsilon<Scalar> * length_of_column(j) * dual_size / units(k++));
      chosen.push_back(columns_[j]);
    }
    LassoSubproblem<Scalar> subproblem{std::move(chosen),
                                       z_(working_set_),
                                       gamma_ * data_.weights(working_set_),
                                       units,
                                       correlations_(working_set_),
                                       dual_,
                                       team()};
    const Scalar enough = gamma_ * std::min(driver_->tolerance<Scalar>(), last_.error) / 4;
    const Scalar last_target = std::max(enough, 4 * epsilon<Scalar> * gamma_);
    const Scalar target = std::max(last_target, outside / 8);
    const std::int64_t sweeps = minimise(subproblem, target, last_target, noise, most);
    z_(working_set_) = subproblem.coefficients();
    move_dual(subproblem.residual());
    refresh_misfit();
    return {sweeps};
  }

 private:
  /// A working set seldom takes fewer, so a Gram matrix saves them for certain.
  static constexpr double usual_sweeps = 3;

  [[nodiscard]] Team team() const { return data_.team(); }

  /// What each column's violation is divided by: its weight, or for a weight of 0 the strictest
  /// weight that any other column has for its length.
  X violation_units(Scalar dual_size) {
    X units = data_.weights(working_set_);
    Scalar per_length = dual_size / gamma_;
    for (const Index j : working_set_) {
      if (data_.weights(j) > 0)
        per_length = std::min(per_length, data_.weights(j) / length_of_column(j));
    }
    for (Index k = 0; const Index j : working_set_) {
      if (units(k++) == 0)
        units(k - 1) =
            std::max(per_length * length_of_column(j), std::numeric_limits<Scalar>::min());
    }
    return units;
  }

  Scalar length_of_column(Index j) { return std::sqrt(columns_[j].squared_norm); }

  /// |a_j|'|y|, before centring. A bound from the norms shows when that is too small to matter.
  Scalar terms_of(Index j, Scalar dual_size) {
    const Column<Scalar> column = columns_[j];
    const Scalar mean_part =
        std::abs(column.mean) * std::sqrt(static_cast<Scalar>(columns_.whole_rows()));
    const Scalar most = (std::sqrt(column.squared_norm) + mean_part) * dual_size;
    if (most * std::sqrt(epsilon<Scalar>) < gamma_ * data_.weights(j) / 1024) return 0;
    Y entries(dual_.size());
    column.copy_to(0, entries.data(), entries.size());
    return dot(dual_.cwiseAbs(), (entries.array() + column.mean).abs().matrix(), team());
  }

  void move_dual(const Y& y) {
    dual_ = data_.centred(y);
    correlations_ = transpose_times(columns_.matrix(), dual_);
  }

  void refresh_misfit() {
    Y sum = Columns<Scalar>::extended(-b_);
    intercept_ = data_.has_intercept ? mean(data_.b, team()) : 0;
    for (Index j = 0; j < z_.size(); ++j) {
      if (z_(j) != 0) intercept_ -= z_(j) * columns_[j].mean;
    }
    add_columns(sum, z_, [&](Index j) { return columns_[j]; });
    misfit_ = Columns<Scalar>::plain(sum);
  }

  /// The support and the columns that are nearest to entering it. Returns the largest violation
  /// outside the support.
  Scalar choose_working_set() {
    working_set_.clear();
    std::vector<std::pair<Scalar, Index>> candidates;
    Index violators = 0;
    Scalar worst = 0;
    for (Index j = 0; j < z_.size(); ++j) {
      const Scalar excess = std::abs(correlations_(j)) / data_.weights(j) - gamma_;
      if (z_(j) != 0 || data_.weights(j) == 0) {
        working_set_.push_back(j);
      } else if (excess > -gamma_ / 4) {
        candidates.emplace_back(-excess, j);
        violators += excess > 0 ? 1 : 0;
        worst = std::max(worst, excess);
      }
    }
    const Index support = std::ssize(working_set_);
    const Index room = std::max<Index>(64, support);
    const Index wanted =
        std::min({violators + violators / 2 + support / 16 + 8, room, std::ssize(candidates)});
    std::nth_element(candidates.begin(), candidates.begin() + wanted, candidates.end());
    for (auto c = candidates.begin(); c != candidates.begin() + wanted; ++c) {
      working_set_.push_back(c->second);
    }
    std::sort(working_set_.begin(), working_set_.end());
    return violators > room / 16 ? worst : worst / 1000;
  }

  /// Goes on from `target` to `last_target` while that costs little beside a check of all columns,
  /// since it may save one.
  std::int64_t minimise(LassoSubproblem<Scalar>& subproblem, Scalar target, Scalar last_target,
                        Scalar noise, std::int64_t most) {
    const double spare = team().sum(static_cast<double>(storage_of(data_.a).work())) / 32;
    const auto out_of_time = [&] { return driver_->out_of_time(); };
    const double gram_price = gram_.price(working_set_, columns_.whole_rows());
    // Without a Gram matrix, ranks would have to exchange a number for each coordinate.
    if (team() && std::isfinite(gram_price)) gram_savings_ = gram_price;
    double newton_savings = 0;
    double spent = 0;
    std::int64_t sweeps = 0;
    at_rounding_ = false;
    for (Scalar violation = infinity<Scalar>; sweeps < most; ++sweeps) {
      if (sweeps > 0 && !(violation > (spent < spare ? last_target : target))) break;
      if (sweeps > 0 && (sweeps >= 2000 || spent > 2e9 || out_of_time())) break;
      const double credit = usual_sweeps * subproblem.sweep_cost();
      if (!subproblem.has_gram() && gram_savings_ + credit >= gram_price && !working_set_.empty()) {
        subproblem.use_gram(gram_.of(working_set_, columns_));
        gram_savings_ = std::clamp(gram_savings_ - gram_price, 0.0, gram_price);
      }
      if (subproblem.has_gram() && sweeps % 4 == 3 && newton_savings >= subproblem.newton_cost()) {
        subproblem.minimise_on_support(out_of_time);
        newton_savings = 0;
      }
      violation = subproblem.sweep();
      at_rounding_ = at_rounding_ || violation <= std::max(16 * noise, target);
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
  Y misfit_;        // recomputed from z
  Y dual_;          // the misfit, with corrections that z is too coarse to hold
  X correlations_;  // A' dual
  std::vector<Index> working_set_;
  Y feasible_dual_;
  Certificate<Scalar> last_;
  StallWatch stall_{0};
  bool at_rounding_ = false;
};

}  // namespace saddle::detail
