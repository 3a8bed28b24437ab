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
#include "saddle/solvers/driver.hpp"
#include "saddle/solvers/linear_program/run.hpp"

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

}  // namespace detail

/// The solution or a ray, from a warm start.
template <class Scalar>
LinearProgramResult<Scalar> solve(const LinearProgram<Scalar>& lp,
                                  const typename LinearProgram<Scalar>::X& x0,
                                  const typename LinearProgram<Scalar>::Y& y0,
                                  const Options& options = {}) {
  using Vector = Eigen::VectorX<Scalar>;
  const detail::Team team = detail::row_team(lp.matrix());
  detail::Driver driver{options, team};
  detail::require_start(lp, x0, y0);
  const LinearProgramData<Scalar>& data = lp.data();
  std::string crossed = detail::crossed_bounds("column", data.column_lower, data.column_upper);
  if (crossed.empty()) crossed = detail::crossed_bounds("row", data.row_lower, data.row_upper);
  if (team.any(!crossed.empty()) && crossed.empty())
    crossed = "a row of another rank has crossed bounds";

  using Outcome = detail::LinearProgramOutcome<Scalar>;
  Outcome outcome = crossed.empty()
                        ? detail::run_linear_program(data, units_of(lp), x0, y0, driver)
                        : Outcome{{{}, Status::infeasible, x0, y0}, Vector::Zero(lp.y_size())};
  LinearProgramResult<Scalar> result = describe(lp, std::move(outcome.result));
  if (!crossed.empty()) result.warnings.push_back(crossed);
  if (result.status == Status::infeasible || result.status == Status::unbounded) {
    result.ray = std::move(outcome.ray);
    static_cast<Certificate<Scalar>&>(result) = {.value = result.value};
  }
  return driver.with_cost(std::move(result));
}

/// The solution, or a ray that proves there is none. `error` is that of `certify`, on the
/// original program.
template <class Scalar>
LinearProgramResult<Scalar> solve(const LinearProgram<Scalar>& lp, const Options& options = {}) {
  return solve(lp, lp.initial_x(), lp.initial_y(), options);
}

#ifdef SADDLE_COMPILED
extern template LinearProgramResult<double> solve(const LinearProgram<>&, const Eigen::VectorXd&,
                                                  const Eigen::VectorXd&, const Options&);
extern template LinearProgramResult<double> describe(const LinearProgram<>&,
                                                     Result<Eigen::VectorXd>);
#endif

}  // namespace saddle
