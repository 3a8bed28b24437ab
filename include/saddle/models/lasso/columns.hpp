// The columns of a regression, one at a time, centred if it has an intercept.
#pragma once

#include <Eigen/Core>
#include <Eigen/SparseCore>
#include <algorithm>
#include <array>
#include <cstddef>
#include <deque>
#include <utility>
#include <vector>

#include "saddle/core/vector_ops.hpp"
#include "saddle/linalg/kernels/dense_kernels.hpp"
#include "saddle/linalg/storage/entries.hpp"
#include "saddle/models/lasso/duality.hpp"

namespace saddle::detail {

/// A view of one column. A sparse one is centred implicitly, so the vectors that it acts on have
/// one more entry: v stands for v.head(rows) + v(rows).
template <class Scalar>
struct Column {
  using Vector = Eigen::VectorX<Scalar>;

  const Scalar* values = nullptr;
  const int* row_of = nullptr;  // null if dense
  Index count = 0;
  Scalar mean = 0;           // taken off the original column
  Scalar implicit_mean = 0;  // still to be taken off `values`
  Scalar squared_norm = 0;

  [[nodiscard]] bool is_dense() const { return row_of == nullptr; }

  /// If the column is centred, v must stand for a centred vector.
  [[nodiscard]] Scalar dot(const Vector& v) const {
    if (is_dense()) return Vector::Map(values, count).dot(v.head(count));
    const Index rows = v.size() - 1;
    Scalar even = implicit_mean * static_cast<Scalar>(rows) * v(rows);
    Scalar odd = count % 2 == 0 ? 0 : values[count - 1] * v(row_of[count - 1]);
    for (Index k = 0; k + 1 < count; k += 2) {
      even += values[k] * v(row_of[k]);
      odd += values[k + 1] * v(row_of[k + 1]);
    }
    return even + odd;
  }

  void add_to(Vector& v, Scalar factor) const {
    if (is_dense()) {
      v.head(count) += factor * Vector::Map(values, count);
      return;
    }
    for (Index k = 0; k < count; ++k) v(row_of[k]) += factor * values[k];
    v(v.size() - 1) -= factor * implicit_mean;
  }

  /// Writes `size` entries from row `first` on.
  void copy_to(Index first, Scalar* out, Index size) const {
    if (is_dense()) {
      std::copy_n(values + first, size, out);
      return;
    }
    std::fill_n(out, size, -implicit_mean);
    for (const int* row = std::lower_bound(row_of, row_of + count, first);
         row != row_of + count && *row < first + size; ++row) {
      out[*row - first] += values[row - row_of];
    }
  }
};

/// Adds each `factors(k)` times `column_of(k)` to v. Dense ones go four to a pass.
template <class Scalar, class ColumnOf>
void add_columns(Eigen::VectorX<Scalar>& v, const Eigen::VectorX<Scalar>& factors,
                 const ColumnOf& column_of) {
  constexpr std::size_t group = 4;
  std::array<const Scalar*, group> waiting{};
  std::array<Scalar, group> waiting_factors{};
  std::size_t count = 0;
  const Index rows = v.size() - 1;
  for (Index k = 0; k < factors.size(); ++k) {
    if (factors(k) == 0) continue;
    const Column<Scalar> column = column_of(k);
    if (!column.is_dense()) {
      column.add_to(v, factors(k));
      continue;
    }
    waiting.at(count) = column.values;
    waiting_factors.at(count) = factors(k);
    if (++count < group) continue;
    add_column_products<true, false, Scalar>(waiting, rows,
                                             {.x = waiting_factors.data(), .mx = v.data()},
                                             std::make_index_sequence<group>{});
    count = 0;
  }
  while (count-- > 0) add_multiple(v.data(), waiting_factors.at(count), waiting.at(count), rows);
}

/// Touches only the columns that are asked for, and copies one only if it must.
template <class Scalar>
class Columns {
 public:
  using Vector = Eigen::VectorX<Scalar>;

  explicit Columns(const LassoData<Scalar>& data)
      : data_(data), a_(data.a), slot_of_(Eigen::VectorXi::Constant(data.a.cols(), -1)) {
    const Storage<Scalar>& storage = storage_of(data.a);
    if (!storage.is_sparse() || !storage.transposed) return;
    const SparseView<Scalar>& rows = storage.sparse;
    a_ = Eigen::SparseMatrix<Scalar>{Eigen::Map<const Eigen::SparseMatrix<Scalar, Eigen::RowMajor>>{
        rows.cols, rows.rows, rows.nonzeros(), rows.starts, rows.row_of, rows.values}};
    a_ = with_teams(a_, team());
  }

  [[nodiscard]] Index rows() const { return a_.rows(); }
  [[nodiscard]] Team team() const { return data_.team(); }
  [[nodiscard]] Index whole_rows() const { return team().whole(rows()); }
  [[nodiscard]] const Operator<Scalar>& matrix() const { return a_; }

  Column<Scalar> operator[](Index j) {
    if (slot_of_(j) < 0) {
      loaded_.push_back(storage_of(a_).is_sparse() ? load_sparse(j) : load_dense(j));
      slot_of_(j) = static_cast<int>(loaded_.size()) - 1;
    }
    return loaded_[static_cast<std::size_t>(slot_of_(j))];
  }

  /// Returns v with the extra entry that a Column needs.
  [[nodiscard]] static Vector extended(const Vector& v) {
    Vector longer = Vector::Zero(v.size() + 1);
    longer.head(v.size()) = v;
    return longer;
  }

  [[nodiscard]] static auto plain(const Vector& v) {
    return (v.head(v.size() - 1).array() + v(v.size() - 1)).matrix();
  }

 private:
  Column<Scalar> load_sparse(Index j) {
    const SparseView<Scalar>& a = storage_of(a_).sparse;
    const Index count = a.starts[j + 1] - a.starts[j];
    if (data_.has_intercept && 2 * team().sum(count) > whole_rows())
      return load_dense(j);  // centres more exactly
    const auto values = Vector::Map(a.values + a.starts[j], count);
    const Scalar mean =
        data_.has_intercept ? team().sum(values.sum()) / static_cast<Scalar>(whole_rows()) : 0;
    static constexpr int no_row = 0;
    return {.values = values.data(),
            .row_of = count > 0 ? a.row_of + a.starts[j] : &no_row,
            .count = count,
            .mean = mean,
            .implicit_mean = mean,
            .squared_norm = team().sum((values.array() - mean).square().sum() +
                                       static_cast<Scalar>(rows() - count) * mean * mean)};
  }

  Column<Scalar> load_dense(Index j) {
    const Storage<Scalar>& storage = storage_of(a_);
    Column<Scalar> column{.count = rows()};
    if (storage.is_dense() && !storage.transposed && !data_.has_intercept) {
      column.values = storage.dense.column(j);
    } else {
      Vector copy;
      if (!storage.is_dense()) {
        copy = times(a_, Vector::Unit(a_.cols(), j));
      } else if (storage.transposed) {
        copy = storage.dense.matrix().row(j).transpose();
      } else {
        copy = storage.dense.matrix().col(j);
      }
      if (data_.has_intercept) column.mean = mean(copy, team());
      column.values = copies_.emplace_back(data_.centred(std::move(copy))).data();
    }
    column.squared_norm = team().sum(Vector::Map(column.values, rows()).squaredNorm());
    return column;
  }

  const LassoData<Scalar>& data_;
  Operator<Scalar> a_;
  Eigen::VectorXi slot_of_;
  std::vector<Column<Scalar>> loaded_;
  std::deque<Vector> copies_;
};

}  // namespace saddle::detail
