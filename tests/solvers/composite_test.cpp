#include "saddle/solvers/composite.hpp"

#include <algorithm>
#include <cmath>

#include "saddle/linalg/diagonal.hpp"
#include "saddle/linalg/differences.hpp"
#include "saddle/prox/likelihoods.hpp"
#include "saddle/prox/losses.hpp"
#include "saddle/prox/quadratic.hpp"
#include "saddle/prox/weighted.hpp"
#include "saddle/sets/cones.hpp"
#include "saddle/sets/exponential_cone.hpp"
#include "saddle/sets/intersection.hpp"
#include "saddle/solvers/solve.hpp"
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

template <class A, class B>
constexpr bool can_add = requires(A a, B b) { saddle::operator+(a, b); };
static_assert(can_add<saddle::L1Norm, saddle::Simplex> && !can_add<saddle::L1Norm, double> &&
              !can_add<VectorXd, saddle::L1Norm> && !can_add<VectorXd, VectorXd>);

TEST_CASE("terms of x itself need no identity matrix") {
  const saddle::SquaredNorm near{1, vec({3, -2, 0.5})};
  const saddle::L1Norm l1;
  const saddle::Box box{-0.5, 1.5};
  const Composed composed{l1, MatrixXd{MatrixXd::Identity(3, 3)}};
  const double truth = 2 + (1.5 * 1.5 + 1.5 * 1.5 + 0.25) / 2;  // at (1.5, -0.5, 0)
  check(solve(near + l1 + box), truth);
  check(solve(near + composed + box), truth);
  check(solve(composed + near + box), truth);
  CHECK((near + box + composed).as_bilinear().y_size() == 6);
  CHECK(testing::contains(testing::message_of([&] { (void)(l1 + box).as_bilinear(); }),
                          "the size of x is unknown"));
  using Single = decltype((l1 + saddle::SquaredNorm{1, Eigen::VectorXf{}}).as_bilinear());
  static_assert(std::same_as<Single::X, Eigen::VectorXf>);
}

TEST_CASE("a quadratic is solved alone, and anywhere in a sum") {
  const saddle::Quadratic q{MatrixXd{{2, 1}, {1, 2}}, vec({-3, -3})};
  const auto alone = solve(q);
  CHECK(alone.status == Status::optimal);
  CHECK((alone.x - vec({1, 1})).norm() < 1e-3);
  const auto boxed = solve(saddle::Box{0.0, 0.5} + q);
  CHECK(boxed.status == Status::optimal);
  CHECK(std::abs(boxed.value + 2.25) < 1e-5);
}

TEST_CASE("cones chosen at run time constrain a sum") {
  saddle::DynamicProduct cones;  // norm2(3, 4) <= x(0), and exp(x(0) - 4) <= x(1)
  cones.add(3, saddle::SecondOrderCone{});
  cones.add(3, saddle::ExponentialCone{});
  const MatrixXd a{{1, 0}, {0, 0}, {0, 0}, {1, 0}, {0, 0}, {0, 1}};
  const Composed constraint{Shifted{cones, vec({0, -3, -4, 4, -1, 0})}, a};
  check(solve(saddle::Linear{vec({1, 1})} + constraint), 5 + std::exp(1), 1e-9);
}

TEST_CASE("any set may be composed, with a support or without") {
  using namespace saddle;
  const VectorXd v = vec({1, -3, 2, 0.5});
  const auto check_nearest = [&](const auto& set) {
    VectorXd p = v;
    set.project(p);
    check(solve(SquaredNorm{1, v} + set + Box{-9.0, 9.0}), (p - v).squaredNorm() / 2, 1e-9);
  };
  check_nearest(Intersection{SecondOrderCone{}, Box{-0.1, detail::infinity<double>}});
  check_nearest(PositiveSemidefiniteCone{});
  check_nearest(Product{Block{3, ExponentialCone{}}, Block{1, HalfSpace{vec({1}), 0}}});
}

TEST_CASE("an intercept alone fits the mean count") {
  const auto result =
      solve(Composed{saddle::LogPoissonLoss{vec({0, 2, 7})}, MatrixXd{MatrixXd::Ones(3, 1)}});
  check(result, 2 * std::log(2.0 / 3) + 7 * std::log(7.0 / 3));
  CHECK(std::abs(result.x(0) - std::log(3)) < 1e-3);
}

}  // namespace composite_test
