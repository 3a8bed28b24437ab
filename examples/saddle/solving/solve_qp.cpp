#include <Eigen/Core>
#include <Eigen/SparseCore>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "saddle/linalg/storage/entries.hpp"
#include "saddle/saddle.hpp"
#include "solving/solvers.hpp"

namespace cli {
namespace {

using SparseMatrix = Eigen::SparseMatrix<double>;

/// `matrix` with empty columns added, up to `columns`.
SparseMatrix widened(const saddle::Operator<>& matrix, Eigen::Index columns) {
  std::vector<Eigen::Triplet<double, Eigen::Index>> entries;
  saddle::detail::for_each_entry(matrix, [&](Eigen::Index i, Eigen::Index j, double value) {
    entries.emplace_back(i, j, value);
  });
  SparseMatrix wide(matrix.rows(), columns);
  wide.setFromTriplets(entries.begin(), entries.end());
  return wide;
}

/// Solves the minimising form. A constant is the cost of one more variable, fixed at 1, so that it
/// counts in the value and in the relative error.
Run minimise_qp(const saddle::LinearProgramData<>& data, const SparseMatrix& hessian,
                const saddle::Options& options) {
  const double sign = data.sense == saddle::Sense::maximise ? -1 : 1;
  const Eigen::Index columns = data.cost.size();
  const Eigen::Index size = columns + (data.offset == 0 ? 0 : 1);
  const auto padded = [&](const Eigen::VectorXd& vector, double last) {
    Eigen::VectorXd longer = Eigen::VectorXd::Constant(size, last);
    longer.head(columns) = vector;
    return longer;
  };
  SparseMatrix p = sign * hessian;
  p.conservativeResize(size, size);
  const Eigen::VectorXd c = sign * padded(data.cost, data.offset);
  const saddle::Box bounds{padded(data.column_lower, 1), padded(data.column_upper, 1)};
  const saddle::Box sides{data.row_lower, data.row_upper};
  Run run = saddle::solve(
      saddle::Quadratic{p, c, bounds} + saddle::Composed{sides, widened(data.matrix, size)},
      options);
  run.x.conservativeResize(columns);
  if (run.status == saddle::Status::unbounded) run.x_ray.conservativeResize(columns);
  return run;
}

}  // namespace

saddle::LinearProgramResult<double> solve_qp(saddle::LinearProgramData<> data,
                                             const Eigen::SparseMatrix<double>& hessian,
                                             const saddle::Options& options) {
  // Crossed bounds make the program infeasible, whatever its objective.
  if (has_crossed_bounds(data)) return solve_lp(std::move(data), {options, std::nullopt});
  const Run run = minimise_qp(data, hessian, options);
  const bool maximises = data.sense == saddle::Sense::maximise;

  // The linear program whose cost is the gradient at x has the same multipliers.
  data.cost += hessian * run.x;
  auto result = saddle::describe(saddle::LinearProgram<>{std::move(data)}, run);
  // That cost is near 0 where its terms cancel, so it is no measure for a reduced cost.
  std::erase_if(result.warnings,
                [](const std::string& text) { return text.starts_with("column"); });
  static_cast<saddle::Certificate<>&>(result) =
      maximises ? saddle::Certificate<>{0 - run.value, 0 - run.upper_bound, 0 - run.lower_bound,
                                        run.error}
                : saddle::Certificate<>{run};
  if (run.status == saddle::Status::infeasible) result.ray = run.y_ray;
  if (run.status == saddle::Status::unbounded) result.ray = run.x_ray;
  return result;
}

}  // namespace cli
