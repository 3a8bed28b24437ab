// A linear program with a known answer, in disguise.
#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <string>
#include <vector>

#include "saddle/models/linear_program.hpp"
#include "support/disguised_audit.hpp"
#include "support/lp_trials.hpp"
#include "support/storages.hpp"

namespace testing::disguised_models {

/// One in five is infeasible, and one in five unbounded.
class DisguisedProgram {
 public:
  explicit DisguisedProgram(Draws& draws) : lp_{draws, draw_status(draws)} {
    measure();
    if (draws.applies("duplicates")) duplicate(draws);
    if (draws.applies("loose bounds")) loosen(draws);
    if (draws.applies("slack rows")) add_slack_rows(draws);
    if (draws.applies("shift")) shift(draws);
    sizes_ = VectorXd::Constant(lp_.a.cols(), reach_);
    if (draws.applies("penalty columns")) add_penalties(draws);
    if (draws.applies("row units")) change_row_units(draws);
    if (draws.applies("column units")) change_column_units(draws);
    if (draws.applies("objective unit")) {
      const double unit = draws.unit();
      lp_.cost *= unit, offset_ *= unit;
      answer_.rescale(unit);
    }
    sign_ = draws.chance(0.3) ? -1 : 1;
    storage_ = draws.integer(0, storage_kinds - 1);
    description_ =
        saddle::to_string(lp_.status) + (" " + draws.describe(lp_.a.rows(), lp_.a.cols()));
  }

  [[nodiscard]] const std::string& description() const { return description_; }

  [[nodiscard]] saddle::LinearProgram<> model() const {
    saddle::LinearProgramData<double> data = lp_.data(storage_, sign_ < 0);
    data.offset = sign_ * offset_;
    return saddle::LinearProgram{data};
  }

  [[nodiscard]] saddle::LinearProgramResult<double> solve(const saddle::Options& options) const {
    return saddle::solve(model(), options);
  }

  [[nodiscard]] Audit audit(const saddle::LinearProgramResult<double>& result,
                            double tolerance) const {
    using saddle::Status;
    Audit found = audit_status(result.status, lp_.status);
    const Wide x = widen(result.x);
    if (result.status == Status::optimal || result.status == Status::unbounded) {
      require_within(found, "row ", lp_.a, lp_.row_lower, lp_.row_upper, x, tolerance);
      require_within(found, "column ", MatrixXd::Identity(x.size(), x.size()), lp_.lower, lp_.upper,
                     x, tolerance);
    }
    saddle::Certificate<double> claimed = result;
    if (sign_ < 0) claimed = {-result.value, -result.upper_bound, -result.lower_bound};
    if (lp_.status == Status::unbounded) {
      found.require(claimed.lower_bound == -unlimited, "an unbounded program has no bound");
    }
    if (lp_.status != Status::optimal) return found;

    const Wide y = widen(result.y);
    const Wide prices =
        widen(lp_.cost).cwiseAbs() + widen(lp_.a).cwiseAbs().transpose() * y.cwiseAbs();
    answer_.judge(found, claimed, tolerance, std::abs(offset_) + inner(prices, x.cwiseAbs()));
    if (result.status != Status::optimal) return found;
    const long double cost = inner(widen(lp_.cost), x) + offset_;
    answer_.require_near(found, cost, tolerance, "the cost of x");
    // The natural sizes are estimates, so this test is never finer than the typical payoff.
    found.require(std::abs(cost + descent(x, y) - answer_.value) <=
                      value_allowance * tolerance * std::max(answer_.size(), answer_.typical),
                  "y guarantees the value");
    return found;
  }

 private:
  static saddle::Status draw_status(Draws& draws) {
    const int kind = draws.integer(0, 4);
    if (kind > 1) return saddle::Status::optimal;
    return kind == 0 ? saddle::Status::infeasible : saddle::Status::unbounded;
  }

  /// The finite magnitudes other than 0, in rising order; a single 1 if there are none.
  static std::vector<double> magnitudes(const VectorXd& values) {
    std::vector<double> kept;
    for (const double value : values) {
      if (std::isfinite(value) && value != 0) kept.push_back(std::abs(value));
    }
    if (kept.empty()) kept.push_back(1);
    std::sort(kept.begin(), kept.end());
    return kept;
  }

  /// Reads the natural sizes of the variables and the objective from the undisguised data.
  void measure() {
    const VectorXd widest = lp_.a.cwiseAbs().rowwise().maxCoeff();
    VectorXd bounds(2 * (lp_.a.rows() + lp_.a.cols()));
    bounds << lp_.lower, lp_.upper, lp_.row_lower.cwiseQuotient(widest),
        lp_.row_upper.cwiseQuotient(widest);
    const std::vector<double> reaches = magnitudes(bounds);
    const std::vector<double> costs = magnitudes(lp_.cost);
    reach_ = std::ldexp(1.0, std::ilogb(reaches[reaches.size() / 2]));
    least_cost_ = costs.front();
    answer_ = {lp_.optimum, reach_ * costs[costs.size() / 2]};
  }

  void add_row(const VectorXd& row, double low, double high) {
    append_row(lp_.a, row);
    append(lp_.row_lower, low);
    append(lp_.row_upper, high);
  }

  void add_column(const VectorXd& column, double cost, double low, double high) {
    append_column(lp_.a, column);
    append(lp_.cost, cost);
    append(lp_.lower, low);
    append(lp_.upper, high);
  }

  /// Repeats rows, and splits variables into halves.
  void duplicate(Draws& draws) {
    for (int k = draws.integer(1, 3); k > 0; --k) {
      const Index j = draws.index(lp_.a.cols());
      lp_.lower(j) /= 2, lp_.upper(j) /= 2;
      add_column(lp_.a.col(j), lp_.cost(j), lp_.lower(j), lp_.upper(j));
      if (lp_.a.rows() == 0) continue;
      const Index i = draws.index(lp_.a.rows());
      add_row(lp_.a.row(i), lp_.row_lower(i), lp_.row_upper(i));
    }
  }

  /// Up to 1e15. KnownProgram's scales keep its planted point below 1e5 times the reach.
  double far(Draws& draws) const {
    const double least = 1e5 * reach_;
    return least * std::pow(std::max(1.0, 1e15 / least), draws.uniform());
  }

  /// Closes open sides far away. That could cut a ray, so an unbounded program gets only the idle
  /// variable.
  void loosen(Draws& draws) {
    const auto close = [&](double& side, double weight) {
      if (std::isinf(side) && draws.chance(0.6)) side = std::copysign(weight * far(draws), side);
    };
    if (lp_.status != saddle::Status::unbounded) {
      for (Index j = 0; j < lp_.a.cols(); ++j) close(lp_.lower(j), 1), close(lp_.upper(j), 1);
      for (Index i = 0; i < lp_.a.rows(); ++i) {
        const double weight = std::max(1.0, lp_.a.row(i).lpNorm<1>());
        close(lp_.row_lower(i), weight), close(lp_.row_upper(i), weight);
      }
    }
    add_column(VectorXd::Zero(lp_.a.rows()), 0, 0, far(draws));
  }

  /// In an unbounded program, only terms that the variables' bounds limit, which no ray raises.
  void add_slack_rows(Draws& draws) {
    for (int k = draws.integer(1, 3); k > 0; --k) {
      VectorXd row = draws.eighths(lp_.a.cols(), 1, 0.7);
      for (Index j = 0; j < row.size(); ++j) {
        const bool open = std::isinf(row(j) > 0 ? lp_.upper(j) : lp_.lower(j));
        if (open && lp_.status == saddle::Status::unbounded) row(j) = 0;
      }
      const double budget = std::max(1.0, row.lpNorm<1>()) * far(draws);
      if (draws.chance(0.5)) {
        add_row(row, -unlimited, budget);
      } else {
        add_row(-row, -budget, unlimited);
      }
    }
  }

  void shift(Draws& draws) {
    VectorXd move = VectorXd::Zero(lp_.a.cols());
    for (double& entry : move) entry = draws.chance(0.6) ? reach_ * draws.shift() : 0;
    lp_.lower += move, lp_.upper += move;
    const VectorXd lift = lp_.a * move;
    lp_.row_lower += lift, lp_.row_upper += lift;
    offset_ = -lp_.cost.dot(move);
  }

  /// Variables that relax a row at a price above its multiplier, which KnownProgram's scales keep
  /// below 1e3 times the least cost. In an infeasible program they can only tighten it.
  void add_penalties(Draws& draws) {
    for (int k = draws.integer(1, 4); k > 0; --k) {
      VectorXd column = VectorXd::Zero(lp_.a.rows());
      if (column.size() > 0) {
        const Index i = draws.index(column.size());
        column(i) = draws.sign_times(1);
        const bool relaxes = std::isfinite(column(i) > 0 ? lp_.row_lower(i) : lp_.row_upper(i));
        if (relaxes && lp_.status == saddle::Status::infeasible) column(i) = 0;
      }
      add_column(column, least_cost_ * draws.ruin(), 0, unlimited);
      append(sizes_, reach_);
    }
  }

  void change_row_units(Draws& draws) {
    for (Index i = 0; i < lp_.a.rows(); ++i) {
      const double unit = draws.unit();
      lp_.a.row(i) *= unit, lp_.row_lower(i) *= unit, lp_.row_upper(i) *= unit;
    }
  }

  void change_column_units(Draws& draws) {
    for (Index j = 0; j < lp_.a.cols(); ++j) {
      const double unit = draws.unit();
      lp_.a.col(j) *= unit, lp_.cost(j) *= unit;
      lp_.lower(j) /= unit, lp_.upper(j) /= unit, sizes_(j) /= unit;
    }
  }

  /// Each row holds relative to its own terms or, where they all vanish, to its natural size.
  void require_within(Audit& found, const char* kind, const MatrixXd& rows, const VectorXd& low,
                      const VectorXd& high, const Wide& x, double tolerance) const {
    const double allowed = constraint_allowance * tolerance;
    for (Index i = 0; i < rows.rows(); ++i) {
      const Wide row = widen(rows.row(i).transpose());
      const long double activity = inner(row, x);
      if (activity >= low(i) && activity <= high(i)) continue;
      const double bound = activity < low(i) ? low(i) : high(i);
      const long double terms = std::abs(bound) + inner(row.cwiseAbs(), x.cwiseAbs());
      const bool vanishes = bound == 0 && terms <= allowed * inner(row.cwiseAbs(), widen(sizes_));
      found.require(vanishes || std::abs(activity - bound) <= allowed * terms,
                    (kind + std::to_string(i) + " holds").c_str());
    }
  }

  /// The least of the Lagrangian at y, less the cost of x, when each variable and row may move its
  /// natural size. Without that limit, rounding in y would meet the open and the loose sides.
  [[nodiscard]] long double descent(const Wide& x, const Wide& y) const {
    const auto least = [](const Wide& slope, const Wide& at, const VectorXd& size,
                          const VectorXd& low, const VectorXd& high) {
      long double total = 0;
      for (Index k = 0; k < slope.size(); ++k) {
        const long double move = slope(k) > 0 ? -size(k) : size(k);
        total += slope(k) * std::clamp(move, low(k) - at(k), high(k) - at(k));
      }
      return total;
    };
    const Wide a = widen(lp_.a);
    return least(widen(lp_.cost) + a.transpose() * y, x, sizes_, lp_.lower, lp_.upper) +
           least(-y, a * x, lp_.a.cwiseAbs() * sizes_, lp_.row_lower, lp_.row_upper);
  }

  KnownProgram lp_;
  Answer answer_;
  /// The natural size of an undisguised variable, and of each disguised one.
  double reach_ = 1;
  VectorXd sizes_;
  double least_cost_ = 1;
  double offset_ = 0;
  /// -1 if the solver is to maximise the negated objective.
  double sign_ = 1;
  int storage_ = 0;
  std::string description_;
};

}  // namespace testing::disguised_models
