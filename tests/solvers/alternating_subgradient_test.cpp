#include "saddle/solvers/alternating_subgradient.hpp"

#include <cmath>
#include <limits>
#include <ranges>
#include <stdexcept>
#include <vector>

#include "saddle/sets/balls.hpp"
#include "saddle/sets/box.hpp"
#include "saddle/steps/adaptive.hpp"
#include "support/catch.hpp"
#include "support/problems.hpp"

namespace alternating_subgradient_test {

using saddle::Status;
using testing::Toy;
using testing::vec;

auto toy_solver(const auto& steps) {
  return saddle::AlternatingSubgradient{Toy{}, saddle::Reals{}, saddle::NonNegative{}, steps};
}

TEMPLATE_TEST_CASE("the proven inequalities and the bounds hold at every k", "", float, double) {
  using Vector = Eigen::VectorX<TestType>;
  const saddle::Box box{-2, 2};
  const saddle::Ball ball{3};
  for (std::uint64_t seed = 0; seed < 10; ++seed) {
    testing::Random random{seed};
    const int rows = random.integer(1, 6);
    const int cols = random.integer(1, 6);
    const auto draw = [&](const auto& set, int size) {
      return saddle::detail::projected(set, Vector{random.vector(size).cast<TestType>()});
    };
    // Make a point inside both sets the saddle point, so that the value is known.
    auto f =
        testing::Mixed<TestType>::random(random, rows, cols, random.uniform(), random.uniform());
    const Vector best_x = draw(box, cols);
    const Vector best_y = draw(ball, rows);
    Vector g(cols);
    Vector d(rows);
    f.grad_x(best_x, best_y, g);
    f.grad_y(best_x, best_y, d);
    f.c -= g;
    f.b += d;

    const Vector x = draw(box, cols);
    const Vector y = draw(ball, rows);
    saddle::AlternatingSubgradient solver{f, box, ball,
                                          saddle::PowerLaw{random.uniform(0.01, 1), 0.6}};
    solver.start(draw(box, cols), draw(ball, rows));
    TestType x_budget = (solver.x() - x).squaredNorm();
    TestType y_budget = (solver.y() - y).squaredNorm();
    TestType total = 0;
    const TestType rounding = 2000 * std::numeric_limits<TestType>::epsilon();
    for (int k = 0; k < 150; ++k) {
      const TestType t = solver.step_size();
      f.grad_x(solver.x(), solver.y(), g);
      f.grad_y(solver.x(), solver.y(), d);
      x_budget += t * t * g.squaredNorm();
      y_budget += t * t * d.squaredNorm();
      total += t;
      const TestType above = solver.weighted_value() - f.value(x, solver.y_hat());
      const TestType below = f.value(solver.x_hat(), y) - solver.weighted_value();
      REQUIRE(solver.lower_bound() <= f.value(best_x, best_y) + rounding);
      REQUIRE(solver.upper_bound() >= f.value(best_x, best_y) - rounding);
      REQUIRE(solver.step());
      REQUIRE(above <= (x_budget - (solver.x() - x).squaredNorm()) / (2 * total) + rounding);
      REQUIRE(below <= (y_budget - (solver.y() - y).squaredNorm()) / (2 * total) + rounding);
    }
    CHECK(std::isfinite(solver.upper_bound() - solver.lower_bound()));
  }
}

TEST_CASE("stepping, the range and solve take the same steps") {
  auto solver = toy_solver(saddle::ReversedHarmonic{200});
  STATIC_REQUIRE(std::ranges::input_range<decltype(solver.iterates({}, {}, 0))>);
  std::vector<double> values;
  for (const auto& it : solver.iterates(vec({1}), vec({1}), 200))
    values.push_back(it.weighted_value());
  REQUIRE(values.size() == 201);

  solver.start(vec({1}), vec({1}));
  for (int k = 0; k < 200; ++k) solver.step();
  CHECK(solver.weighted_value() == values.back());
  CHECK_THROWS_AS(solver.step(), std::out_of_range);
  CHECK(solver.k() == 200);

  const auto result = solver.solve(vec({1}), vec({1}), {.tolerance = 0});
  CHECK(result.status == Status::iteration_limit);
  CHECK(result.iterations == 200);
  CHECK(solver.weighted_value() == values.back());
}

TEST_CASE("a start is checked and projected") {
  auto solver = toy_solver(saddle::Harmonic{});
  CHECK_THROWS_AS(solver.step(), std::logic_error);
  CHECK(testing::message_of([&] { solver.start(vec({NAN}), vec({0})); }) ==
        "x0(0) is nan, but must be finite");
  solver.start(vec({3}), vec({-5}));
  CHECK(solver.y_hat() == vec({0}));
  CHECK(std::isinf(solver.lower_bound()));
}

TEST_CASE("overflow ends as diverged, at the last finite point") {
  auto solver = toy_solver(saddle::Harmonic{});
  const auto result = solver.solve(vec({50}), vec({30}));
  CHECK(result.status == Status::diverged);
  CHECK(result.x == solver.x());
  CHECK(std::isfinite(result.value));
  CHECK(std::abs(result.x(0)) > 1e20);
  CHECK_FALSE(solver.step());
  CHECK(solver.solve(vec({1e200}), vec({1e200})).status == Status::diverged);
  CHECK(solver.upper_bound() > 0);
  CHECK(solver.solve(vec({2}), vec({2})).status == Status::optimal);
}

TEST_CASE("the adaptive rule solves the toy at any scale") {
  for (const double scale : {1e-6, 1.0, 1e6}) {
    saddle::AlternatingSubgradient solver{Toy{scale}, saddle::Reals{}, saddle::NonNegative{},
                                          saddle::Adaptive{}};
    const auto result = solver.solve(vec({0}), vec({0}), {.tolerance = 1e-4});
    CHECK(result.status == Status::optimal);
    CHECK(std::hypot(result.x(0) - 2, result.y(0) - 2) < 1e-3);
  }
}

TEST_CASE("averages of fixed-size float points stay accurate over many steps") {
  using Point = Eigen::Matrix<float, 1, 1>;
  const auto flat =
      saddle::make_problem<Point>([](const Point&, const Point&) { return 0.3F; },
                                  [](const Point&, const Point&) { return Point{0.F}; },
                                  [](const Point&, const Point&) { return Point{0.F}; });
  saddle::AlternatingSubgradient solver{flat, saddle::Reals{}, saddle::Reals{},
                                        saddle::Constant{0.1}};
  solver.start(Point{0.7F}, Point{0.F});
  while (solver.k() < 200'000) solver.step();
  CHECK(std::abs(solver.x_hat()(0) - 0.7F) < 3e-7F);
  CHECK(std::abs(solver.weighted_value() - 0.3F) < 1e-7F);
}

}  // namespace alternating_subgradient_test
