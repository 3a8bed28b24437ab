#include <utility>

#include "saddle/models/linear_program.hpp"
#include "saddle/models/linear_program/vertex.hpp"
#include "solving/solvers.hpp"
#include "solving/subgradient.hpp"

namespace cli {

saddle::LinearProgramResult<double> solve_lp(saddle::LinearProgramData<> data, const Plan& plan) {
  const saddle::LinearProgram<> lp{std::move(data)};
  // Crossed bounds leave no set to project onto, and `solve` reports them as infeasible.
  if (!plan.steps || has_crossed_bounds(lp.data())) return saddle::solve(lp, plan.options);
  return saddle::describe(lp, run_subgradient(lp, *plan.steps, plan.options));
}

saddle::LinearProgramResult<double> move_to_vertex(saddle::LinearProgramData<> data,
                                                   saddle::LinearProgramResult<double> optimum,
                                                   const Plan& plan) {
  return find_vertex(saddle::LinearProgram<>{std::move(data)}, std::move(optimum), plan.options);
}

saddle::Conflict<> reduce_conflict(saddle::LinearProgramData<> data,
                                   const saddle::LinearProgramResult<double>& infeasible,
                                   const Plan& plan) {
  return find_conflict(saddle::LinearProgram<>{std::move(data)}, infeasible, plan.options);
}

}  // namespace cli
