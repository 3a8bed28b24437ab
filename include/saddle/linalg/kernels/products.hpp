// The two products with an Operator, prepared for thousands of uses.
#pragma once

#include <Eigen/Core>
#include <functional>
#include <memory>
#include <utility>
#include <vector>

#include "saddle/core/vector_ops.hpp"
#include "saddle/linalg/kernels/sliced_matrix.hpp"
#include "saddle/linalg/operator.hpp"
#include "saddle/linalg/storage/entries.hpp"

namespace saddle::detail {

template <class Scalar>
struct Products {
  using Vector = Eigen::VectorX<Scalar>;
  using Product = std::function<void(const Vector& in, Vector& out)>;

  Index rows = 0;
  Index cols = 0;
  Product forward{};
  Product adjoint{};
  Team row_team{}, column_team{};
  /// Of the matrix; 0 if it must be estimated.
  Scalar known_norm = 0;

  [[nodiscard]] Products transposed() const {
    return {cols, rows, adjoint, forward, column_team, row_team, known_norm};
  }

  /// These products of one rank's part, summed over the teams of a matrix.
  template <class Whole>
  [[nodiscard]] Products summed_as(const Storage<Whole>& whole) const {
    const auto summed = [](const Product& own, Team team) -> Product {
      if (!team) return own;
      return [own, team](const Vector& in, Vector& out) {
        own(in, out);
        team.sum_each(out.data(), out.size());
      };
    };
    return {rows,
            cols,
            summed(forward, whole.column_team),
            summed(adjoint, whole.row_team),
            whole.row_team,
            whole.column_team};
  }
};

template <class Scalar>
SlicedMatrix<Scalar> sliced(const Operator<Scalar>& a) {
  return {a.rows(), [&](const auto& visit) { for_each_entry(a, visit); }};
}

/// Sliced copies of the matrix whose entries `entries(visit)` lists, and of its transpose. A
/// listing takes about `work` steps.
template <class Scalar, class Entries>
Products<Scalar> sliced_products(Index rows, Index cols, Index work, const Entries& entries) {
  const auto mirrored = [&](const auto& visit) {
    entries([&](Index i, Index j, auto value) { visit(j, i, value); });
  };
  const auto product = [](SlicedMatrix<Scalar> matrix) {
    const auto shared = std::make_shared<const SlicedMatrix<Scalar>>(std::move(matrix));
    return [shared](const auto& in, auto& out) { shared->multiply(in, out); };
  };
  Products<Scalar> both{rows, cols};
  run_both(
      work, [&] { both.forward = product({rows, entries}); },
      [&] { both.adjoint = product({cols, mirrored}); });
  return both;
}

template <class Scalar>
Products<Scalar> products_of(const Operator<Scalar>& a) {
  if (storage_of(a).is_sparse()) {
    return sliced_products<Scalar>(a.rows(), a.cols(), storage_of(a).work(),
                                   [&](const auto& visit) { for_each_entry(a, visit); })
        .summed_as(storage_of(a));
  }
  return {a.rows(),
          a.cols(),
          [a](const auto& x, auto& out) { a.apply(x, out); },
          [a](const auto& y, auto& out) { a.apply_transpose(y, out); },
          row_team(a),
          column_team(a),
          storage_of(a).even_norm()};
}

/// Where each of `size` indices stands in `kept`, or -1.
inline Eigen::VectorXi positions_in(const std::vector<Index>& kept, Index size) {
  Eigen::VectorXi positions = Eigen::VectorXi::Constant(size, -1);
  int position = 0;
  for (const Index k : kept) positions(k) = position++;
  return positions;
}

/// A copy of some rows and columns of (A - shift) scale, in the precision `Working`. The matrix is
/// stored, and is not shifted if it is sparse.
template <class Working, class Scalar>
Products<Working> part_products(const Operator<Scalar>& a, const std::vector<Index>& rows,
                                const std::vector<Index>& cols, Scalar shift, Scalar scale) {
  const Storage<Scalar>& storage = storage_of(a);
  if (storage.transposed)
    return part_products<Working>(transpose_of(a), cols, rows, shift, scale).transposed();
  if (storage.is_sparse()) {
    const SparseView<Scalar>& m = storage.sparse;
    const Eigen::VectorXi row_at = positions_in(rows, a.rows());
    return sliced_products<Working>(std::ssize(rows), std::ssize(cols), storage.work(),
                                    [&](const auto& visit) {
                                      Index column = 0;
                                      for (const Index j : cols) {
                                        for (int k = m.starts[j]; k < m.starts[j + 1]; ++k) {
                                          if (row_at(m.row_of[k]) >= 0)
                                            visit(row_at(m.row_of[k]), column, scale * m.values[k]);
                                        }
                                        ++column;
                                      }
                                    })
        .summed_as(storage);
  }
  ColumnMajor<Working> copy(std::ssize(rows), std::ssize(cols));
  Working* out = copy.data();
  for (const Index j : cols) {
    for (const Index i : rows)
      *out++ = static_cast<Working>((storage.dense.column(j)[i] - shift) * scale);
  }
  return products_of(Operator<Working>{std::move(copy)}).summed_as(storage);
}

}  // namespace saddle::detail
