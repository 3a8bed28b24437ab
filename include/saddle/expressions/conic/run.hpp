// Runs the interior-point method on a converted problem, and certifies in the caller's expressions.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>
#include <stdexcept>
#include <utility>
#include <vector>

#include "saddle/expressions/conic/audit.hpp"
#include "saddle/expressions/conic/lagrangian.hpp"
#include "saddle/solvers/conic/run.hpp"

namespace saddle::detail::graph {

/// The certificate is of the minimising form.
struct Outcome : Certificate<>, PrimalDual {
  Status status = Status::iteration_limit;
  /// If unbounded.
  std::vector<double> ray{};
  /// Whether the status could be an artefact of cones that were out of balance.
  bool is_in_doubt = false;
};

/// The sizes of the unknowns in the terms of a constraint. Terms that all tend to 0 are no measure,
/// so each unknown gets a small share of the mean size, in the units of the scaled program.
inline std::vector<double> unknown_sizes(const ProgramLagrangian& lagrangian,
                                         const ConicProgram<double>& scaled,
                                         const Flat<double>& x) {
  constexpr double least_share = 1.0 / 65536;
  const Flat<double> units = scaled.unscaled_direction(Flat<double>(scaled.size(), 1), 0, x.size());
  const double least =
      least_share *
      (mean_size(x / units) + least_share * (scaled.typical[0] > 0 ? scaled.typical[0] : 1));
  return lagrangian.point(x.abs() + least * units);
}

/// The factors by which a cone may be out of balance without stalling a run, and without
/// misleading it. Their squares are what the entries differ by.
inline constexpr double harmless_to_progress = 4, harmless_to_verdict = 256;

/// `fixed` is that of the Conversion. The balances are replaced by those that suit the outcome.
inline Outcome run_once(const Conversion& conversion, std::span<const ConstEntries> fixed,
                        Balances& balances, Driver& driver) {
  const ProgramLagrangian lagrangian{conversion, balances};
  InteriorSolver<double> solver{lagrangian.form, driver};
  if (std::isinf(solver.cost()) && !driver.out_of_time()) {
    throw std::invalid_argument(
        "the program is too large for the interior-point method, whose factor may have " +
        to_text(QuasiDefiniteOrder<double>::most_entries) +
        " entries. Use make_problem, or a sum of terms, which need no factor");
  }
  using Point = StatedProblem<double>::Point;
  StatedProblem<double> problem{lagrangian.x_size, lagrangian.form.size() - lagrangian.x_size,
                                [&] { return lagrangian.form; }, driver.tolerance<double>()};
  double violation = 0;
  problem.settle = [](Point& /*point*/, const Point* /*steps*/) { return true; };
  problem.bounds = [&](const Point& point, PerSide<double>& gains) {
    Audit audit{conversion.scope, lagrangian.point(point[0]), fixed};
    violation = audit.violation(unknown_sizes(lagrangian, solver.program(), point[0]));
    gains.fill(infinity<double>);
    return Certificate<>{.value = conversion.direction * audit.objective()};
  };
  problem.violation = [&] { return violation; };
  const Result<Flat<double>> run = run_interior_point(solver, problem, driver);
  const bool is_infeasible = run.status == Status::infeasible;
  // A value may have passed for 0 if its terms cancel, or if they have all fallen to rounding.
  const auto is_clear_of_zero = [&] {
    return std::abs(run.value) > std::max(problem.tolerance * lagrangian.magnitude(run.x, run.y),
                                          solve_rounding<double> * solver.method().first_mu());
  };
  const bool is_plain_optimum = run.status == Status::optimal &&
                                (conversion.scope.objective.terms.empty() || is_clear_of_zero());
  Outcome outcome{run, lagrangian.solution(run.x, is_infeasible ? run.y_ray : run.y, is_infeasible),
                  run.status};
  if (run.status == Status::unbounded) outcome.ray = lagrangian.point(run.x_ray);
  if (is_plain_optimum) return outcome;
  const double harmless =
      run.status == Status::iteration_limit ? harmless_to_progress : harmless_to_verdict;
  outcome.is_in_doubt = lagrangian.rebalance_after(run, balances) > harmless;
  return outcome;
}

/// The sizes that balance the cones are known only at the solution. Out of balance, a run can fail,
/// or lose a small value in rounding, or take a far solution for a ray. So such a run is repeated
/// with the balances that it has found, and its status counts only once two runs in a row agree.
/// A value that both take for 0 may still get its digits from a further run.
inline Outcome run_balanced(const Conversion& conversion, std::span<const ConstEntries> fixed,
                            Driver& driver) {
  constexpr int most_runs = 5;
  Balances balances = first_balances(conversion.scope.program);
  Outcome best;
  Status before = Status::iteration_limit;
  for (int runs = 1;; ++runs) {
    Outcome last = run_once(conversion, fixed, balances, driver);
    const bool has_ray = last.status == Status::infeasible || last.status == Status::unbounded;
    const bool is_in_doubt = last.is_in_doubt;
    const bool agrees = std::exchange(before, last.status) == last.status;
    if (has_ray ? agrees || !is_in_doubt : last.status == Status::optimal && !is_in_doubt)
      return last;
    if (last.status != Status::optimal || !agrees) {
      if (last.status == Status::optimal || has_ray)
        static_cast<Certificate<>&>(last) = {.value = last.value, .error = 1};
      last.status = Status::iteration_limit, last.ray = {};
    }
    if (runs == 1 || last.status == Status::optimal || last.error <= best.error)
      best = std::move(last);
    const std::optional<Status> limit = driver.exhausted_limit();
    if (limit && best.status != Status::optimal) best.status = *limit;
    if (!is_in_doubt || runs == most_runs || limit) return best;
  }
}

}  // namespace saddle::detail::graph
