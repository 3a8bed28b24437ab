// Products with a dense column-major matrix: M x, M' y, or both in one pass over M.
#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <array>
#include <utility>

#include "saddle/core/threads.hpp"
#include "saddle/core/vector_ops.hpp"
#include "saddle/linalg/kernels/pack.hpp"

namespace saddle::detail {

template <class Scalar>
struct DenseView {
  const Scalar* values = nullptr;
  Index rows = 0;
  Index cols = 0;
  Index stride = 0;

  bool operator==(const DenseView&) const = default;

  [[nodiscard]] const Scalar* column(Index j) const { return values + j * stride; }

  [[nodiscard]] auto matrix() const {
    return ColumnMajor<Scalar>::Map(values, rows, cols, Eigen::OuterStride<>{stride});
  }
};

/// The vectors of `mx = M x` (the forward product) and `mty = M' y` (the adjoint one).
template <class Scalar>
struct ProductVectors {
  const Scalar* x = nullptr;
  Scalar* mx = nullptr;
  const Scalar* y = nullptr;
  Scalar* mty = nullptr;
};

/// Adds a few columns' share of the products. The index pack unrolls them at any optimisation
/// level; all the vectors are already offset to the columns and rows in hand.
template <bool Forward, bool Adjoint, class Scalar, std::size_t... J>
EIGEN_ALWAYS_INLINE void add_column_products(const std::array<const Scalar*, sizeof...(J)> column,
                                             Index rows, const ProductVectors<Scalar> v,
                                             std::index_sequence<J...> /*columns*/) {
  using P = Pack<Scalar>;
  const std::array<Scalar, sizeof...(J)> x{(Forward ? v.x[J] : Scalar{0})...};
  const std::array<P, sizeof...(J)> wide_x{P::filled(x[J])...};
  std::array<P, sizeof...(J)> wide_dots{(static_cast<void>(J), P::filled(0))...};
  Index i = 0;
  for (; i + P::size <= rows; i += P::size) {
    const std::array<P, sizeof...(J)> entries{P::load(column[J] + i)...};
    if constexpr (Adjoint) {
      const P y = P::load(v.y + i);
      (wide_dots[J].add_product(entries[J], y), ...);
    }
    if constexpr (Forward) {
      P sum = P::load(v.mx + i);
      (sum.add_product(entries[J], wide_x[J]), ...);
      sum.store(v.mx + i);
    }
  }
  std::array<Scalar, sizeof...(J)> dots{};
  for (; i < rows; ++i) {
    if constexpr (Adjoint) ((dots[J] += column[J][i] * v.y[i]), ...);
    if constexpr (Forward) v.mx[i] += ((column[J][i] * x[J]) + ...);
  }
  if constexpr (Adjoint) ((v.mty[J] += wide_dots[J].sum() + dots[J]), ...);
}

struct IndexRange {
  Index begin = 0;
  Index end = 0;

  [[nodiscard]] Index size() const { return end - begin; }
};

inline IndexRange part_of(Index size, int part, int parts) {
  return {.begin = part_begin(size, part, parts), .end = part_begin(size, part + 1, parts)};
}

template <bool Forward, bool Adjoint, class Scalar>
void add_tile_products(const DenseView<Scalar>& m, IndexRange rows, IndexRange cols,
                       const ProductVectors<Scalar>& v) {
  Index j = cols.begin;
  const auto take = [&]<std::size_t... J>(std::index_sequence<J...> group) {
    constexpr Index width = sizeof...(J);
    for (; j + width <= cols.end; j += width) {
      ProductVectors<Scalar> offset;
      if constexpr (Forward) offset.x = v.x + j, offset.mx = v.mx + rows.begin;
      if constexpr (Adjoint) offset.y = v.y + rows.begin, offset.mty = v.mty + j;
      add_column_products<Forward, Adjoint, Scalar>({(m.column(j + Index{J}) + rows.begin)...},
                                                    rows.size(), offset, group);
    }
  };
  take(std::make_index_sequence<6>{});
  take(std::make_index_sequence<4>{});
  take(std::make_index_sequence<1>{});
}

/// With both products wanted, thread t takes tile (t, t + round) in each of as many rounds as
/// there are threads. No two then write to the same entry, so they need no buffers, and the order
/// of every sum depends on the thread count alone.
template <bool Forward, bool Adjoint, class Scalar>
void multiply(const DenseView<Scalar>& m, const ProductVectors<Scalar>& v) {
  if constexpr (Forward) std::fill_n(v.mx, m.rows, Scalar{0});
  if constexpr (Adjoint) std::fill_n(v.mty, m.cols, Scalar{0});
  const int parts = threads_for(m.rows * m.cols / 2);
  if (parts == 1) {
    add_tile_products<Forward, Adjoint>(m, {0, m.rows}, {0, m.cols}, v);
    return;
  }
  const int row_parts = Forward ? parts : 1;
  const int col_parts = Adjoint ? parts : 1;
  for (int round = 0; round < std::min(row_parts, col_parts); ++round) {
    run_parts(parts, [&](int part) {
      add_tile_products<Forward, Adjoint>(m, part_of(m.rows, part % row_parts, row_parts),
                                          part_of(m.cols, (part + round) % col_parts, col_parts),
                                          v);
    });
  }
}

#ifdef SADDLE_COMPILED
extern template void multiply<true, false>(const DenseView<double>&, const ProductVectors<double>&);
extern template void multiply<false, true>(const DenseView<double>&, const ProductVectors<double>&);
extern template void multiply<true, true>(const DenseView<double>&, const ProductVectors<double>&);
#endif

}  // namespace saddle::detail
