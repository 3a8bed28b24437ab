// The lasso's data, and its primal and dual objectives.
#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <cstdint>
#include <limits>
#include <utility>

#include "saddle/core/result.hpp"
#include "saddle/core/rounding.hpp"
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
  /// The weights multiply each coefficient's penalty.
  Vector weights;
  Unpenalised<Scalar> unpenalised;

  /// An empty `given` stands for weights of 1.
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

  /// The ranks that share the rows.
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

  /// Removes the mean if there is an intercept. The second pass removes the first one's rounding.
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

/// The scaling that brings a dual point y into the polytope abs(A'y) <= gamma weights.
template <class Scalar>
struct DualShare {
  /// The largest s <= 1 with s y inside, up to the rounding of A'y.
  Scalar share = 1;
  /// How much that rounding may overstate the dual objective at the present coefficients.
  Scalar rounding_loss = 0;
};

/// A product with a column of huge numbers rounds by more than gamma, so no y could pass an exact
/// test. `terms(j)` is about |a_j|'|y|, and is asked only of the columns that seem to violate.
template <class Vector, class Scalar, class Terms>
DualShare<Scalar> feasible_share(const Vector& correlations, const Vector& coefficients,
                                 Scalar gamma, const Vector& weights, const Terms& terms) {
  Scalar share = 1;
  Scalar rounding_loss = 0;
  for (Index j = 0; j < correlations.size(); ++j) {
    const Scalar size = std::abs(correlations(j));
    const Scalar limit = gamma * weights(j);
    if (size <= limit) continue;
    // The least-squares fit of an unpenalised column leaves more rounding than a product does.
    const Scalar level = limit == 0             ? sum_rounding<Scalar>
                         : coefficients(j) != 0 ? operation_rounding<Scalar>
                                                : 0;
    const Scalar rounding = level > 0 ? level * terms(j) : 0;
    if (size - rounding > limit) share = std::min(share, limit / (size - rounding));
    rounding_loss += std::min(size - limit, rounding) * std::abs(coefficients(j));
  }
  return {all_finite(correlations) ? share : 0, rounding_loss};
}

/// The bounds are |residual|^2 / 2 + penalty and -b'y - |y|^2 / 2. The point y must lie in the dual
/// polytope, and sum to 0 if there is an intercept.
template <class Vector, class Scalar>
Certificate<Scalar> lasso_certificate(Scalar penalty, const Vector& residual, const Vector& b,
                                      const Vector& y, Scalar rounding_loss, Team team = {}) {
  const Scalar upper = team.sum(squared_norm(residual)) / 2 + penalty;
  const Scalar lower = std::max(Scalar{0}, -dot(y, b + y / 2, team) - rounding_loss);
  const bool underflows =
      upper < std::numeric_limits<Scalar>::min() && max_norm(residual, team) > 0;
  return {.value = upper,
          .lower_bound = lower,
          .upper_bound = upper,
          .error = underflows ? infinity<Scalar> : relative(upper - lower, upper)};
}

}  // namespace detail
}  // namespace saddle
