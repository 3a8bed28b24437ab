// LinearProgram and its solve.
#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <string>
#include <utility>

#include "saddle/core/options.hpp"
#include "saddle/models/linear_program/model.hpp"
#include "saddle/models/linear_program/result.hpp"
#include "saddle/models/linear_program/search.hpp"
#include "saddle/solvers/driver.hpp"

namespace saddle {

/// Completes a point from any method, such as AlternatingSubgradient, with its prices, residuals
/// and warnings.
template <class Scalar>
LinearProgramResult<Scalar> describe(const LinearProgram<Scalar>& lp,
                                     Result<Eigen::VectorX<Scalar>> run) {
  using Vector = Eigen::VectorX<Scalar>;
  detail::require_sizes(lp, run.x, run.y);
  LinearProgramResult<Scalar> result{std::move(run)};
  const LinearProgramData<Scalar>& data = lp.data();
  const detail::LinearProgramPoint<Scalar> point{data, result.x, result.y};
  result.row_activities = point.activity();
  result.shadow_prices = (-detail::sign_of(data) * result.y).array() + 0;  // never -0
  result.reduced_costs = (detail::sign_of(data) * point.reduced_costs()).array() + 0;
  result.residuals = point.residuals();

  if (lp.y_size() == 0 || (result.status != Status::optimal && result.status != Status::unbounded))
    return result;
  const Vector nearest = point.activity().cwiseMax(data.row_lower).cwiseMin(data.row_upper);
  Eigen::Index row = 0;
  const Scalar worst =
      (point.row_violations().array() / (1 + nearest.array().abs())).maxCoeff(&row);
  if (worst > std::max(Scalar{1} / 1000, 1000 * result.residuals.primal)) {
    result.warnings.push_back("row " + detail::to_text(row) + " is violated by " +
                              detail::to_text(point.row_violations()(row)) +
                              ", which large right-hand sides elsewhere hide from the relative "
                              "error; lower the tolerance");
  }
  return result;
}

namespace detail {

/// Says which bounds cross, if any do.
template <class Vector>
std::string crossed_bounds(const char* kind, const Vector& lower, const Vector& upper) {
  for (Index k = 0; k < lower.size(); ++k) {
    if (lower(k) <= upper(k)) continue;
    return std::string{kind} + " " + to_text(k) + " has the lower bound " + to_text(lower(k)) +
           ", above its upper bound " + to_text(upper(k));
  }
  return "";
}

/// An improving ray means `unbounded` only beside a feasible point, which a run without costs
/// finds.
template <class Scalar, class Vector = Eigen::VectorX<Scalar>>
Result<Vector> run_linear_program(const LinearProgramData<Scalar>& lp, const Vector& x0,
                                  const Vector& y0, Driver& driver, Vector& ray) {
  const auto run = [&](const LinearProgramData<Scalar>& program, const Vector& x, const Vector& y) {
    LinearProgramRun<Scalar> method{program, x, y, driver};
    Result<Vector> result = driver.run(method);
    if (result.status == Status::infeasible || result.status == Status::unbounded)
      ray = method.ray();
    return result;
  };
  Result<Vector> result = run(lp, x0, y0);
  if (result.status != Status::unbounded) return result;
  LinearProgramData<Scalar> feasibility = lp;
  feasibility.cost.setZero();
  feasibility.offset = 0;
  driver.hide_values();
  result = run(feasibility, x0, zeros_like(y0));
  static_cast<Certificate<Scalar>&>(result) =
      LinearProgramPoint<Scalar>{lp, result.x, result.y}.certificate();
  if (result.status == Status::optimal) result.status = Status::unbounded;
  return result;
}

}  // namespace detail

/// The solution or a ray, from a warm start.
template <class Scalar>
LinearProgramResult<Scalar> solve(const LinearProgram<Scalar>& lp,
                                  const typename LinearProgram<Scalar>::X& x0,
                                  const typename LinearProgram<Scalar>::Y& y0,
                                  const Options& options = {}) {
  using Vector = Eigen::VectorX<Scalar>;
  detail::Driver driver{options};
  detail::require_start(lp, x0, y0);
  const LinearProgramData<Scalar>& data = lp.data();
  std::string crossed = detail::crossed_bounds("column", data.column_lower, data.column_upper);
  if (crossed.empty()) crossed = detail::crossed_bounds("row", data.row_lower, data.row_upper);

  Vector ray = Vector::Zero(lp.y_size());
  LinearProgramResult<Scalar> result = describe(
      lp, crossed.empty() ? detail::run_linear_program(data, x0, y0, driver, ray)
                          : Result<Vector>{lp.certify(x0, y0), Status::infeasible, x0, y0});
  if (!crossed.empty()) result.warnings.push_back(crossed);
  if (result.status == Status::infeasible || result.status == Status::unbounded) {
    result.ray = std::move(ray);
    static_cast<Certificate<Scalar>&>(result) = {.value = result.value};
  }
  result.seconds = driver.seconds();
  return result;
}

/// The solution, or a ray that proves there is none. `error` is the largest of the three relative
/// residuals, on the original program.
template <class Scalar>
LinearProgramResult<Scalar> solve(const LinearProgram<Scalar>& lp, const Options& options = {}) {
  return solve(lp, lp.initial_x(), lp.initial_y(), options);
}

}  // namespace saddle
