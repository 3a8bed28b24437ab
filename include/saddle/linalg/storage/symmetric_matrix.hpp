// The entries of a sparse symmetric matrix off its diagonal.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <vector>

#include "saddle/core/flat.hpp"
#include "saddle/linalg/cholesky/graph.hpp"

namespace saddle::detail {

/// Both triangles are stored, so that a product writes each result once. A long row of consecutive
/// columns, as a dense block gives, is multiplied as a dense one.
template <class Scalar>
struct SymmetricMatrix {
  Graph pattern;
  Flat<Scalar> values;

  SymmetricMatrix() = default;

  /// `entries(add)` calls `add(i, j, value)` for each entry of one triangle; it is called twice.
  /// Entries in the same place are summed.
  template <class Entries>
  SymmetricMatrix(Index size, const Entries& entries) {
    std::vector<int>& starts = pattern.starts;
    starts.resize(static_cast<std::size_t>(size) + 2);
    int* const next = starts.data() + 1;
    entries([&](int i, int j, Scalar /*value*/) { ++next[i + 1], ++next[j + 1]; });
    for (Index i = 0; i < size; ++i) next[i + 1] += next[i];
    pattern.neighbours.resize(static_cast<std::size_t>(starts.back()));
    values.resize(starts.back());
    int* const columns = pattern.neighbours.data();
    entries([&](int i, int j, Scalar value) {
      values(next[i]) = values(next[j]) = value;
      columns[next[i]++] = j;
      columns[next[j]++] = i;
    });
    starts.pop_back();
    merge_repeats();
  }

  [[nodiscard]] Index size() const { return pattern.size(); }
  [[nodiscard]] Index entries() const { return pattern.starts.back(); }

  /// Calls `visit(j, k)` for the k-th of `values`, which lies in column j.
  template <class Visit>
  void for_each_in_row(Index i, const Visit& visit) const {
    const int *starts = pattern.starts.data(), *columns = pattern.neighbours.data();
    for (int k = starts[i]; k < starts[i + 1]; ++k) visit(columns[k], k);
  }

  /// out = this v
  void multiply(const Flat<Scalar>& v, Flat<Scalar>& out) const {
    const int *starts = pattern.starts.data(), *columns = pattern.neighbours.data();
    const Scalar *const value = values.data(), *const in = v.data();
    out.resize(size());
    for (Index i = 0, k = 0, rows = size(); i < rows; ++i) {
      Scalar sum = 0;
      if (starts[i + 1] - k >= least_run) {
        const Index run = runs_[static_cast<std::size_t>(i)];
        if (run >= least_run) sum = inner(value + k, in + columns[k], run), k += run;
      }
      for (; k < starts[i + 1]; ++k) sum += value[k] * in[columns[k]];
      out(i) = sum;
    }
  }

  /// abs(this) abs(v)
  [[nodiscard]] Flat<Scalar> term_sizes(const Flat<Scalar>& v) const {
    Flat<Scalar> sizes(size(), 0);
    for (Index i = 0; i < size(); ++i) {
      Scalar sum = 0;
      for_each_in_row(i, [&](int j, int k) { sum += std::abs(values(k) * v(j)); });
      sizes(i) = sum;
    }
    return sizes;
  }

 private:
  /// A shorter run does not repay the call of the dense kernel.
  static constexpr Index least_run = 16;

  void merge_repeats() {
    int *const starts = pattern.starts.data(), *const columns = pattern.neighbours.data();
    Eigen::VectorXi kept_at = Eigen::VectorXi::Constant(size(), -1);
    int end = 0;
    for (int i = 0, k = 0; i < size(); starts[++i] = end) {
      const int first = end;
      for (; k < starts[i + 1]; ++k) {
        if (kept_at(columns[k]) >= first) {
          values(kept_at(columns[k])) += values(k);
          continue;
        }
        kept_at(columns[k]) = end;
        values(end) = values(k);
        columns[end++] = columns[k];
      }
      int run = 0;
      while (first + run < end && columns[first + run] == columns[first] + run) ++run;
      runs_.push_back(run);
    }
    pattern.neighbours.resize(static_cast<std::size_t>(end));
  }

  std::vector<int> runs_;  // how many consecutive columns each row begins with
};

}  // namespace saddle::detail
