#include "saddle/prox/quadratic.hpp"

#include <Eigen/SparseCore>
#include <cmath>
#include <string>

#include "saddle/linalg/diagonal.hpp"
#include "saddle/linalg/storage/sparse_builder.hpp"
#include "saddle/prox/norms.hpp"
#include "saddle/sets/balls.hpp"
#include "support/catch.hpp"
#include "support/random.hpp"

namespace quadratic_test {

using Eigen::MatrixXd;
using Eigen::VectorXd;
using saddle::Quadratic;
using testing::contains;

std::string refusal_of(const saddle::Operator<>& p) {
  return testing::message_of([&] { Quadratic{p}; });
}

TEST_CASE("a quadratic is accepted exactly if it is convex, in any units and any storage") {
  testing::Random random{1};
  for (int trial = 0; trial < 60; ++trial) {
    const int n = random.integer(2, 40);
    const MatrixXd root = random.matrix(n / 2, n, trial % 2 == 0 ? 1 : 0.15);
    const VectorXd units = VectorXd::NullaryExpr(n, [&] { return random.scale(8); });
    const auto check = [&](const MatrixXd& plain, bool is_convex) {
      const MatrixXd p = units.asDiagonal() * plain * units.asDiagonal();
      for (const std::string& message : {refusal_of(p), refusal_of(p.sparseView())}) {
        INFO("trial " << trial << ": " << message);
        CHECK((is_convex ? message.empty() : contains(message, "convex")));
      }
    };
    MatrixXd p = root.transpose() * root;
    check(p, true);
    check(p.unaryExpr([&](double v) { return v * (1 + random.uniform(-4e-6, 4e-6)); }), true);
    if (p.isZero()) continue;
    p.diagonal() *= 0.99;  // its columns are dependent, or some are 0
    if ((p.diagonal().array() > 0).count() > n / 2) check(p, false);
  }
}

TEST_CASE("a matrix that is not that of a convex quadratic is refused by its fault") {
  CHECK(contains(refusal_of(MatrixXd{{1, 0}, {0, -1e-30}}), "P(1, 1) is -1e-30"));
  CHECK(contains(refusal_of(MatrixXd{{1, 1e-20}, {1e-20, 0}}), "convex"));
  CHECK(contains(refusal_of(MatrixXd{{1, 1.001}, {1.001, 1}}), "convex"));
  CHECK(contains(refusal_of(MatrixXd{{2, 1}, {0, 2}}.sparseView()), "both triangles"));
  CHECK(contains(refusal_of(MatrixXd{{1, 0}}), "its columns"));
  CHECK(contains(refusal_of(MatrixXd{{1, 0}, {0, NAN}}), "finite"));
  CHECK(contains(testing::message_of([] { Quadratic{MatrixXd{{1}}, VectorXd::Ones(2)}; }),
                 "Quadratic: c"));
  CHECK(refusal_of(saddle::Diagonal{VectorXd{{1, 0}}}).empty());
}

TEST_CASE("a proximal step of a quadratic is a fixed point of the base's") {
  testing::Random random{2};
  const auto check = [&](const auto& base, double digits) {
    for (int trial = 0; trial < 10; ++trial) {
      const VectorXd units = VectorXd::NullaryExpr(8, [&] { return random.scale(digits); });
      const MatrixXd root = random.matrix(5, 8) * units.asDiagonal(), p = root.transpose() * root;
      const VectorXd c = random.vector(8), v = random.vector(8);
      const double step = random.scale(1);
      const Quadratic h{p, c, base};
      VectorXd x = v;
      h.prox(x, step);
      VectorXd back = v - step * (p * x + c);
      saddle::detail::apply_prox(base, back, step);
      CHECK((back - x).norm() < 1e-13 * (1 + step * p.norm()) * (1 + x.norm()));
      const double value = x.dot(p * x) / 2 + c.dot(x) + saddle::detail::value_of(base, x);
      CHECK(std::abs(h.value(x) - value) < 1e-10);
    }
  };
  check(saddle::Reals{}, 1);
  check(saddle::Box{-0.5, 0.5}, 1);
  check(saddle::L1Norm{0.5}, 1);
  check(saddle::Ball{0.5}, 0.5);
}

}  // namespace quadratic_test
