// The runs that settle a linear program.
#pragma once

#include <Eigen/Core>
#include <cmath>
#include <cstdint>
#include <optional>
#include <utility>

#include "saddle/solvers/driver.hpp"
#include "saddle/solvers/linear_program/error.hpp"
#include "saddle/solvers/linear_program/search.hpp"

namespace saddle::detail {

/// The search as a method of the driver. Every certificate is of the original program.
template <class Scalar>
class LinearProgramRun {
 public:
  using X = Eigen::VectorX<Scalar>;
  using Y = X;

  LinearProgramRun(const LinearProgramData<Scalar>& lp, const ProgramUnits<Scalar>& units,
                   const X& x0, const Y& y0, const Driver& driver)
      : lp_(lp),
        units_(units),
        driver_(driver),
        x_(x0.cwiseMax(lp.column_lower).cwiseMin(lp.column_upper)),
        y_(with_allowed_signs(y0, lp.row_lower, lp.row_upper)) {}

  Certificate<Scalar> assess() {
    const auto certificate = LinearProgramError<Scalar>{lp_, units_, x_, y_}.certificate();
    error_ = certificate.error;
    return certificate;
  }

  void store(X& x, Y& y) const { x = x_, y = y_; }

  Advance advance(std::int64_t most) {
    if (!search_) search_.emplace(lp_, units_, x_, y_, driver_);
    const Advance done = search_->advance(most, error_);
    x_ = search_->x();
    y_ = search_->y();
    return done;
  }

  [[nodiscard]] X ray() const { return search_ ? search_->ray() : X{}; }

 private:
  const LinearProgramData<Scalar>& lp_;
  const ProgramUnits<Scalar>& units_;
  const Driver& driver_;
  X x_;
  Y y_;
  Scalar error_ = infinity<Scalar>;
  std::optional<LinearProgramSearch<Scalar>> search_;
};

/// How many iterations to spend on a solution that is feasible only within the tolerance. Its
/// violations may be worth more than its multipliers say, or there may be no feasible point at all.
template <class Scalar, class Vector>
Index iterations_to_make_sure(const LinearProgramData<Scalar>& lp, const Result<Vector>& result) {
  constexpr Index affordable_work = 1'000'000;  // about a millisecond
  constexpr Index least_iterations = 256;       // in which a ray can show
  constexpr Index per_line = 20;                // the vector work for a row or a column, in entries
  if (result.status != Status::optimal) return 0;
  const Index work =
      row_team(lp.matrix).sum(storage_of(lp.matrix).work() + per_line * lp.matrix.rows()) +
      per_line * lp.matrix.cols() + 1;
  const bool minimises = lp.sense == Sense::minimise;
  const bool is_sure = std::isfinite(minimises ? result.upper_bound : result.lower_bound) ||
                       result.error <= solve_rounding<Scalar>;
  return is_sure || affordable_work / work < least_iterations ? 0 : affordable_work / work;
}

template <class Scalar, class Vector = Eigen::VectorX<Scalar>>
struct LinearProgramOutcome {
  Result<Vector> result;
  Vector ray;
};

/// Runs to the tolerance and then, for `iterations_to_make_sure`, towards rounding.
template <class Scalar, class Vector = Eigen::VectorX<Scalar>>
LinearProgramOutcome<Scalar> run_and_make_sure(const LinearProgramData<Scalar>& lp,
                                               const ProgramUnits<Scalar>& units, const Vector& x0,
                                               const Vector& y0, Driver& driver) {
  LinearProgramRun<Scalar> method{lp, units, x0, y0, driver};
  Result<Vector> result = driver.run(method, {Method::pdhg, Method::interior_point});
  if (const Index more = iterations_to_make_sure(lp, result); more > 0) {
    driver.aim_at(solve_rounding<Scalar>, more);
    const Result<Vector> further = driver.run(method, {Method::pdhg, Method::interior_point});
    driver.resume_aim();
    if (further.error <= result.error) result = {further, result.status, further.x, further.y};
    if (further.status == Status::infeasible) result = further;
  }
  return {std::move(result), method.ray()};
}

/// A run without costs tells whether there is a feasible point. An improving ray means `unbounded`
/// only beside one, and a solution that is still in doubt must not be refuted by that run.
template <class Scalar, class Vector = Eigen::VectorX<Scalar>>
LinearProgramOutcome<Scalar> run_linear_program(const LinearProgramData<Scalar>& lp,
                                                const ProgramUnits<Scalar>& units, const Vector& x0,
                                                const Vector& y0, Driver& driver) {
  LinearProgramOutcome<Scalar> outcome = run_and_make_sure(lp, units, x0, y0, driver);
  const bool has_ray = outcome.result.status == Status::unbounded;
  const Index more = iterations_to_make_sure(lp, outcome.result);
  if (!has_ray && more == 0) return outcome;

  LinearProgramData<Scalar> feasibility = lp;
  feasibility.cost.setZero();
  feasibility.offset = 0;
  driver.hide_values();
  if (!has_ray) driver.aim_at(solve_rounding<Scalar>, more);
  LinearProgramOutcome<Scalar> check =
      run_and_make_sure(feasibility, ProgramUnits<Scalar>{feasibility}, x0, zeros_like(y0), driver);
  if (check.result.status == Status::infeasible) return check;
  if (!has_ray) return outcome;
  if (check.result.status == Status::optimal) check.result.status = Status::unbounded;
  return {std::move(check.result), std::move(outcome.ray)};
}

}  // namespace saddle::detail
