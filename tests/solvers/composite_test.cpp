#include "saddle/solvers/composite.hpp"

#include <algorithm>
#include <cmath>

#include "saddle/linalg/diagonal.hpp"
#include "saddle/linalg/differences.hpp"
#include "saddle/prox/losses.hpp"
#include "saddle/prox/weighted.hpp"
#include "support/catch.hpp"
#include "support/problems.hpp"

namespace composite_test {

using Eigen::MatrixXd;
using Eigen::VectorXd;
using saddle::Composed;
using saddle::Shifted;
using saddle::Status;
using testing::vec;

void check(const saddle::Result<VectorXd>& result, double truth, double rounding = 1e-12) {
  INFO(result << ", for " << truth);
  CHECK(result.status == Status::optimal);
  CHECK(std::abs(result.value / truth - 1) < 1e-5);
  CHECK(result.lower_bound <= truth * (1 + rounding));
  CHECK(result.upper_bound >= truth * (1 - rounding));
}

TEST_CASE("three terms in units of their own shrink a step by the known amount") {
  VectorXd signal = VectorXd::Zero(20);
  signal.tail(10).setOnes();
  for (const double unit : {1.0, 1e4}) {
    const saddle::Diagonal scale{VectorXd::Constant(20, unit)};
    const auto result = solve(saddle::Box{0.0, 0.8} +
                              Composed{saddle::SquaredNorm{1 / unit / unit, unit * signal}, scale} +
                              Composed{saddle::L1Norm{}, saddle::Differences{20}});
    check(result, 10 * (0.1 * 0.1 + 0.2 * 0.2) / 2 + 0.7);
    CHECK(std::isfinite(result.upper_bound - result.lower_bound));
  }
}

TEST_CASE("the median and Huber's location are found far from the origin") {
  const MatrixXd ones = MatrixXd::Ones(5, 1);
  const VectorXd data = vec({1, 2, 3, 5, 100});
  check(solve(Composed{Shifted{saddle::L1Norm{}, data.array() + 1e9}, ones}), 102, 1e-7);
  check(solve(Composed{Shifted{saddle::Huber{1}, data.array() + 1e5}, ones}), 100, 1e-11);
}

TEST_CASE("a set as a term is a constraint") {
  const auto result = solve(saddle::SquaredNorm{1, vec({3, 1, 2})} +
                            Composed{saddle::NonNegative{}, saddle::Differences{3}});
  check(result, 1);
  CHECK((result.x - vec({2, 2, 2})).norm() < 1e-3);
}

TEST_CASE("entropy under a budget is least when even") {
  check(solve(saddle::Entropy{} + Composed{saddle::Box{12, 12}, MatrixXd::Ones(1, 4)}),
        12 * std::log(3));
}

TEST_CASE("a weighted hinge loss sides with the heavier point") {
  const saddle::Weighted loss{saddle::Hinge{}, vec({3, 1})};
  check(solve(saddle::SquaredNorm{} + Composed{loss, MatrixXd{{1}, {-1}}}), 2.5);
}

TEST_CASE("a group lasso on columns in raw units has closing bounds") {
  testing::Random random{3};
  const VectorXd b = 3 * random.vector(8);
  VectorXd units(8);
  double truth = 0;
  for (int first = 0; first < 8; first += 2) {  // orthogonal groups shrink one by one
    units.segment(first, 2).setConstant(std::pow(10, first - 3));
    const double length = b.segment(first, 2).norm();
    const double left = std::min(length, 1 / units(first));
    truth += left * (length - left / 2);
  }
  const auto result = solve(saddle::GroupNorm{1, 2} +
                            Composed{saddle::SquaredNorm{1, b}, MatrixXd{units.asDiagonal()}});
  check(result, truth);
  CHECK(result.upper_bound - result.lower_bound < 1e-5 * truth);
  CHECK(result.iterations < 1000);
}

TEST_CASE("solve takes a sum of functions by blocks, linear parts included") {
  const testing::Functions idle{
      [](const VectorXd&, const VectorXd&) { return 0.0; },
      [](const VectorXd&, const VectorXd&, VectorXd& out) { out.setZero(); },
      [](const VectorXd&, const VectorXd&, VectorXd&) {}};
  const saddle::Product h{saddle::Block{1, saddle::Linear{2.0, saddle::Box{3, 4}}},
                          saddle::Block{2, saddle::Entropy{}}};
  check(solve(idle, h, saddle::Reals{}, vec({4, 1, 2}), VectorXd{}), 6 - 2 / std::exp(1));
}

}  // namespace composite_test
