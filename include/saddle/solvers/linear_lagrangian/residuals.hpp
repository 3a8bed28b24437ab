// How far a point is from solving a linear program.
#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <type_traits>

#include "saddle/core/result.hpp"
#include "saddle/core/vector_ops.hpp"
#include "saddle/linalg/storage/entries.hpp"
#include "saddle/solvers/linear_lagrangian/data.hpp"

namespace saddle {

/// Norms are Euclidean, and b holds each row's finite bound of larger magnitude.
template <class Scalar = double>
struct LinearProgramResiduals {
  Scalar primal = 0;             ///< norm(violations of rows and bounds) / (1 + norm b)
  Scalar dual = 0;               ///< norm(multipliers of infinite bounds) / (1 + norm c)
  Scalar gap = 0;                ///< abs(p - d) / (1 + abs p + abs d)
  Scalar primal_objective = 0;   ///< p, in the caller's sense
  Scalar dual_objective = 0;     ///< d, in the caller's sense
  Scalar largest_violation = 0;  ///< of a row or a bound, absolute
};

namespace detail {

/// 1 to minimise, -1 to maximise.
template <class Scalar>
Scalar sign_of(const LinearProgramData<Scalar>& lp) {
  return lp.sense == Sense::minimise ? 1 : -1;
}

/// How far multipliers may go towards `sign` infinity: all the way if the bound is finite.
template <class Vector, class Scalar>
Vector multiplier_limit(const Vector& bound, Scalar sign) {
  return bound.array().isFinite().select(Vector::Constant(bound.size(), sign * infinity<Scalar>),
                                         0);
}

/// Zeroes the multipliers of infinite bounds.
template <class Vector, class Scalar = typename Vector::Scalar>
Vector with_allowed_signs(const Vector& y, const Vector& lower, const Vector& upper) {
  return y.cwiseMax(multiplier_limit(lower, Scalar{-1}))
      .cwiseMin(multiplier_limit(upper, Scalar{1}));
}

template <class Scalar>
Scalar finite_or_zero(Scalar bound) {
  return std::abs(bound) < infinity<Scalar> ? bound : 0;
}

/// Each row's finite bound of larger magnitude.
template <class Vector, class Scalar = typename Vector::Scalar>
Vector bound_sizes(const Vector& lower, const Vector& upper) {
  return lower.binaryExpr(upper, [](Scalar a, Scalar b) {
    return std::max(std::abs(finite_or_zero(a)), std::abs(finite_or_zero(b)));
  });
}

template <class Vector>
Vector violations(const Vector& values, const Vector& lower, const Vector& upper) {
  return (lower - values).cwiseMax(values - upper).cwiseMax(typename Vector::Scalar{0});
}

/// The largest <d, v> over lower <= v <= upper, leaving out the entries of d that meet an infinite
/// bound. Those are kept in `unbounded`.
template <class Scalar>
struct BoxSupport {
  using Vector = Eigen::VectorX<Scalar>;

  Scalar value = 0;
  Scalar magnitude = 0;  // of the terms
  Vector unbounded;

  BoxSupport(const Vector& d, const Vector& lower, const Vector& upper, Team team = {})
      : unbounded(d.size()) {
    std::common_type_t<Scalar, double> sum = 0;
    for (Index i = 0; i < d.size(); ++i) {
      const Scalar bound = (d(i) > 0 ? upper : lower)(i);
      const Scalar term = d(i) * finite_or_zero(bound);
      sum += term;
      magnitude += std::abs(term);
      unbounded(i) = std::abs(bound) < infinity<Scalar> ? 0 : std::abs(d(i));
    }
    team.add_up(sum, magnitude);
    value = static_cast<Scalar>(sum);
  }
};

/// A point with its products.
template <class Scalar>
class LinearProgramPoint {
 public:
  using Vector = Eigen::VectorX<Scalar>;

  LinearProgramPoint(const LinearProgramData<Scalar>& lp, const Vector& x, const Vector& y)
      : activity_(y.size()), reduced_(x.size()) {
    lp.matrix.apply_both(x, y, activity_, reduced_);
    const Team team = row_team(lp.matrix);
    const Scalar sign = sign_of(lp);
    reduced_ += sign * lp.cost;
    const Vector row_violations = violations(activity_, lp.row_lower, lp.row_upper);
    const Vector column_violations = violations(x, lp.column_lower, lp.column_upper);
    const BoxSupport<Scalar> rows{y, lp.row_lower, lp.row_upper, team};
    const BoxSupport<Scalar> columns{-reduced_, lp.column_lower, lp.column_upper};

    const Scalar p = dot(lp.cost, x) + lp.offset;
    const Scalar d = lp.offset - sign * (rows.value + columns.value);
    residuals_ = {
        .primal = std::hypot(norm(row_violations, team), norm(column_violations)) /
                  (1 + norm(bound_sizes(lp.row_lower, lp.row_upper), team)),
        .dual =
            std::hypot(norm(columns.unbounded), norm(rows.unbounded, team)) / (1 + norm(lp.cost)),
        .gap = std::abs(p - d) / (1 + std::abs(p) + std::abs(d)),
        .primal_objective = p,
        .dual_objective = d,
        .largest_violation = std::max(max_norm(row_violations, team), max_norm(column_violations))};
  }

  [[nodiscard]] const LinearProgramResiduals<Scalar>& residuals() const { return residuals_; }
  /// Ax
  [[nodiscard]] const Vector& activity() const { return activity_; }
  /// c + A'y, in the minimising form.
  [[nodiscard]] const Vector& reduced_costs() const { return reduced_; }

 private:
  Vector activity_, reduced_;
  LinearProgramResiduals<Scalar> residuals_;
};

}  // namespace detail
}  // namespace saddle
