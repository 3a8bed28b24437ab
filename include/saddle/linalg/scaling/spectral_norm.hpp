// The largest singular value of an operator, by the Lanczos process.
#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <cstddef>
#include <utility>
#include <vector>

#include "saddle/core/vector_ops.hpp"

namespace saddle::detail {

/// Bisection on the pivots of t I - T, for a positive semidefinite tridiagonal T.
inline double largest_eigenvalue(const std::vector<double>& diagonal,
                                 const std::vector<double>& beside) {
  double low = *std::max_element(diagonal.begin(), diagonal.end());
  double high = 3 * low;
  // This many bisections give nine digits, far more than the estimate has.
  constexpr int bisections = 30;
  for (int round = 0; round < bisections; ++round) {
    const double t = (low + high) / 2;
    double pivot = t - diagonal[0];
    for (std::size_t i = 1; i < diagonal.size() && pivot > 0; ++i) {
      pivot = t - diagonal[i] - beside[i - 1] * (beside[i - 1] / pivot);
    }
    (pivot > 0 ? high : low) = t;
  }
  return high;
}

/// Estimates norm2(K) from below, to about 0.1%, given `forward(x, out)` and `adjoint(y, out)`.
/// It gives what it has once `should_stop()`.
template <class Scalar, class Forward, class Adjoint, class Stop>
Scalar spectral_norm(Index rows, Index cols, const Forward& forward, const Adjoint& adjoint,
                     const Stop& should_stop, Team row_team = {}) {
  using Vector = Eigen::VectorX<Scalar>;
  if (row_team.sum(rows) == 0 || cols == 0) return 0;
  Vector v = probe_like(Vector{Vector::Zero(cols)}, 3).normalized();
  Vector previous = Vector::Zero(cols);
  Vector image(rows);
  Vector next(cols);
  std::vector<double> diagonal;
  std::vector<double> beside;
  Scalar unit = 0;  // the process runs on K / unit, so that squares cannot overflow
  double estimate = 0;
  // The estimate can pause early on, so a slight gain ends the process only after some steps.
  constexpr int least_steps = 8, most_steps = 100;
  constexpr double least_gain = 2e-4;
  for (int step = 0; step < most_steps; ++step) {
    forward(v, image);
    if (step == 0) unit = norm(image, row_team);
    if (!(unit > 0)) return unit;
    image /= unit;
    diagonal.push_back(static_cast<double>(row_team.sum(squared_norm(image))));
    const double before = std::exchange(estimate, largest_eigenvalue(diagonal, beside));
    if ((step >= least_steps && estimate <= before * (1 + least_gain)) || should_stop()) break;
    adjoint(image, next);
    next = next / unit - static_cast<Scalar>(diagonal.back()) * v - previous;
    const Scalar length = norm(next);
    if (!(length > std::sqrt(epsilon<Scalar>))) break;
    beside.push_back(static_cast<double>(length));
    previous = length * v;
    v = next / length;
  }
  return unit * static_cast<Scalar>(std::sqrt(estimate));
}

}  // namespace saddle::detail
