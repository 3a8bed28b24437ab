// The second-order and positive semidefinite cones.
#pragma once

#include <Eigen/Core>
#include <Eigen/Eigenvalues>
#include <cmath>

#include "saddle/core/errors.hpp"
#include "saddle/core/vector_ops.hpp"
#include "saddle/linalg/definiteness.hpp"

namespace saddle {
namespace detail {

/// A square matrix as it is, or the one whose entries a vector lists.
template <class X>
Eigen::MatrixX<typename X::Scalar> as_square(const X& x, const char* name) {
  const auto n = static_cast<Index>(std::lround(std::sqrt(static_cast<double>(x.size()))));
  if (n * n != x.size() || (x.cols() != 1 && x.rows() != 1 && x.rows() != n)) {
    reject(name, to_text(x.rows()) + " x " + to_text(x.cols()),
           "square, or a vector of n * n entries");
  }
  Eigen::MatrixX<typename X::Scalar> matrix(n, n);
  for (Index i = 0; i < x.size(); ++i) matrix(i) = x(i);
  return matrix;
}

/// Moves a square matrix to the nearest symmetric positive semidefinite one.
template <class Scalar>
void project_semidefinite(Eigen::MatrixX<Scalar>& matrix) {
  using Matrix = Eigen::MatrixX<Scalar>;
  matrix = Matrix{(matrix + matrix.transpose()) / 2};
  if (!all_finite(matrix) || is_definite(matrix)) return;
  const Eigen::SelfAdjointEigenSolver<Matrix> eigen{matrix};
  const Matrix root =
      eigen.eigenvectors() * eigen.eigenvalues().cwiseMax(Scalar{0}).cwiseSqrt().asDiagonal();
  matrix.noalias() = root * root.transpose();
  matrix = Matrix{(matrix + matrix.transpose()) / 2};
}

}  // namespace detail

/// Vectors (t, v) with norm2(v) <= t; t is the first entry.
struct SecondOrderCone {
  template <class X>
  void project(X& x) const {
    detail::require(x.size() > 0, "the size of a point of a cone", x.size(), "at least 1");
    auto v = x.tail(x.size() - 1);
    const auto length = detail::norm(v);
    if (length <= x(0)) return;
    if (length <= -x(0)) {
      x.setZero();
      return;
    }
    x(0) = (x(0) + length) / 2;
    v *= x(0) / length;
  }
};

/// Symmetric positive semidefinite matrices, as square matrices or as vectors of n * n entries.
/// The projection allocates.
struct PositiveSemidefiniteCone {
  template <class X>
  void project(X& x) const {
    auto matrix = detail::as_square(x, "a point of the semidefinite cone");
    detail::project_semidefinite(matrix);
    for (Eigen::Index i = 0; i < x.size(); ++i) x(i) = matrix(i);
  }
};

#ifdef SADDLE_COMPILED
namespace detail {
extern template void project_semidefinite(Eigen::MatrixXd&);
}  // namespace detail
#endif

}  // namespace saddle
