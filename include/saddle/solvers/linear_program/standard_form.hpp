// The working copy of a linear program, which presolve and scaling rewrite.
#pragma once

#include <Eigen/Core>
#include <Eigen/SparseCore>
#include <vector>

#include "saddle/linalg/scaling/equilibrate.hpp"
#include "saddle/solvers/linear_lagrangian/data.hpp"
#include "saddle/solvers/linear_lagrangian/residuals.hpp"

namespace saddle::detail {

/// Minimise cost'x + offset subject to row_lower <= matrix x <= row_upper and lower <= x <= upper.
/// The matrix stays empty until a presolve writes it.
template <class Scalar>
struct StandardForm {
  using Vector = Eigen::VectorX<Scalar>;

  Eigen::SparseMatrix<Scalar> matrix;
  Vector cost, lower, upper, row_lower, row_upper;
  Vector absorbed;  // the size of the terms that presolve has moved into each row's bounds
  Scalar offset = 0;
  Team team;  // that holds the other rows

  StandardForm() = default;
  explicit StandardForm(const LinearProgramData<Scalar>& lp)
      : cost(sign_of(lp) * lp.cost),
        lower(lp.column_lower),
        upper(lp.column_upper),
        row_lower(lp.row_lower),
        row_upper(lp.row_upper),
        absorbed(zeros_like(row_lower)),
        offset(sign_of(lp) * lp.offset),
        team(row_team(lp.matrix)) {}

  /// Takes part of the vectors of `whole`, which may be this, and an empty matrix of that shape.
  void select(const StandardForm& whole, const std::vector<Index>& rows,
              const std::vector<Index>& columns) {
    for (const auto v : {&StandardForm::cost, &StandardForm::lower, &StandardForm::upper})
      this->*v = Vector{(whole.*v)(columns)};
    for (const auto v : {&StandardForm::row_lower, &StandardForm::row_upper})
      this->*v = Vector{(whole.*v)(rows)};
    team = whole.team;
    absorbed.resize(0);
    matrix.resize(std::ssize(rows), std::ssize(columns));
  }

  /// Scales the vectors to match a scaled matrix. Then x = columns x' and y = rows y'.
  void scale_vectors(const Scaling<Scalar>& scaling) {
    cost.array() *= scaling.columns.array();
    for (Vector* v : {&lower, &upper}) v->array() /= scaling.columns.array();
    for (Vector* v : {&row_lower, &row_upper}) v->array() *= scaling.rows.array();
  }
};

}  // namespace saddle::detail
