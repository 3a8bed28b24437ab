// A game on two simplices as a dense linear program, for polishing.
#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "saddle/core/vector_ops.hpp"
#include "saddle/linalg/entries.hpp"
#include "saddle/linalg/shrinking_cholesky.hpp"
#include "saddle/models/matrix_game/model.hpp"

namespace saddle::detail {

/// Solves (B B' + D) z = g, where B is some columns of a dense A and D is a positive diagonal.
template <class Scalar>
class DenseNormalEquations {
 public:
  using Vector = Eigen::VectorX<Scalar>;

  explicit DenseNormalEquations(const ColumnMajor<Scalar>& a) : a_(a) {}

  /// In matrix entries that a product visits in the same time.
  static double cost(Index rows, Index columns) {
    const auto size = static_cast<double>(rows);
    return size * size * (static_cast<double>(columns) + size / 3) / 2;
  }

  double analyse(const std::vector<Index>& columns, const Vector& diagonal) {
    columns_ = columns;
    diagonal_ = diagonal;
    return cost(a_.rows(), std::ssize(columns));
  }

  bool factorise() {
    work_ += cost(a_.rows(), std::ssize(columns_));
    const ColumnMajor<Scalar> b = a_(Eigen::seqN(0, a_.rows()), columns_);
    return factor_.factorise(a_.rows(), [&](ColumnMajor<Scalar>& m) {
      m.setZero();
      m.diagonal() = diagonal_;
      if (b.cols() > 0) m.template selfadjointView<Eigen::Lower>().rankUpdate(b);
    });
  }

  [[nodiscard]] Vector solve(const Vector& g) const { return factor_.solve(g); }
  [[nodiscard]] double work() const { return work_; }

 private:
  const ColumnMajor<Scalar>& a_;
  std::vector<Index> columns_;
  Vector diagonal_;
  ShrinkingCholesky<Scalar> factor_;
  double work_ = 0;
};

/// Minimise v subject to P'p <= v and sum p = 1, for p >= 0. The multipliers are the other strategy
/// and minus the value. P is C or -C', whichever gives fewer rows, shifted and scaled.
template <class Scalar>
class GameProgram {
 public:
  using Vector = Eigen::VectorX<Scalar>;

  struct Form {
    ColumnMajor<Scalar> matrix;
    Vector cost, lower, upper, row_lower, row_upper;
  };

  /// A larger factorisation would take too long to keep a time limit.
  static bool fits(const MatrixGame<Scalar>& game) {
    const auto [rows, columns] = std::minmax({game.x_size(), game.y_size()});
    return rows <= 2500 && rows * columns <= 10'000'000;
  }

  /// `shift` is near the game's value on unit simplices.
  GameProgram(const MatrixGame<Scalar>& game, Scalar shift, Scalar spread)
      : flipped_(game.x_size() < game.y_size()),
        own_(std::max(game.x_size(), game.y_size())),
        other_(std::min(game.x_size(), game.y_size())),
        unit_(1 / std::sqrt(static_cast<Scalar>(own_))) {
    const Scalar scale = (flipped_ ? -2 : 2) * unit_ / spread;
    ColumnMajor<Scalar>& a = form_.matrix;
    a.setConstant(other_ + 1, own_ + 1, -scale * shift);
    for_each_entry(game.matrix(), [&](Index i, Index j, Scalar payoff) {
      (flipped_ ? a(i, j) : a(j, i)) = scale * (payoff - shift);
    });
    a.col(own_).setConstant(-unit_);
    a.row(other_).setConstant(unit_);
    a(other_, own_) = 0;
    form_.cost = unit_ * Vector::Unit(own_ + 1, own_);
    form_.lower.setZero(own_ + 1);
    form_.lower(own_) = -infinity<Scalar>;
    form_.upper.setConstant(own_ + 1, infinity<Scalar>);
    form_.row_upper = unit_ * Vector::Unit(other_ + 1, other_);
    form_.row_lower.setConstant(other_ + 1, -infinity<Scalar>);
    form_.row_lower(other_) = unit_;
    matrix_ = borrow(a);
  }
  GameProgram(const GameProgram&) = delete;
  GameProgram& operator=(const GameProgram&) = delete;
  ~GameProgram() = default;

  [[nodiscard]] const Form& form() const { return form_; }
  [[nodiscard]] double iteration_cost() const { return static_cast<double>(form_.matrix.size()); }
  [[nodiscard]] Vector product(bool transpose, const Vector& v) const {
    return transpose ? transpose_times(matrix_, v) : times(matrix_, v);
  }

  /// The program's point and multipliers for two strategies.
  [[nodiscard]] std::pair<Vector, Vector> point_of(const Vector& x, const Vector& y) const {
    const auto extended = [](const Vector& strategy) {
      Vector longer = Vector::Zero(strategy.size() + 1);
      longer.head(strategy.size()) = strategy / strategy.sum();
      return longer;
    };
    std::pair point{extended(flipped_ ? y : x), extended(flipped_ ? x : y)};
    point.first(own_) = dot(product(false, point.first), point.second) / unit_;
    point.second(other_) = -point.first(own_);
    return point;
  }

  /// The strategies (x, y), which sum to about 1.
  [[nodiscard]] std::pair<Vector, Vector> strategies_of(const Vector& point,
                                                        const Vector& multipliers) const {
    std::pair<Vector, Vector> strategies{point.head(own_),
                                         multipliers.head(other_).cwiseMax(Scalar{0})};
    if (flipped_) strategies.first.swap(strategies.second);
    return strategies;
  }

 private:
  bool flipped_;
  Index own_, other_;
  Scalar unit_;
  Form form_;
  Operator<Scalar> matrix_;
};

}  // namespace saddle::detail
