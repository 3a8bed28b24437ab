#include <utility>

#include "saddle/models/matrix_game.hpp"
#include "solving/solvers.hpp"
#include "solving/subgradient.hpp"

namespace cli {

Run solve_game(saddle::Operator<> payoffs, const Plan& plan) {
  const saddle::MatrixGame<> game{std::move(payoffs)};
  return plan.steps ? run_subgradient(game, *plan.steps, plan.options)
                    : saddle::solve(game, plan.options);
}

}  // namespace cli
