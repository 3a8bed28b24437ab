// Products with a matrix of compressed columns: M x, M' y, or both in one pass over M.
#pragma once

#include <algorithm>
#include <array>

#include "saddle/core/threads.hpp"
#include "saddle/core/vector_ops.hpp"
#include "saddle/linalg/kernels/dense_kernels.hpp"

namespace saddle::detail {

template <class Scalar>
struct SparseView {
  const Scalar* values = nullptr;
  const int* row_of = nullptr;  // of each value
  const int* starts = nullptr;  // of each column, and then the end
  Index rows = 0;
  Index cols = 0;

  bool operator==(const SparseView&) const = default;

  [[nodiscard]] Index nonzeros() const { return starts[cols] - starts[0]; }
};

/// The products of some columns with y, written from `out` on. Two sums halve the wait for each.
template <class Scalar>
void column_products(SparseView<Scalar> m, IndexRange cols, const Scalar* y, Scalar* out) {
  int k = m.starts[cols.begin];
  for (Index j = cols.begin; j < cols.end; ++j) {
    const int end = m.starts[j + 1];
    Scalar even = 0;
    Scalar odd = 0;
    for (; k + 1 < end; k += 2) {
      even += m.values[k] * y[m.row_of[k]];
      odd += m.values[k + 1] * y[m.row_of[k + 1]];
    }
    if (k < end) even += m.values[k] * y[m.row_of[k]], ++k;
    *out++ = even + odd;
  }
}

/// The forward product scatters, so it takes one thread, beside another for the adjoint one.
template <bool Forward, bool Adjoint, class Scalar>
void multiply(const SparseView<Scalar>& m, const ProductVectors<Scalar>& v) {
  if constexpr (Forward && Adjoint) {
    if (threads_for(m.nonzeros()) > 1) {
      return run_both(
          m.nonzeros(), [&] { multiply<true, false>(m, v); }, [&] { multiply<false, true>(m, v); });
    }
  }
  if constexpr (Forward) std::fill_n(v.mx, m.rows, Scalar{0});
  const int parts = Forward ? 1 : threads_for(m.nonzeros());
  run_parts(parts, [&](int part) {
    const IndexRange cols = part_of(m.cols, part, parts);
    for (Index j = cols.begin; j < cols.end; ++j) {
      const Scalar x = Forward ? v.x[j] : Scalar{0};
      if (!Adjoint && x == 0) continue;
      Scalar sum = 0;
      for (int k = m.starts[j], end = m.starts[j + 1]; k < end; ++k) {
        if constexpr (Adjoint) sum += m.values[k] * v.y[m.row_of[k]];
        if constexpr (Forward) v.mx[m.row_of[k]] += m.values[k] * x;
      }
      if constexpr (Adjoint) v.mty[j] = sum;
    }
  });
}

/// Calls `visit(first_column, result)` with each block of M' y, as a SlicedMatrix does.
template <class Scalar, class Visit>
void for_each_adjoint_block(const SparseView<Scalar>& m, const Scalar* y, const Visit& visit) {
  constexpr Index block_size = 512;
  const int parts = threads_for(m.nonzeros());
  run_parts(parts, [&](int part) {
    alignas(64) std::array<Scalar, block_size> result;
    const IndexRange cols = part_of(m.cols, part, parts);
    for (Index first = cols.begin; first < cols.end; first += block_size) {
      const Index size = std::min(block_size, cols.end - first);
      column_products(m, {first, first + size}, y, result.data());
      visit(first, Eigen::VectorX<Scalar>::Map(result.data(), size));
    }
  });
}

}  // namespace saddle::detail
