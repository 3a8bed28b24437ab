// Solves a program of expressions, and finds the point of each of its worst cases.
#pragma once

#include <cmath>
#include <cstddef>
#include <memory>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

#include "saddle/expressions/conic/findings.hpp"
#include "saddle/expressions/conic/run.hpp"
#include "saddle/expressions/program.hpp"

namespace saddle::detail::graph {

/// Reads a solution into Findings. The multipliers give a worst case's part of the saddle point.
/// But one that does not bind has none, so it is solved on its own at the program's point.
class WorstPointFinder {
 public:
  WorstPointFinder(Findings& findings, const Driver& driver)
      : findings_(findings), driver_(driver) {}

  /// Records the scope's worst cases, and evaluates it with them. `status` is that of the run which
  /// `found` its point.
  Audit settle(const Scope& scope, PrimalDual& found, std::span<const ConstEntries> inputs,
               Status status) {
    const auto worst_value = [&](std::size_t place, std::span<const ConstEntries> arguments) {
      const auto& node = static_cast<const WorstCase&>(scope.order[place]);
      const Scope& inner = *scope.worst_cases.at(place);
      inner.dual->recover(found);
      if (status == Status::infeasible) require_nonempty(node);
      const bool is_final = status == Status::optimal
                                ? is_worst(node, inner, found.point, arguments)
                                : status != Status::unbounded && status != Status::iteration_limit;
      const double value =
          is_final ? take(node, inner, found, arguments, status) : solve_alone(node, arguments);
      findings_.values[&node][nullptr] = {value};
      return value;
    };
    return {scope, found.point, inputs, worst_value};
  }

  /// Whether the time limit has cut a solve short.
  [[nodiscard]] bool ran_out_of_time() const { return ran_out_of_time_; }

 private:
  /// The tolerances by which a recovered point may miss its bound and its constraints. A set that
  /// is empty by more than this is found out.
  static constexpr double allowance = 16;
  /// Enough for the interior-point method to run to its end several times.
  static constexpr std::int64_t side_iterations = 2000;

  /// Whether the inner point meets its constraints, and attains the dual's bound.
  [[nodiscard]] bool is_worst(const WorstCase& node, const Scope& inner,
                              const std::vector<double>& point,
                              std::span<const ConstEntries> arguments) const {
    const double tolerance = driver_.tolerance<double>();
    const LinearForm& bound = inner.dual->bound();
    Audit audit{inner, point, arguments};
    const double gap = bound.value(point) - node.direction() * audit.objective();
    return audit.violation(point) <= allowance * tolerance &&
           std::abs(gap) <= allowance * tolerance * inner.dual->magnitude(point);
  }

  double take(const WorstCase& node, const Scope& inner, PrimalDual& found,
              std::span<const ConstEntries> arguments, Status status) {
    findings_.record(inner, &node, found);
    return settle(inner, found, arguments, status).objective();
  }

  double solve_alone(const WorstCase& node, std::span<const ConstEntries> arguments) {
    const Conversion alone{
        node.direction(), {Expression{NodePointer{NodePointer{}, &node}}}, arguments};
    Driver driver = driver_.for_side_task(side_iterations);
    Outcome outcome = run_balanced(alone, arguments, driver);
    if (outcome.status != Status::optimal) require_nonempty(node);
    ran_out_of_time_ |= outcome.status == Status::time_limit;
    const Scope& inner = *alone.scope.worst_cases.begin()->second;
    inner.dual->recover(outcome);
    const double value = take(node, inner, outcome, arguments, outcome.status);
    return outcome.status == Status::infeasible ? node.direction() * infinity<double> : value;
  }

  /// The dual of an empty set falls without end, so the program would ignore its worst case.
  void require_nonempty(const WorstCase& node) const {
    const Conversion any_point{1, {0.0, node.statement.constraints}};
    Driver driver = driver_.for_side_task(side_iterations);
    if (run_balanced(any_point, {}, driver).status != Status::infeasible) return;
    throw std::invalid_argument(
        "the set under " + quoted(node) +
        " is empty: no point meets all of its constraints. Loosen one of them");
  }

  Findings& findings_;
  const Driver& driver_;
  bool ran_out_of_time_ = false;
};

inline ConvexProgram stated(const char* name, Curvature wanted, Statement statement) {
  const Node& objective = *node_of(statement.objective);
  require_number(name, statement.objective);
  require_finite_data(objective, name);
  if (!has_curvature(objective, wanted)) {
    reject_curvature(std::string{"the objective of "} + name + " must be " + in_words(wanted),
                     objective, wanted);
  }
  return {std::make_shared<const Conversion>(wanted.is_convex ? 1 : -1, std::move(statement))};
}

/// A Certificate or a Progress, for the objective with the other sign.
template <class Standing>
void negate(Standing& standing) {
  standing.value = 0 - standing.value;
  standing.upper_bound = 0 - std::exchange(standing.lower_bound, 0 - standing.upper_bound);
}

}  // namespace saddle::detail::graph

namespace saddle {

SADDLE_DETAIL_INLINE ConvexProgram minimise(const Expression& objective,
                                            const Constraints& constraints) {
  return stated("minimise", detail::graph::convex, {objective, constraints});
}

SADDLE_DETAIL_INLINE ConvexProgram maximise(const Expression& objective,
                                            const Constraints& constraints) {
  return stated("maximise", detail::graph::concave, {objective, constraints});
}

SADDLE_DETAIL_INLINE ConvexProgramResult solve(const ConvexProgram& program,
                                               const Options& options) {
  namespace graph = detail::graph;
  if (!program.conversion) detail::reject("the program", "empty", "made by minimise or maximise");
  const graph::Conversion& conversion = *program.conversion;
  Options minimising = options;
  if (conversion.direction < 0 && options.callback)
    minimising.callback = [&](Progress now) { return graph::negate(now), options.callback(now); };
  detail::Driver driver{std::move(minimising)};
  graph::Outcome outcome = run_balanced(conversion, {}, driver);

  auto findings = std::make_shared<graph::Findings>(graph::Findings{program.conversion});
  findings->record(conversion.scope, nullptr, outcome);
  if (!conversion.scope.worst_cases.empty()) {
    graph::WorstPointFinder finder{*findings, driver};
    finder.settle(conversion.scope, outcome, {}, outcome.status);
    if (finder.ran_out_of_time()) outcome.status = Status::time_limit;
  }
  ConvexProgramResult result{outcome, outcome.status};
  if (outcome.status == Status::infeasible || outcome.status == Status::unbounded) {
    static_cast<Certificate<>&>(result) = {
        .value = (outcome.status == Status::infeasible ? 1 : -1) * detail::infinity<double>};
  }
  for (const auto& [place, first] : conversion.scope.variables) {
    const graph::Node& x = conversion.order[place];
    if (!outcome.ray.empty())
      findings->rays[&x].assign(&outcome.ray[first], &outcome.ray[first] + x.shape.size());
  }
  if (conversion.direction < 0) graph::negate(result);
  result.findings = std::move(findings);
  return driver.with_cost(std::move(result));
}

}  // namespace saddle
