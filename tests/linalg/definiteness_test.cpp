// Definiteness and the smallest eigenvalue, on matrices whose eigenvalues are planted.
#include "saddle/linalg/factors/definiteness.hpp"

#include <Eigen/Core>
#include <cmath>

#include "support/catch.hpp"
#include "support/random.hpp"

namespace definiteness_test {

using Eigen::MatrixXd;
using Eigen::VectorXd;

TEST_CASE("the smallest eigenvalue is found from below, whatever its sign and size") {
  testing::Random random{1};
  for (const Eigen::Index size : {1, 3, 40}) {
    const VectorXd normal = random.vector(size).normalized();
    const MatrixXd mirror = MatrixXd::Identity(size, size) - 2 * normal * normal.transpose();
    for (const double least : {-3.0, -1e-7, 1e-9, 0.5}) {
      VectorXd eigenvalues = VectorXd::LinSpaced(size, 1, 2);
      eigenvalues(0) = least;
      const MatrixXd matrix = mirror * eigenvalues.asDiagonal() * mirror;
      CHECK(saddle::detail::is_definite(matrix) == (least > 0));
      const double found = saddle::detail::smallest_eigenvalue(matrix, 1e-3);
      CHECK(found <= least + 1e-14);
      CHECK(found >= least - 1.01e-3 * std::abs(least));
    }
  }
  CHECK(saddle::detail::smallest_eigenvalue(MatrixXd{MatrixXd::Zero(2, 2)}, 1e-3) == 0);
}

}  // namespace definiteness_test
