// The working copy of a linear program, which presolve and scaling rewrite.
#pragma once

#include <Eigen/Core>
#include <Eigen/SparseCore>
#include <vector>

#include "saddle/linalg/equilibrate.hpp"
#include "saddle/models/linear_program/data.hpp"
#include "saddle/models/linear_program/residuals.hpp"

namespace saddle::detail {

/// Always minimises. The matrix stays empty until a presolve writes it.
template <class Scalar>
struct StandardForm {
  using Vector = Eigen::VectorX<Scalar>;

  Eigen::SparseMatrix<Scalar> matrix;
  Vector cost, lower, upper, row_lower, row_upper;
  Vector rhs_sizes;  // of the terms that make up each row's bounds
  Scalar offset;

  explicit StandardForm(const LinearProgramData<Scalar>& lp)
      : cost(sign_of(lp) * lp.cost),
        lower(lp.column_lower),
        upper(lp.column_upper),
        row_lower(lp.row_lower),
        row_upper(lp.row_upper),
        rhs_sizes(bound_sizes(row_lower, row_upper)),
        offset(sign_of(lp) * lp.offset) {}

  /// Leaves an empty matrix of the new shape.
  void keep(const std::vector<Index>& rows, const std::vector<Index>& columns) {
    for (Vector* v : {&cost, &lower, &upper}) *v = Vector{(*v)(columns)};
    for (Vector* v : {&row_lower, &row_upper}) *v = Vector{(*v)(rows)};
    rhs_sizes.resize(0);
    matrix.resize(std::ssize(rows), std::ssize(columns));
  }

  /// For a matrix that has been scaled so. Then x = columns x' and y = rows y'.
  void scale_vectors(const Scaling<Scalar>& scaling) {
    cost.array() *= scaling.columns.array();
    for (Vector* v : {&lower, &upper}) v->array() /= scaling.columns.array();
    for (Vector* v : {&row_lower, &row_upper}) v->array() *= scaling.rows.array();
  }
};

}  // namespace saddle::detail
