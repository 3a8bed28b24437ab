#include "saddle/solvers/solve.hpp"

#include <cmath>
#include <cstdint>
#include <functional>
#include <limits>
#include <stdexcept>

#include "saddle/sets/box.hpp"
#include "support/catch.hpp"
#include "support/problems.hpp"

namespace solve_test {

using Eigen::VectorXd;
using saddle::Status;
using testing::Functions;
using testing::vec;
using Mixed = testing::Mixed<double>;

constexpr double inf = std::numeric_limits<double>::infinity();
const saddle::Box reals{-inf, inf};
const saddle::Box positive{0.0, inf};
const saddle::Box cube{-1.0, 1.0};

/// f = h(x) - y^2, with `slope` claimed as the derivative of h.
Functions separable(const std::function<double(double)>& h,
                    const std::function<double(double)>& slope, double scale = 1) {
  return {[=](const VectorXd& x, const VectorXd& y) { return scale * (h(x(0)) - y(0) * y(0)); },
          [=](const VectorXd& x, const VectorXd&, VectorXd& out) { out(0) = scale * slope(x(0)); },
          [=](const VectorXd&, const VectorXd& y, VectorXd& out) { out(0) = -2 * scale * y(0); }};
}

TEST_CASE("the toy is solved from near and far, with work that ignores the scale of f") {
  for (const auto& [x0, y0] : {std::pair{0., 0.}, {50., 30.}, {-100., 0.}}) {
    std::int64_t unscaled = 0;
    for (const double scale : {1.0, 1e-6, 1e6}) {
      std::int64_t evaluations = 0;
      const auto f = Functions::of(testing::Toy{}, scale, evaluations);
      const auto result = solve(f, reals, positive, vec({x0}), vec({y0}));
      CHECK(result.status == Status::optimal);
      CHECK(std::hypot(result.x(0) - 2, result.y(0) - 2) < 1e-4);
      if (scale == 1) unscaled = evaluations;
      CHECK(evaluations < 3 * unscaled);
      CHECK(unscaled < 3 * evaluations);
      CHECK(solve(f, reals, positive, result.x, result.y).iterations == 0);
    }
  }
}

TEST_CASE("Lagrangians of standard-normal linear programs reach their optimum") {
  for (std::uint64_t seed = 0; seed < 5; ++seed) {
    testing::Random random{seed};
    auto lp = Mixed::random(random, 100, 10, 0, 0);
    const VectorXd x = random.vector(10);
    VectorXd y = random.vector(100).cwiseAbs();
    VectorXd slack = random.vector(100).cwiseAbs();
    y.tail(90).setZero();
    slack.head(10).setZero();
    lp.b = lp.a * x + slack;
    lp.c = -lp.a.transpose() * y;
    std::int64_t evaluations = 0;
    const auto result = solve(Functions::of(lp, 1, evaluations), reals, positive,
                              VectorXd::Zero(10), VectorXd::Zero(100));
    CHECK(result.status == Status::optimal);
    CHECK(std::abs(lp.c.dot(result.x - x)) <= 1e-5 * std::abs(lp.c.dot(x)));
  }
}

TEST_CASE("an l1 term plus a bilinear one reaches a proven gap") {
  for (std::uint64_t seed = 0; seed < 6; ++seed) {
    testing::Random random{seed};
    const int rows = random.integer(2, 20);
    const auto f = Mixed::random(random, rows, random.integer(2, 20), random.uniform(0.5, 3), 0);
    const double scale = random.scale(6);
    std::int64_t evaluations = 0;
    const auto result = solve(Functions::of(f, scale, evaluations), cube, cube,
                              random.vector(f.a.cols()), VectorXd::Zero(rows), {.tolerance = 1e-3});
    CHECK(result.status == Status::optimal);
    CHECK(evaluations < 1'000'000);
    const double upper =
        f.kink * result.x.lpNorm<1>() + f.c.dot(result.x) + (f.a * result.x - f.b).lpNorm<1>();
    const VectorXd pull = (f.c + f.a.transpose() * result.y).cwiseAbs();
    const double lower = -f.b.dot(result.y) - (pull.array() - f.kink).max(0).sum();
    CHECK(result.upper_bound / scale >= upper - 1e-10);
    CHECK(result.lower_bound / scale <= lower + 1e-10);
    CHECK((result.upper_bound - result.lower_bound) / scale <=
          1e-3 * std::max(1.0, std::abs(upper)));
  }
}

TEST_CASE("a kink on unbounded sets is found") {
  const auto f = separable([](double x) { return std::abs(x - 3) + x / 2; },
                           [](double x) { return x > 3 ? 1.5 : -0.5; });
  const auto result = solve(f, reals, reals, vec({-20}), vec({1}), {.tolerance = 1e-4});
  CHECK(result.status == Status::optimal);
  CHECK(std::abs(result.x(0) - 3) < 1e-3);
}

TEST_CASE("flat minima are still optimal") {
  const auto hinge = separable([](double x) { return std::pow(std::max(1 - x, 0.0), 2); },
                               [](double x) { return -2 * std::max(1 - x, 0.0); });
  CHECK(solve(hinge, reals, reals, vec({-3}), vec({1})).status == Status::optimal);
  const auto quartic = separable([](double x) { return std::pow(x - 1, 4); },
                                 [](double x) { return 4 * std::pow(x - 1, 3); });
  CHECK(solve(quartic, reals, reals, vec({-3}), vec({1})).status == Status::optimal);
}

TEST_CASE("a steep wall or a very wide set hides no error") {
  const auto barrier =
      separable([](double x) { return x - std::log(x); }, [](double x) { return 1 - 1 / x; });
  const auto bowl =
      separable([](double x) { return (x - 1) * (x - 1); }, [](double x) { return 2 * x - 2; });
  for (const auto& [f, set] : {std::pair{barrier, saddle::Box{1e-12, 10.0}},
                               {barrier, {1e-12, inf}},
                               {bowl, {-1e9, 1e9}}}) {
    const auto result = solve(f, set, cube, vec({5}), vec({0}));
    CHECK(result.status == Status::optimal);
    CHECK(std::abs(result.x(0) - 1) < 1e-4);
  }
}

TEST_CASE("no saddle point and wrong signs are never optimal, at any scale") {
  for (const double scale : {1e-12, 1.0, 1e12}) {
    const auto status = [&](const auto& h, const auto& slope, const saddle::Box<>& set) {
      return solve(separable(h, slope, scale), set, set, vec({0.5}), vec({0.5}),
                   {.max_iterations = 20'000})
          .status;
    };
    CHECK(status([](double x) { return 1e-9 * x; }, [](double) { return 1e-9; }, reals) !=
          Status::optimal);
    CHECK(status([](double x) { return std::exp(-x); }, [](double x) { return -std::exp(-x); },
                 reals) != Status::optimal);
    for (const auto& set : {reals, positive, cube}) {
      CHECK(status([](double x) { return (x - 0.7) * (x - 0.7); },
                   [](double x) { return 1.4 - 2 * x; }, set) == Status::diverged);
    }
  }
}

TEST_CASE("the driver keeps its limits and returns the best point") {
  std::int64_t evaluations = 0;
  const auto f = Functions::of(testing::Toy{}, 1, evaluations);
  const auto run = [&](const saddle::Options& options) {
    return solve(f, reals, positive, vec({50}), vec({30}), options);
  };
  double least = inf;
  const auto limited =
      run({.max_iterations = 17, .callback = [&](const saddle::Progress& progress) {
             least = std::min(least, progress.error);
           }});
  CHECK(limited.status == Status::iteration_limit);
  CHECK(limited.iterations == 17);
  CHECK(limited.error == least);
  CHECK(limited.value == f.value(limited.x, limited.y));
  CHECK(run({.time_limit = 0}).status == Status::time_limit);
  CHECK(run({.callback = [](const saddle::Progress& p) { return p.iterations < 5; }}).status ==
        Status::stopped);
  CHECK(testing::message_of([&] { run({.tolerance = -1}); }) ==
        "tolerance is -1, but must be finite and at least 0");
}

TEST_CASE("an exception from a callback or a function passes through") {
  const auto f =
      separable([](double x) { return x * x; },
                [](double x) { return x < 4 ? throw std::domain_error("mine") : 2 * x; });
  CHECK_THROWS_AS(solve(f, reals, reals, vec({9}), vec({0})), std::domain_error);
  const auto refuse = [](const saddle::Progress&) -> bool { throw std::range_error("mine"); };
  CHECK_THROWS_AS(solve(f, reals, reals, vec({9}), vec({0}), {.callback = refuse}),
                  std::range_error);
}

TEMPLATE_TEST_CASE("matrices of any scalar type are points", "", float, long double) {
  using X = Eigen::Matrix<TestType, 2, 3, Eigen::RowMajor>;
  using Y = Eigen::Matrix<TestType, 2, 1>;
  const X target{{1, 2, 3}, {4, 5, 6}};
  const auto rows_sum_to_zero = saddle::make_problem<X, Y>(
      [&](const X& x, const Y& y) {
        return (x - target).squaredNorm() / 2 + y.dot(x.rowwise().sum());
      },
      [&](const X& x, const Y& y, X& out) { out = (x - target).colwise() + y; },
      [](const X& x, const Y&, Y& out) { out = x.rowwise().sum(); });
  const auto result = solve(rows_sum_to_zero, saddle::Reals{}, saddle::Reals{}, target, Y::Zero());
  CHECK(result.status == Status::optimal);
  CHECK(static_cast<double>((result.y - Y{2, 5}).norm()) < 1e-2);
}

}  // namespace solve_test
