// solve on a function and its gradient alone, and the verdicts that stiffness or a start can spoil.
#include <cmath>
#include <functional>
#include <limits>

#include "saddle/prox/norms.hpp"
#include "saddle/sets/polyhedron.hpp"
#include "saddle/solvers/solve.hpp"
#include "support/catch.hpp"
#include "support/problems.hpp"

namespace minimisation_test {

using Eigen::MatrixXd;
using Eigen::VectorXd;
using saddle::Status;
using testing::vec;
using In = const VectorXd&;
// Named types let the cases share their instantiations.
using Value = std::function<double(In)>;
using Gradient = std::function<VectorXd(In)>;

constexpr double inf = std::numeric_limits<double>::infinity();
const saddle::Box reals{-inf, inf};

TEST_CASE("a function is minimised over a set with no y") {
  const VectorXd target = vec({3, -2});
  const auto result = saddle::solve([&](In x) { return (x - target).squaredNorm(); },
                                    [&](In x, VectorXd& out) { out = 2 * (x - target); },
                                    saddle::Box{0.0, 1.0}, VectorXd::Zero(2));
  REQUIRE(result.status == Status::optimal);
  CHECK(result.x == vec({1, 0}));
  CHECK(result.value == 8);
  CHECK(result.y.size() == 0);
}

TEST_CASE("f may be infinite inside the set, if not at the start") {
  const Value f = [](In x) { return x(0) > 0 ? 1000 * x(0) - std::log(x(0)) : inf; };
  const Gradient gradient = [](In x) { return vec({1000 - 1 / x(0)}); };
  const auto result = saddle::solve(f, gradient, reals, vec({5}));
  REQUIRE(result.status == Status::optimal);
  CHECK(std::abs(result.value - (1 + std::log(1000.0))) < 1e-5);
  CHECK(saddle::solve(f, gradient, reals, vec({-1})).status == Status::diverged);
}

TEST_CASE("a direction that is soft only when all entries move together is not missed") {
  constexpr Eigen::Index n = 1100;  // too many for a full metric
  constexpr double weight = 1e15;
  const auto bends = [](In x) -> VectorXd {
    return x.head(n - 2) - 2 * x.segment(1, n - 2) + x.tail(n - 2);
  };
  // The least value is n / 2, at x = 1e4.
  const Value f = [&](In x) {
    return (n + (x.array() - 1e4).square().sum() + weight * bends(x).squaredNorm()) / 2;
  };
  const Gradient gradient = [&](In x) {
    const VectorXd d = weight * bends(x);
    VectorXd g = x.array() - 1e4;
    g.head(n - 2) += d, g.segment(1, n - 2) -= 2 * d, g.tail(n - 2) += d;
    return g;
  };
  const auto result =
      saddle::solve(f, gradient, reals, VectorXd{VectorXd::Zero(n)}, {.max_iterations = 0});
  CHECK(result.status == Status::iteration_limit);
}

TEST_CASE("a Lagrangian may be unbounded in x at its first y") {
  const testing::Functions f{[](In x, In y) { return 0.01 * x(0) + y(0) * (x.dot(x) - 1); },
                             [](In x, In y, VectorXd& out) { out = vec({0.01, 0}) + 2 * y(0) * x; },
                             [](In x, In, VectorXd& out) { out = vec({x.dot(x) - 1}); }};
  const auto result = saddle::solve(f, reals, saddle::Box{0.0, inf}, vec({0, 0}), vec({0}));
  REQUIRE(result.status == Status::optimal);
  CHECK(std::abs(result.value + 0.01) < 1e-6);
}

TEST_CASE("a function that falls without end has diverged") {
  const Value f = [](In x) { return x(0) + x(1) * x(1); };
  const Gradient gradient = [](In x) { return vec({1, 2 * x(1)}); };
  CHECK(saddle::solve(f, gradient, reals, vec({1, 1})).status == Status::diverged);
}

TEST_CASE("a group norm suits entries in very different units") {
  // At u the gradient of f is -u / |u| in the first group, and shorter than 1 in the second.
  const VectorXd u = vec({3, 4, 0, 0}), curvatures = vec({1e-3, 1e7, 1, 1e6});
  const VectorXd at_u = vec({-0.6, -0.8, 0.3, -0.5});
  const Value f = [&](In x) { return at_u.dot(x - u) + curvatures.dot((x - u).cwiseAbs2()) / 2; };
  const Gradient gradient = [&](In x) -> VectorXd { return at_u + curvatures.cwiseProduct(x - u); };
  const auto result = saddle::solve(f, gradient, saddle::GroupNorm{1, 2}, vec({1, 1, 1, 1}));
  REQUIRE(result.status == Status::optimal);
  CHECK(std::abs(result.value - 5) < 1e-5);
  CHECK(result.x.tail(2).isZero(0));
  CHECK_THROWS_AS(saddle::solve(f, gradient, saddle::GroupNorm{1, 3}, u), std::invalid_argument);
}

TEST_CASE("a long chain of equations is solved, and f is called only on it") {
  // Each of the states x(1), ..., x(n) is the one before, so all equal x(0), and the best is their
  // targets' mean.
  constexpr Eigen::Index n = 140;
  MatrixXd chain = MatrixXd::Identity(n, n + 1);
  chain.diagonal(1).setConstant(-1);
  const VectorXd zeros = VectorXd::Zero(n), targets = VectorXd::LinSpaced(n + 1, 0, n);
  double worst = 0;
  const Value f = [&](In x) {
    worst = std::max(worst, (x.head(n) - x.tail(n)).lpNorm<Eigen::Infinity>() / (1 + x.norm()));
    return (x - targets).squaredNorm();
  };
  const Gradient gradient = [&](In x) -> VectorXd { return 2 * (x - targets); };
  const saddle::Polyhedron equal{Eigen::SparseMatrix<double>{chain.sparseView()}, zeros, zeros};
  const auto result = saddle::solve(f, gradient, equal, VectorXd{VectorXd::Zero(n + 1)});
  REQUIRE(result.status == Status::optimal);
  CHECK(std::abs(result.x(0) - n / 2.0) < 0.1);
  CHECK(worst < 1e-9);
}

TEST_CASE("an entry that f ignores may have far to go on a polyhedron") {
  // x(0) >= 1e-9 - 1e-15 x(1) lets x(0) fall to 0, once x(1) has risen to 1e6.
  const Value f = [](In x) { return 1 + 1e9 * x(0); };
  const Gradient gradient = [](In /*x*/) { return vec({1e9, 0}); };
  const saddle::Polyhedron set{Eigen::SparseMatrix<double>{MatrixXd{{1, 1e-15}}.sparseView()},
                               vec({1e-9}), vec({inf}), saddle::Box{0.0, inf}};
  const auto result = saddle::solve(f, gradient, set, vec({1e-9, 0}));
  INFO(result);
  CHECK((result.status != Status::optimal || std::abs(result.value - 1) < 1e-4));
}

}  // namespace minimisation_test
