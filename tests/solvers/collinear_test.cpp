// Fits whose columns are nearly collinear, so that the answer lies along a narrow valley.
#include <Eigen/Core>
#include <Eigen/QR>
#include <cmath>
#include <cstdint>
#include <limits>
#include <tuple>

#include "../../examples/longley.hpp"
#include "saddle/sets/box.hpp"
#include "saddle/solvers/solve.hpp"
#include "support/catch.hpp"
#include "support/problems.hpp"
#include "support/random.hpp"

namespace collinear_test {

using Eigen::MatrixXd;
using Eigen::VectorXd;
using saddle::Status;
using testing::Functions;
using testing::vec;
using In = const VectorXd&;

constexpr double inf = std::numeric_limits<double>::infinity();
const saddle::Box reals{-inf, inf};

TEST_CASE("Longley's regression reaches its certified error, whichever side fits it") {
  const MatrixXd a = longley().leftCols(7);
  const VectorXd b = longley().col(7);
  const double certified = 836424.055505915 / 2;  // NIST's Statistical Reference Datasets
  const Functions f{[&](In x, In y) { return y.dot(a * x - b) - y.dot(y) / 2; },
                    [&](In, In y, VectorXd& out) { out = a.transpose() * y; },
                    [&](In x, In y, VectorXd& out) { out = a * x - b - y; }};
  const Functions swapped{[&](In y, In x) { return -f.value(x, y); },
                          [&](In y, In x, VectorXd& out) { f.grad_y(x, y, out), out = -out; },
                          [&](In y, In x, VectorXd& out) { f.grad_x(x, y, out), out = -out; }};
  const auto result = solve(f, reals, reals, VectorXd::Zero(7), VectorXd::Zero(16));
  CHECK(result.status == Status::optimal);
  CHECK(std::abs((a * result.x - b).squaredNorm() / 2 / certified - 1) < 1e-6);
  const auto other = solve(swapped, reals, reals, VectorXd::Zero(16), VectorXd::Zero(7));
  CHECK(other.status == Status::optimal);
  CHECK(std::abs(other.value / certified + 1) < 1e-6);
}

TEST_CASE("a line through timestamps is not taken for its mean, at any tolerance") {
  const VectorXd steps = VectorXd::LinSpaced(32, 0, 31);
  const VectorXd noise = vec({1, -1, -1, 1}).replicate(8, 1);  // orthogonal to every line
  const VectorXd b = 5 + 0.5 * steps.array() + noise.array();
  for (const auto& [spacing, tolerance] : {std::pair{0.25, 1e-6}, {2.0, 1e-4}, {128.0, 1e-3}}) {
    MatrixXd a = MatrixXd::Ones(32, 2);
    a.col(1) = 1.7e9 + spacing * steps.array();
    const Functions f{[&](In x, In y) { return (a * x - b).squaredNorm() - y.dot(y); },
                      [&](In x, In, VectorXd& out) { out = 2 * a.transpose() * (a * x - b); },
                      [](In, In y, VectorXd& out) { out = -2 * y; }};
    const auto result = solve(f, reals, reals, vec({0, 0}), vec({0}), {.tolerance = tolerance});
    CHECK(result.status == Status::optimal);
    CHECK(std::abs(result.value / 32 - 1) < 100 * tolerance);
  }
}

/// Least squares on the powers 0 to `degree` of t, against an idle y.
Functions polynomial_fit(In t, In b, int degree) {
  MatrixXd a(t.size(), degree + 1);
  for (int j = 0; j <= degree; ++j) a.col(j) = t.array().pow(j);
  return {[=](In x, In) { return (a * x - b).squaredNorm(); },
          [=](In x, In, VectorXd& out) { out = 2 * a.transpose() * (a * x - b); },
          [](In, In, VectorXd&) {}};
}

TEST_CASE("a polynomial in raw years has the error of the centred one, or is not optimal") {
  testing::Random random{4};
  const VectorXd centred = VectorXd::LinSpaced(25, -12, 12);
  const VectorXd b = 5 + (centred.array() / 4).sin() + 0.1 * random.vector(25).array();
  for (const int degree : {3, 4, 5, 6}) {
    const auto fit = [&](In t) {
      return solve(polynomial_fit(t, b, degree), reals, reals, VectorXd::Zero(degree + 1),
                   VectorXd{}, {.max_iterations = 1000});
    };
    const double truth = fit(centred / 12).value;
    const auto raw = fit(centred.array() + 2012);
    INFO("degree " << degree << ": " << raw << ", for " << truth);
    if (degree <= 4) CHECK(raw.status == Status::optimal);
    if (raw.status == Status::optimal) CHECK(std::abs(raw.value / truth - 1) < 1e-4);
  }
}

TEST_CASE("no valley that rounding hides is called optimal, at any tolerance") {
  const VectorXd centred = VectorXd::LinSpaced(25, -12, 12);
  int solved = 0;
  for (int seed = 0; seed < 36; ++seed) {
    testing::Random random{static_cast<std::uint64_t>(seed)};
    const VectorXd b = 5 + (centred.array() / 3).sin() + 0.1 * random.vector(25).array();
    const int degree = 3 + seed % 6;
    const double origin = seed / 6 % 2 == 0 ? 2012 : 20'000;
    const double tolerance = seed < 12 ? 1e-6 : seed < 24 ? 1e-4 : 1e-3;
    const auto fit = [&](In t, double aim) {
      return solve(polynomial_fit(t, b, degree), reals, reals, VectorXd::Zero(degree + 1),
                   VectorXd{}, {.tolerance = aim, .max_iterations = 150});
    };
    const auto raw = fit(centred.array() + origin, tolerance);
    if (raw.status != Status::optimal) continue;
    ++solved;
    CAPTURE(seed, raw);
    CHECK(raw.value <= (1 + 100 * tolerance) * fit(centred / 12, 1e-6).value);
  }
  CHECK(solved >= 6);
}

TEST_CASE("an exact fit has the value 0, from a start where f is 0 too") {
  for (const double origin : {0.0, 150.0, 2012.0}) {
    MatrixXd a(25, 3);
    for (int k = 0; k < 3; ++k)
      a.col(k) = Eigen::ArrayXd::LinSpaced(25, origin - 12, origin + 12).pow(k);
    const VectorXd b = a * vec({0.7, -0.013, 3e-5});
    const Functions f{[&](In x, In y) { return y.dot(a * x - b) - y.squaredNorm() / 4; },
                      [&](In, In y, VectorXd& out) { out = a.transpose() * y; },
                      [&](In x, In y, VectorXd& out) { out = a * x - b - y / 2; }};
    const auto result =
        solve(f, reals, reals, VectorXd::Zero(3), VectorXd::Zero(25), {.max_iterations = 600});
    CAPTURE(origin, result);
    CHECK(result.status == Status::optimal);
    CHECK((a * result.x - b).norm() < 1e-10 * b.norm());
  }
}

TEST_CASE("a direction that is lost in rounding beside a narrow valley is not taken for flat") {
  const VectorXd centred = VectorXd::LinSpaced(25, -12, 12);
  for (const auto& [seed, degree, origin] :
       {std::tuple{274U, 5, 20'000.0}, {318U, 5, 20'000.0}, {236U, 7, 2012.0}, {236U, 8, 2012.0}}) {
    testing::Random random{seed};
    const VectorXd b =
        5 + (centred.array() / (2 + (seed - 7) % 5)).sin() + 0.1 * random.vector(25).array();
    MatrixXd powers(25, degree + 1);
    for (int k = 0; k <= degree; ++k) powers.col(k) = (centred.array() / 12).pow(k);
    const double truth = (powers * powers.householderQr().solve(b) - b).squaredNorm();
    const auto raw =
        solve(polynomial_fit(centred.array() + origin, b, degree), reals, reals,
              VectorXd::Zero(degree + 1), VectorXd{}, {.tolerance = 1e-3, .max_iterations = 150});
    CAPTURE(seed, degree, raw, truth);
    CHECK((raw.status != Status::optimal || raw.value <= 1.1 * truth));
  }
}

TEST_CASE("a column that repeats others leaves a fit in raw years solvable") {
  testing::Random random{6};
  MatrixXd a(25, 4);
  a.col(0).setOnes();
  a.col(1) = VectorXd::LinSpaced(25, 2000, 2024);
  a.col(2) = random.vector(25);
  a.col(3) = 0.3 * a.col(1) + 0.7 * a.col(2);
  const VectorXd b = random.vector(25);
  const Functions f{[&](In x, In) { return (a * x - b).squaredNorm(); },
                    [&](In x, In, VectorXd& out) { out = 2 * a.transpose() * (a * x - b); },
                    [](In, In, VectorXd&) {}};
  const MatrixXd free = a.leftCols(3);
  const auto result = solve(f, reals, reals, VectorXd::Zero(4), VectorXd{});
  CHECK(result.status == Status::optimal);
  CHECK(std::abs(result.value / (free * free.householderQr().solve(b) - b).squaredNorm() - 1) <
        1e-6);
}

}  // namespace collinear_test
