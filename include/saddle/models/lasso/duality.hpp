// The lasso's data, and its primal and dual objectives.
#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cstdint>
#include <limits>

#include "saddle/core/result.hpp"
#include "saddle/core/vector_ops.hpp"
#include "saddle/linalg/operator.hpp"

namespace saddle {

/// Whether a regression has an unpenalised constant term.
enum class Intercept : std::uint8_t { none, fit };

namespace detail {

template <class Scalar>
struct LassoData {
  using Vector = Eigen::VectorX<Scalar>;

  Operator<Scalar> a;
  Vector b;
  bool has_intercept = false;

  /// Without its mean, if there is an intercept. The second pass removes the first one's rounding.
  [[nodiscard]] Vector centred(Vector v) const {
    for (int pass = 0; has_intercept && pass < 2; ++pass) v.array() -= v.mean();
    return v;
  }

  [[nodiscard]] Vector pack(const Vector& coefficients, const Vector& u, Scalar intercept) const {
    Vector x(a.cols() + a.rows() + (has_intercept ? 1 : 0));
    x.head(a.cols()) = coefficients;
    x.segment(a.cols(), a.rows()) = u;
    if (has_intercept) x(x.size() - 1) = intercept;
    return x;
  }
};

/// The largest s <= 1 with normInf(s A'y) <= gamma, given A'y.
template <class Vector, class Scalar>
Scalar feasible_share(const Vector& correlations, Scalar gamma) {
  return gamma / std::max(gamma, max_norm(correlations));
}

/// For a y in the dual polytope, which sums to 0 if there is an intercept.
template <class Vector, class Scalar>
Certificate<Scalar> lasso_certificate(Scalar penalty, const Vector& misfit, const Vector& b,
                                      const Vector& y) {
  const Scalar upper = squared_norm(misfit) / 2 + penalty;
  const Scalar lower = std::max(Scalar{0}, -dot(y, b + y / 2));
  const bool underflows = upper < std::numeric_limits<Scalar>::min() && max_norm(misfit) > 0;
  return {.value = upper,
          .lower_bound = lower,
          .upper_bound = upper,
          .error = underflows ? infinity<Scalar> : relative(upper - lower, upper)};
}

}  // namespace detail
}  // namespace saddle
