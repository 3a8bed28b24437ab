// A matrix game with a planted equilibrium, in disguise.
#pragma once

#include <Eigen/Core>
#include <cmath>
#include <string>

#include "saddle/models/matrix_game.hpp"
#include "support/disguised_audit.hpp"
#include "support/storages.hpp"

namespace testing::disguised_models {

/// The row player minimises. A third of the games are fair.
class DisguisedGame {
 public:
  explicit DisguisedGame(Draws& draws) {
    plant(draws);
    if (draws.applies("duplicates")) duplicate(draws);
    if (draws.applies("ruinous rows")) add_ruinous_rows(draws, 1);
    if (draws.applies("ruinous columns"))
      swap_players(), add_ruinous_rows(draws, -1), swap_players();
    if (draws.applies("forbidden for rows")) forbid_entries(draws, 1);
    if (draws.applies("forbidden for columns"))
      swap_players(), forbid_entries(draws, -1), swap_players();
    if (draws.applies("shift")) answer_.constant = draws.shift();
    c_.array() += answer_.constant;
    if (draws.applies("unit")) {
      const double unit = draws.unit();
      c_ *= unit;
      answer_.rescale(unit);
    }
    storage_ = draws.integer(0, storage_kinds - 1);
    description_ = draws.describe(c_.rows(), c_.cols());
  }

  [[nodiscard]] const std::string& description() const { return description_; }

  [[nodiscard]] saddle::MatrixGame<> model() const {
    return saddle::MatrixGame{stored_as(c_, storage_)};
  }

  [[nodiscard]] saddle::Result<VectorXd> solve(const saddle::Options& options) const {
    return saddle::solve(model(), options);
  }

  [[nodiscard]] Audit audit(const saddle::Result<VectorXd>& result, double tolerance) const {
    Audit found = audit_status(result.status);
    answer_.judge(found, result, tolerance, std::abs(answer_.constant));
    if (result.status != saddle::Status::optimal) return found;
    const Wide c = widen(c_).array() - answer_.constant;
    const Wide x = widen(result.x);
    const Wide y = widen(result.y);
    found.require(x.minCoeff() >= 0 && std::abs(x.sum() - 1) < 1e-12L, "x is a strategy");
    found.require(y.minCoeff() >= 0 && std::abs(y.sum() - 1) < 1e-12L, "y is a strategy");
    answer_.require_near(found, (c.transpose() * x).maxCoeff(), tolerance, "what x guarantees");
    answer_.require_near(found, (c * y).minCoeff(), tolerance, "what y guarantees");
    return found;
  }

 private:
  /// Makes every strategy pay the value against the equilibrium, then worsens most unplayed ones.
  void plant(Draws& draws) {
    x_ = draws.shares(draws.integer(2, 14));
    y_ = draws.shares(draws.integer(2, 14));
    c_ = draws.eighths(x_.size(), y_.size());
    c_.colwise() -= VectorXd{c_ * y_};
    c_.rowwise() -= Eigen::RowVectorXd{x_.transpose() * c_};
    answer_.value = draws.chance(1.0 / 3) ? 0 : draws.integer(-16, 16) / 8.0;
    c_.array() += answer_.value;
    for (Index i = 0; i < x_.size(); ++i) {
      if (x_(i) == 0) c_.row(i).array() += draws.integer(0, 8) / 8.0;
    }
    for (Index j = 0; j < y_.size(); ++j) {
      if (y_(j) == 0) c_.col(j).array() -= draws.integer(0, 8) / 8.0;
    }
    // If only zeros are played, the entries' own size of 1 stands in.
    const double played = x_.dot(c_.cwiseAbs() * y_);
    answer_.typical = played > 0 ? played : 1;
  }

  /// Lets what is written for rows serve columns, with a `sign` of -1.
  void swap_players() {
    c_.transposeInPlace();
    x_.swap(y_);
  }

  void add_unplayed_row(const VectorXd& row) {
    append_row(c_, row);
    append(x_, 0);
  }

  void duplicate(Draws& draws) {
    for (int k = 2 * draws.integer(1, 3); k > 0; --k) {
      add_unplayed_row(c_.row(draws.index(c_.rows())));
      swap_players();
    }
  }

  void add_ruinous_rows(Draws& draws, double sign) {
    for (int k = draws.integer(1, 3); k > 0; --k) {
      VectorXd row = VectorXd::Ones(c_.cols());
      if (draws.chance(0.5)) row += draws.eighths(row.size(), 1).cwiseAbs();
      add_unplayed_row(sign * draws.ruin() * row);
    }
  }

  /// Adds rows that may look good but for one entry, against a played column.
  void forbid_entries(Draws& draws, double sign) {
    for (int k = draws.integer(1, 3); k > 0; --k) {
      VectorXd row = draws.eighths(c_.cols(), 1);
      Index j = draws.index(row.size());
      while (y_(j) == 0) j = draws.index(row.size());
      row(j) = sign * draws.ruin();
      add_unplayed_row(row);
    }
  }

  MatrixXd c_;
  VectorXd x_, y_;
  Answer answer_;
  int storage_ = 0;
  std::string description_;
};

}  // namespace testing::disguised_models
