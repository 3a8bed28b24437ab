#include <utility>

#include "saddle/models/matrix_game.hpp"
#include "solving/solvers.hpp"
#include "solving/subgradient.hpp"

namespace cli {

Run solve_game(saddle::Operator<> payoffs, const Method& method) {
  const saddle::MatrixGame<> game{std::move(payoffs)};
  return method.steps ? run_subgradient(game, *method.steps, method.options)
                      : saddle::solve(game, method.options);
}

}  // namespace cli
