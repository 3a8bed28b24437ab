// Builds a sparse matrix from its entries.
#pragma once

#include <Eigen/SparseCore>
#include <vector>

#include "saddle/core/vector_ops.hpp"
#include "saddle/linalg/storage/sparse_size.hpp"

namespace saddle::detail {

/// Entries come in any order, and zeros are left out.
template <class Scalar>
class SparseBuilder {
 public:
  void add(Index i, Index j, Scalar value) {
    if (value == 0) return;
    require_sparse_count("entries", entries_.size() + 1);
    entries_.emplace_back(static_cast<int>(i), static_cast<int>(j), value);
  }

  [[nodiscard]] Eigen::SparseMatrix<Scalar> matrix(Index rows, Index cols) const {
    require_sparse_size(rows, cols, [&] { return entries_.size(); });
    Eigen::SparseMatrix<Scalar> built(rows, cols);
    if (!entries_.empty()) built.setFromTriplets(entries_.begin(), entries_.end());
    return built;
  }

 private:
  std::vector<Eigen::Triplet<Scalar>> entries_;
};

}  // namespace saddle::detail
