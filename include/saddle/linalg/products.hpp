// The two products with an Operator, prepared for thousands of uses.
#pragma once

#include <Eigen/Core>
#include <functional>
#include <memory>
#include <type_traits>

#include "saddle/linalg/entries.hpp"
#include "saddle/linalg/operator.hpp"
#include "saddle/linalg/sliced_matrix.hpp"

namespace saddle::detail {

template <class Scalar>
struct Products {
  using Vector = Eigen::VectorX<Scalar>;
  using Product = std::function<void(const Vector& in, Vector& out)>;

  Index rows = 0;
  Index cols = 0;
  Product forward{};
  Product adjoint{};

  [[nodiscard]] Products transposed() const { return {cols, rows, adjoint, forward}; }
};

template <class Working, class Scalar>
SlicedMatrix<Working> sliced(const Operator<Scalar>& a, Scalar scale = 1) {
  const auto entries = [&](const auto& visit) {
    for_each_entry(a, [&](Index i, Index j, Scalar value) { visit(i, j, scale * value); });
  };
  return {a.rows(), entries};
}

/// Sliced copies of a sparse matrix and of its transpose, times `scale`.
template <class Working, class Scalar>
Products<Working> sliced_products(const Operator<Scalar>& a, Scalar scale) {
  const auto product = [scale](const Operator<Scalar>& source) {
    const auto matrix =
        std::make_shared<const SlicedMatrix<Working>>(sliced<Working>(source, scale));
    return [matrix](const auto& in, auto& out) { matrix->multiply(in, out); };
  };
  return {a.rows(), a.cols(), product(a), product(transpose_of(a))};
}

template <class Scalar>
Products<Scalar> products_of(const Operator<Scalar>& a) {
  if (storage_of(a).is_sparse()) return sliced_products<Scalar>(a, Scalar{1});
  return {a.rows(), a.cols(), [a](const auto& x, auto& out) { a.apply(x, out); },
          [a](const auto& y, auto& out) { a.apply_transpose(y, out); }};
}

/// A single-precision copy of (A - shift) scale, for a stored matrix. A sparse one is not shifted.
template <class Scalar>
Products<float> rounded_products(const Operator<Scalar>& a, Scalar shift, Scalar scale) {
  const Storage<Scalar>& storage = storage_of(a);
  if (storage.is_sparse()) return sliced_products<float>(a, scale);
  Eigen::MatrixXf copy = ((storage.dense.matrix().array() - shift) * scale).template cast<float>();
  const Products<float> stored = products_of(Operator<float>{std::move(copy)});
  return storage.transposed ? stored.transposed() : stored;
}

}  // namespace saddle::detail
