// Programs and games on which first-order steps crawl, with planted answers.
#include <Eigen/Core>
#include <cmath>
#include <cstdint>
#include <limits>

#include "saddle/models/linear_program.hpp"
#include "saddle/models/matrix_game.hpp"
#include "support/catch.hpp"
#include "support/random.hpp"

namespace interior_point_test {

using Eigen::MatrixXd;
using Eigen::VectorXd;

TEST_CASE("programs with nearly parallel rows take few iterations") {
  constexpr double inf = std::numeric_limits<double>::infinity();
  for (std::uint64_t seed = 0; seed < 4; ++seed) {
    testing::Random random{seed};
    MatrixXd a = random.matrix(70, 120, 0.1);
    for (int i = 1; i < 70; i += 2) a.row(i) = a.row(i - 1) + 1e-3 * a.row(i);
    if (seed % 2 == 1) a.row(68) = a.row(0) + a.row(2);
    const VectorXd mixed = random.vector(120);  // x where positive, and else minus its reduced cost
    const VectorXd x = mixed.cwiseMax(0);
    const VectorXd cost = a.transpose() * random.vector(70) - mixed.cwiseMin(0);
    VectorXd lower = VectorXd::Zero(120), upper = VectorXd::Constant(120, inf);
    for (int j = 0; j < 30; ++j) {
      if (x(j) > 0 && j < 10) lower(j) = -inf;
      if (j >= 10) upper(j) = j < 20 ? x(j) + 1 : 1e14;
    }
    const saddle::LinearProgram lp{
        saddle::LinearProgramData<double>{a, cost, a * x, a * x, lower, upper}};
    const auto result = saddle::solve(lp, {.max_iterations = 1500});
    CAPTURE(seed, result);
    CHECK(result.status == saddle::Status::optimal);
    CHECK(std::abs(result.value - cost.dot(x)) < 1e-4 * std::abs(cost.dot(x)));
  }
}

TEST_CASE("heavy-tailed and low-rank games take few iterations") {
  testing::Random random{3};
  const MatrixXd noise = random.matrix(60, 80);
  for (const MatrixXd& c : {MatrixXd{(1.5 * noise).array().exp()},
                            MatrixXd{random.matrix(60, 3) * random.matrix(3, 80) + noise / 100}}) {
    const auto result =
        saddle::solve(saddle::MatrixGame{c}, {.tolerance = 1e-8, .max_iterations = 1000});
    CHECK(result.status == saddle::Status::optimal);
    CHECK((c.transpose() * result.x).maxCoeff() - (c * result.y).minCoeff() < 1e-7);
  }
}

}  // namespace interior_point_test
