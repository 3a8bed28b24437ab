// A cache of the inner products of the columns in the lasso's working sets.
#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cstddef>
#include <vector>

#include "saddle/core/flat.hpp"
#include "saddle/core/vector_ops.hpp"
#include "saddle/linalg/kernels/tile_dots.hpp"
#include "saddle/models/lasso/columns.hpp"

namespace saddle::detail {

template <class Scalar>
class GramCache {
 public:
  using Matrix = ColumnMajor<Scalar>;

  explicit GramCache(Index columns) : slot_of_(Eigen::VectorXi::Constant(columns, -1)) {}

  /// The cost of `of(wanted)`, in matrix entries that coordinate descent visits in the same time.
  [[nodiscard]] double cost(const std::vector<Index>& wanted, Index rows) const {
    if (std::ssize(wanted) > capacity) return infinity<double>;
    const Index missing = count_missing(wanted);
    const Index kept = should_evict(missing) ? std::ssize(wanted) - missing : std::ssize(cached_);
    return static_cast<double>(rows) * static_cast<double>(missing * (2 * kept + missing)) /
           (2 * Dots::speed);
  }

  Matrix of(const std::vector<Index>& wanted, Columns<Scalar>& columns) {
    if (should_evict(count_missing(wanted))) keep_only(wanted);
    const auto kept = std::ssize(cached_);
    assign_slots(wanted);
    if (std::ssize(cached_) > kept) extend(kept, columns);
    std::vector<int> slots;
    slots.reserve(wanted.size());
    for (const Index j : wanted) slots.push_back(slot_of_(j));
    return products_(slots, slots);
  }

 private:
  using Dots = TileDots<Scalar>;

  /// This many columns take 128 MB in double precision.
  static constexpr Index capacity = 4000;
  /// A panel of this many rows and columns stays in the second-level cache.
  static constexpr Index chunk_rows = 512;
  static constexpr Index panel = 96;

  [[nodiscard]] Index count_missing(const std::vector<Index>& wanted) const {
    return std::count_if(wanted.begin(), wanted.end(), [&](Index j) { return slot_of_(j) < 0; });
  }

  /// Keeping an idle column costs its products with the missing ones. That is not worth it once
  /// they are a good part of what computing it again would cost.
  [[nodiscard]] bool should_evict(Index missing) const {
    constexpr Index good_part = 8;  // one in so many
    return good_part * missing > std::ssize(cached_) || std::ssize(cached_) + missing > capacity;
  }

  /// Slots keep their order, so the products move in place.
  void keep_only(const std::vector<Index>& wanted) {
    std::vector<int> slots;
    for (const Index j : wanted) {
      if (slot_of_(j) >= 0) slots.push_back(slot_of_(j));
    }
    std::sort(slots.begin(), slots.end());
    std::vector<Index> kept;
    for (const int slot : slots) {
      Scalar* to = &products_(0, std::ssize(kept));
      for (const int other : slots) *to++ = products_(other, slot);
      kept.push_back(cached_[static_cast<std::size_t>(slot)]);
    }
    for (const Index j : cached_) slot_of_(j) = -1;
    cached_.clear();
    assign_slots(kept);
  }

  void assign_slots(const std::vector<Index>& wanted) {
    for (const Index j : wanted) {
      if (slot_of_(j) >= 0) continue;
      slot_of_(j) = static_cast<int>(cached_.size());
      cached_.push_back(j);
    }
  }

  /// Works on a few hundred rows at a time, which stay in the cache. Only sparse ones are copied.
  void extend(Index kept, Columns<Scalar>& columns) {
    const Index size = std::ssize(cached_);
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
      for (const Index j : cached_) {
        const Column<Scalar> column = columns[j];
        Scalar* const copy = column.is_dense() ? nullptr : &copies(std::ssize(chunk) * chunk_rows);
        if (copy != nullptr) column.copy_to(first, copy, depth);
        chunk.push_back(copy != nullptr ? copy : column.values + first);
      }
      chunk.resize(chunk.size() + Dots::height, chunk.back());  // to fill the last tiles
      add_products(chunk.data(), kept, size, depth, fresh.data());
    }
    columns.team().sum_each(fresh.data(), fresh.size());
    for (Index i = kept; i < size; ++i) {
      for (Index j = 0; j <= i; ++j)
        products_(j, i) = products_(i, j) = fresh((i - kept) * size + j);
    }
  }

  /// Adds to `fresh` the products of each column from `kept` on with the columns up to it.
  static void add_products(const Scalar* const* columns, Index kept, Index size, Index depth,
                           Scalar* fresh) {
    for (Index first = 0; first < size; first += panel) {
      for (Index i = std::max(kept, first); i < size; i += Dots::height) {
        const Index end = std::min(i + Dots::height, size);
        for (Index j = first; j < std::min(end, first + panel); j += Dots::width) {
          const typename Dots::Tile tile = Dots::of(columns + i, columns + j, depth);
          for (Index a = 0; a < end - i; ++a) {
            for (Index b = 0; b < std::min(Dots::width, size - j); ++b)
              fresh[(i + a - kept) * size + j + b] += tile.data()[a + b * Dots::height];
          }
        }
      }
    }
  }

  Eigen::VectorXi slot_of_;
  std::vector<Index> cached_;
  Matrix products_;
};

}  // namespace saddle::detail
