// Rock, paper, scissors: against anyone, and against a player with a habit.
#include <iostream>
#include <saddle/models/matrix_game.hpp>
#include <saddle/sets/box_with_sum.hpp>

int main() {
  const Eigen::MatrixXd losses{{0, 1, -1}, {-1, 0, 1}, {1, -1, 0}};  // of the row player
  const auto result = saddle::solve(saddle::MatrixGame{losses}, {.tolerance = 1e-8});
  std::cout << result << "\nplay " << result.x.transpose() << '\n';

  const saddle::BoxWithSum habit{Eigen::VectorXd{{0.4, 0, 0}}, 0.4};  // rock 40%, no move more
  const auto reply = saddle::solve(saddle::MatrixGame{losses, saddle::Simplex{}, habit});
  std::cout << reply << "\nplay " << reply.x.transpose() << '\n';
  return result.status == saddle::Status::optimal && reply.status == result.status ? 0 : 1;
}
