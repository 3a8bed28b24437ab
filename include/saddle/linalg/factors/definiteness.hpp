// Whether a symmetric matrix is positive definite, and by how much.
#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "saddle/linalg/cholesky/panel.hpp"

namespace saddle::detail {

/// Reads the lower triangle.
template <class Scalar>
bool is_definite(Eigen::MatrixX<Scalar> matrix) {
  const Index n = matrix.rows();
  Flat<Scalar> pivots(n, std::numeric_limits<Scalar>::min());
  BlockProduct<Scalar> product;
  factorise_panel<Scalar>({matrix.data(), n, n, n}, pivots.data(), product);
  return n == 0 || pivots.least() > 0;
}

/// Estimates the least eigenvalue from below, to the share `accuracy` of itself or to rounding. A
/// bisection by factorisations compiles far quicker than Eigen's eigensolver, and for a coarse
/// answer it runs quicker too.
template <class Scalar>
Scalar smallest_eigenvalue(const Eigen::MatrixX<Scalar>& symmetric, Scalar accuracy) {
  const auto exceeds = [&](Scalar shift) {
    Eigen::MatrixX<Scalar> shifted = symmetric;
    for (Index i = 0; i < shifted.rows(); ++i) shifted(i, i) -= shift;
    return is_definite(std::move(shifted));
  };
  Scalar most = 2 * static_cast<Scalar>(symmetric.rows()) * max_norm(symmetric);
  Scalar least = epsilon<Scalar> * max_norm(symmetric);
  const bool is_positive = exceeds(least);
  if (!std::isnormal(least) || (!is_positive && exceeds(-least))) return -least;
  while (most > least * (1 + std::max(accuracy, 8 * epsilon<Scalar>))) {
    const Scalar middle = least * std::sqrt(most / least);
    ((is_positive ? exceeds(middle) : !exceeds(-middle)) ? least : most) = middle;
  }
  return is_positive ? least : -most;
}

#ifdef SADDLE_COMPILED
extern template bool is_definite(Eigen::MatrixXd);
extern template double smallest_eigenvalue(const Eigen::MatrixXd&, double);
#endif

}  // namespace saddle::detail
