// The record of the methods that ran, and the option that restricts a solve to one of them.
#include <Eigen/Core>
#include <cmath>
#include <stdexcept>
#include <vector>

#include "saddle/saddle.hpp"
#include "support/catch.hpp"
#include "support/random.hpp"

namespace route_test {

using Eigen::MatrixXd;
using Eigen::VectorXd;
using saddle::Method;
using saddle::Options;
using saddle::Status;

/// Each method alone finds `value`, and the route accounts for all of its run.
template <class Solve>
void check_both_methods(const Solve& solve, double value) {
  for (const Method method : {Method::pdhg, Method::interior_point}) {
    std::vector<Method> seen;
    const auto result =
        solve(Options{.callback = [&](const saddle::Progress& now) { seen.push_back(now.method); },
                      .method = method});
    INFO(method << ": " << result);
    CHECK(result.status == Status::optimal);
    CHECK(std::abs(result.value / value - 1) < 1e-4);
    REQUIRE(result.route.size() == 1);
    CHECK(result.route[0].method == method);
    CHECK(result.route[0].iterations == result.iterations);
    CHECK(std::abs(result.route[0].seconds - result.seconds) < 1e-9);
    CHECK(seen.front() == Method::automatic);
    CHECK(seen.back() == method);
  }
  CHECK(testing::contains(
      testing::message_of([&] { solve(Options{.method = Method::quasi_newton}); }),
      "method is quasi_newton, but must be automatic or pdhg"));
}

TEST_CASE("a linear program, a game and a sum can each be held to one method") {
  const MatrixXd a{{1, 2}, {3, 1}};
  const saddle::LinearProgram lp{saddle::LinearProgramData<double>{
      .matrix = a, .cost = VectorXd::Ones(2), .row_lower = VectorXd::Ones(2)}};
  check_both_methods([&](const Options& options) { return solve(lp, options); }, 0.6);
  check_both_methods([&](const Options& options) { return solve(saddle::MatrixGame{a}, options); },
                     5.0 / 3);
  const auto sum = saddle::L1Norm{1} + saddle::Composed{saddle::Box{1.0, 9.0}, a};
  check_both_methods([&](const Options& options) { return solve(sum, options); }, 0.6);
}

TEST_CASE("a route lists a hand-over, and its stages add up") {
  testing::Random random{1};
  MatrixXd a = random.matrix(400, 300);
  for (Eigen::Index j = 1; j < a.cols(); ++j) a.col(j) = a.col(j - 1) + a.col(j) / 100;
  const VectorXd b = a * random.vector(300);
  const auto result = solve(saddle::LinearProgram{
      saddle::LinearProgramData<double>{.matrix = a,
                                        .cost = a.transpose() * random.vector(400),
                                        .row_lower = b.array() - 1,
                                        .row_upper = b.array() + 1}});
  REQUIRE(result.route.size() == 2);
  CHECK(result.route[0].method == Method::pdhg);
  CHECK(result.route[1].method == Method::interior_point);
  CHECK(result.route[0].iterations + result.route[1].iterations == result.iterations);
  CHECK(std::abs(result.route[0].seconds + result.route[1].seconds - result.seconds) < 1e-9);
}

TEST_CASE("a method that a problem does not have is refused") {
  const saddle::Lasso lasso{MatrixXd{{1, 2}, {3, 1}}, VectorXd{{1, 2}}, 0.1};
  CHECK(solve(lasso).route.at(0).method == Method::coordinate_descent);
  CHECK_THROWS_AS(solve(lasso, {.method = Method::pdhg}), std::invalid_argument);
}

}  // namespace route_test
