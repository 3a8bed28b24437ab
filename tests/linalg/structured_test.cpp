// Each structured operator against the matrix written out, and against its adjoint.
#include <cmath>

#include "saddle/linalg/convolution.hpp"
#include "saddle/linalg/diagonal.hpp"
#include "saddle/linalg/differences.hpp"
#include "saddle/linalg/stack.hpp"
#include "support/catch.hpp"
#include "support/problems.hpp"
#include "support/random.hpp"

namespace structured_test {

using Eigen::Index;
using Eigen::MatrixXd;
using Eigen::VectorXd;

void check_is(const saddle::Operator<>& a, const MatrixXd& truth) {
  REQUIRE(a.rows() == truth.rows());
  REQUIRE(a.cols() == truth.cols());
  testing::Random random{1};
  const VectorXd x = random.vector(a.cols());
  const VectorXd y = random.vector(a.rows());
  VectorXd ax = VectorXd::Constant(a.rows(), NAN);
  VectorXd aty = VectorXd::Constant(a.cols(), NAN);
  a.apply_both(x, y, ax, aty);
  CHECK((ax - truth * x).norm() < 1e-12);
  CHECK(std::abs(ax.dot(y) - x.dot(aty)) < 1e-12);

  MatrixXd listed = MatrixXd::Zero(a.cols(), a.rows());
  double visits = 0;
  const auto transposed = saddle::detail::transpose_of(a);
  saddle::detail::for_each_entry(
      transposed, [&](Index i, Index j, double value) { listed(i, j) = value, ++visits; });
  CHECK((listed.transpose() - truth).norm() < 1e-12);
  CHECK(saddle::detail::listing_cost(a) == visits);
}

TEST_CASE("differences of signals and images") {
  check_is(saddle::Differences{3}, MatrixXd{{-1, 1, 0}, {0, -1, 1}});
  check_is(saddle::Differences{1}, MatrixXd(0, 1));
  for (const Index height : {1, 2, 5}) {
    for (const Index width : {1, 2, 4}) {
      MatrixXd truth = MatrixXd::Zero(2 * height * width, height * width);
      for (Index p = 0; p < truth.cols(); ++p) {
        if ((p + 1) % height != 0) truth(2 * p, p) = -1, truth(2 * p, p + 1) = 1;
        if (p + height < truth.cols()) truth(2 * p + 1, p) = -1, truth(2 * p + 1, p + height) = 1;
      }
      check_is(saddle::Differences{height, width}, truth);
      const VectorXd board = VectorXd::NullaryExpr(truth.cols(), [&](Index p) {
        return (p % height + p / height) % 2 == 0 ? 1.0 : -1.0;  // nearly the steepest image
      });
      CHECK((truth * board).norm() <=
            even_norm_of(saddle::Differences{height, width}) * board.norm());
    }
  }
}

TEST_CASE("convolutions with any kernel, of rank 1 or wider than the image") {
  constexpr Index width = 3;
  testing::Random random{2};
  for (const MatrixXd& kernel : {random.matrix(3, 3), random.matrix(2, 1), random.matrix(12, 8),
                                 MatrixXd{random.matrix(3, 1) * random.matrix(1, 4)}}) {
    for (const Index height : {5, 45}) {
      const MatrixXd truth =
          MatrixXd::NullaryExpr(height * width, height * width, [&](Index p, Index q) {
            const Index a = p % height - q % height + kernel.rows() / 2;
            const Index b = p / height - q / height + kernel.cols() / 2;
            return a >= 0 && a < kernel.rows() && b >= 0 && b < kernel.cols() ? kernel(a, b) : 0;
          });
      check_is(saddle::Convolution{kernel, height, width}, truth);
    }
  }
}

TEST_CASE("stacks of stored and matrix-free parts") {
  const MatrixXd top{{1, 2}};
  const MatrixXd truth{{1, 2}, {3, 0}, {0, 4}, {-1, 1}};
  check_is(saddle::stack(top, saddle::Diagonal{testing::vec({3, 4})}, saddle::Differences{2}),
           truth);
  check_is(saddle::stack(top, MatrixXd{truth.bottomRows(3)}.sparseView()), truth);
  const MatrixXd identity = MatrixXd::Identity(30, 30);
  check_is(saddle::stack(identity.sparseView(), identity.sparseView()), identity.replicate(2, 1));
  CHECK(testing::contains(testing::message_of([&] { saddle::stack(top, identity); }),
                          "is 30, but must be 2"));
}

TEST_CASE("to list a bundled operator costs only its nonzeros") {
  constexpr Index n = 1000;
  const auto whole = saddle::stack(saddle::Diagonal{VectorXd::Ones(n)}, saddle::Differences{n},
                                   saddle::Convolution{MatrixXd::Ones(3, 1), n});
  CHECK(saddle::detail::listing_cost(whole) == n + 2 * (n - 1) + (3 * n - 2));
}

}  // namespace structured_test
