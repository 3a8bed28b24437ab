// Bounds and linear constraints, as numbers.
#pragma once

#include <Eigen/Core>
#include <Eigen/SparseCore>
#include <algorithm>
#include <cmath>

#include "saddle/core/rounding.hpp"
#include "saddle/core/vector_ops.hpp"

namespace saddle::detail {

/// lower <= x <= upper and row_lower <= rows x <= row_upper.
template <class Scalar>
struct LinearConstraints {
  using Vector = Eigen::VectorX<Scalar>;
  using Entry = typename Eigen::SparseMatrix<Scalar>::InnerIterator;

  Vector lower, upper;
  Eigen::SparseMatrix<Scalar> rows;
  Vector row_lower, row_upper;

  /// The same set with as many finite bounds as single rows imply, such as a simplex's.
  [[nodiscard]] LinearConstraints with_implied_bounds() const {
    constexpr int most_passes = 32;  // each goes one level down a tree of constraints
    LinearConstraints implied = *this;
    for (int pass = 0; pass < most_passes; ++pass) {
      const bool from_above = implied.imply_bounds(1);
      if (!implied.imply_bounds(-1) && !from_above) break;
    }
    return implied;
  }

  [[nodiscard]] bool has_finite_box() const { return all_finite(lower) && all_finite(upper); }

  /// An upper bound on <d, x> over the set, from any multipliers y of the rows. A reduced cost that
  /// is only rounding is evaluated at `point`, so that a loose bound cannot magnify it.
  [[nodiscard]] Scalar support_bound(const Vector& d, Vector y, const Vector& point) const {
    Scalar bound = 0;
    for (Index i = 0; i < y.size(); ++i) {
      const Scalar side = (y(i) > 0 ? row_upper : row_lower)(i);
      std::isinf(side) ? y(i) = 0 : bound += y(i) * side;
    }
    for (Index j = 0; j < d.size(); ++j) {
      Scalar reduced_cost = d(j);
      Scalar terms = std::abs(reduced_cost);
      for (Entry it{rows, j}; it; ++it) {
        reduced_cost -= it.value() * y(it.row());
        terms += std::abs(it.value() * y(it.row()));
      }
      const bool is_rounding = std::abs(reduced_cost) <= sum_rounding<Scalar> * terms;
      bound += reduced_cost * (is_rounding ? point : reduced_cost > 0 ? upper : lower)(j);
    }
    return bound;
  }

 private:
  /// Replaces infinite bounds by what the rows' upper (`sign` 1) or lower (-1) limits imply.
  bool imply_bounds(Scalar sign) {
    Vector spare = sign * (sign > 0 ? row_upper : row_lower);
    Eigen::VectorXi open = Eigen::VectorXi::Zero(spare.size());  // terms with no least value
    const auto least = [&](Index j, Scalar a) { return a * (a > 0 ? lower : upper)(j); };
    for (Index j = 0; j < lower.size(); ++j) {
      for (Entry it{rows, j}; it; ++it) {
        const Scalar term = least(j, sign * it.value());
        std::isinf(term) ? void(++open(it.row())) : void(spare(it.row()) -= term);
      }
    }
    bool changed = false;
    for (Index j = 0; j < lower.size(); ++j) {
      Scalar low = -infinity<Scalar>;
      Scalar high = infinity<Scalar>;
      for (Entry it{rows, j}; it; ++it) {
        const Scalar a = sign * it.value();
        const Scalar term = least(j, a);
        if (open(it.row()) > (std::isinf(term) ? 1 : 0)) continue;
        const Scalar reach = (spare(it.row()) + (std::isinf(term) ? 0 : term)) / a;
        a > 0 ? high = std::min(high, reach) : low = std::max(low, reach);
      }
      if (std::isinf(lower(j)) && std::isfinite(low)) lower(j) = low, changed = true;
      if (std::isinf(upper(j)) && std::isfinite(high)) upper(j) = high, changed = true;
    }
    return changed;
  }
};

#ifdef SADDLE_COMPILED
extern template struct LinearConstraints<double>;
#endif

}  // namespace saddle::detail
