#include "saddle/models/robust_markowitz/frontier.hpp"

#include <cmath>
#include <cstddef>
#include <cstdint>

#include "support/catch.hpp"
#include "support/random.hpp"

namespace frontier_test {

using Eigen::MatrixXd;
using Eigen::VectorXd;
using saddle::RobustMarkowitz;
using saddle::Status;
using testing::vec;

TEST_CASE("a frontier's points are single solves, evenly spread, in any units") {
  for (std::uint64_t seed = 0; seed < 6; ++seed) {
    testing::Random random{seed};
    const double unit = random.scale(4), doubt = seed % 2 == 0 ? 0 : 0.1;
    const MatrixXd returns = unit * random.matrix(40, 8);
    const MatrixXd covariance = returns.transpose() * returns / 40;
    const VectorXd mean = unit * random.vector(8) / 5;
    const saddle::BoxWithSum set{seed < 3 ? 0.0 : -0.2, 0.6};
    const auto model_at = [&](double gamma) {
      return RobustMarkowitz{mean, covariance, doubt * unit / 5, doubt, gamma, set};
    };
    const auto frontier = solve_frontier(model_at(1), 7);
    INFO("seed " << seed);
    REQUIRE(frontier.points.size() == 7);
    CHECK(frontier.status == Status::optimal);
    const auto &first = frontier.points.front().worst_case,
               &last = frontier.points.back().worst_case;
    VectorXd spacings(6);
    for (std::size_t k = 0; k < 7; ++k) {
      const auto& point = frontier.points[k];
      const auto& [gain, risk] = point.worst_case;
      const auto single = solve(model_at(point.gamma), {.tolerance = 1e-9});
      CHECK(std::abs(single.value - (gain - point.gamma * risk * risk)) <
            1e-5 * (std::abs(single.value) + unit));
      CHECK(std::abs(point.nominal.mean - mean.dot(point.weights)) < 1e-12 * unit);
      CHECK(std::abs(point.nominal.deviation -
                     std::sqrt(point.weights.dot(covariance * point.weights))) < 1e-9 * unit);
      if (k == 0) continue;
      const auto& before = frontier.points[k - 1].worst_case;
      spacings(static_cast<Eigen::Index>(k) - 1) =
          std::hypot((gain - before.mean) / (last.mean - first.mean),
                     (risk - before.deviation) / (last.deviation - first.deviation));
    }
    CHECK(spacings.maxCoeff() < 1.15 * spacings.minCoeff());
  }
}

TEST_CASE("a frontier runs from the least variance to the best asset") {
  const RobustMarkowitz model{vec({0.1, 0.2}), MatrixXd{{1, 0}, {0, 4}}, 0.0, 0.0, 1};
  const auto frontier = solve_frontier(model, 2);
  CHECK((frontier.points[0].weights - vec({0.8, 0.2})).norm() < 1e-3);
  CHECK((frontier.points[1].weights - vec({0, 1})).norm() < 1e-5);

  CHECK(solve_frontier(model, 5, {.time_limit = 0}).status == Status::time_limit);
  CHECK(solve_frontier(model, 5, {.callback = [](const saddle::Progress&) { return false; }})
            .status == Status::stopped);
  CHECK(testing::contains(testing::message_of([&] { solve_frontier(model, 1); }), "at least 2"));
}

TEST_CASE("where one portfolio is best in risk and in return, the frontier is that point") {
  const RobustMarkowitz model{vec({0.1, std::nextafter(0.1, 1.0)}), MatrixXd{{1, 0}, {0, 4}}, 0.0,
                              0.0, 1};
  for (const auto& point : solve_frontier(model, 3).points)
    CHECK((point.weights - vec({0.8, 0.2})).norm() < 1e-3);
}

}  // namespace frontier_test
