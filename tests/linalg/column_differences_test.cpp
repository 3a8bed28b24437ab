#include "saddle/linalg/column_differences.hpp"

#include <Eigen/SparseCore>

#include "support/catch.hpp"
#include "support/random.hpp"

namespace column_differences_test {

using Eigen::MatrixXd;
using Eigen::VectorXd;
using Differences = saddle::detail::ColumnDifferences<double>;

TEST_CASE("interleaved running totals in any units keep their product, with few entries") {
  testing::Random random{1};
  MatrixXd a = MatrixXd::Zero(400, 300);
  for (int j = 0; j < 300; ++j) {
    if (j % 3 == 0) a.col(j).head(100 + j).setOnes();
    if (j % 3 == 1) a.col(j).setConstant(2), a.col(j).head(j).setConstant(-2), a(j, j) = 0;
    if (j % 3 == 2 && j % 2 == 0) a(j, j) = 5;
    a.col(j) *= random.scale(3);
  }
  for (int i = 0; i < 400; ++i) a.row(i) *= random.scale(1);
  const auto differences = Differences::of(a.sparseView(0, 0));
  REQUIRE(differences);
  CHECK(10 * differences->entries() < (a.array() != 0).count());
  const VectorXd v = random.vector(400);
  VectorXd product(300);
  differences->multiply_transposed(v, product);
  const VectorXd terms = a.cwiseAbs().transpose() * v.cwiseAbs();
  CHECK(((product - a.transpose() * v).array().abs() <= 1e-13 * terms.array()).all());
}

TEST_CASE("unrelated columns have no differences worth keeping") {
  CHECK(!Differences::of(testing::Random{2}.matrix(80, 60).sparseView(0, 0)));
}

}  // namespace column_differences_test
