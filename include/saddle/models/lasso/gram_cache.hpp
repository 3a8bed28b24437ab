// Inner products of columns, computed once they are worth their price and then kept.
#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cstddef>
#include <vector>

#include "saddle/core/flat.hpp"
#include "saddle/core/vector_ops.hpp"
#include "saddle/linalg/cholesky/block_product.hpp"
#include "saddle/models/lasso/columns.hpp"

namespace saddle::detail {

template <class Scalar>
class GramCache {
 public:
  using Matrix = ColumnMajor<Scalar>;

  explicit GramCache(Index columns) : slot_of_(Eigen::VectorXi::Constant(columns, -1)) {}

  /// The cost of `of(wanted)`, in matrix entries that coordinate descent visits in the same time.
  [[nodiscard]] double price(const std::vector<Index>& wanted, Index rows) const {
    if (std::ssize(wanted) > capacity) return infinity<double>;
    auto missing = static_cast<double>(
        std::count_if(wanted.begin(), wanted.end(), [&](Index j) { return slot_of_(j) < 0; }));
    auto kept = static_cast<double>(known_.size());
    if (kept + missing > capacity) kept = 0, missing = static_cast<double>(wanted.size());
    constexpr double speed_up = 2 + BlockProduct<Scalar>::speed;
    return static_cast<double>(rows) * missing * (kept + missing / 2) / speed_up;
  }

  Matrix of(const std::vector<Index>& wanted, Columns<Scalar>& columns) {
    auto kept = std::ssize(known_);
    learn(wanted);
    if (std::ssize(known_) > capacity) {
      slot_of_.setConstant(-1);
      known_.clear();
      kept = 0;
      learn(wanted);
    }
    if (std::ssize(known_) > kept) extend(kept, columns);
    std::vector<int> slots;
    slots.reserve(wanted.size());
    for (const Index j : wanted) slots.push_back(slot_of_(j));
    return products_(slots, slots);
  }

 private:
  static constexpr Index capacity = 4000;

  void learn(const std::vector<Index>& wanted) {
    for (const Index j : wanted) {
      if (slot_of_(j) >= 0) continue;
      slot_of_(j) = static_cast<int>(known_.size());
      known_.push_back(j);
    }
  }

  /// Works on a few hundred rows at a time, so that it never copies the whole matrix.
  void extend(Index kept, Columns<Scalar>& columns) {
    const Index size = std::ssize(known_);
    const Index added = size - kept;
    if (products_.rows() < size) {
      const Index room = std::min(capacity, size + size / 2);
      products_.conservativeResize(room, room);
    }
    Flat<Scalar> fresh(added * size, 0);  // the new rows
    const Index chunk_rows = std::min<Index>(256, columns.rows());
    const Flat<Scalar> minus_ones(chunk_rows, -1);
    Matrix chunk(chunk_rows, size);
    for (Index first = 0; first < columns.rows(); first += chunk_rows) {
      const Index depth = std::min(chunk_rows, columns.rows() - first);
      for (Index k = 0; k < size; ++k) {
        columns[known_[static_cast<std::size_t>(k)]].copy_to(first, &chunk(0, k), depth);
      }
      product_.subtract({&chunk(0, kept), added, chunk_rows, 1},
                        {chunk.data(), size, chunk_rows, 1}, minus_ones.data(), depth,
                        {fresh.data(), added}, kept);
    }
    columns.team().sum_each(fresh.data(), fresh.size());
    for (Index j = 0; j < size; ++j) {
      for (Index i = std::max(kept, j); i < size; ++i)
        products_(j, i) = products_(i, j) = fresh(j * added + i - kept);
    }
  }

  BlockProduct<Scalar> product_;
  Eigen::VectorXi slot_of_;
  std::vector<Index> known_;
  Matrix products_;
};

}  // namespace saddle::detail
