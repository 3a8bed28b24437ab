#include "saddle/models/robust_markowitz.hpp"

#include <cmath>
#include <limits>

#include "support/catch.hpp"
#include "support/model_projections.hpp"
#include "support/storages.hpp"

namespace robust_markowitz_test {

using Eigen::MatrixXd;
using Eigen::VectorXd;
using saddle::Status;
using testing::contains;
using testing::message_of;
using testing::vec;

MatrixXd sample_covariance(testing::Random& random, int periods, int assets) {
  MatrixXd returns = random.matrix(periods, assets);
  returns.colwise() += random.vector(periods);
  return returns.transpose() * returns / periods;
}

/// Hides the set's type, and with it the fast method.
struct Opaque {
  saddle::BoxWithSum<> set;
  void project(VectorXd& w) const { set.project(w); }
  [[nodiscard]] double support(const VectorXd& d) const { return set.support(d); }
};

TEST_CASE("a singular covariance of many assets is solved, long-only and long-short") {
  testing::Random random{1};
  const MatrixXd covariance = sample_covariance(random, 100, 300);
  const VectorXd mean = random.vector(300) / 10;
  for (const double lower : {0.0, -0.05}) {
    const saddle::RobustMarkowitz model{mean,  covariance, 0.01,
                                        0.001, 2,          saddle::BoxWithSum{lower, 0.05}};
    const auto result = solve(model, {.tolerance = 1e-10});
    CHECK(result.status == Status::optimal);
    CHECK(std::abs(model.value(model.worst_case(result.weights), result.weights) - result.value) <
          1e-12);
    CHECK(solve(model, result.x, result.y, {.tolerance = 1e-9}).iterations == 0);
  }
}

TEST_CASE("holding nothing can be optimal") {
  const saddle::RobustMarkowitz neutral{
      vec({0.01, 0.05, 0.12}), MatrixXd::Identity(3, 3), 0.2, 0.1, 1, saddle::BoxWithSum{-1, 1, 0}};
  const auto result = solve(neutral);
  CHECK(result.status == Status::optimal);
  CHECK(result.weights.isZero(0));
}

TEST_CASE("a set of the user's choice gives the same portfolio") {
  constexpr double inf = std::numeric_limits<double>::infinity();
  testing::Random random{2};
  for (const auto& limits : {saddle::BoxWithSum{0.0, 1.0}, {-0.3, 0.4}, {-inf, inf}}) {
    const double unit = random.scale(4);
    const MatrixXd covariance = unit * unit * sample_covariance(random, 40, 12);
    const VectorXd mean = unit * random.vector(12);
    const saddle::Options options{.tolerance = 1e-9};
    const auto fast =
        solve(saddle::RobustMarkowitz{mean, covariance, unit / 5, 0.1, 1 / unit, limits}, options);
    const saddle::RobustMarkowitz model{mean, covariance, unit / 5, 0.1, 1 / unit, Opaque{limits}};
    const auto general = solve(model, options);
    CHECK(fast.status == Status::optimal);
    CHECK(general.status == Status::optimal);
    CHECK((fast.weights - general.weights).norm() < 1e-4);
    CHECK(model.certify(general.x, general.y).error < 2e-9);
    CHECK(solve(model, general.x, general.y, {.tolerance = 2e-9}).iterations == 0);
  }
}

TEST_CASE("the covariance set projects") { testing::check_covariance_set<double>(); }

TEST_CASE("bad portfolios are refused") {
  const VectorXd mean = vec({1, 2});
  const MatrixXd good{{1, 0}, {0, 1}};
  CHECK(message_of([&] { saddle::RobustMarkowitz{mean, MatrixXd{{1, 2}, {2, 1}}, 0, 0, 1}; }) ==
        "the smallest eigenvalue of the covariance is -1, but must be at least 0");
  CHECK(contains(
      message_of([&] { saddle::RobustMarkowitz{mean, MatrixXd{{1, 0.5}, {0, 1}}, 0, 0, 1}; }),
      "symmetric"));
  CHECK(contains(message_of([&] { saddle::RobustMarkowitz{mean, good, vec({0, -1}), 0, 1}; }),
                 "rho(1) is -1"));
  CHECK(contains(message_of([&] { saddle::RobustMarkowitz{mean, good, 0, 1, 1}; }), "eta is 1"));
  CHECK(
      contains(message_of([&] { saddle::RobustMarkowitz{mean, good, 0, 0, -1}; }), "gamma is -1"));
  CHECK(contains(message_of([&] { saddle::RobustMarkowitz{vec({1}), good, 0, 0, 1}; }),
                 "size of mean"));
  CHECK(contains(message_of([&] {
                   saddle::RobustMarkowitz{mean, good, 0, 0, 1, saddle::BoxWithSum{0.0, 0.4}};
                 }),
                 "empty"));
}

}  // namespace robust_markowitz_test
