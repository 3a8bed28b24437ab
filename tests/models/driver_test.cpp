#include <future>
#include <stdexcept>
#include <vector>

#include "saddle/saddle.hpp"
#include "support/catch.hpp"
#include "support/lp_trials.hpp"

namespace driver_test {

using Eigen::MatrixXd;
using Eigen::VectorXd;
using saddle::Status;

/// One model of each kind, and a way to solve them all.
struct Models {
  testing::Random random{1};
  MatrixXd a = random.matrix(40, 12);
  VectorXd b = random.vector(40).cwiseAbs();
  saddle::MatrixGame<> game{testing::HiddenMatrix{a}};
  saddle::Lasso<> lasso{a, b, 1};
  saddle::LinearProgram<> lp{a, b, -a.transpose() * b};
  saddle::RobustMarkowitz<> portfolio{random.vector(12), a.transpose() * a, 0.1, 0.1, 1};

  [[nodiscard]] std::vector<saddle::Result<VectorXd>> solve_all(
      const saddle::Options& options) const {
    return {solve(game, options), solve(lasso, options), solve(lp, options),
            solve(portfolio, options)};
  }
};

TEST_CASE("threads that share models get the bits of a lone solve") {
  const Models models;
  const auto solve_all = [&] { return models.solve_all({.threads = 1}); };
  auto first = std::async(std::launch::async, solve_all);
  auto second = std::async(std::launch::async, solve_all);
  const auto own = solve_all();
  for (const auto& results : {first.get(), second.get()}) {
    for (std::size_t k = 0; k < own.size(); ++k) {
      CHECK(results[k].status == Status::optimal);
      CHECK(results[k].x == own[k].x);
    }
  }
}

TEST_CASE("every model keeps the limits and obeys the callback") {
  const Models models;
  for (const auto& result : models.solve_all({.time_limit = 0}))
    CHECK(result.status == Status::time_limit);
  for (const auto& result : models.solve_all({.max_iterations = 2})) {
    CHECK(result.status == Status::iteration_limit);
    CHECK(result.iterations == 2);
  }
  for (const auto& result :
       models.solve_all({.callback = [](const auto& /*now*/) { return false; }})) {
    CHECK(result.status == Status::stopped);
  }
  const saddle::Options throws{.callback = [](const auto& now) {
    return now.iterations == 0 ? true : throw std::range_error("mine");
  }};
  CHECK_THROWS_AS(solve(models.game, throws), std::range_error);
  CHECK_THROWS_AS(solve(models.lasso, throws), std::range_error);
  CHECK_THROWS_AS(solve(models.lp, throws), std::range_error);
  CHECK_THROWS_AS(solve(models.portfolio, throws), std::range_error);
}

TEST_CASE("a tolerance beyond rounding ends long before the iteration limit") {
  for (const auto& result : Models{}.solve_all({.tolerance = 0})) {
    CHECK(result.error < 1e-12);
    CHECK(result.iterations < 20'000);
  }
}

}  // namespace driver_test
