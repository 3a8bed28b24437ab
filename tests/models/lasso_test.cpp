#include "saddle/models/lasso.hpp"

#include <cmath>
#include <vector>

#include "saddle/core/check_derivatives.hpp"
#include "support/catch.hpp"
#include "support/model_projections.hpp"
#include "support/random.hpp"
#include "support/storages.hpp"

namespace lasso_test {

using Eigen::MatrixXd;
using Eigen::VectorXd;
using saddle::Status;
using testing::vec;

TEST_CASE("orthonormal columns give soft thresholding, with exact zeros") {
  const saddle::Lasso lasso{MatrixXd::Identity(3, 3), vec({3, -0.5, -2}), 1};
  const auto result = solve(lasso, {.tolerance = 1e-12});
  CHECK((result.coefficients - vec({2, 0, -1})).norm() < 1e-14);
  CHECK(result.coefficients(1) == 0);
  CHECK((lasso.residual(result.x) - result.y).norm() < 1e-14);
  CHECK(lasso.gamma_max() == 3);
}

TEST_CASE("an intercept is the same as centring, in every storage") {
  testing::Random random{1};
  const MatrixXd a = random.matrix(60, 90, 0.2).cwiseAbs();
  const VectorXd b = random.vector(60).array() + 50;
  const MatrixXd centred = a.rowwise() - a.colwise().mean();
  const auto plain = solve(saddle::Lasso{centred, b.array() - b.mean(), 0.5}, {.tolerance = 1e-12});
  for (int kind = 0; kind < testing::storage_kinds; ++kind) {
    const saddle::Lasso lasso{testing::stored_as(a, kind), b, 0.5, saddle::Intercept::fit};
    const auto result = solve(lasso, {.tolerance = 1e-11});
    CHECK((result.coefficients - plain.coefficients).norm() < 1e-7);
    CHECK(std::abs(result.intercept - (b - a * plain.coefficients).mean()) < 1e-7);
    CHECK(lasso.certify(result.x, result.y).error < 2e-11);
    CHECK(solve(lasso, result.x, result.y, {.tolerance = 1e-10}).iterations == 0);
    CHECK(saddle::check_derivatives(lasso, lasso.initial_x(), random.vector(60)).ok);
  }
}

TEST_CASE("columns sixteen orders of magnitude apart are certified") {
  testing::Random random{2};
  MatrixXd a = random.matrix(50, 9);
  const VectorXd b = a.rowwise().sum() + random.vector(50);
  for (int j = 0; j < 9; ++j) a.col(j) *= std::pow(100, j - 4);
  const saddle::Lasso lasso{a, b, 1e-2};
  const auto result = solve(lasso, {.tolerance = 1e-10});
  CHECK(result.status == Status::optimal);
  CHECK(solve(lasso, result.x, result.y, {.tolerance = 1e-8}).iterations == 0);
}

TEST_CASE("a path agrees with separate solves, and stops at a limit") {
  testing::Random random{3};
  const MatrixXd a = random.matrix(40, 200);
  const VectorXd b = random.vector(40);
  const saddle::Lasso lasso{a, b, 1};
  const auto gammas = gamma_grid(lasso, 12);
  const auto path = solve_path(lasso, gammas, {.tolerance = 1e-10});
  REQUIRE(path.size() == 12);
  CHECK(path.front().coefficients.isZero(0));
  for (const auto& point : path) {
    CHECK(point.status == Status::optimal);
    const auto alone = solve(saddle::Lasso{a, b, point.gamma}, {.tolerance = 1e-10});
    CHECK(std::abs(point.value - alone.value) <= 2e-10 * alone.value);
  }
  CHECK(solve_path(lasso, gammas, {.max_iterations = 3}).back().status == Status::iteration_limit);
}

TEST_CASE("weights shrink each coefficient by its own amount, and 0 by none") {
  const saddle::Lasso lasso{MatrixXd::Identity(3, 3), vec({3, -0.5, -2}), 1,
                            saddle::Intercept::none, vec({0.5, 0, 4})};
  const auto result = solve(lasso, {.tolerance = 1e-12});
  CHECK(result.status == Status::optimal);
  CHECK((result.coefficients - vec({2.5, -0.5, 0})).norm() < 1e-14);
  CHECK(lasso.gamma_max() == 6);
  CHECK_THROWS_AS((saddle::Lasso{MatrixXd{{1}}, vec({1}), 1, saddle::Intercept::none, vec({-1})}),
                  std::invalid_argument);
}

TEST_CASE("deviations as weights fit as standardised columns do, with a constant left free") {
  testing::Random random{4};
  MatrixXd a = random.matrix(40, 25, 0.4);
  a.col(0).setConstant(0.3);
  const VectorXd b = random.vector(40).array() + 50;
  MatrixXd standard = a.rightCols(24).rowwise() - a.rightCols(24).colwise().mean();
  standard = std::sqrt(40.0) * standard.colwise().normalized();
  const double truth =
      solve(saddle::Lasso{standard, b, 3, saddle::Intercept::fit}, {.tolerance = 1e-12}).value;
  for (int j = 1; j < 25; ++j) a.col(j) *= random.scale(5);
  for (int kind = 0; kind < testing::storage_kinds; ++kind) {
    const saddle::Operator<> stored = testing::stored_as(a, kind);
    const auto intercept = kind % 2 == 0 ? saddle::Intercept::none : saddle::Intercept::fit;
    const saddle::Lasso lasso{stored, b, 3, intercept, saddle::column_deviations(stored)};
    const auto result = solve(lasso, {.tolerance = 1e-10});
    INFO("storage " << kind << ": " << result);
    CHECK(result.status == Status::optimal);
    CHECK(std::abs(result.lower_bound / truth - 1) < 1e-9);
    CHECK(lasso.certify(result.x, result.y).error < 1e-9);
  }
}

TEST_CASE("a column that is constant up to rounding is standardised as a constant one") {
  testing::Random random{5};
  const VectorXd b = random.vector(40).array() + 50;
  for (const double level : {1.0, -3e-7, 7e9}) {
    MatrixXd a = random.matrix(40, 4, 1);
    const MatrixXd others = a.rightCols(3);
    const saddle::Lasso without{others, b, 3, saddle::Intercept::fit,
                                saddle::column_deviations(others)};
    const double truth = solve(without, {.tolerance = 1e-12}).value;
    for (int i = 0; i < 40; ++i) a(i, 0) = b(i) > 50 ? std::nextafter(level, 0.0) : level;
    const VectorXd weights = saddle::column_deviations(a);
    CHECK(weights(0) == 0);
    for (const auto intercept : {saddle::Intercept::fit, saddle::Intercept::none}) {
      const auto result = solve(saddle::Lasso{a, b, 3, intercept, weights}, {.tolerance = 1e-10});
      INFO("level " << level << ": " << result);
      CHECK(result.status == Status::optimal);
      CHECK(std::abs(result.value / truth - 1) < 1e-9);
      CHECK((result.coefficients(0) == 0) == (intercept == saddle::Intercept::fit));
    }
  }
}

TEST_CASE("weights of 0 throughout give least squares") {
  const MatrixXd a{{1, 2000}, {1, 2001}, {1, 2002}, {1, 2003}};
  const auto result =
      solve(saddle::Lasso{a, vec({1, 3, 2, 4}), 1, saddle::Intercept::none, vec({0, 0})});
  CHECK(result.status == Status::optimal);
  CHECK(std::abs(result.value - 0.9) < 1e-5);
}

TEST_CASE("the cache gives the Gram matrix of any columns, whichever it has kept") {
  testing::Random random{8};
  const MatrixXd a = random.matrix(530, 130);
  const saddle::detail::LassoData<double> data{saddle::borrow(a), random.vector(530), false, {}};
  saddle::detail::Columns<double> columns{data};
  saddle::detail::GramCache<double> cache{a.cols()};
  for (const double share : {0.3, 0.3, 0.9, 0.1, 0.8, 0.02, 1.0}) {
    std::vector<Eigen::Index> wanted{0};
    for (Eigen::Index j = 1; j < a.cols(); ++j) {
      if (random.chance(share)) wanted.push_back(j);
    }
    const MatrixXd chosen = a(Eigen::all, wanted);
    CHECK((cache.of(wanted, columns) - chosen.transpose() * chosen).norm() < 1e-10);
  }
}

TEST_CASE("the dual polytope projects") { testing::check_dual_polytope<double>(); }

TEST_CASE("an objective that underflows proves nothing") {
  CHECK(solve(saddle::Lasso{MatrixXd{{1}}, vec({1e-170}), 1e-180}).status != Status::optimal);
}

TEST_CASE("correlations that overflow end the run") {
  CHECK(solve(saddle::Lasso{MatrixXd{{1e200}}, vec({1e120}), 1}).status == Status::diverged);
}

TEST_CASE("bad lassos are refused") {
  const MatrixXd a{{1, 2}, {3, 4}};
  CHECK(testing::message_of([&] { saddle::Lasso{a, vec({1, 2}), -1}; }) ==
        "gamma is -1, but must be positive and finite");
  CHECK(testing::message_of([&] { saddle::Lasso{a, vec({1}), 1}; }) ==
        "the size of b is 1, but must be 2 to match the rows of A");
  CHECK_THROWS_AS((saddle::Lasso{a, vec({1, NAN}), 1}), std::invalid_argument);
}

TEST_CASE("a lasso without rows is refused when it is built") {
  const auto lasso = [] { return saddle::Lasso{Eigen::MatrixXd(0, 2), Eigen::VectorXd{}, 1.0}; };
  CHECK(testing::message_of(lasso) == "the number of rows of A is 0, but must be at least 1");
}

}  // namespace lasso_test
