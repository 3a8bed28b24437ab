// The matrices whose eigenvalues lie in a simplex.
#pragma once

#include <Eigen/Core>
#include <Eigen/Eigenvalues>

#include "saddle/sets/cones.hpp"
#include "saddle/sets/simplex.hpp"

namespace saddle {

/// Symmetric positive semidefinite matrices with this trace, as square matrices or as vectors of
/// n * n entries. The projection allocates.
class Spectraplex {
 public:
  Spectraplex() = default;
  explicit Spectraplex(double trace) : trace_(trace) {
    detail::require_positive("Spectraplex: trace", trace);
  }

  template <class X, class Scalar = typename X::Scalar>
  void project(X& x) const {
    if (!detail::all_finite(x)) return;
    const auto eigen = decomposed(x, Eigen::ComputeEigenvectors);
    Eigen::VectorX<Scalar> values = eigen.eigenvalues();
    Simplex{trace_}.project(values);
    const Eigen::MatrixX<Scalar> root = eigen.eigenvectors() * values.cwiseSqrt().asDiagonal();
    const Eigen::MatrixX<Scalar> product = root * root.transpose();
    const Eigen::MatrixX<Scalar> matrix = (product + product.transpose()) / 2;
    for (Eigen::Index i = 0; i < x.size(); ++i) x(i) = matrix(i);
  }

  template <class X, class Scalar = typename X::Scalar>
  Scalar support(const X& d) const {
    if (!detail::all_finite(d)) return detail::infinity<Scalar>;
    return static_cast<Scalar>(trace_) *
           decomposed(d, Eigen::EigenvaluesOnly).eigenvalues().maxCoeff();
  }

  bool operator==(const Spectraplex&) const = default;

 private:
  template <class X, class Matrix = Eigen::MatrixX<typename X::Scalar>>
  static Eigen::SelfAdjointEigenSolver<Matrix> decomposed(const X& x, int options) {
    detail::require(x.size() > 0, "the size of a point of a spectraplex", x.size(), "at least 1");
    const Matrix matrix = detail::as_square(x, "a point of a spectraplex");
    return Eigen::SelfAdjointEigenSolver<Matrix>{Matrix{(matrix + matrix.transpose()) / 2},
                                                 options};
  }

  double trace_ = 1;
};

}  // namespace saddle
