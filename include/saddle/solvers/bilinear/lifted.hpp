// A bilinear problem stays bilinear when the rows of its polyhedra get multipliers.
#pragma once

#include "saddle/linalg/stack.hpp"
#include "saddle/linalg/storage/sparse_builder.hpp"
#include "saddle/solvers/bilinear/first_order.hpp"
#include "saddle/solvers/bilinear/lifted_problem.hpp"

namespace saddle::detail {

/// The rows of the function's Polyhedron times `sign`, widened with zeros to `cols` columns.
template <class Scalar, class Function>
Operator<Scalar> padded_rows(const Function& h, [[maybe_unused]] Scalar sign, Index cols) {
  SparseBuilder<Scalar> entries;
  if constexpr (RowsOf<Function>::exist) {
    for_each_entry(RowsOf<Function>::set(h).matrix(), [&](Index i, Index j, auto value) {
      entries.add(i, j, sign * static_cast<Scalar>(value));
    });
  }
  return entries.matrix(row_count(h), cols);
}

/// With rows A of x and B of y, the coupling of the LiftedProblem is [K -B'; A 0]. Its ray
/// would not be one of the caller's y, so a problem without a saddle point has `diverged`.
template <class F, class G, class Scalar, class Vector = Eigen::VectorX<Scalar>>
Result<Vector> solve_lifted_bilinear(const F& f, const Operator<Scalar>& k, const G& g, Vector x,
                                     Vector y, Driver& driver) {
  const Operator<Scalar> left = stack(k, padded_rows(f, Scalar{1}, k.cols()));
  const Operator<Scalar> whole =
      transpose_of(stack(transpose_of(left), padded_rows(g, Scalar{-1}, left.rows())));
  const auto method = [&](FlatProblem<Scalar>& problem, const Sides<Scalar>& start) {
    const Result<Vector> run = solve_by_first_order<Scalar>({whole, problem}, as_vector(start[0]),
                                                            as_vector(start[1]), driver);
    return Result<Flat<Scalar>>{run,
                                run.status == Status::infeasible ? Status::diverged : run.status,
                                flattened(run.x), flattened(run.y)};
  };
  const Result<Flat<Scalar>> run = solve_lifted(Coupling<Scalar>{k}, f, g, x, y, method);
  return {run, run.status, std::move(x), std::move(y)};
}

}  // namespace saddle::detail
