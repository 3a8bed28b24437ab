// Reading the entries of an Operator, however it is stored.
#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <string_view>
#include <utility>

#include "saddle/core/errors.hpp"
#include "saddle/core/vector_ops.hpp"
#include "saddle/linalg/operator.hpp"

namespace saddle::detail {

template <class Scalar>
Eigen::VectorX<Scalar> times(const Operator<Scalar>& a, const typename Operator<Scalar>::In& x) {
  Eigen::VectorX<Scalar> out(a.rows());
  a.apply(x, out);
  return out;
}

template <class Scalar>
Eigen::VectorX<Scalar> transpose_times(const Operator<Scalar>& a,
                                       const typename Operator<Scalar>::In& y) {
  Eigen::VectorX<Scalar> out(a.cols());
  a.apply_transpose(y, out);
  return out;
}

/// Shares the matrix.
template <class Scalar>
Operator<Scalar> transpose_of(const Operator<Scalar>& a) {
  Storage<Scalar> storage = storage_of(a);
  std::swap(storage.rows, storage.cols);
  std::swap(storage.row_team, storage.column_team);
  storage.transposed = !storage.transposed;
  return Operator<Scalar>{std::move(storage)};
}

template <class Scalar>
Team row_team(const Operator<Scalar>& a) {
  return storage_of(a).row_team;
}

template <class Scalar>
Team column_team(const Operator<Scalar>& a) {
  return storage_of(a).column_team;
}

/// The same entries, as this rank's part of a matrix; or with no team, as a matrix of their own.
template <class Scalar>
Operator<Scalar> with_teams(const Operator<Scalar>& a, Team rows = {}, Team columns = {}) {
  Storage<Scalar> storage = storage_of(a);
  storage.row_team = rows;
  storage.column_team = columns;
  return Operator<Scalar>{std::move(storage)};
}

/// Calls `visit(row, column, value)` for each entry that this process stores, in storage order. A
/// bundled operator lists its nonzeros. Any other costs one product for each row or column,
/// whichever are fewer.
template <class Scalar, class Visit>
void for_each_entry(const Operator<Scalar>& a, const Visit& visit) {
  const Storage<Scalar>& s = storage_of(a);
  const auto emit = [&](Index inner, Index outer, Scalar value) {
    visit(s.transposed ? outer : inner, s.transposed ? inner : outer, value);
  };
  if (s.is_dense()) {
    for (Index j = 0; j < s.dense.cols; ++j) {
      for (Index i = 0; i < s.dense.rows; ++i) emit(i, j, s.dense.column(j)[i]);
    }
  } else if (s.is_sparse()) {
    for (Index j = 0; j < s.sparse.cols; ++j) {
      for (int k = s.sparse.starts[j]; k < s.sparse.starts[j + 1]; ++k) {
        emit(s.sparse.row_of[k], j, s.sparse.values[k]);
      }
    }
  } else if (s.matrix_free->listed_count()) {
    s.matrix_free->list(std::cref(emit));
  } else if (a.rows() < a.cols()) {
    for (Index i = 0; i < a.rows(); ++i) {
      const Eigen::VectorX<Scalar> row =
          transpose_times(with_teams(a), Eigen::VectorX<Scalar>::Unit(a.rows(), i));
      for (Index j = 0; j < a.cols(); ++j) visit(i, j, row(j));
    }
  } else {
    for (Index j = 0; j < a.cols(); ++j) {
      const Eigen::VectorX<Scalar> column =
          times(with_teams(a), Eigen::VectorX<Scalar>::Unit(a.cols(), j));
      for (Index i = 0; i < a.rows(); ++i) visit(i, j, column(i));
    }
  }
}

/// How many entries `for_each_entry` visits.
template <class Scalar>
double listing_cost(const Operator<Scalar>& a) {
  const Storage<Scalar>& s = storage_of(a);
  if (s.is_sparse()) return static_cast<double>(s.sparse.nonzeros());
  const double all = static_cast<double>(a.rows()) * static_cast<double>(a.cols());
  return s.is_dense() ? all : s.matrix_free->listed_count().value_or(all);
}

/// The entries that a sparse copy would hold.
template <class Scalar>
std::size_t count_entries(const Operator<Scalar>& a) {
  if (storage_of(a).is_sparse()) return static_cast<std::size_t>(storage_of(a).sparse.nonzeros());
  std::size_t count = 0;
  for_each_entry(a, [&](Index /*i*/, Index /*j*/, Scalar value) { count += value != 0 ? 1 : 0; });
  return count;
}

/// abs(A) abs(v): the size of the terms of a product. For a matrix-free A it is a lower bound,
/// from products with random signs.
template <class Scalar>
Eigen::VectorX<Scalar> term_sizes(const Operator<Scalar>& a, const Eigen::VectorX<Scalar>& v) {
  Eigen::VectorX<Scalar> sizes = Eigen::VectorX<Scalar>::Zero(a.rows());
  if (storage_of(a).is_matrix_free()) {
    // Signs may cancel in one product, but hardly in all of these.
    constexpr std::uint64_t probes = 8;
    for (std::uint64_t seed = 0; seed < probes; ++seed) {
      sizes = sizes.cwiseMax(times(a, v.cwiseProduct(probe_like(v, seed))).cwiseAbs());
    }
    return sizes;
  }
  for_each_entry(a, [&](Index i, Index j, Scalar value) { sizes(i) += std::abs(value * v(j)); });
  column_team(a).sum_each(sizes.data(), sizes.size());
  return sizes;
}

/// One product shows whether any entry is not finite; only then are the entries searched.
template <class Scalar>
void require_finite_entries(std::string_view name, const Operator<Scalar>& a) {
  if (all_finite(transpose_times(a, Eigen::VectorX<Scalar>::Ones(a.rows())))) return;
  for_each_entry(a, [&](Index i, Index j, Scalar value) {
    if (!std::isfinite(value)) reject(entry_name(name, i, j), to_text(value), "finite");
  });
}

template <class Scalar>
struct Interval {
  Scalar lower = infinity<Scalar>;
  Scalar upper = -infinity<Scalar>;

  void include(Scalar value) {
    lower = std::min(lower, value);
    upper = std::max(upper, value);
  }
};

/// The smallest and largest entry, a sparse matrix's implicit zeros included. For a matrix-free
/// operator it covers only `samples` rows and columns, or all if those are constant, so it may be
/// too narrow but never too wide.
template <class Scalar>
Interval<Scalar> entry_range(const Operator<Scalar>& a, Index samples = 256) {
  using Vector = Eigen::VectorX<Scalar>;
  const Storage<Scalar>& s = storage_of(a);
  Interval<Scalar> range;
  const auto include = [&](const Scalar* values, Index count) {
    if (count == 0) return;
    range.include(Vector::Map(values, count).minCoeff());
    range.include(Vector::Map(values, count).maxCoeff());
  };
  if (s.is_dense()) {
    for (Index j = 0; j < s.dense.cols; ++j) include(s.dense.column(j), s.dense.rows);
  } else if (s.is_sparse()) {
    include(s.sparse.values + s.sparse.starts[0], s.sparse.nonzeros());
    if (s.sparse.nonzeros() < a.rows() * a.cols()) range.include(0);
  } else {
    samples = std::min(samples, a.cols());
    for (Index k = 0; k < samples; ++k) {
      include(times(a, Vector::Unit(a.cols(), k * a.cols() / samples)).data(), a.rows());
    }
    for (Index k = 0; k < samples && samples < a.cols(); ++k) {
      const Index row = k * a.rows() / samples;
      include(transpose_times(a, Vector::Unit(a.rows(), row)).data(), a.cols());
    }
    if (range.lower == range.upper) {
      for_each_entry(a, [&](Index /*i*/, Index /*j*/, Scalar value) { range.include(value); });
      if (listing_cost(a) < static_cast<double>(a.rows() * a.cols())) range.include(0);
    }
  }
  return range;
}

#ifdef SADDLE_COMPILED
extern template void require_finite_entries(std::string_view, const Operator<>&);
extern template Interval<double> entry_range(const Operator<>&, Index);
#endif

}  // namespace saddle::detail
