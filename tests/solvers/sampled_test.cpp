// Problems whose derivatives are unbiased samples.
#include <Eigen/Core>
#include <cmath>
#include <cstdint>
#include <set>

#include "saddle/sets/box.hpp"
#include "saddle/solvers/alternating_subgradient.hpp"
#include "support/catch.hpp"
#include "support/problems.hpp"

namespace sampled_test {

using Eigen::VectorXd;
using testing::vec;

/// (x - 1)^2 + xy - y^2 with noise in its slopes. The saddle point is (0.8, 0.4), with the value
/// 0.2.
struct Noisy {
  using X = VectorXd;
  using Y = VectorXd;
  static constexpr bool is_sampled = true;

  double spread = 1;
  std::set<std::uint64_t>* keys = nullptr;
  double noise = 0;

  void draw(std::uint64_t key) {
    noise = spread * (static_cast<double>(key >> 11U) * 0x1p-52 - 1);
    if (keys != nullptr) keys->insert(key);
  }
  [[nodiscard]] double value(const X& x, const Y& y) const {
    return (x(0) - 1) * (x(0) - 1) + x(0) * y(0) - y(0) * y(0) + noise * (x(0) + y(0));
  }
  void grad_x(const X& x, const Y& y, X& out) const { out(0) = 2 * (x(0) - 1) + y(0) + noise; }
  void grad_y(const X& x, const Y& y, Y& out) const { out(0) = x(0) - 2 * y(0) + noise; }
};

auto solver_of(Noisy problem, saddle::Update update = saddle::Update::simultaneous) {
  const saddle::Box box{-2.0, 2.0};
  return saddle::AlternatingSubgradient{problem, box, box, saddle::PowerLaw{0.2, 0.55}, update};
}

TEST_CASE("the averages of a sampled run approach the saddle point, and repeat from a seed") {
  auto solver = solver_of({});
  const auto run = [&](std::uint64_t seed) {
    solver.seed(seed);
    return solver.solve(vec({0}), vec({0}), {.max_iterations = 4000});
  };
  const auto first = run(1);
  CHECK(std::abs(first.x(0) - 0.8) < 0.05);
  CHECK(std::abs(first.y(0) - 0.4) < 0.05);
  CHECK(std::abs(first.value - 0.2) < 0.05);
  CHECK(run(2).x != first.x);
  CHECK(run(1).x == first.x);
}

TEST_CASE("a sample proves nothing, even where it happens to be exact") {
  auto solver = solver_of({.spread = 0});
  const auto result =
      solver.solve(vec({0.8}), vec({0.4}), {.tolerance = 0.1, .max_iterations = 50});
  CHECK(result.status == saddle::Status::iteration_limit);
  for (const double claim : {result.error, -result.lower_bound, result.upper_bound,
                             -solver.lower_bound(), solver.upper_bound()}) {
    CHECK((std::isinf(claim) && claim > 0));
  }
}

TEST_CASE("every point of a sequential run gets a sample of its own") {
  std::set<std::uint64_t> keys;
  auto solver = solver_of({.keys = &keys}, saddle::Update::sequential);
  solver.start(vec({0}), vec({0}));
  for (int k = 0; k < 10; ++k) solver.step();
  CHECK(keys.size() == 21);
}

}  // namespace sampled_test
