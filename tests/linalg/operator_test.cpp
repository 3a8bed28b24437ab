#include "saddle/linalg/operator.hpp"

#include <Eigen/Eigenvalues>
#include <stdexcept>
#include <utility>

#include "saddle/core/threads.hpp"
#include "saddle/linalg/factors/shrinking_cholesky.hpp"
#include "saddle/linalg/kernels/products.hpp"
#include "saddle/linalg/scaling/spectral_norm.hpp"
#include "support/catch.hpp"
#include "support/storages.hpp"

namespace operator_test {

using Eigen::MatrixXd;
using Eigen::VectorXd;

void check_products(const saddle::Operator<double>& op, const MatrixXd& a,
                    testing::Random& random) {
  const VectorXd x = random.matrix(a.cols(), 1, 0.6);
  const VectorXd y = random.matrix(a.rows(), 1, 0.6);
  VectorXd ax = VectorXd::Constant(a.rows(), NAN);
  VectorXd aty = VectorXd::Constant(a.cols(), NAN);
  const auto check = [&] {
    CHECK((ax - a * x).norm() <= 1e-13 * a.norm() * x.norm());
    CHECK((aty - a.transpose() * y).norm() <= 1e-13 * a.norm() * y.norm());
    ax.setConstant(NAN);
    aty.setConstant(NAN);
  };
  op.apply(x, ax);
  op.apply_transpose(y, aty);
  check();
  op.apply_both(x, y, ax, aty);
  check();
  const auto prepared = saddle::detail::products_of(op);
  prepared.forward(x, ax);
  prepared.adjoint(y, aty);
  check();
  saddle::detail::transpose_of(op).apply_both(y, x, aty, ax);
  check();
}

TEST_CASE("every storage gives the products of Eigen") {
  testing::Random random{1};
  for (int trial = 0; trial < 100; ++trial) {
    const int rows = random.integer(0, 40);
    const MatrixXd a = random.matrix(rows, random.integer(0, 40), 0.4);
    check_products(testing::stored_as(a, trial), a, random);
  }
}

TEST_CASE("threads give the same products") {
  testing::Random random{2};
  const MatrixXd a = random.matrix(1203, 517, 0.5);
  for (const int threads : {1, 2, 3}) {
    const saddle::detail::ThreadScope scope{threads};
    for (int kind = 0; kind < 4; ++kind) check_products(testing::stored_as(a, kind), a, random);
  }
}

TEST_CASE("an operator owns its matrix unless it is borrowed") {
  MatrixXd a{{1, 2}, {3, 4}, {5, 6}};
  const saddle::Operator owner{a};
  const auto borrower = saddle::borrow(a.bottomRows(2));
  a(2, 1) = 0;
  CHECK(saddle::detail::times(owner, testing::vec({0, 1})) == testing::vec({2, 4, 6}));
  CHECK(saddle::detail::times(borrower, testing::vec({0, 1})) == testing::vec({4, 0}));
  CHECK_THROWS_AS(saddle::detail::times(owner, testing::vec({1})), std::invalid_argument);
}

TEST_CASE("the norm estimate is close, and not above the norm") {
  testing::Random random{3};
  for (int trial = 0; trial < 20; ++trial) {
    const int rows = random.integer(1, 90);
    const MatrixXd a = random.matrix(rows, random.integer(1, 90));
    const double scale = random.scale(100);
    const auto k = saddle::detail::products_of(saddle::Operator{scale * a});
    const auto estimate = saddle::detail::spectral_norm<double>(k.rows, k.cols, k.forward,
                                                                k.adjoint, [] { return false; });
    const Eigen::SelfAdjointEigenSolver<MatrixXd> eigen{MatrixXd{a.transpose() * a}};
    const double ratio = estimate / scale / std::sqrt(eigen.eigenvalues().maxCoeff());
    CHECK(ratio > 0.99);
    CHECK(ratio < 1 + 1e-6);
  }
}

TEST_CASE("a shrunken Cholesky factor solves with the rows and columns that are left") {
  testing::Random random{4};
  const MatrixXd root = random.matrix(12, 6);
  const MatrixXd gram = root.transpose() * root;
  saddle::detail::ShrinkingCholesky<double> factor;
  REQUIRE(factor.factorise(6, [&](MatrixXd& m) { m = gram; }));
  factor.remove(3);
  factor.remove(1);
  const VectorXd x = testing::vec({1, 0, -2, 0, 3, 4});
  VectorXd b = gram * x;
  b(1) = b(3) = 0;
  CHECK((factor.solve(b) - x).norm() < 1e-12);
}

TEST_CASE("a product may overwrite its own input") {
  const Eigen::MatrixXd dense{{1, 2}, {3, 4}};
  const Eigen::SparseMatrix<double> sparse = dense.sparseView();
  for (const auto& a : {saddle::Operator<>{dense}, saddle::Operator<>{sparse}}) {
    Eigen::VectorXd x{{1, 1}}, y{{1, 0}};
    a.apply(x, x);
    a.apply_transpose(y, y);
    CHECK(x == Eigen::Vector2d{3, 7});
    CHECK(y == Eigen::Vector2d{1, 2});
    a.apply_both(x, y, y, x);
    CHECK(y == Eigen::Vector2d{17, 37});
    CHECK(x == Eigen::Vector2d{7, 10});
  }
}

}  // namespace operator_test
