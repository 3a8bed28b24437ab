// Problems in awkward units, far from the origin and with kinks, whose answers are known.
#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <cstdint>
#include <limits>
#include <utility>

#include "saddle/prox/norms.hpp"
#include "saddle/sets/box.hpp"
#include "saddle/sets/box_with_sum.hpp"
#include "saddle/sets/simplex.hpp"
#include "saddle/solvers/alternating_subgradient.hpp"
#include "saddle/solvers/solve.hpp"
#include "saddle/steps/schedules.hpp"
#include "support/catch.hpp"
#include "support/problems.hpp"
#include "support/random.hpp"

namespace awkward_problems_test {

using Eigen::MatrixXd;
using Eigen::VectorXd;
using saddle::Status;
using testing::Functions;
using testing::vec;
using In = const VectorXd&;

constexpr double inf = std::numeric_limits<double>::infinity();
const saddle::Box reals{-inf, inf};

/// The smallest circle round these points has a squared radius of 25, wherever they lie.
Functions circle(double shift) {
  const MatrixXd points = MatrixXd{{0, 0}, {8, 0}, {0, 6}, {1, 1}, {3, 2}}.array() + shift;
  const auto offsets = [=](In x) -> MatrixXd { return points.rowwise() - x.transpose(); };
  return {[=](In x, In y) { return y.dot(offsets(x).rowwise().squaredNorm()); },
          [=](In x, In y, VectorXd& out) { out = -2 * offsets(x).transpose() * y; },
          [=](In x, In, VectorXd& out) { out = offsets(x).rowwise().squaredNorm(); }};
}

/// |x - target|^2 / 2 + 1 in the given units, against an idle y.
Functions bowl(const VectorXd& target, const VectorXd& units) {
  return {[=](In x, In y) {
            return 1 + (x - target).cwiseQuotient(units).squaredNorm() / 2 - y.dot(y);
          },
          [=](In x, In, VectorXd& out) { out = (x - target).cwiseQuotient(units.cwiseAbs2()); },
          [](In, In y, VectorXd& out) { out = -2 * y; }};
}

TEST_CASE("a circle far from the origin has the same radius, in any box") {
  for (const double shift : {0.0, 1e5, 1e9}) {
    for (const saddle::Box<>& set : {reals, saddle::Box{-1e12, 1e12}}) {
      const auto f = circle(shift);
      const auto result =
          solve(f, set, saddle::Simplex{}, vec({shift + 2.4, shift + 1.8}), VectorXd::Ones(5));
      CHECK(result.status == Status::optimal);
      CHECK(std::abs(result.value - 25) < 1e-4);
      CHECK(std::hypot(result.x(0) - shift - 4, result.x(1) - shift - 3) < 1e-2);
    }
  }
}

TEST_CASE("a circle that rounding hides is not called optimal at another radius") {
  for (const double shift : {1e12, 1e13, 1e14, 1e15}) {
    for (const double start : {0.0, shift}) {
      const auto result = solve(circle(shift), reals, saddle::Simplex{}, vec({start, start}),
                                VectorXd::Ones(5), {.max_iterations = 1000});
      INFO(shift << " from " << start << ": " << result);
      CHECK((result.status != Status::optimal || std::abs(result.value - 25) < 25e-4));
    }
  }
}

TEST_CASE("the paper's method does not call a far circle optimal before it is") {
  const double shift = 1e5;
  saddle::AlternatingSubgradient solver{circle(shift), saddle::Box{-1e7, 1e7}, saddle::Simplex{},
                                        saddle::Constant{0.02}, saddle::Update::sequential};
  const auto result = solver.solve(vec({shift + 2.4, shift + 1.8}), VectorXd::Ones(5),
                                   {.tolerance = 1e-5, .max_iterations = 100'000});
  CHECK(result.status == Status::optimal);
  CHECK(std::abs(result.value - 25) < 25e-3);
}

TEST_CASE("a hinge loss with free x is solved at its kink") {
  // max(0, 1 - x) twice and max(0, 1 + x) once, under a weight of 1 or less: 2 at x = 1.
  const auto loss = [](In x) { return 2 * std::max(1 - x(0), 0.0) + std::max(1 + x(0), 0.0); };
  const Functions f{[&](In x, In y) { return y(0) * loss(x); },
                    [](In x, In y, VectorXd& out) {
                      out(0) = y(0) * ((x(0) < 1 ? -2 : 0) + (x(0) > -1 ? 1 : 0));
                    },
                    [&](In x, In, VectorXd& out) { out(0) = loss(x); }};
  for (const saddle::Box<>& set : {reals, saddle::Box{-1e4, 1e4}}) {
    const auto result = solve(f, set, saddle::Box{0.5, 1.0}, vec({0}), vec({0.5}));
    CHECK(result.status == Status::optimal);
    CHECK(std::abs(result.value - 2) < 1e-5);
  }
}

TEST_CASE("an l1 term gives exact zeros, in any units") {
  const VectorXd units = vec({1e-3, 1, 1e3, 1e-3, 1, 1e3});
  const VectorXd target = vec({5e-6, -3, 4e6, 1e-6, 0.5, -1e6});  // shrunk by 2 units^2
  const auto result = solve(bowl(target, units), saddle::L1Norm{2}, reals, units, vec({1}));
  CHECK(result.status == Status::optimal);
  CHECK(result.x.tail(3).isZero(0));
  CHECK((result.x.head(3) - vec({3e-6, -1, 2e6})).cwiseQuotient(units.head(3)).norm() < 1e-2);
  const double expected = 1 + 2 * (3e-6 + 1 + 2e6) + 2 * (1e-6 + 1 + 1e6) + (1e-6 + 0.25 + 1e6) / 2;
  CHECK(std::abs(result.value / expected - 1) < 1e-6);
}

/// x(0) <= x(1) <= x(2), which is no box, ball or half-space.
struct Increasing {
  static void project(VectorXd& x) {
    const auto pool = [&](int first, int count) {
      x.segment(first, count).setConstant(x.segment(first, count).mean());
    };
    if (x(0) > x(1)) pool(0, 2);
    if (x(1) > x(2)) pool(x(0) == x(1) ? 0 : 1, x(0) == x(1) ? 3 : 2);
    if (x(0) > x(1)) pool(0, 3);
  }
};

/// A box, but for a corner that is cut off where no trial is likely to look.
struct NearlyABox {
  VectorXd corner;

  void project(VectorXd& x) const {
    VectorXd turned = x.cwiseProduct(corner);
    if (turned.cwiseMax(-1.0).cwiseMin(1.0).sum() <= 11.9) return saddle::Box{-1.0, 1.0}.project(x);
    saddle::BoxWithSum{-1.0, 1.0, 11.9}.project(turned);
    x = turned.cwiseProduct(corner);
  }
};

TEST_CASE("a set of one's own is used through its projection alone") {
  const auto result =
      solve(bowl(vec({3, 1, 5}), vec({1, 0.5, 30})), Increasing{}, reals, vec({0, 0, 0}), vec({1}));
  CHECK(result.status == Status::optimal);
  CHECK((result.x - vec({1.4, 1.4, 5})).norm() < 1e-2);
}

TEST_CASE("a set that was taken for a box in error is still respected") {
  const VectorXd ones = VectorXd::Ones(12);
  const VectorXd corner = vec({1, -1}).replicate(6, 1);
  Functions f = bowl(corner, ones);
  double largest_sum = 0;
  f.value = [&, value = f.value](In x, In y) {
    largest_sum = std::max(largest_sum, x.dot(corner));
    return value(x, y);
  };
  const auto result = solve(f, NearlyABox{corner}, reals, 0 * ones, vec({1}));
  CHECK(result.status == Status::optimal);
  CHECK(std::abs(result.value - (1 + 0.01 / 24)) < 1e-6);
  CHECK(largest_sum < 11.9 + 1e-9);
}

TEST_CASE("a saddle value of 0 is reached by both methods") {
  const MatrixXd fair{{0, 1, -1}, {-1, 0, 1}, {1, -1, 0}};
  const auto coupled = [](const MatrixXd& k, double curve) -> Functions {
    return {[=](In x, In y) { return y.dot(k * x) + curve * (x.dot(x) - y.dot(y)) / 2; },
            [=](In x, In y, VectorXd& out) { out = k.transpose() * y + curve * x; },
            [=](In x, In y, VectorXd& out) { out = k * x - curve * y; }};
  };
  const VectorXd start = vec({0.7, 0.2, 0.1});
  const auto check = [&](const Functions& f, const auto& set) {
    const auto fast = solve(f, set, set, start, start.reverse());
    CHECK(fast.status == Status::optimal);
    CHECK(std::abs(fast.value) < 1e-7);
    saddle::AlternatingSubgradient solver{f, set, set, saddle::Constant{0.2},
                                          saddle::Update::sequential};
    const auto slow =
        solver.solve(start, start.reverse(), {.tolerance = 1e-2, .max_iterations = 50'000});
    CHECK(slow.status == Status::optimal);
    CHECK(std::abs(slow.value) < 1e-2);
  };
  check(coupled(fair, 0), saddle::Simplex{});
  check(coupled(fair, 1), reals);
  check(coupled(MatrixXd::Identity(3, 3), 0), saddle::Box{-1.0, 1.0});
}

TEST_CASE("a loss that only flattens out, or a biased derivative, is never optimal") {
  const auto status = [](const Functions& f) {
    return solve(f, reals, reals, vec({0, 0}), vec({1}), {.max_iterations = 3000}).status;
  };
  const auto idle = [](In, In y, VectorXd& out) { out = -2 * y; };
  for (const double floor : {0.0, 1.0}) {
    const VectorXd direction = vec({1, 2});
    CHECK(status({[=](In x, In y) { return floor + std::exp(-x.dot(direction)) - y.dot(y); },
                  [=](In x, In, VectorXd& out) { out = -std::exp(-x.dot(direction)) * direction; },
                  idle}) != Status::optimal);
  }
  Functions biased = bowl(vec({1, 2}), vec({1, 1e3}));
  biased.grad_x = bowl(vec({1, 52}), vec({1, 1e3})).grad_x;
  CHECK(status(biased) != Status::optimal);
  Functions unfinished = bowl(vec({1, 1}), vec({1, 1}));
  unfinished.grad_x = [](In x, In, VectorXd& out) { out = vec({x(0) - 1, 0}); };
  CHECK(status(unfinished) != Status::optimal);
  Functions penalised = bowl(vec({1, 2}), vec({1, 1}));
  penalised.value = [plain = penalised.value](In x, In y) { return plain(x, y) + x.dot(x) / 100; };
  CHECK(status(penalised) != Status::optimal);
}

TEST_CASE("many variables in mixed units take few evaluations") {
  constexpr Eigen::Index size = 3000;
  testing::Random random{3};
  VectorXd units(size);
  for (double& unit : units) unit = random.scale(6);
  const VectorXd b = random.vector(size);
  std::int64_t evaluations = 0;
  const Functions f{[&](In x, In y) {
                      const VectorXd natural = x.cwiseProduct(units);
                      return natural.squaredNorm() / 2 + y.dot(natural - b);
                    },
                    [&](In x, In y, VectorXd& out) {
                      ++evaluations;
                      out = (x.cwiseProduct(units) + y).cwiseProduct(units);
                    },
                    [&](In x, In, VectorXd& out) { out = x.cwiseProduct(units) - b; }};
  const auto result = solve(f, reals, saddle::Box{0.0, inf}, 0 * b, 0 * b);
  CHECK(result.status == Status::optimal);
  CHECK(std::abs(result.value / (b.cwiseMin(0.0).squaredNorm() / 2) - 1) < 1e-6);
  CHECK(evaluations < 500);
}

TEST_CASE("a huge slope against a bound does not round the lower bound up") {
  using Vector = Eigen::VectorXd;
  for (int k = 0; k < 20; ++k) {
    const double gentle = 2e-7 + 1.3e-8 * k;
    const auto f = saddle::make_problem(
        [&](const Vector& x, const Vector&) { return 1 + 1e8 * (x(0) - 3) + gentle * (x(1) - 3); },
        [&](const Vector&, const Vector&) { return Vector{{1e8, gentle}}; },
        [](const Vector&, const Vector&) { return Vector{{0.0}}; });
    const saddle::Box box{3.0, 4.0};
    const auto result = saddle::solve(f, box, box, Vector{{3, 4}}, Vector{{3.0}});
    CHECK(result.lower_bound <= 1 + 1e-15);
    CHECK(result.lower_bound > 1 - 1e-6);
  }
}

TEST_CASE("more kinks than a full metric holds are solved to a loose tolerance") {
  testing::Random random{5};
  const VectorXd kinks = random.vector(1100);
  const VectorXd best = kinks.cwiseMax(-1).cwiseMin(1);
  const auto loss = [=](In x) { return (x - kinks).lpNorm<1>() + x.squaredNorm() / 2; };
  const Functions f{[=](In x, In y) { return loss(x) - y.squaredNorm(); },
                    [=](In x, In, VectorXd& out) { out = (x - kinks).cwiseSign() + x; },
                    [](In, In y, VectorXd& out) { out = -2 * y; }};
  for (const saddle::Box<>& set : {saddle::Box{-3.0, 3.0}, reals}) {
    const auto result = solve(f, set, set, VectorXd::Zero(1100), vec({1}),
                              {.tolerance = 1e-3, .max_iterations = 5000});
    REQUIRE(result.status == Status::optimal);
    CHECK(loss(result.x) <= 1.001 * loss(best));
    CHECK(result.lower_bound <= loss(best));
  }
}

}  // namespace awkward_problems_test
