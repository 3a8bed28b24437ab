// The product of two dense blocks, on which every factorisation spends its time.
#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <array>
#include <cstddef>
#include <utility>

#include "saddle/core/vector_ops.hpp"
#include "saddle/linalg/cholesky/tile_product.hpp"
#include "saddle/linalg/kernels/pack.hpp"

namespace saddle::detail {

/// Entry (i, p) is `values[i * row_step + p * column_step]`.
template <class Scalar>
struct Operand {
  const Scalar* values;
  Index rows, row_step, column_step;

  [[nodiscard]] Scalar operator()(Index i, Index p) const {
    return values[i * row_step + p * column_step];
  }
};

/// Entry (i, j) is `values[i + j * stride]`, or with `places` that at (places[i], places[j]).
template <class Scalar>
struct Destination {
  Scalar* values;
  Index stride;
  const int* places = nullptr;

  [[nodiscard]] Index place(Index k) const { return places != nullptr ? places[k] : k; }
  [[nodiscard]] Scalar* column(Index j) const { return values + place(j) * stride; }
};

/// Unlike Eigen's product it scatters its result, as a sparse factorisation needs, and it compiles
/// in a fraction of the time. The layout is Goto's: packed slivers of both, and a tile in
/// registers.
template <class Scalar>
class BlockProduct {
 public:
  /// C <- C - A diag(weights) B', where A and B have `depth` columns. Entries (i, j) with
  /// j > i + `above` may be left out.
  EIGEN_DONT_INLINE void subtract(const Operand<Scalar>& a, const Operand<Scalar>& b,
                                  const Scalar* weights, Index depth, const Destination<Scalar>& c,
                                  Index above = 0) {
    if (depth < least_depth || a.rows * b.rows < height * width / 3) {
      return subtract_plainly(a, b, weights, depth, c, above);
    }
    if (memory_.size() == 0) memory_.resize((height + panel_width) * panel_depth);
    Scalar* const sliver = memory_.data();
    Scalar* const panel = sliver + height * panel_depth;
    // As a member, the tile would make the size of a model depend on -march.
    std::array<Scalar, height * width> tile;
    for (Index p = 0; p < depth; p += panel_depth) {
      const Index deep = std::min(panel_depth, depth - p);
      for (Index first = 0; first < b.rows; first += panel_width) {
        const Index end = std::min(first + panel_width, b.rows);
        for (Index j = first; j < end; j += width) {
          pack<width>(b, j, p, deep, weights + p, panel + (j - first) * deep);
        }
        for (Index i = std::max<Index>(first - above, 0); i < a.rows; i += height) {
          pack<height>(a, i, p, deep, nullptr, sliver);
          for (Index j = first; j < std::min(end, i + height + above); j += width) {
            Tile::multiply(sliver, panel + (j - first) * deep, deep, tile.data());
            subtract_tile(tile.data(), c, i, std::min(height, a.rows - i), j,
                          std::min(width, end - j));
          }
        }
      }
    }
  }

  /// About how many of its multiplications take the time of one entry of a sparse product.
  static constexpr double speed = 2.5 * TileProduct<Scalar>::lanes;

 private:
  using P = Pack<Scalar>;
  using Tile = TileProduct<Scalar>;

  static constexpr Index height = Tile::height;
  static constexpr Index width = Tile::width;
  /// A sliver then stays in the first-level cache, and a panel in the second.
  static constexpr Index panel_depth = 128;
  static constexpr Index panel_width = 256;
  static constexpr Index least_depth = 3;

  template <Index Rows>
  static void pack(const Operand<Scalar>& from, Index first, Index column, Index depth,
                   const Scalar* weights, Scalar* to) {
    const Index rows = std::min(Rows, from.rows - first);
    if (rows == Rows && from.row_step != 1) {
      const Scalar* const corner = from.values + first * from.row_step + column * from.column_step;
      constexpr Index few = Rows % 4 == 0 ? 4 : 3;
      for (Index i = 0; i < Rows; i += few) {
        gather<Rows>(corner + i * from.row_step, from, depth, weights, to + i,
                     std::make_index_sequence<few>{});
      }
      return;
    }
    for (Index p = 0; p < depth; ++p, to += Rows) {
      const Scalar* line = from.values + first * from.row_step + (column + p) * from.column_step;
      if (weights == nullptr && rows == Rows && from.row_step == 1) {
        for (Index i = 0; i < Rows; i += P::size) P::load(line + i).store(to + i);
        continue;
      }
      const Scalar weight = weights != nullptr ? weights[p] : 1;
      for (Index i = 0; i < rows; ++i) to[i] = weight * line[i * from.row_step];
      for (Index i = rows; i < Rows; ++i) to[i] = 0;
    }
  }

  /// A few rows at a time, each read along its length.
  template <Index Rows, std::size_t... I>
  static void gather(const Scalar* first, const Operand<Scalar>& from, Index depth,
                     const Scalar* weights, Scalar* to, std::index_sequence<I...> /*rows*/) {
    const std::array<const Scalar*, sizeof...(I)> rows{(first + Index{I} * from.row_step)...};
    for (Index p = 0, at = 0, step = from.column_step; p < depth; ++p, at += step, to += Rows) {
      const Scalar weight = weights != nullptr ? weights[p] : 1;
      ((to[I] = weight * std::get<I>(rows)[at]), ...);
    }
  }

  /// A pack at a time, where its rows are consecutive.
  static void subtract_tile(const Scalar* tile, const Destination<Scalar>& c, Index i, Index rows,
                            Index j, Index cols) {
    std::array<Scalar*, width> columns{};
    for (Index k = 0; k < cols; ++k) columns.data()[k] = c.column(j + k);
    for (Index r = 0; r < rows;) {
      const Index place = c.place(i + r);
      const bool is_run = r + P::size <= rows && c.place(i + r + P::size - 1) < place + P::size;
      const Scalar* from = tile + r;
      if (is_run) {
        for (Index k = 0; k < cols; ++k) {
          P sum = P::load(columns.data()[k] + place);
          sum.add_product(P::load(from + k * height), P::filled(-1));
          sum.store(columns.data()[k] + place);
        }
      } else if (cols == width) {
        [&]<std::size_t... K>(std::index_sequence<K...>) {
          ((std::get<K>(columns)[place] -= from[K * height]), ...);
        }(std::make_index_sequence<width>{});
      } else {
        for (Index k = 0; k < cols; ++k) columns.data()[k][place] -= from[k * height];
      }
      r += is_run ? P::size : 1;
    }
  }

  static void subtract_plainly(const Operand<Scalar>& a, const Operand<Scalar>& b,
                               const Scalar* weights, Index depth, const Destination<Scalar>& c,
                               Index above) {
    for (Index j = 0; j < b.rows; ++j) {
      Scalar* const column = c.column(j);
      for (Index p = 0; p < depth; ++p) {
        const Scalar factor = weights[p] * b(j, p);
        for (Index i = std::max<Index>(j - above, 0); i < a.rows; ++i) {
          column[c.place(i)] -= factor * a(i, p);
        }
      }
    }
  }

  Eigen::VectorX<Scalar> memory_;
};

}  // namespace saddle::detail
