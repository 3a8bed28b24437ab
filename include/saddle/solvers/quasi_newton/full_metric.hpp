// BFGS with the whole matrix.
#pragma once

#include <cmath>
#include <cstddef>
#include <vector>

#include "saddle/linalg/factors/triangular_factor.hpp"
#include "saddle/solvers/quasi_newton/metric.hpp"

namespace saddle::detail {

/// B <- B - B s s'B / s'Bs + y y' / s'y, kept as a triangular factor. The update is invariant under
/// linear changes of the variables. It converges at kinks too, where B grows without bound across
/// the kink (Lewis and Overton, 2013).
template <class Scalar, class Vector = Flat<Scalar>>
class FullMetric final : public Metric<Scalar> {
 public:
  explicit FullMetric(const Vector& diagonal) : b_(diagonal) {}

  void plan(const Term<Scalar>& h, const Vector& x, const Vector& gradient,
            ModelStep<Scalar>& out) override {
    ModelSolver<Scalar>{b_, h, x, gradient}.solve(out);
  }

  void learn(const Vector& s, const Vector& y, bool fell_short) override {
    Vector image = b_.root_times(s);
    const Scalar length = norm(image);
    if (!(length > 0 && std::isfinite(length))) return;
    image /= length;
    const Vector expected = b_.root_transpose_times(image);
    Vector seen = y / length;
    Scalar ratio = dot(seen, s) / length;  // of the curvature seen to that expected
    if (!(ratio > 0) && !fell_short) return;
    if (ratio < least_ratio && fell_short) {
      const Scalar share = (1 - least_ratio) / (1 - ratio);
      seen = share * seen + (1 - share) * expected;
      ratio = least_ratio;
    }
    const Vector change = seen / std::sqrt(ratio) - expected;
    if (all_finite(change)) b_.add_to_root(image, change);
  }

  [[nodiscard]] Vector diagonal() const override { return b_.diagonal(); }

  [[nodiscard]] Scalar length(const Vector& s) const { return norm(b_.root_times(s)); }

  /// Moves of length 1 that are conjugate in this metric.
  [[nodiscard]] std::vector<Vector> axes() const {
    const Index n = b_.size();
    std::vector<Vector> all;
    all.reserve(static_cast<std::size_t>(n));
    for (Index i = 0; i < n; ++i) all.push_back(b_.solve_root(Vector::unit(n, i)));
    return all;
  }

 private:
  /// Powell's damping, which keeps B definite when a move shows no curvature.
  static constexpr Scalar least_ratio = Scalar{1} / 5;

  TriangularFactor<Scalar> b_;
};

}  // namespace saddle::detail
