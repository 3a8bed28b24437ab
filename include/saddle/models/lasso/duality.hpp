// The lasso's data, and its primal and dual objectives.
#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <cstdint>
#include <limits>
#include <utility>

#include "saddle/core/result.hpp"
#include "saddle/core/vector_ops.hpp"
#include "saddle/linalg/operator.hpp"
#include "saddle/models/lasso/unpenalised.hpp"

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
  /// Of each coefficient's penalty.
  Vector weights;
  Unpenalised<Scalar> unpenalised;

  /// No weights stand for weights of 1.
  LassoData(Operator<Scalar> features, Vector response, bool intercept, Vector given)
      : a(std::move(features)),
        b(std::move(response)),
        has_intercept(intercept),
        weights(std::move(given)) {
    if (weights.size() == 0) weights.setOnes(a.cols());
    require_size("weights", weights.size(), a.cols(), "the columns of A");
    for (Index j = 0; j < weights.size(); ++j) {
      if (!(weights(j) >= 0 && std::isfinite(weights(j))))
        require_non_negative(entry_name("weights", j), weights(j));
    }
    if (team().whole(a.rows()) > 0)
      unpenalised = {a, weights, [this](Vector v) { return centred(std::move(v)); }};
  }

  /// That holds the other rows.
  [[nodiscard]] Team team() const { return row_team(a); }

  void require_rows() const {
    require(team().whole(a.rows()) > 0, "the number of rows of A", 0, "at least 1");
  }

  /// The part of y that neither the intercept nor a column of weight 0 explains.
  [[nodiscard]] Vector unexplained(const Vector& y) const {
    Vector rest = centred(y);
    unpenalised.remove_from(rest, a, [this](Vector v) { return centred(std::move(v)); });
    return rest;
  }

  [[nodiscard]] Scalar weighted_norm(const Vector& coefficients) const {
    return dot(weights, coefficients.cwiseAbs());
  }

  /// Without its mean, if there is an intercept. The second pass removes the first one's rounding.
  [[nodiscard]] Vector centred(Vector v) const {
    for (int pass = 0; has_intercept && pass < 2; ++pass) v.array() -= mean(v, team());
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

/// How a dual point enters the polytope abs(A'y) <= gamma weights.
template <class Scalar>
struct DualShare {
  /// The largest s <= 1 with s y inside, up to the rounding of A'y.
  Scalar share = 1;
  /// What that rounding may be worth at the present coefficients.
  Scalar doubt = 0;
};

/// A product with a column of huge numbers rounds by more than gamma, so no y could pass an exact
/// test. `terms(j)` is about |a_j|'|y|, and is asked only of the columns that seem to violate.
template <class Vector, class Scalar, class Terms>
DualShare<Scalar> feasible_share(const Vector& correlations, const Vector& coefficients,
                                 Scalar gamma, const Vector& weights, const Terms& terms) {
  Scalar share = 1;
  Scalar doubt = 0;
  for (Index j = 0; j < correlations.size(); ++j) {
    const Scalar size = std::abs(correlations(j));
    const Scalar limit = gamma * weights(j);
    if (size <= limit) continue;
    const Scalar ulps = limit == 0             ? 64
                        : coefficients(j) != 0 ? 4
                                               : 0;  // a fit leaves more than a sum
    const Scalar rounding = ulps > 0 ? ulps * epsilon<Scalar> * terms(j) : 0;
    if (size - rounding > limit) share = std::min(share, limit / (size - rounding));
    doubt += std::min(size - limit, rounding) * std::abs(coefficients(j));
  }
  return {all_finite(correlations) ? share : 0, doubt};
}

/// For a y in the dual polytope, which sums to 0 if there is an intercept.
template <class Vector, class Scalar>
Certificate<Scalar> lasso_certificate(Scalar penalty, const Vector& misfit, const Vector& b,
                                      const Vector& y, Scalar doubt, Team team = {}) {
  const Scalar upper = team.sum(squared_norm(misfit)) / 2 + penalty;
  const Scalar lower = std::max(Scalar{0}, -dot(y, b + y / 2, team) - doubt);
  const bool underflows = upper < std::numeric_limits<Scalar>::min() && max_norm(misfit, team) > 0;
  return {.value = upper,
          .lower_bound = lower,
          .upper_bound = upper,
          .error = underflows ? infinity<Scalar> : relative(upper - lower, upper)};
}

}  // namespace detail
}  // namespace saddle
