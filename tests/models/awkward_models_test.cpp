// Huge numbers that do not matter, and tiny ones that do, in problems solved by hand.
#include <cmath>
#include <limits>

#include "saddle/models/lasso.hpp"
#include "saddle/models/linear_program.hpp"
#include "saddle/models/matrix_game.hpp"
#include "support/catch.hpp"
#include "support/storages.hpp"

namespace awkward_models_test {

using Eigen::MatrixXd;
using Eigen::VectorXd;
using saddle::LinearProgram;
using saddle::Status;
using testing::vec;
using Data = saddle::LinearProgramData<double>;

constexpr double none = std::numeric_limits<double>::infinity();

/// Minimises 2u + 3v with u + v >= 4 and u <= `most_u`, v <= 3, in `unit`s, under a budget.
LinearProgram<double> purchase(double most_u, double budget, double unit = 1) {
  return LinearProgram{Data{.matrix = MatrixXd{{1, 1}, {1, 0}, {0, 1}, {5, 7}},
                            .cost = vec({2, 3}),
                            .row_lower = vec({4 * unit, -none, -none, -none}),
                            .row_upper = vec({none, most_u * unit, 3 * unit, budget}),
                            .column_lower = vec({0, 0})}};
}

void check_value(const saddle::Result<VectorXd>& result, double truth) {
  CHECK(result.status == Status::optimal);
  CHECK(std::abs(result.value / truth - 1) < 1e-4);
}

TEST_CASE("a slack budget hides neither a violated row nor infeasibility") {
  const double budget = GENERATE(1e3, 1e9, 1e15);
  check_value(solve(purchase(2, budget)), 10);
  CHECK(solve(purchase(0.5, budget)).status == Status::infeasible);
  CHECK(purchase(2, budget).certify(vec({0, 0}), VectorXd::Zero(4)).error > 1e-3);
}

TEST_CASE("a program in tiny units is solved to its own digits") {
  const double unit = GENERATE(1e-8, 1e-14);
  check_value(solve(purchase(2, 1, unit)), 10 * unit);
}

TEST_CASE("a penalty column that is not needed does not spoil the steps") {
  const LinearProgram lp{Data{.matrix = MatrixXd{{1, 2, 1, 0}, {3, 1, 0, 1}},
                              .cost = vec({0.1, 0.1, 1e12, 1e12}),
                              .row_lower = vec({3, 4}),
                              .column_lower = vec({0, 0, 0, 0})}};
  check_value(solve(lp, {.max_iterations = 20'000}), 0.2);
}

TEST_CASE("forbidden moves do not loosen the test of a game") {
  const double ruin = GENERATE(1e5, 1e9, 1e15);
  const saddle::MatrixGame game{MatrixXd{{1, -2, -ruin}, {-2, 1, 0}, {ruin, -9, 0}}};
  const auto result = solve(game, {.max_iterations = 20'000});
  CHECK(result.status == Status::optimal);
  CHECK(std::abs(result.lower_bound + 0.5) < 1e-3);
  CHECK(std::abs(result.upper_bound + 0.5) < 1e-3);
}

TEST_CASE("a tiny weight deters a strategy that risks a huge loss") {
  // The last row beats the others, unless the useless last column has a weight of 1e-9.
  const saddle::MatrixGame game{MatrixXd{{3, 1, 0}, {1, 3, 0}, {1, 1, 1e9}}};
  const auto result = solve(game, {.max_iterations = 20'000});
  check_value(result, 2);
  CHECK(result.y(2) > 0.99e-9);
}

TEST_CASE("a lasso on sums of money is certified") {
  testing::Random random{1};
  const MatrixXd a = 1e12 * random.matrix(30, 3);
  const VectorXd truth = vec({0.5, -2, 1});
  const VectorXd b = a * truth + 1e9 * random.vector(30);
  const auto result = solve(saddle::Lasso{a, b, 1});
  CHECK(result.status == Status::optimal);
  CHECK((result.coefficients - truth).norm() < 1e-2);
}

}  // namespace awkward_models_test
