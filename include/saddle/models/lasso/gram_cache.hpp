// Inner products of columns, computed once they are worth their price and then kept.
#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cstddef>
#include <vector>

#include "saddle/core/flat.hpp"
#include "saddle/core/vector_ops.hpp"
#include "saddle/linalg/tile_dots.hpp"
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
    return static_cast<double>(rows) * missing * (kept + missing / 2) / Dots::speed;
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
  using Dots = TileDots<Scalar>;

  static constexpr Index capacity = 4000;
  /// A panel of this many rows and columns stays in the second-level cache.
  static constexpr Index chunk_rows = 256;
  static constexpr Index panel = 384;

  void learn(const std::vector<Index>& wanted) {
    for (const Index j : wanted) {
      if (slot_of_(j) >= 0) continue;
      slot_of_(j) = static_cast<int>(known_.size());
      known_.push_back(j);
    }
  }

  /// Works on a few hundred rows at a time, which stay in the cache. Only sparse ones are copied.
  void extend(Index kept, Columns<Scalar>& columns) {
    const Index size = std::ssize(known_);
    const Index added = size - kept;
    if (products_.rows() < size) {
      const Index room = std::min(capacity, size + size / 2);
      products_.conservativeResize(room, room);
    }
    Flat<Scalar> fresh(added * size, 0);  // the new rows
    Flat<Scalar> copies(storage_of(columns.matrix()).is_sparse() ? chunk_rows * size : 0, 0);
    std::vector<const Scalar*> chunk;
    for (Index first = 0; first < columns.rows(); first += chunk_rows) {
      const Index depth = std::min(chunk_rows, columns.rows() - first);
      chunk.clear();
      for (const Index j : known_) {
        const Column<Scalar> column = columns[j];
        Scalar* const copy = column.is_dense() ? nullptr : &copies(std::ssize(chunk) * chunk_rows);
        if (copy != nullptr) column.copy_to(first, copy, depth);
        chunk.push_back(copy != nullptr ? copy : column.values + first);
      }
      chunk.resize(chunk.size() + Dots::height, chunk.back());  // to fill the last tiles
      add_products(chunk.data(), kept, size, depth, fresh.data());
    }
    columns.team().sum_each(fresh.data(), fresh.size());
    for (Index j = 0; j < size; ++j) {
      for (Index i = std::max(kept, j); i < size; ++i)
        products_(j, i) = products_(i, j) = fresh(j * added + i - kept);
    }
  }

  /// Of each column from `kept` on with those up to it.
  static void add_products(const Scalar* const* columns, Index kept, Index size, Index depth,
                           Scalar* fresh) {
    for (Index first = 0; first < size; first += panel) {
      for (Index i = std::max(kept, first); i < size; i += Dots::height) {
        const Index end = std::min(i + Dots::height, size);
        for (Index j = first; j < std::min(end, first + panel); j += Dots::width) {
          const typename Dots::Tile tile = Dots::of(columns + i, columns + j, depth);
          for (Index b = 0; b < std::min(Dots::width, size - j); ++b) {
            for (Index a = 0; a < end - i; ++a) {
              fresh[(j + b) * (size - kept) + i + a - kept] += tile.data()[a + b * Dots::height];
            }
          }
        }
      }
    }
  }

  Eigen::VectorXi slot_of_;
  std::vector<Index> known_;
  Matrix products_;
};

}  // namespace saddle::detail
