// LinearProgram and its solve.
#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <cstdint>
#include <string>
#include <utility>

#include "saddle/core/options.hpp"
#include "saddle/models/linear_program/model.hpp"
#include "saddle/models/linear_program/result.hpp"
#include "saddle/models/linear_program/search.hpp"
#include "saddle/solvers/driver.hpp"

namespace saddle {

/// Completes a point from any method, such as AlternatingSubgradient, with its certificate,
/// prices, residuals and warnings. The status stays that method's.
template <class Scalar>
LinearProgramResult<Scalar> describe(const LinearProgram<Scalar>& lp,
                                     Result<Eigen::VectorX<Scalar>> run) {
  detail::require_sizes(lp, run.x, run.y);
  LinearProgramResult<Scalar> result{std::move(run)};
  const LinearProgramData<Scalar>& data = lp.data();
  const detail::LinearProgramPoint<Scalar> point{data, result.x, result.y};
  result.row_activities = point.activity();
  result.shadow_prices = (-detail::sign_of(data) * result.y).array() + 0;  // never -0
  result.reduced_costs = (detail::sign_of(data) * point.reduced_costs()).array() + 0;
  result.residuals = point.residuals();
  static_cast<Certificate<Scalar>&>(result) = point.certificate();

  const auto warn = [&](const char* kind, const detail::Violation<Scalar>& worst, const char* fault,
                        Scalar error) {
    if (worst.relative <= std::max(Scalar{1} / 1000, 1000 * error)) return;
    result.warnings.push_back(
        kind + detail::to_text(worst.index) + fault + detail::to_text(worst.absolute) +
        ", which large numbers elsewhere hide from the relative error; lower the tolerance");
  };
  if (result.status == Status::optimal || result.status == Status::unbounded) {
    warn("row ", point.worst_row(), " is violated by ", result.residuals.primal);
  }
  if (result.status == Status::optimal) {
    warn("column ", point.worst_column(), " has a reduced cost of the wrong sign, ",
         result.residuals.dual);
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
  // A huge bound or cost can hide a plain violation elsewhere. That earns a bounded second effort.
  const auto tolerance = driver.tolerance<Scalar>();
  for (int effort = 0; effort < 3 && result.status == Status::optimal; ++effort) {
    const LinearProgramPoint<Scalar> point{lp, result.x, result.y};
    const Scalar hidden = std::max(point.worst_row().relative, point.worst_column().relative);
    if (hidden <= std::max(Scalar{0.125}, 1000 * tolerance)) break;
    driver.aim_at(result.error / (1000 * hidden),
                  std::max<std::int64_t>(2000, result.iterations / 2));
    Result<Vector> closer = run(lp, result.x, result.y);
    driver.resume_aim();
    const bool settled = closer.status == Status::optimal || closer.status == Status::infeasible ||
                         closer.status == Status::unbounded;
    result.iterations = closer.iterations;
    if (!settled) break;
    result = std::move(closer);
  }
  if (result.status != Status::unbounded) return result;
  LinearProgramData<Scalar> feasibility = lp;
  feasibility.cost.setZero();
  feasibility.offset = 0;
  driver.hide_values();
  result = run(feasibility, x0, zeros_like(y0));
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
  LinearProgramResult<Scalar> result =
      describe(lp, crossed.empty() ? detail::run_linear_program(data, x0, y0, driver, ray)
                                   : Result<Vector>{{}, Status::infeasible, x0, y0});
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
