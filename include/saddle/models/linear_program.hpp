// LinearProgram and its solve.
#pragma once

#include "saddle/core/options.hpp"
#include "saddle/models/linear_program/model.hpp"
#include "saddle/models/linear_program/result.hpp"
#include "saddle/solvers/solve.hpp"

namespace saddle {

/// The result for a point from elsewhere, such as AlternatingSubgradient.
template <class Scalar>
LinearProgramResult<Scalar> describe(const LinearProgram<Scalar>& lp,
                                     const Result<Eigen::VectorX<Scalar>>& run) {
  LinearProgramResult<Scalar> result{run};
  const detail::LinearProgramPoint<Scalar> point{lp.data(), result.x, result.y};
  result.row_activities = point.activity();
  result.shadow_prices = -detail::sign_of(lp.data()) * result.y;
  result.reduced_costs = detail::sign_of(lp.data()) * point.reduced_costs();
  result.residuals = point.residuals();
  return result;
}

template <class Scalar>
LinearProgramResult<Scalar> solve(const LinearProgram<Scalar>& lp, const Options& options = {}) {
  return describe(lp, solve(lp, lp.x_set(), lp.y_set(), lp.initial_x(), lp.initial_y(), options));
}

}  // namespace saddle
