// The factorisation L D L' of some dense columns, without pivoting.
#pragma once

#include <cmath>
#include <limits>

#include "saddle/core/flat.hpp"
#include "saddle/linalg/cholesky/block_product.hpp"

namespace saddle::detail {

/// Columns whose diagonal begins at their first entry.
template <class Scalar>
struct Panel {
  Scalar* values;
  Index rows, cols, stride;

  [[nodiscard]] Scalar* column(Index j) const { return values + j * stride; }
  /// From row and column k on.
  [[nodiscard]] Panel from(Index k) const { return {column(k) + k, rows - k, cols - k, stride}; }
};

/// The least pivot that a positive diagonal entry can give. What cancels to less is rounding.
template <class Scalar>
Scalar least_pivot(Scalar diagonal) {
  return epsilon<Scalar> / 16 * diagonal + std::numeric_limits<Scalar>::min();
}

/// What becomes of a pivot that rounding has swamped.
template <class Scalar>
struct PivotRule {
  /// Each pivot grows by this share of the terms that were summed into it. Its rounding is in
  /// proportion to them, so it keeps its sign. Without regularisation, a pivot that falls short of
  /// its least becomes 0, with its column: the variable depends on those before it.
  Scalar regularisation = 0;
  /// With regularisation, the size of those terms so far, for each row.
  Scalar* terms = nullptr;

  [[nodiscard]] PivotRule from(Index k) const {
    return {regularisation, regularisation > 0 ? terms + k : terms};
  }

  /// For row j, whose entry has been reduced to `left`. `least` has the sign that it must have.
  [[nodiscard]] Scalar pivot(Index j, Scalar left, Scalar least) const {
    if (regularisation > 0) return std::copysign(std::abs(left) + regularisation * terms[j], least);
    return (least > 0 ? left > least : left < least) ? left : 0;
  }
};

/// Overwrites the panel below its diagonal with L, and `pivots` with D. They arrive as the least
/// that each may be, with its sign.
template <class Scalar>
void factorise_panel(const Panel<Scalar>& panel, Scalar* pivots, BlockProduct<Scalar>& product,
                     const PivotRule<Scalar>& rule = {}) {
  constexpr Index narrow = 8;
  if (panel.cols > narrow) {  // halving keeps most of the work in large products
    const Index half = (panel.cols / 2 + narrow - 1) / narrow * narrow;
    const Panel<Scalar> right = panel.from(half);
    factorise_panel({panel.values, panel.rows, half, panel.stride}, pivots, product, rule);
    product.subtract({panel.values + half, right.rows, 1, panel.stride},
                     {panel.values + half, right.cols, 1, panel.stride}, pivots, half,
                     {right.values, panel.stride});
    return factorise_panel(right, pivots + half, product, rule.from(half));
  }
  constexpr Index long_column = 24;  // a shorter one does not repay a call of the kernel
  for (Index j = 0; j < panel.cols; ++j) {
    Scalar* const column = panel.column(j);
    for (Index p = 0; p < j; ++p) {
      const Scalar* earlier = panel.column(p);
      const Scalar factor = -pivots[p] * earlier[j];
      if (factor == 0) continue;
      if (panel.rows - j >= long_column) {
        add_multiple(column + j, factor, earlier + j, panel.rows - j);
      } else {
        for (Index i = j; i < panel.rows; ++i) column[i] += factor * earlier[i];
      }
    }
    const Scalar pivot = pivots[j] = rule.pivot(j, column[j], pivots[j]);
    const Scalar inverse = pivot != 0 ? 1 / pivot : 0;
    auto below = Eigen::ArrayX<Scalar>::Map(column + j + 1, panel.rows - j - 1);
    below *= inverse;
    if (rule.regularisation > 0) {
      Eigen::ArrayX<Scalar>::Map(rule.terms + j + 1, below.size()) +=
          std::abs(pivot) * below * below;
    }
  }
}

}  // namespace saddle::detail
