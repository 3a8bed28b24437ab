// A sparse matrix laid out for many products with it.
#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <numeric>
#include <utility>
#include <vector>

#include "saddle/core/threads.hpp"
#include "saddle/core/vector_ops.hpp"

namespace saddle::detail {

/// Rows come in blocks whose results fit the first-level cache. Within a block they are ordered by
/// length, which makes the loops predictable, and four of a length are interleaved, which makes
/// their sums independent. Nothing is padded, and no sum depends on the thread count.
template <class Scalar>
class SlicedMatrix {
 public:
  static constexpr Index block_rows = 512;
  using BlockResult = Eigen::Map<Eigen::VectorX<Scalar>>;

  SlicedMatrix() = default;

  /// `entries(visit)` calls `visit(row, column, value)` for each entry; it is called twice.
  template <class Entries>
  SlicedMatrix(Index rows, const Entries& entries) : order_(rows) {
    Eigen::VectorXi length = Eigen::VectorXi::Zero(rows);
    entries([&](Index row, Index /*column*/, auto /*value*/) { ++length(row); });
    Eigen::VectorXi cursor(rows);
    Eigen::VectorX<std::uint8_t> stride(rows);
    int placed = 0;
    for (Index first = 0; first < rows;)
      first = lay_out_block(first, length, cursor, stride, placed);
    blocks_.push_back({.first_row = rows, .first_entry = placed, .first_run = runs_.size()});
    values_.resize(placed);
    column_of_.resize(placed);
    entries([&](Index row, Index column, auto value) {
      values_(cursor(row)) = static_cast<Scalar>(value);
      column_of_(cursor(row)) = static_cast<int>(column);
      cursor(row) += stride(row);
    });
  }

  /// Calls `visit(first_row, result)` with each block of the product, on several threads if that
  /// pays. `visit` may overwrite the result, and must not throw.
  template <class Visit>
  void for_each_block(const Scalar* x, const Visit& visit) const {
    const Index work = work_before(blocks_.back());
    const int parts = threads_for(work);
    run_parts(parts, [&](int part) {
      const auto begin_of = [&](int p) {
        return std::partition_point(blocks_.begin(), blocks_.end() - 1, [&](const Block& block) {
          return work_before(block) * parts < work * p;
        });
      };
      alignas(64) std::array<Scalar, block_rows> result;
      for (auto block = begin_of(part), end = begin_of(part + 1); block != end; ++block) {
        multiply_block(block[0], block[1], x, result.data());
        visit(block->first_row, BlockResult{result.data(), block[1].first_row - block->first_row});
      }
    });
  }

  void multiply(const Eigen::VectorX<Scalar>& x, Eigen::VectorX<Scalar>& out) const {
    for_each_block(x.data(), [&](Index first, const BlockResult& result) {
      out.segment(first, result.size()) = result;
    });
  }

 private:
  static constexpr int lanes = 4;
  static constexpr int block_entries = 32'768;

  struct Run {
    int length;
    int rows;
  };

  struct Block {
    Index first_row;
    Index first_entry;
    std::size_t first_run;
  };

  static Index work_before(const Block& block) { return block.first_entry + 3 * block.first_row; }

  /// Places the rows from `first` on, and returns where the next block begins.
  Index lay_out_block(Index first, const Eigen::VectorXi& length, Eigen::VectorXi& cursor,
                      Eigen::VectorX<std::uint8_t>& stride, int& placed) {
    blocks_.push_back({.first_row = first, .first_entry = placed, .first_run = runs_.size()});
    Index end = first;
    for (Index held = 0; end < length.size() && end - first < block_rows && held < block_entries;) {
      held += length(end++);
    }
    std::uint16_t* const order = order_.data() + first;
    const auto length_at = [&](Index k) { return length(first + order[k]); };
    std::iota(order, order + (end - first), std::uint16_t{0});
    std::sort(order, order + (end - first), [&](int a, int b) {
      return std::pair{length(first + a), a} < std::pair{length(first + b), b};
    });
    for (Index k = 0; k < end - first;) {
      Run run{.length = length_at(k), .rows = 1};
      while (k + run.rows < end - first && length_at(k + run.rows) == run.length) ++run.rows;
      runs_.push_back(run);
      for (int left = run.rows; left > 0;) {
        const int width = left >= lanes ? lanes : 1;
        for (int lane = 0; lane < width; ++lane, ++k, --left) {
          cursor(first + order[k]) = placed + lane;
          stride(first + order[k]) = static_cast<std::uint8_t>(width);
        }
        placed += width * run.length;
      }
    }
    return end;
  }

  void multiply_block(const Block& block, const Block& next, const Scalar* x, Scalar* out) const {
    const Scalar* value = values_.data() + block.first_entry;
    const int* column = column_of_.data() + block.first_entry;
    const std::uint16_t* row = order_.data() + block.first_row;
    const auto four_sums = [&](int steps) {
      using Four = Eigen::Array<Scalar, lanes, 1>;  // GCC vectorises four plain sums very badly
      Four sum = Four::Zero();
      for (; steps > 0; --steps, value += lanes, column += lanes) {
        sum += Four::Map(value) * Four{x[column[0]], x[column[1]], x[column[2]], x[column[3]]};
      }
      return sum;
    };
    for (std::size_t r = block.first_run; r < next.first_run; ++r) {
      const Run run = runs_[r];
      int left = run.rows;
      for (; left >= lanes; left -= lanes, row += lanes) {
        const auto sum = four_sums(run.length);
        out[row[0]] = sum[0], out[row[1]] = sum[1], out[row[2]] = sum[2], out[row[3]] = sum[3];
      }
      for (; left > 0; --left) {
        auto sum = four_sums(run.length / lanes);
        for (int k = run.length % lanes; k > 0; --k) sum[0] += *value++ * x[*column++];
        out[*row++] = (sum[0] + sum[1]) + (sum[2] + sum[3]);
      }
    }
  }

  Eigen::VectorX<Scalar> values_;
  Eigen::VectorXi column_of_;
  Eigen::VectorX<std::uint16_t> order_;  // within each block
  std::vector<Run> runs_;
  std::vector<Block> blocks_;  // and then the end
};

}  // namespace saddle::detail
