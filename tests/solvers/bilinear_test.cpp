#include "saddle/solvers/bilinear.hpp"

#include <Eigen/Cholesky>
#include <cmath>
#include <stdexcept>

#include "saddle/prox/conjugate.hpp"
#include "saddle/prox/linear.hpp"
#include "saddle/prox/norms.hpp"
#include "saddle/sets/balls.hpp"
#include "saddle/sets/box.hpp"
#include "saddle/sets/simplex.hpp"
#include "support/catch.hpp"
#include "support/storages.hpp"

namespace bilinear_test {

using Eigen::MatrixXd;
using Eigen::VectorXd;
using saddle::Status;
using testing::vec;

TEST_CASE("total variation shrinks a step by the known amount, at any scale and in any storage") {
  MatrixXd differences = MatrixXd::Zero(19, 20);
  differences.diagonal().setConstant(-1);
  differences.diagonal(1).setConstant(1);
  VectorXd signal = VectorXd::Zero(20);
  signal.tail(10).setOnes();
  int kind = 0;
  for (const double scale : {1e-8, 1e-3, 1.0, 1e3, 1e8}) {
    const saddle::Bilinear problem{saddle::SquaredNorm{1, scale * signal},
                                   testing::stored_as(differences, kind++),
                                   saddle::Conjugate{saddle::L1Norm{scale}}};
    const auto result = solve(problem, {.tolerance = 1e-10});
    CHECK(result.status == Status::optimal);
    CHECK(((result.x / scale).array() - 0.1 - 0.8 * signal.array()).abs().maxCoeff() < 1e-5);
    CHECK(result.lower_bound / scale / scale <= 0.9 + 1e-14);
    CHECK(result.upper_bound / scale / scale >= 0.9 - 1e-14);
    CHECK(solve(problem, result.x, result.y, {.tolerance = 1e-10}).iterations == 0);
  }
}

TEST_CASE("a baseline in the data hides no error, and a value of 0 is reached") {
  for (const double jump : {1.0, 0.0}) {
    const VectorXd signal = vec({1e4, 1e4 + jump});
    const saddle::Bilinear problem{saddle::SquaredNorm{1, signal}, MatrixXd{{-1, 1}},
                                   saddle::Conjugate{saddle::L1Norm{0.2}}};
    for (const VectorXd& start : {signal, vec({0, 0})}) {
      const auto result = solve(problem, start, vec({0}));
      CHECK(result.status == Status::optimal);
      CHECK(std::abs(result.value - 0.16 * jump) < 1e-6);
    }
  }
  const saddle::Bilinear pennies{saddle::Simplex{}, MatrixXd{{1, -1}, {-1, 1}}, saddle::Simplex{}};
  CHECK(solve(pennies, vec({1, 0}), vec({1, 0})).status == Status::optimal);
}

TEST_CASE("basis pursuit recovers a sparse vector, whatever the scales of K and b") {
  for (std::uint64_t seed = 0; seed < 12; ++seed) {
    testing::Random random{seed};
    const double k_scale = random.scale(6);
    const MatrixXd k = k_scale * random.matrix(25, 50);
    VectorXd x = VectorXd::Zero(50);
    x.head(3) = random.vector(3);
    x *= random.scale(6);
    const saddle::Bilinear problem{saddle::L1Norm{}, k, saddle::Linear{k * x}};
    const auto result = solve(problem, {.tolerance = 1e-8});
    INFO("seed " << seed << ": " << result);
    CHECK(result.status == Status::optimal);
    CHECK((result.x - x).norm() <= 1e-6 * x.norm());
  }
}

TEST_CASE("least squares is confirmed from the point that the Halpern iteration reaches") {
  for (std::uint64_t seed = 0; seed < 6; ++seed) {
    testing::Random random{seed};
    const MatrixXd a = random.matrix(120, 8) + 2 * random.vector(120).replicate(1, 8);
    const VectorXd x = 10 * random.vector(8);
    const VectorXd noise = 50 * random.vector(120);
    const saddle::SquaredNorm misfit{1.0, VectorXd{a * x + noise}};
    const VectorXd explained = a * (a.transpose() * a).ldlt().solve(a.transpose() * noise);
    const auto result = solve(saddle::Bilinear{saddle::Reals{}, a, saddle::Conjugate{misfit}});
    CAPTURE(seed, result);
    CHECK(result.status == Status::optimal);
    CHECK(std::abs(2 * result.value / (noise - explained).squaredNorm() - 1) < 1e-5);
  }
}

TEST_CASE("a user's function needs only prox and value") {
  struct Barrier {  // -sum log x
    static double value(const VectorXd& x) { return -x.array().log().sum(); }
    static void prox(VectorXd& x, double step) {
      x = (x.array() + (x.array().square() + 4 * step).sqrt()) / 2;
    }
  };
  const auto result =
      solve(saddle::Bilinear{Barrier{}, MatrixXd{{1, 2}}, saddle::Linear{vec({4})}});
  CHECK(result.status == Status::optimal);
  CHECK((result.x - vec({2, 1})).norm() < 1e-4);
}

TEST_CASE("a bilinear problem without a saddle point is never optimal") {
  for (const double scale : {1e-9, 1.0, 1e9}) {
    const saddle::Bilinear problem{saddle::Linear{vec({-scale, 0}), saddle::NonNegative{}},
                                   MatrixXd{{1, -1}},
                                   saddle::Linear{vec({1}), saddle::NonNegative{}}};
    CHECK(solve(problem, {.max_iterations = 20'000}).status != Status::optimal);
  }
}

TEST_CASE("wrong sizes and NaN are refused") {
  const saddle::Bilinear problem{saddle::SquaredNorm{1, vec({1, 2, 3})}, MatrixXd{{1, 2}},
                                 saddle::Reals{}};
  CHECK_THROWS_AS(solve(problem), std::invalid_argument);
  CHECK(testing::message_of([] {
          saddle::Bilinear{saddle::Reals{}, MatrixXd{{1, NAN}}, saddle::Reals{}};
        }) == "K(0, 1) is nan, but must be finite");
}

TEST_CASE("the smallest circle around points is found far from the origin too") {
  const double shift = GENERATE(0.0, 1e4);
  const MatrixXd points = MatrixXd{{0, 0}, {10, 0}, {0, 24}, {2, 5}}.array() + shift;
  const saddle::Linear weights{VectorXd{-points.rowwise().squaredNorm()}, saddle::Simplex{}};
  const auto result =
      solve(saddle::Bilinear{saddle::SquaredNorm{2.0}, MatrixXd{-2 * points}, weights});
  CHECK(result.status == Status::optimal);
  const double reach = (points.rowwise() - result.x.transpose()).rowwise().norm().maxCoeff();
  CHECK(std::abs(reach / 13 - 1) < 1e-4);
}

TEST_CASE("regressions far from the origin have the errors of those at the origin") {
  testing::Random random{7};
  MatrixXd a = random.matrix(30, 3);
  a.col(0).setOnes();
  const VectorXd b = 50 * random.vector(30);
  const auto check = [&](const auto& dual_for) {
    const double truth = solve(saddle::Bilinear{saddle::Reals{}, a, dual_for(b)}).value;
    const auto shifted = solve(saddle::Bilinear{saddle::Reals{}, a, dual_for(b.array() + 1e9)});
    INFO(shifted << ", for " << truth);
    CHECK(shifted.status == Status::optimal);
    CHECK(std::abs(shifted.value / truth - 1) < 1e-4);
  };
  check([](const VectorXd& data) { return saddle::Linear{data, saddle::L1Ball{}}; });
  check([](const VectorXd& data) { return saddle::Conjugate{saddle::SquaredNorm{1, data}}; });
}

}  // namespace bilinear_test
