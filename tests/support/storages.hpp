// One matrix in every form that an Operator takes.
#pragma once

#include <Eigen/Core>
#include <Eigen/SparseCore>

#include "saddle/linalg/operator.hpp"
#include "support/problems.hpp"

namespace testing {

inline constexpr int storage_kinds = 5;

inline saddle::Operator<double> stored_as(const MatrixXd& a, int kind) {
  switch (kind % storage_kinds) {
    case 0:
      return a;
    case 1:
      return Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>{a};
    case 2:
      return Eigen::SparseMatrix<double>{a.sparseView(0, 0)};
    case 3:
      return Eigen::SparseMatrix<double, Eigen::RowMajor>{a.sparseView(0, 0)};
    default:
      return HiddenMatrix{a};
  }
}

}  // namespace testing
