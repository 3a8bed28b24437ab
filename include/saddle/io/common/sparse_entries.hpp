// Turns the entries that a reader collects into a sparse matrix.
#pragma once

#include <Eigen/SparseCore>
#include <algorithm>
#include <cstddef>
#include <numeric>
#include <span>
#include <string>

#include "saddle/io/read_error.hpp"
#include "saddle/linalg/storage/sparse_size.hpp"

namespace saddle::detail {

/// Refuses to add one more to `count` of something, if the limit is reached.
inline void check_room(std::size_t count, const char* plural, std::size_t line) {
  if (count < max_sparse_size) return;
  throw ReadError(line, "more than the limit of " + std::to_string(max_sparse_size) + ' ' + plural);
}

/// Makes `matrix`, which has its shape already, hold the nonzero `entries`. Each has a `row`, a
/// `column` and a `value`, and those of one column come in strictly rising order of row.
template <class Entries>
void fill_sparse(Eigen::SparseMatrix<double>& matrix, const Entries& entries) {
  const std::span<int> starts(matrix.outerIndexPtr(), static_cast<std::size_t>(matrix.cols()) + 1);
  for (const auto& entry : entries) {
    if (entry.value != 0) ++starts[static_cast<std::size_t>(entry.column)];
  }
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  matrix.resizeNonZeros(starts.back());
  // Filling each column from its end leaves `starts` at the beginnings.
  std::for_each(entries.rbegin(), entries.rend(), [&](const auto& entry) {
    if (entry.value == 0) return;
    const int at = --starts[static_cast<std::size_t>(entry.column)];
    matrix.innerIndexPtr()[at] = entry.row;
    matrix.valuePtr()[at] = entry.value;
  });
}

}  // namespace saddle::detail
