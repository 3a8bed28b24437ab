// The laws of the two projections that belong to models.
#pragma once

#include <Eigen/Eigenvalues>
#include <algorithm>

#include "saddle/models/lasso/dual_polytope.hpp"
#include "saddle/models/robust_markowitz/covariance_set.hpp"
#include "support/problems.hpp"
#include "support/projection_laws.hpp"

namespace testing {

template <class Scalar>
void check_dual_polytope() {
  const MatrixXd a = Random{4}.matrix(6, 9);
  check_projection<Scalar>(
      saddle::LassoDualPolytope{a.cast<Scalar>(), 1}, 6,
      [&](const VectorXd& y) { return (a.transpose() * y).cwiseAbs().maxCoeff() - 1; }, 5000);
}

/// One asset is riskless.
template <class Scalar>
void check_covariance_set() {
  MatrixXd nominal = MatrixXd::Zero(4, 4);
  nominal.topLeftCorner(3, 3) = MatrixXd{{1, 0.9, 1.8}, {0.9, 1, 1.8}, {1.8, 1.8, 4}};
  const VectorXd s = nominal.diagonal().cwiseSqrt();
  const auto violation = [&](const VectorXd& x) {
    const MatrixXd sigma = x.reshaped(4, 4);
    return std::max(((sigma - nominal).cwiseAbs() - 0.3 * s * s.transpose()).maxCoeff(),
                    -Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd>{sigma}.eigenvalues()(0));
  };
  check_projection<Scalar>(saddle::CovarianceSet{nominal.cast<Scalar>(), 0.3}, 16, violation, 5000);
}

}  // namespace testing
