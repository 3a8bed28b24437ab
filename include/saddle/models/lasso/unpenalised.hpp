// The columns of a lasso whose penalty weight is 0.
#pragma once

#include <Eigen/Core>
#include <utility>
#include <vector>

#include "saddle/core/rounding.hpp"
#include "saddle/core/vector_ops.hpp"
#include "saddle/linalg/factors/shrinking_cholesky.hpp"
#include "saddle/linalg/storage/entries.hpp"

namespace saddle::detail {

/// A column is constant up to rounding if its standard deviation is at most this share of its size.
/// That covers a sum of a few rounded shares, and a double that was saved with 15 digits.
template <class Scalar>
inline constexpr Scalar rounding_deviation = step_rounding<Scalar>;

/// A dual point must be orthogonal to the unpenalised columns. Only their Gram matrix is kept, so
/// sparse data stay sparse. `centred` removes a vector's mean if there is an intercept.
template <class Scalar>
class Unpenalised {
 public:
  using Vector = Eigen::VectorX<Scalar>;

  Unpenalised() = default;

  /// A column that only rounding sets apart from the intercept would fit the response with that
  /// rounding. Its weight is raised from 0 to the column's size, which holds its coefficient at 0.
  template <class Centred>
  Unpenalised(const Operator<Scalar>& a, Vector& weights, const Centred& centred) {
    const Team team = row_team(a);
    for (Index j = 0; j < weights.size(); ++j) {
      if (weights(j) != 0) continue;
      const Vector column = times(a, Vector::Unit(a.cols(), j));
      const Vector variation = centred(column);
      if (!(max_norm(variation, team) > 0)) continue;
      const Scalar size = max_norm(column, team);
      // The factor 2 takes in every column that `column_deviations` rounds to 0.
      if (norm(Vector{variation / size}, team) <=
          2 * rounding_deviation<Scalar> * norm(Vector{column / size}, team)) {
        weights(j) = size;
      } else {
        columns_.push_back(j);
      }
    }
    const Index count = std::ssize(columns_);
    ColumnMajor<Scalar> gram(count, count);
    for (Index k = 0; const Index j : columns_) {
      gram.col(k++) = transpose_times(a, centred(times(a, Vector::Unit(a.cols(), j))))(columns_);
    }
    if (!factor_.factorise(count, [&](auto& m) { m = gram; })) columns_.clear();
  }

  [[nodiscard]] bool exist() const { return !columns_.empty(); }

  /// Takes the columns' least-squares fit out of a centred y, until only rounding is left of it.
  template <class Centred>
  void remove_from(Vector& y, const Operator<Scalar>& a, const Centred& centred) const {
    constexpr int most_passes = 8;
    Vector fit = Vector::Zero(a.cols());
    Scalar last = infinity<Scalar>;
    for (int pass = 0; pass < most_passes && exist(); ++pass) {
      fit(columns_) = factor_.solve(transpose_times(a, y)(columns_));
      const Vector part = centred(times(a, fit));
      y = centred(y - part);
      const Scalar size = norm(part, row_team(a));
      if (!(size > step_rounding<Scalar> * norm(y, row_team(a)) &&
            2 * size < std::exchange(last, size)))
        return;
    }
  }

 private:
  std::vector<Index> columns_;
  ShrinkingCholesky<Scalar> factor_;
};

}  // namespace saddle::detail
