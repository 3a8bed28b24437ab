// An objective with its constraints, and its solve.
#pragma once

#include <Eigen/Core>
#include <cstdint>
#include <iosfwd>
#include <memory>
#include <vector>

#include "saddle/core/options.hpp"
#include "saddle/core/result.hpp"
#include "saddle/expressions/expression.hpp"

namespace saddle {
namespace detail::graph {
struct Conversion;
struct Findings;
}  // namespace detail::graph

/// What `minimise` and `maximise` make. It has been checked, and is cheap to copy.
struct ConvexProgram {
  /// @cond INTERNAL
  std::shared_ptr<const detail::graph::Conversion> conversion;
  /// @endcond
};

/// The objective must be a convex number.
ConvexProgram minimise(const Expression& objective, const Constraints& constraints = {});
/// The objective must be a concave number.
ConvexProgram maximise(const Expression& objective, const Constraints& constraints = {});

/// The value and the bounds are in the program's own sense. The value is infinite if there is no
/// optimum. Each lookup throws std::invalid_argument for what is no part of the program.
struct ConvexProgramResult : Certificate<> {
  Status status = Status::iteration_limit;
  std::int64_t iterations = 0;
  double seconds = 0;
  std::vector<Stage> route{};

  /// The value of a variable, or of any expression of the program's variables and worst cases. A
  /// variable under `max_over` or `min_over` is at its worst point.
  [[nodiscard]] Eigen::MatrixXd operator[](const Expression& expression) const;
  /// How fast the optimum improves as each entry of the constraint is relaxed. For `a == b` that
  /// means raising b. If `infeasible`, these are the weights of a combination that cannot be met.
  [[nodiscard]] Eigen::MatrixXd operator[](const Constraint& constraint) const;
  /// For a variable that serves in several worst cases: its point in this one.
  [[nodiscard]] Eigen::MatrixXd worst_point(const Expression& worst_case, const Variable& y) const;
  /// If `unbounded`, the variable's part of a direction that improves without end; otherwise 0.
  [[nodiscard]] Eigen::MatrixXd ray(const Variable& x) const;

  /// @cond INTERNAL
  std::shared_ptr<const detail::graph::Findings> findings{};
  /// @endcond
};

/// A one-line report.
std::ostream& operator<<(std::ostream& out, const ConvexProgramResult& result);

/// Throws std::invalid_argument if the set under a worst case is empty.
ConvexProgramResult solve(const ConvexProgram& program, const Options& options = {});

}  // namespace saddle
