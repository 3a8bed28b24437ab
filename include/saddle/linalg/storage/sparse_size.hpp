// The limit on the size of a sparse matrix.
#pragma once

#include <Eigen/SparseCore>
#include <concepts>
#include <cstddef>
#include <string>
#include <string_view>

#include "saddle/core/errors.hpp"
#include "saddle/core/team.hpp"

namespace saddle::detail {

/// The most rows, columns or entries of a sparse matrix, whose indices are of type int.
inline constexpr std::size_t max_sparse_size = 2'000'000'000;

[[noreturn]] inline void reject_sparse_count(std::string_view plural, std::size_t count) {
  reject("the number of " + std::string{plural} + " of a sparse matrix", to_text(count),
         "at most " + to_text(max_sparse_size) + ", since saddle's indices are of type int");
}

template <std::integral Count>
void require_sparse_count(std::string_view plural, Count count) {
  const auto size = static_cast<std::size_t>(count);
  if (size > max_sparse_size) [[unlikely]]
    reject_sparse_count(plural, size);
}

/// Refuses a matrix that is too large to be stored as a sparse one. Counting may take a pass over
/// the matrix, so `count_entries()` is called only if the shape has room for too many.
template <class CountEntries>
void require_sparse_size(Index rows, Index cols, const CountEntries& count_entries) {
  require_sparse_count("rows", rows);
  require_sparse_count("columns", cols);
  if (static_cast<double>(rows) * static_cast<double>(cols) > static_cast<double>(max_sparse_size))
    require_sparse_count("entries", count_entries());
}

/// The same for any of Eigen's sparse matrices or expressions, whatever the type of its indices.
template <class Sparse>
void require_sparse_size(const Sparse& matrix) {
  require_sparse_size(matrix.rows(), matrix.cols(), [&] {
    if constexpr (std::derived_from<Sparse, Eigen::SparseCompressedBase<Sparse>>) {
      return matrix.nonZeros();
    } else {
      using Evaluator = Eigen::internal::evaluator<Sparse>;
      const Evaluator evaluator{matrix};
      std::size_t count = 0;
      for (Index outer = 0; outer < matrix.outerSize(); ++outer) {
        for (typename Evaluator::InnerIterator it{evaluator, outer}; it; ++it) ++count;
      }
      return count;
    }
  });
}

}  // namespace saddle::detail
