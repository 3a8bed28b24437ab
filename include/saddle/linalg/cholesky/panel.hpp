// The factorisation L D L' of some dense columns, without pivoting.
#pragma once

#include <functional>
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

/// For a diagonal entry that should give a positive pivot: what cancels to less is rounding.
template <class Scalar>
Scalar least_pivot(Scalar diagonal) {
  return epsilon<Scalar> / 16 * diagonal + std::numeric_limits<Scalar>::min();
}

/// Overwrites the panel below its diagonal with L, and `pivots` with D. They arrive as the least
/// that each may be, with its sign. One that falls short becomes 0, with its column: the variable
/// depends on those before it. Once `should_stop()` the result is of no use.
template <class Scalar>
void factorise_panel(const Panel<Scalar>& panel, Scalar* pivots, BlockProduct<Scalar>& product,
                     const std::function<bool()>& should_stop = {}) {
  constexpr Index wide = 256;
  if (panel.cols >= wide && should_stop && should_stop()) return;
  constexpr Index narrow = 8;
  if (panel.cols > narrow) {  // halving keeps most of the work in large products
    const Index half = (panel.cols / 2 + narrow - 1) / narrow * narrow;
    const Panel<Scalar> right = panel.from(half);
    factorise_panel({panel.values, panel.rows, half, panel.stride}, pivots, product, should_stop);
    product.subtract({panel.values + half, right.rows, 1, panel.stride},
                     {panel.values + half, right.cols, 1, panel.stride}, pivots, half,
                     {right.values, panel.stride});
    return factorise_panel(right, pivots + half, product, should_stop);
  }
  for (Index j = 0; j < panel.cols; ++j) {
    Scalar* const column = panel.column(j);
    for (Index p = 0; p < j; ++p) {
      const Scalar* earlier = panel.column(p) + j;
      add_multiple(column + j, -pivots[p] * *earlier, earlier, panel.rows - j);
    }
    const bool is_sound = pivots[j] > 0 ? column[j] > pivots[j] : column[j] < pivots[j];
    pivots[j] = is_sound ? column[j] : 0;
    const Scalar inverse = is_sound ? 1 / column[j] : 0;
    for (Index i = j + 1; i < panel.rows; ++i) column[i] *= inverse;
  }
}

}  // namespace saddle::detail
