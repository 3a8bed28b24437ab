// The lasso on a working set of columns: coordinate descent, with Anderson extrapolation and Newton
// steps on the support.
#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <cstddef>
#include <utility>
#include <vector>

#include "saddle/core/vector_ops.hpp"
#include "saddle/linalg/factors/shrinking_cholesky.hpp"
#include "saddle/models/lasso/columns.hpp"

namespace saddle::detail {

/// A coordinate step is x_k <- soft_threshold(|a_k|^2 x_k - a_k'r, penalty_k) / |a_k|^2, where r is
/// the residual.
///
/// The variable is the change from `start`, so that corrections too small to alter a coefficient
/// still reach the residual, which is the dual point. The state is affine in that change: the
/// residual itself at first, and the columns' correlations with it once a Gram matrix is given.
template <class Scalar>
class LassoSubproblem {
 public:
  using Vector = Eigen::VectorX<Scalar>;
  using Matrix = ColumnMajor<Scalar>;

  /// `penalties` holds each column's gamma, `scales` what its violation is divided by, and
  /// `correlations` its product with the residual.
  LassoSubproblem(std::vector<Column<Scalar>> columns, Vector start, Vector penalties,
                  const Vector& scales, Vector correlations, const Vector& residual, Team team)
      : team_(team),
        columns_(std::move(columns)),
        start_(std::move(start)),
        penalties_(std::move(penalties)),
        inverse_scales_(scales.cwiseInverse()),
        change_(Vector::Zero(start_.size())),
        state_(Columns<Scalar>::extended(residual)),
        first_correlations_(std::move(correlations)),
        first_state_(state_) {
    for (const Column<Scalar>& column : columns_)
      entries_ += static_cast<double>(column.count + column_overhead);
    entries_ = team.sum(entries_);
  }

  [[nodiscard]] bool has_gram() const { return gram_.size() > 0; }
  [[nodiscard]] Vector coefficients() const { return start_ + change_; }
  /// The matrix entries that a sweep visits.
  [[nodiscard]] double sweep_cost() const {
    return has_gram() ? static_cast<double>(size() * (size() + gram_column_overhead)) / 2
                      : 2 * entries_;
  }

  void use_gram(Matrix gram) {
    gram_ = std::move(gram);
    state_ = first_correlations_ + gram_ * change_;
    remembered_ = 0;
  }

  [[nodiscard]] Vector residual() const {
    if (!has_gram()) return Columns<Scalar>::plain(state_);
    Vector sum = first_state_;
    add_columns(sum, change_, [&](Index k) { return column(k); });
    return Columns<Scalar>::plain(sum);
  }

  /// One pass of coordinate descent; returns the largest violation of optimality that it met.
  Scalar sweep() {
    if (remembered_ == memory) accelerate();
    Scalar worst = 0;
    for (Index k = 0; k < size(); ++k) {
      const Scalar curvature = column(k).squared_norm;
      const Scalar x = start_(k) + change_(k);
      const Scalar gradient = has_gram() ? state_(k) : team_.sum(column(k).dot(state_));
      const Scalar unshrunk = x * curvature - gradient;
      const bool vanishes = std::abs(unshrunk) <= penalties_(k) || curvature == 0;
      if (vanishes && x == 0) continue;
      const Scalar step =
          vanishes ? -x : -(gradient + std::copysign(penalties_(k), unshrunk)) / curvature;
      worst = std::max(worst, std::abs(step) * curvature * inverse_scales_(k));
      change_(k) = vanishes ? -start_(k) : change_(k) + step;
      if (has_gram()) {
        state_ += step * gram_.col(k);
      } else {
        column(k).add_to(state_, step);
      }
    }
    remember();
    return worst;
  }

  /// The cost of `minimise_on_support`, in the units of `sweep_cost`.
  [[nodiscard]] double newton_cost() const {
    const auto support = static_cast<double>((coefficients().array() != 0).count());
    return support * support * (newton_passes + support / cholesky_speed);
  }

  /// Newton steps with the signs fixed. A coefficient that reaches 0 leaves, and the rest go on.
  template <class Stop>
  void minimise_on_support(const Stop& should_stop) {
    std::vector<Index> support;
    const Vector before = coefficients();
    for (Index k = 0; k < size(); ++k) {
      if (before(k) != 0 && gram_(k, k) > 0) support.push_back(k);
    }
    ShrinkingCholesky<Scalar> factor;
    if (!factor.factorise(std::ssize(support), [&](Matrix& m) { m = gram_(support, support); })) {
      return;
    }
    const Vector x = before(support);
    Vector gradient = state_(support) + penalties_(support).cwiseProduct(x.cwiseSign());
    Vector moved = Vector::Zero(x.size());
    for (;;) {
      const Vector step = factor.solve(-gradient);
      Scalar share = 1;
      Index blocker = -1;
      for (Index i = 0; i < x.size(); ++i) {
        const bool has_kink = penalties_(support[static_cast<std::size_t>(i)]) > 0;
        if (!has_kink || step(i) * x(i) >= 0 || -(x(i) + moved(i)) / step(i) >= share) continue;
        share = std::max(Scalar{0}, -(x(i) + moved(i)) / step(i));
        blocker = i;
      }
      moved += share * step;
      if (blocker >= 0) moved(blocker) = -x(blocker);
      if (blocker < 0 || should_stop()) break;
      gradient *= 1 - share;
      gradient(blocker) = 0;
      factor.remove(blocker);
    }
    Vector step = Vector::Zero(size());
    step(support) = moved;
    accept_if_better(step, gram_ * step);
    remembered_ = 0;
  }

 private:
  /// Anderson extrapolation combines this many iterates, and runs once in as many sweeps.
  static constexpr Index memory = 6;
  /// A coordinate step has a fixed cost of so many entries, without and with a Gram matrix.
  static constexpr Index column_overhead = 8;
  static constexpr Index gram_column_overhead = 32;
  /// Newton steps on n columns cost n^2 (newton_passes + n / cholesky_speed) entries.
  static constexpr double newton_passes = 4;
  static constexpr double cholesky_speed = 6 + 3 * Pack<Scalar>::size;

  [[nodiscard]] Index size() const { return start_.size(); }
  [[nodiscard]] const Column<Scalar>& column(Index k) const {
    return columns_[static_cast<std::size_t>(k)];
  }

  void remember() {
    past_changes_.resize(size(), memory);
    past_states_.resize(state_.size(), memory);
    past_changes_.col(remembered_) = change_;
    past_states_.col(remembered_++) = state_;
  }

  /// Anderson extrapolation tries the affine combination of the last iterates whose differences
  /// cancel best.
  void accelerate() {
    remembered_ = 0;
    constexpr Index n = memory - 1;
    Matrix differences = past_changes_.rightCols(n) - past_changes_.leftCols(n);
    for (Index k = 0; k < size(); ++k) differences.row(k) *= std::sqrt(column(k).squared_norm);
    ShrinkingCholesky<Scalar> factor;
    if (!factor.factorise(
            n, [&](Matrix& m) { m = differences.transpose().lazyProduct(differences); })) {
      return;
    }
    Vector weights = factor.solve(Vector::Ones(n));
    weights /= weights.sum();
    Vector step = Vector::Zero(size());
    Vector state_step = Vector::Zero(state_.size());
    for (Index i = 1; i < n; ++i) {
      step += weights(i - 1) * (past_changes_.col(i) - change_);
      state_step += weights(i - 1) * (past_states_.col(i) - state_);
    }
    accept_if_better(step, state_step);
  }

  /// Compares objectives by their difference, which stays exact long after they look equal.
  void accept_if_better(const Vector& step, const Vector& state_step) {
    const Vector middle = state_ + state_step / 2;
    Scalar increase =
        has_gram() ? dot(step, middle)
                   : dot(Columns<Scalar>::plain(state_step), Columns<Scalar>::plain(middle), team_);
    for (Index k = 0; k < size(); ++k) {
      const Scalar x = start_(k) + change_(k);
      const bool keeps_sign = std::abs(step(k)) < std::abs(x);
      increase += penalties_(k) * (keeps_sign ? std::copysign(Scalar{1}, x) * step(k)
                                              : std::abs(x + step(k)) - std::abs(x));
    }
    if (!(increase < 0)) return;
    change_ += step;
    state_ += state_step;
  }

  Team team_;  // the ranks that share the rows
  std::vector<Column<Scalar>> columns_;
  Vector start_, penalties_, inverse_scales_, change_, state_, first_correlations_, first_state_;
  Matrix gram_, past_changes_, past_states_;
  Index remembered_ = 0;
  double entries_ = 0;
};

}  // namespace saddle::detail
