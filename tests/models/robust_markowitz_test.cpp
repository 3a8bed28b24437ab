#include "saddle/models/robust_markowitz.hpp"

#include <cmath>
#include <cstdint>
#include <limits>

#include "saddle/sets/polyhedron.hpp"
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

/// Sector limits and a turnover limit round even holdings.
auto mandate(int assets, double lower, double turnover) {
  const MatrixXd sectors =
      MatrixXd::NullaryExpr(3, assets, [](auto i, auto j) { return j % 3 == i ? 1.0 : 0.0; });
  return saddle::Intersection{
      saddle::Polyhedron{sectors, 0.25, 0.4, saddle::BoxWithSum{lower, 0.5}},
      saddle::Shifted{saddle::L1Ball{turnover}, VectorXd::Constant(assets, 1.0 / assets)}};
}

TEST_CASE("under limits and an ellipsoid, no feasible portfolio beats the answer in its market") {
  for (std::uint64_t seed = 0; seed < 12; ++seed) {
    testing::Random random{seed};
    const int assets = 3 * random.integer(1, 4);
    const double unit = random.scale(3);
    const MatrixXd covariance =
        unit * unit * sample_covariance(random, random.integer(3, 20), assets);
    const VectorXd mean = unit * random.vector(assets);
    const double kappa = seed % 2 == 0 ? 0 : random.uniform();
    const double gamma = seed % 5 == 0 ? 0 : 1 / unit;
    const auto set = mandate(assets, seed % 3 == 0 ? -0.3 : 0, random.uniform(0.1, 2));
    const saddle::RobustMarkowitz model{mean, covariance, saddle::MeanEllipsoid{kappa, unit / 5},
                                        0.1,  gamma,      set};
    const auto result = solve(model, {.tolerance = 1e-8});
    INFO("seed " << seed << ": " << result);
    REQUIRE(result.status == Status::optimal);
    const VectorXd& w = result.weights;
    const double spread = covariance.diagonal().cwiseSqrt().dot(w.cwiseAbs());
    const double variance = w.dot(covariance * w);
    const double worst = mean.dot(w) - unit / 5 * w.lpNorm<1>() - kappa * std::sqrt(variance) -
                         gamma * (variance + 0.1 * spread * spread);
    CHECK(std::abs(worst - result.upper_bound) < 1e-7 * unit);
    CHECK((saddle::detail::projected(set, w) - w).norm() < 1e-12);
    CHECK((saddle::detail::projected(model.x_set(), result.x) - result.x).norm() <
          1e-6 * result.x.norm());
    for (const double distance : {1e-3, 1e-1, 1e1}) {
      const VectorXd rival =
          saddle::detail::projected(set, VectorXd{w + distance * random.vector(assets)});
      CHECK(model.value(result.x, rival) <= result.upper_bound + 1e-12 * unit);
    }
  }
}

TEST_CASE("a wide ellipsoid drives everything into cash, on any set") {
  const MatrixXd covariance{{0, 0, 0}, {0, 4, 1}, {0, 1, 2}};
  const auto check = [&](const auto& set) {
    const auto result = solve(saddle::RobustMarkowitz{vec({0.1, 1, 0.5}), covariance,
                                                      saddle::MeanEllipsoid{2.0}, 0, 1, set});
    CHECK(result.status == Status::optimal);
    CHECK(std::abs(result.lower_bound - 0.1) < 1e-6);
  };
  check(saddle::Simplex{});
  check(Opaque{{0.0, 1.0}});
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
