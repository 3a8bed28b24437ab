#include <utility>

#include "saddle/models/linear_program.hpp"
#include "solving/solvers.hpp"
#include "solving/subgradient.hpp"

namespace cli {

saddle::LinearProgramResult<double> solve_lp(saddle::LinearProgramData<> data,
                                             const Method& method) {
  const saddle::LinearProgram<> lp{std::move(data)};
  // Crossed bounds leave no set to project onto, and `solve` reports them as infeasible.
  if (!method.steps || has_crossed_bounds(lp.data())) return saddle::solve(lp, method.options);
  return saddle::describe(lp, run_subgradient(lp, *method.steps, method.options));
}

}  // namespace cli
