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

/// Completes a point from any method, such as AlternatingSubgradient, with its certificate,
/// prices, residuals and warnings. The status stays that method's.
template <class Scalar>
LinearProgramResult<Scalar> describe(const LinearProgram<Scalar>& lp,
                                     Result<Eigen::VectorX<Scalar>> run) {
  detail::require_sizes(lp, run.x, run.y);
  LinearProgramResult<Scalar> result{std::move(run)};
  const LinearProgramData<Scalar>& data = lp.data();
  const detail::LinearProgramError<Scalar> error{data, units_of(lp), result.x, result.y};
  const detail::LinearProgramPoint<Scalar>& point = error.point();
  result.row_activities = point.activity();
  result.shadow_prices = (-detail::sign_of(data) * result.y).array() + 0;  // never -0
  result.reduced_costs = (detail::sign_of(data) * point.reduced_costs()).array() + 0;
  result.residuals = point.residuals();
  static_cast<Certificate<Scalar>&>(result) = error.certificate();

  const auto warn = [&](const char* kind, const detail::Violation<Scalar>& worst, const char* fault,
                        Scalar residual) {
    if (worst.relative <= std::max(Scalar{1} / 1000, 1000 * residual)) return;
    result.warnings.push_back(
        kind + detail::to_text(worst.index) + fault + detail::to_text(worst.absolute) +
        ", which large numbers elsewhere hide from the residuals; lower the tolerance");
  };
  if (result.status == Status::optimal || result.status == Status::unbounded) {
    warn("row ", error.worst_row(), " is violated by ", result.residuals.primal);
  }
  if (result.status == Status::optimal) {
    warn("column ", error.worst_column(), " has a reduced cost of the wrong sign, ",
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

/// How many iterations to spend on a solution that is feasible only within the tolerance. Its
/// violations may be worth more than its multipliers say, or there may be no feasible point at all.
template <class Scalar, class Vector>
Index iterations_to_make_sure(const LinearProgram<Scalar>& lp, const Result<Vector>& result) {
  constexpr Index affordable_work = 1'000'000;  // about a millisecond
  constexpr Index least_iterations = 256;       // in which a ray can show
  if (result.status != Status::optimal) return 0;
  const Index work = storage_of(lp.data().matrix).work() + 20 * (lp.x_size() + lp.y_size()) + 1;
  const bool minimises = lp.data().sense == Sense::minimise;
  const bool is_sure = std::isfinite(minimises ? result.upper_bound : result.lower_bound) ||
                       result.error <= 1000 * epsilon<Scalar>;
  return is_sure || affordable_work / work < least_iterations ? 0 : affordable_work / work;
}

template <class Scalar, class Vector = Eigen::VectorX<Scalar>>
struct LinearProgramOutcome {
  Result<Vector> result;
  Vector ray;
};

/// Runs to the tolerance and then, for `iterations_to_make_sure`, towards rounding.
template <class Scalar, class Vector = Eigen::VectorX<Scalar>>
LinearProgramOutcome<Scalar> run_and_make_sure(const LinearProgram<Scalar>& lp, const Vector& x0,
                                               const Vector& y0, Driver& driver) {
  LinearProgramRun<Scalar> method{lp.data(), units_of(lp), x0, y0, driver};
  Result<Vector> result = driver.run(method);
  if (const Index more = iterations_to_make_sure(lp, result); more > 0) {
    driver.aim_at(1000 * epsilon<Scalar>, more);
    const Result<Vector> further = driver.run(method);
    driver.resume_aim();
    if (further.error <= result.error) result = {further, result.status, further.x, further.y};
    if (further.status == Status::infeasible) result = further;
  }
  return {std::move(result), method.ray()};
}

/// A run without costs tells whether there is a feasible point. An improving ray means `unbounded`
/// only beside one, and a solution that is still in doubt must not be refuted by that run.
template <class Scalar, class Vector = Eigen::VectorX<Scalar>>
LinearProgramOutcome<Scalar> run_linear_program(const LinearProgram<Scalar>& lp, const Vector& x0,
                                                const Vector& y0, Driver& driver) {
  LinearProgramOutcome<Scalar> outcome = run_and_make_sure(lp, x0, y0, driver);
  const bool has_ray = outcome.result.status == Status::unbounded;
  const Index more = iterations_to_make_sure(lp, outcome.result);
  if (!has_ray && more == 0) return outcome;

  LinearProgramData<Scalar> feasibility = lp.data();
  feasibility.cost.setZero();
  feasibility.offset = 0;
  driver.hide_values();
  if (!has_ray) driver.aim_at(1000 * epsilon<Scalar>, more);
  LinearProgramOutcome<Scalar> check =
      run_and_make_sure(LinearProgram<Scalar>{std::move(feasibility)}, x0, zeros_like(y0), driver);
  if (check.result.status == Status::infeasible) return check;
  if (!has_ray) return outcome;
  if (check.result.status == Status::optimal) check.result.status = Status::unbounded;
  return {std::move(check.result), std::move(outcome.ray)};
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

  detail::LinearProgramOutcome<Scalar> outcome{{{}, Status::infeasible, x0, y0},
                                               Vector::Zero(lp.y_size())};
  if (crossed.empty()) outcome = detail::run_linear_program(lp, x0, y0, driver);
  LinearProgramResult<Scalar> result = describe(lp, std::move(outcome.result));
  if (!crossed.empty()) result.warnings.push_back(crossed);
  if (result.status == Status::infeasible || result.status == Status::unbounded) {
    result.ray = std::move(outcome.ray);
    static_cast<Certificate<Scalar>&>(result) = {.value = result.value};
  }
  result.iterations = driver.iterations();
  result.seconds = driver.seconds();
  return result;
}

/// The solution, or a ray that proves there is none. `error` is that of `certify`, on the
/// original program.
template <class Scalar>
LinearProgramResult<Scalar> solve(const LinearProgram<Scalar>& lp, const Options& options = {}) {
  return solve(lp, lp.initial_x(), lp.initial_y(), options);
}

}  // namespace saddle
