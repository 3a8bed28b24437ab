#include <utility>

#include "saddle/models/linear_program.hpp"
#include "solving/solvers.hpp"
#include "solving/subgradient.hpp"

namespace cli {

saddle::LinearProgramResult<double> solve_lp(saddle::LinearProgramData<> data, const Plan& plan) {
  const saddle::LinearProgram<> lp{std::move(data)};
  // Crossed bounds leave no set to project onto, and `solve` reports them as infeasible.
  if (!plan.steps || has_crossed_bounds(lp.data())) return saddle::solve(lp, plan.options);
  return saddle::describe(lp, run_subgradient(lp, *plan.steps, plan.options));
}

}  // namespace cli
