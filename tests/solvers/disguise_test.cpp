// Problems with known answers, in other units, shifted, loosened and with their sides swapped.
#include <cmath>
#include <cstdint>
#include <string_view>

#include "support/catch.hpp"
#include "support/planted_trials.hpp"

namespace disguise_test {

namespace planted = testing::planted;
using Eigen::VectorXd;

constexpr std::uint64_t quick_seeds = 66;  // six of each family
constexpr double tolerance = 1e-6;

/// A point of the set, about `distance` from `point` in natural units.
VectorXd near(testing::Random& random, const planted::View& view, const VectorXd& point,
              double distance) {
  return view.region.projected(
      view.seen(view.natural(point) + distance * random.vector(point.size())));
}

saddle::Result<VectorXd> planted_answer(const planted::Disguised& disguised) {
  const planted::Problem& problem = disguised.problem;
  const auto [x, y] = disguised.seen(problem.x.point, problem.y.point);
  const double value = disguised.factor * problem.saddle_value;
  return {{value, value, value, 0}, saddle::Status::optimal, x, y};
}

TEST_CASE("A planted point is a saddle point, and the derivatives support f") {
  testing::Random random{1};
  for (std::uint64_t seed = 0; seed < quick_seeds; ++seed) {
    const planted::Disguised disguised = planted::disguise(seed);
    INFO("seed " << seed << ": " << disguised.description);
    planted::Calls calls;
    const testing::Functions f = disguised.functions(calls);
    const auto answer = planted_answer(disguised);
    const double unit = std::abs(disguised.factor);
    CHECK(std::abs(f.value(answer.x, answer.y) - answer.value) <= 1e-8 * unit);
    for (const double distance : {1e-4, 1e-2, 1.0, 1e2}) {
      const double rounding = 1e-8 * unit * (1 + distance);  // a shift leaves ten digits
      const VectorXd x = near(random, disguised.minimiser(), answer.x, distance);
      const VectorXd y = near(random, disguised.maximiser(), answer.y, distance);
      CHECK(f.value(x, answer.y) >= answer.value - rounding);
      CHECK(f.value(answer.x, y) <= answer.value + rounding);

      VectorXd grad_x(x.size());
      VectorXd grad_y(y.size());
      f.grad_x(x, y, grad_x);
      f.grad_y(x, y, grad_y);
      const double value = f.value(x, y);
      const VectorXd other_x = near(random, disguised.minimiser(), x, distance / 100);
      const VectorXd other_y = near(random, disguised.maximiser(), y, distance / 100);
      const double change_x = grad_x.dot(other_x - x);
      const double change_y = grad_y.dot(other_y - y);
      const double slack =
          rounding + 1e-12 * (std::abs(value) + std::abs(change_x) + std::abs(change_y));
      CHECK(f.value(other_x, y) >= value + change_x - slack);
      CHECK(f.value(x, other_y) <= value + change_y + slack);
    }
    CHECK(calls.grad_x == 4);
    CHECK(calls.outside == 0);
  }
}

TEST_CASE("The audit accepts a planted answer and rejects a spoiled one") {
  testing::Random random{2};
  for (std::uint64_t seed = 0; seed < quick_seeds; ++seed) {
    const planted::Disguised disguised = planted::disguise(seed);
    INFO("seed " << seed << ": " << disguised.description);
    const auto answer = planted_answer(disguised);
    const auto faults_after = [&](const auto& spoil) {
      auto result = answer;
      spoil(result);
      return planted::audit(disguised, result, tolerance).faults;
    };
    const double step = 200 * tolerance * std::abs(disguised.factor) * disguised.problem.magnitude;
    const VectorXd x = near(random, disguised.minimiser(), answer.x, 1);
    const VectorXd y = near(random, disguised.maximiser(), answer.y, 1);
    using testing::contains;
    CHECK(planted::audit(disguised, answer, tolerance / 100).faults.empty());
    CHECK(contains(faults_after([&](auto& r) { r.value += step; }), "the value is within"));
    CHECK(contains(faults_after([&](auto& r) { r.x = x; }), "guarantees"));
    CHECK(contains(faults_after([&](auto& r) { r.y = y; }), "guarantees"));
    CHECK(contains(faults_after([&](auto& r) { r.upper_bound -= step; }), "upper bound"));
    CHECK(faults_after([&](auto& r) {
            r.status = saddle::Status::iteration_limit;
            r.x = x;
            r.lower_bound += step;
          }) == "not so: the lower bound is below the value\n");
  }
}

TEST_CASE("A broken constraint and an evaluation outside the sets are noticed") {
  planted::Disguised disguised = planted::disguise(1, 0);
  REQUIRE(disguised.problem.family == "LP");
  auto answer = planted_answer(disguised);
  answer.x(0) += std::copysign(0.25, disguised.problem.coupling(0, 0));
  CHECK(testing::contains(planted::audit(disguised, answer, tolerance).faults, "each constraint"));

  disguised = planted::disguise(5, 0);
  REQUIRE(disguised.problem.family == "game");
  answer = planted_answer(disguised);
  answer.y(0) += 1e-9;
  planted::Calls calls;
  disguised.functions(calls).value(answer.x, answer.y);
  CHECK(calls.outside == 1);
  CHECK(testing::contains(planted::audit(disguised, answer, tolerance).faults, "in the sets"));
}

/// The share that is solved. No problem may get a false verdict.
double solve_and_audit(std::uint64_t first, std::uint64_t seeds, std::string_view except_family) {
  std::uint64_t tried = 0;
  std::uint64_t solved = 0;
  for (std::uint64_t seed = first; seed < first + seeds; ++seed) {
    if (planted::disguise(seed).problem.family == except_family) continue;
    ++tried;
    const planted::Trial trial = planted::trial(seed);
    INFO("seed " << seed << ": " << trial.description << ": " << trial.status);
    INFO(trial.faults);
    CHECK(trial.faults.empty());
    CHECK(trial.status != saddle::Status::diverged);
    solved += trial.status == saddle::Status::optimal ? 1 : 0;
  }
  return static_cast<double>(solved) / static_cast<double>(tried);
}

TEST_CASE("Tangents from wild iterates do not cancel to a false certificate") {
  const planted::Trial trial = planted::trial(3992);
  REQUIRE(trial.family == "zero LP");
  CHECK(trial.faults.empty());
}

TEST_CASE("Gradients of wild iterates do not make a solvable problem diverge") {
  CHECK(planted::trial(1660).status != saddle::Status::diverged);
}

TEST_CASE("A gradient that is small only along a rotated valley does not end a run") {
  for (const std::uint64_t seed : {150U, 481U, 690U}) {
    const planted::Trial trial = planted::trial(planted::first_stiff_seed + seed);
    INFO(trial.description << ": " << trial.faults);
    CHECK(trial.faults.empty());
  }
}

// Kinks on both sides take up to a million calls, which only the soak can afford.
TEST_CASE("Disguised problems are solved, and none wrongly") {
  CHECK(solve_and_audit(0, quick_seeds / 6, "kinks in both") >= 0.98);
}

TEST_CASE("10,000 disguised problems are solved, and none wrongly", "[.soak]") {
  CHECK(solve_and_audit(0, 10'000, "") >= 0.98);
}

TEST_CASE("10,000 rotated and stiff problems get no false verdict", "[.soak]") {
  solve_and_audit(planted::first_stiff_seed, 10'000, "");
}

}  // namespace disguise_test
