// Some strategies of a game on two simplices, as a dense linear program.
#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "saddle/core/flat.hpp"
#include "saddle/linalg/entries.hpp"
#include "saddle/linalg/products.hpp"
#include "saddle/models/matrix_game/model.hpp"

namespace saddle::detail {

/// Minimise v subject to P'p <= v and sum p = 1, for p >= 0. The multipliers are the other strategy
/// and minus the value. P is that part of C or -C', whichever gives fewer rows, shifted and scaled.
template <class Scalar>
class GameProgram {
 public:
  using Vector = Eigen::VectorX<Scalar>;

  /// `shift` is near the game's value on unit simplices.
  GameProgram(const MatrixGame<Scalar>& game, const std::vector<Index>& rows,
              const std::vector<Index>& columns, Scalar shift)
      : flipped_(rows.size() < columns.size()),
        own_(std::max(std::ssize(rows), std::ssize(columns))),
        other_(std::min(std::ssize(rows), std::ssize(columns))),
        unit_(1 / std::sqrt(static_cast<Scalar>(own_))),
        row_at_(positions_in(rows, game.x_size())),
        column_at_(positions_in(columns, game.y_size())),
        a_(other_ + 1, own_ + 1) {
    const auto [least, most] = payoff_range(game);
    const Scalar scale = (flipped_ ? -2 : 2) * unit_ / (most - least);
    std::fill_n(a_.data(), a_.size(), -scale * shift);
    for_each_entry(game.matrix(), [&](Index i, Index j, Scalar payoff) {
      const int row = row_at_(i);
      const int column = column_at_(j);
      if (row >= 0 && column >= 0)
        (flipped_ ? a_(row, column) : a_(column, row)) = scale * (payoff - shift);
    });
    for (Index i = 0; i < other_; ++i) a_(i, own_) = -unit_;
    for (Index j = 0; j <= own_; ++j) a_(other_, j) = j < own_ ? unit_ : 0;
    matrix_ = borrow(a_);
  }

  GameProgram(const GameProgram&) = delete;
  GameProgram& operator=(const GameProgram&) = delete;
  ~GameProgram() = default;

  [[nodiscard]] const ColumnMajor<Scalar>& matrix() const { return a_; }
  [[nodiscard]] Flat<Scalar> cost() const { return unit_ * Flat<Scalar>::unit(own_ + 1, own_); }

  /// Of the columns and then the rows; the upper ones if `sign` is 1, and the lower ones if -1.
  [[nodiscard]] Flat<Scalar> bounds(Scalar sign) const {
    Flat<Scalar> all(own_ + other_ + 2, sign * infinity<Scalar>);
    sign < 0 ? std::fill_n(all.data(), own_, 0) : std::fill_n(&all(own_ + 1), other_, 0);
    all(own_ + other_ + 1) = unit_;
    return all;
  }

  [[nodiscard]] Flat<Scalar> product(bool transpose, const Scalar* v) const {
    return flattened(transpose ? transpose_times(matrix_, Vector::Map(v, other_ + 1))
                               : times(matrix_, Vector::Map(v, own_ + 1)));
  }

  /// The strategies x and y of the whole game, which sum to about 1.
  void strategies_of(const Flat<Scalar>& point, const Flat<Scalar>& multipliers, Vector& x,
                     Vector& y) const {
    const auto spread = [](const Flat<Scalar>& part, const Eigen::VectorXi& at, Vector& whole) {
      for (Index k = 0; k < at.size(); ++k)
        whole(k) = at(k) < 0 ? 0 : std::max<Scalar>(part(at(k)), 0);
    };
    spread(flipped_ ? multipliers : point, row_at_, x);
    spread(flipped_ ? point : multipliers, column_at_, y);
  }

 private:
  bool flipped_;
  Index own_, other_;
  Scalar unit_;
  Eigen::VectorXi row_at_, column_at_;
  ColumnMajor<Scalar> a_;
  Operator<Scalar> matrix_;
};

}  // namespace saddle::detail
