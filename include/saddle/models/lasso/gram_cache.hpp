// Inner products of columns, computed once they are worth their price and then kept.
#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cstddef>
#include <vector>

#include "saddle/core/vector_ops.hpp"
#include "saddle/linalg/pack.hpp"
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
    constexpr double speed_up = 2 + Pack<Scalar>::size;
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
    auto across = products_.block(0, kept, kept, added);
    auto corner = products_.block(kept, kept, added, added);
    across.setZero();
    corner.setZero();
    constexpr Index chunk_rows = 256;
    Matrix chunk;
    for (Index first = 0; first < columns.rows(); first += chunk_rows) {
      chunk.resize(std::min(chunk_rows, columns.rows() - first), size);
      for (Index k = 0; k < size; ++k) {
        columns[known_[static_cast<std::size_t>(k)]].copy_to(first, chunk.col(k));
      }
      across.noalias() += chunk.leftCols(kept).transpose() * chunk.rightCols(added);
      corner.template selfadjointView<Eigen::Lower>().rankUpdate(
          chunk.rightCols(added).transpose());
    }
    for (Index k = 1; k < added; ++k) corner.col(k).head(k) = corner.row(k).head(k).transpose();
    products_.block(kept, 0, added, kept) = across.transpose();
  }

  Eigen::VectorXi slot_of_;
  std::vector<Index> known_;
  Matrix products_;
};

}  // namespace saddle::detail
