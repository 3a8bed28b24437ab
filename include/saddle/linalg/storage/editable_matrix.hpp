// A sparse matrix whose entries can be added and erased, by row and by column.
#pragma once

#include <Eigen/Core>
#include <cstddef>
#include <vector>

#include "saddle/linalg/operator.hpp"
#include "saddle/linalg/storage/entries.hpp"
#include "saddle/linalg/storage/sparse_size.hpp"

namespace saddle::detail {

/// Each entry is on two linked lists. An erased one is 0, and leaves a list when that is next read.
template <class Scalar>
class EditableMatrix {
 public:
  struct Entry {
    int row, column;
    int next_in_row, next_in_column;
    Scalar value;
  };

  explicit EditableMatrix(const Operator<Scalar>& a) {
    require_sparse_count("rows", a.rows());
    require_sparse_count("columns", a.cols());
    row_heads_.setConstant(a.rows(), -1);
    column_heads_.setConstant(a.cols(), -1);
    row_counts_.setZero(a.rows());
    column_counts_.setZero(a.cols());
    if (storage_of(a).is_sparse()) entries_.reserve(static_cast<std::size_t>(storage_of(a).work()));
    for_each_entry(a, [&](Index i, Index j, Scalar value) {
      if (value != 0) add(static_cast<int>(i), static_cast<int>(j), value);
    });
  }

  [[nodiscard]] int row_count(int i) const { return row_counts_(i); }
  [[nodiscard]] int column_count(int j) const { return column_counts_(j); }

  /// The place must be empty. It invalidates references to entries.
  void add(int i, int j, Scalar value) {
    require_sparse_count("entries", entries_.size() + 1);
    entries_.push_back({i, j, row_heads_(i), column_heads_(j), value});
    row_heads_(i) = column_heads_(j) = static_cast<int>(entries_.size()) - 1;
    ++row_counts_(i);
    ++column_counts_(j);
  }

  void erase(Entry& entry) {
    entry.value = 0;
    --row_counts_(entry.row);
    --column_counts_(entry.column);
  }

  /// `visit(entry)` may erase entries, but not add any or read the same list.
  template <class Visit>
  void for_each_in_row(int i, const Visit& visit) {
    walk(row_heads_(i), &Entry::next_in_row, visit);
  }

  template <class Visit>
  void for_each_in_column(int j, const Visit& visit) {
    walk(column_heads_(j), &Entry::next_in_column, visit);
  }

 private:
  template <class Visit>
  void walk(int& head, int Entry::* next, const Visit& visit) {
    for (int* link = &head; *link >= 0;) {
      Entry& entry = entries_[static_cast<std::size_t>(*link)];
      if (entry.value == 0) {
        *link = entry.*next;
      } else {
        link = &(entry.*next);
        visit(entry);
      }
    }
  }

  std::vector<Entry> entries_;
  Eigen::VectorXi row_heads_, column_heads_, row_counts_, column_counts_;
};

}  // namespace saddle::detail
