// Problems whose status is easy to get wrong, with answers worked out on paper.
#include <cmath>

#include "saddle/saddle.hpp"
#include "support/catch.hpp"

namespace conic_verdict_test {

using Eigen::MatrixXd;
using Eigen::VectorXd;
using saddle::Bilinear;
using saddle::Box;
using saddle::Linear;
using saddle::NonNegative;
using saddle::Quadratic;
using saddle::Status;

static_assert(saddle::detail::has_iterative_step<Quadratic<>>);

/// min x'Px / 2 + c'x subject to Ax <= b
saddle::Result<VectorXd> solve_qp(const MatrixXd& p, const VectorXd& c, const MatrixXd& a,
                                  const VectorXd& b, const saddle::Options& options = {}) {
  return saddle::solve(Bilinear{Quadratic<>{p, c}, a, Linear{b, NonNegative{}}}, options);
}

TEST_CASE("A flat direction of a quadratic that gains is unbounded") {
  const auto result =
      solve_qp(MatrixXd{{2, 2}, {2, 2}}, VectorXd{{-1.0, 1.0}}, MatrixXd{{1, 1}}, VectorXd{{5.0}});
  REQUIRE(result.status == Status::unbounded);
  CHECK((result.x_ray - VectorXd{{1.0, -1.0}}).norm() < 1e-9);
}

TEST_CASE("A ray of x stays out of the other side's bounds") {
  const auto result = saddle::solve(Bilinear{saddle::Reals{}, MatrixXd{{1.0}}, Box{1.0, 2.0}});
  REQUIRE(result.status == Status::unbounded);
  CHECK(result.x_ray == VectorXd{{-1.0}});
}

TEST_CASE("A callback that refuses once stops the solve, whichever method has its turn") {
  const auto solve_with = [](const saddle::Options& options) {
    return solve_qp(MatrixXd{{2, 0}, {0, 2}}, VectorXd{{-4.0, -6.0}}, MatrixXd{{1, 1}},
                    VectorXd{{1.0}}, options);
  };
  const auto whole = solve_with({});
  REQUIRE(whole.status == Status::optimal);
  CHECK(std::abs(whole.value + 5) < 1e-5);
  for (const int refused : {0, 1, 2}) {
    int calls = 0;
    const auto result =
        solve_with({.callback = [&](const saddle::Progress&) { return calls++ != refused; }});
    CHECK(result.status == Status::stopped);
  }
}

TEST_CASE("Loose bounds do not excuse a violated row") {
  const Bilinear problem{Linear{VectorXd{{1.0, 1.0}}, Box{-1e12, 1e12}},
                         MatrixXd{{-1, 0}, {0, -1}, {1, -1}},
                         Linear{VectorXd{{-0.05, -0.05, 0.0}}, NonNegative{}}};
  const auto result = saddle::solve(problem);
  REQUIRE(result.status == Status::optimal);
  CHECK(std::abs(result.value - 0.1) < 1e-5);
  CHECK(result.x.minCoeff() > 0.05 - 1e-4);
}

TEST_CASE("One huge cost does not hide the other residuals of a start") {
  const Bilinear problem{Linear{VectorXd{{1e18, 1.0}}, NonNegative{}}, MatrixXd{{0, -1}},
                         Linear{VectorXd{{-1.0}}, NonNegative{}}};
  const auto result = saddle::solve(problem, VectorXd{{0.0, 3.0}}, VectorXd{{0.0}});
  REQUIRE(result.status == Status::optimal);
  CHECK(std::abs(result.value - 1) < 1e-4);
}

TEST_CASE("A row with small terms holds beside much larger rows") {
  // x0 <= 1e-3 x1 and x1 <= 1 allow x0 = 1e-3, whatever the size of x2.
  const auto result =
      solve_qp(VectorXd{{0.0, 0.0, 1.0}}.asDiagonal(), VectorXd{{-1.0, 0.0, -1e6}},
               MatrixXd{{1, -1e-3, 0}, {0, 1, 0}, {0, 1, 1}}, VectorXd{{0.0, 1.0, 1e7}});
  REQUIRE(result.status == Status::optimal);
  CHECK(result.x(0) - 1e-3 * result.x(1) <=
        1e-3 * (std::abs(result.x(0)) + 1e-3 * std::abs(result.x(1))));
}

TEST_CASE("An exponential that is large but finite is no ray") {
  // The least of x log x - 30 x is at x = exp(29).
  const auto result = saddle::solve(
      Bilinear{Linear{VectorXd{{-30.0}}, saddle::Entropy{1}}, MatrixXd{{-1.0}}, NonNegative{}});
  CHECK(result.status != Status::unbounded);
  CHECK(result.status != Status::diverged);
}

TEST_CASE("Sets with nothing in common are never optimal") {
  const auto solve = [] {
    return saddle::solve(
        Bilinear{Linear{VectorXd{{1.0}}, saddle::Intersection{Box{0.0, 1.0}, Box{2.0, 3.0}}},
                 MatrixXd{{1.0}}, Linear{VectorXd{{-1e9}}, Box{1.0, 1.0}}});
  };
  CHECK_THROWS(solve());
}

}  // namespace conic_verdict_test
