// One interface to dense, sparse and matrix-free data.
#pragma once

#include <Eigen/Core>
#include <Eigen/SparseCore>
#include <concepts>
#include <functional>
#include <limits>
#include <memory>
#include <type_traits>
#include <utility>

#include "saddle/core/errors.hpp"
#include "saddle/linalg/kernels/dense_kernels.hpp"
#include "saddle/linalg/kernels/sparse_kernels.hpp"
#include "saddle/linalg/matrix_free.hpp"
#include "saddle/linalg/storage/sparse_size.hpp"

namespace saddle {
namespace detail {

template <class T>
concept DenseExpression = std::same_as<typename T::StorageKind, Eigen::Dense>;

template <class T>
concept SparseExpression = std::same_as<typename T::StorageKind, Eigen::Sparse>;

/// How an Operator's matrix is stored: exactly one of `dense`, `sparse` and `matrix_free`. A
/// row-major matrix is seen as its column-major transpose.
template <class Scalar>
struct Storage {
  enum class Kind : std::uint8_t { dense, sparse, matrix_free };

  Kind kind = Kind::dense;
  Index rows = 0;
  Index cols = 0;
  bool transposed = false;
  DenseView<Scalar> dense{};
  SparseView<Scalar> sparse{};
  const MatrixFree<Scalar>* matrix_free = nullptr;
  std::shared_ptr<const void> owner{};
  /// The ranks that hold the other rows, or the other columns. Products sum over them.
  Team row_team{}, column_team{};

  [[nodiscard]] bool is_dense() const { return kind == Kind::dense; }
  [[nodiscard]] bool is_sparse() const { return kind == Kind::sparse; }
  [[nodiscard]] bool is_matrix_free() const { return kind == Kind::matrix_free; }

  /// Whether both see the same memory.
  bool operator==(const Storage&) const = default;

  /// That of MatrixFree, if this process holds the whole.
  [[nodiscard]] Scalar even_norm() const {
    return is_matrix_free() && !row_team && !column_team ? matrix_free->even_norm() : 0;
  }

  /// The cost of one product, in entries; a guess for a matrix-free one.
  [[nodiscard]] Index work() const {
    if (is_dense()) return rows * cols;
    return is_sparse() ? sparse.nonzeros() + rows + cols : 8 * (rows + cols);
  }
};

template <class Matrix, class Scalar = typename Matrix::Scalar>
Storage<Scalar> view_of(const Matrix& matrix) {
  Storage<Scalar> storage{
      .rows = matrix.rows(), .cols = matrix.cols(), .transposed = Matrix::IsRowMajor != 0};
  const Index inner = storage.transposed ? storage.cols : storage.rows;
  const Index outer = storage.transposed ? storage.rows : storage.cols;
  if constexpr (SparseExpression<Matrix>) {
    static_assert(std::same_as<typename Matrix::StorageIndex, int>,
                  "a borrowed sparse matrix needs int indices; pass it without saddle::borrow");
    require_sparse_size(matrix);
    if (!matrix.isCompressed()) reject("a borrowed sparse matrix", "uncompressed", "compressed");
    storage.kind = Storage<Scalar>::Kind::sparse;
    storage.sparse = {matrix.valuePtr(), matrix.innerIndexPtr(), matrix.outerIndexPtr(), inner,
                      outer};
  } else {
    require(matrix.innerStride() == 1, "a borrowed matrix's inner stride", matrix.innerStride(),
            "1");
    storage.dense = {matrix.data(), inner, outer, matrix.outerStride()};
  }
  return storage;
}

template <class Scalar, class Source>
Storage<Scalar> own(Source&& source) {
  using Type = std::remove_cvref_t<Source>;
  if constexpr (LinearOperator<Type>) {
    const auto rows = static_cast<Index>(source.rows());
    const auto cols = static_cast<Index>(source.cols());
    auto adapter = std::make_shared<MatrixFreeAdapter<Type>>(std::forward<Source>(source));
    return {.kind = Storage<Scalar>::Kind::matrix_free,
            .rows = rows,
            .cols = cols,
            .matrix_free = adapter.get(),
            .owner = adapter};
  } else {
    constexpr int order = Type::IsRowMajor ? Eigen::RowMajor : Eigen::ColMajor;
    using Plain = std::conditional_t<SparseExpression<Type>, Eigen::SparseMatrix<Scalar, order>,
                                     Eigen::Matrix<Scalar, Eigen::Dynamic, Eigen::Dynamic, order>>;
    if constexpr (SparseExpression<Type>) require_sparse_size(source);
    auto matrix = std::make_shared<Plain>();
    if constexpr (std::same_as<Source, Plain>) {
      matrix->swap(source);  // Eigen 3.4 cannot move a sparse matrix
    } else {
      *matrix = source;
    }
    if constexpr (SparseExpression<Type>) matrix->makeCompressed();
    Storage<Scalar> storage = view_of(*matrix);
    storage.owner = std::move(matrix);
    return storage;
  }
}

template <class Matrix>
void require_shape(const Matrix& a, Index columns_side, Index rows_side) {
  require_size("a vector", columns_side, a.cols(), "the matrix's columns");
  require_size("a vector", rows_side, a.rows(), "the matrix's rows");
}

template <class A, class B>
bool overlap(const A& a, const B& b) {
  return std::less{}(a.data(), static_cast<const typename B::Scalar*>(b.data()) + b.size()) &&
         std::less{}(static_cast<const typename B::Scalar*>(b.data()), a.data() + a.size());
}

template <class Source, class Scalar>
concept MatrixSource =
    (DenseExpression<Source> || SparseExpression<Source> || LinearOperator<Source>) &&
    std::same_as<MatrixScalarOf<Source>, Scalar>;

}  // namespace detail

/// An immutable matrix that is cheap to copy and safe to share between threads.
template <std::floating_point ScalarType = double>
class Operator {
 public:
  using Scalar = ScalarType;
  using In = Eigen::Ref<const Eigen::VectorX<Scalar>>;
  using Out = Eigen::Ref<Eigen::VectorX<Scalar>>;

  Operator() = default;

  /// Takes a dense or sparse Eigen expression, or a LinearOperator. It copies the source, or moves
  /// from a temporary, so it never dangles. See `borrow` to avoid the copy.
  template <class Source>
    requires(!std::same_as<std::remove_cvref_t<Source>, Operator> &&
             detail::MatrixSource<std::remove_cvref_t<Source>, Scalar>)
  Operator(Source&& source) : storage_(detail::own<Scalar>(std::forward<Source>(source))) {}

  /// @cond INTERNAL
  explicit Operator(detail::Storage<Scalar> storage) : storage_(std::move(storage)) {}
  friend const detail::Storage<Scalar>& storage_of(const Operator& op) { return op.storage_; }
  /// @endcond

  [[nodiscard]] Eigen::Index rows() const { return storage_.rows; }
  [[nodiscard]] Eigen::Index cols() const { return storage_.cols; }

  /// out = A x
  void apply(const In& x, Out out) const {
    detail::require_shape(*this, x.size(), out.size());
    const Input input{x, detail::overlap(x, out)};
    multiply<true, false>({.x = input.data, .mx = out.data()});
    storage_.column_team.sum_each(out.data(), out.size());
  }

  /// out = A' y
  void apply_transpose(const In& y, Out out) const {
    detail::require_shape(*this, out.size(), y.size());
    const Input input{y, detail::overlap(y, out)};
    multiply<false, true>({.y = input.data, .mty = out.data()});
    storage_.row_team.sum_each(out.data(), out.size());
  }

  /// ax = A x and aty = A' y, in one pass over a stored matrix.
  void apply_both(const In& x, const In& y, Out ax, Out aty) const {
    detail::require_shape(*this, x.size(), ax.size());
    detail::require_shape(*this, aty.size(), y.size());
    const Input of_x{x, detail::overlap(x, ax) || detail::overlap(x, aty)};
    const Input of_y{y, detail::overlap(y, ax) || detail::overlap(y, aty)};
    multiply<true, true>({.x = of_x.data, .mx = ax.data(), .y = of_y.data, .mty = aty.data()});
    storage_.column_team.sum_each(ax.data(), ax.size());
    storage_.row_team.sum_each(aty.data(), aty.size());
  }

 private:
  /// A vector, or a copy of it if the product would overwrite it.
  struct Input {
    Input(const In& vector, bool is_overwritten) : data(vector.data()) {
      if (is_overwritten) data = (copy = vector).data();
    }
    Eigen::VectorX<Scalar> copy;
    const Scalar* data;
  };

  template <bool Forward, bool Adjoint>
  void multiply(const detail::ProductVectors<Scalar>& v) const {
    if (storage_.transposed) {
      multiply_stored<Adjoint, Forward>({.x = v.y, .mx = v.mty, .y = v.x, .mty = v.mx});
    } else {
      multiply_stored<Forward, Adjoint>(v);
    }
  }

  template <bool Forward, bool Adjoint>
  void multiply_stored(const detail::ProductVectors<Scalar>& v) const {
    if (storage_.is_matrix_free()) {
      if constexpr (Forward) storage_.matrix_free->apply(v.x, v.mx);
      if constexpr (Adjoint) storage_.matrix_free->apply_transpose(v.y, v.mty);
    } else if (storage_.is_dense()) {
      detail::multiply<Forward, Adjoint>(storage_.dense, v);
    } else {
      detail::multiply<Forward, Adjoint>(storage_.sparse, v);
    }
  }

  detail::Storage<Scalar> storage_;
};

/// @cond INTERNAL
template <class Source>
Operator(Source&&) -> Operator<detail::MatrixScalarOf<Source>>;
/// @endcond

/// Lends a dense matrix, block or map, or a compressed sparse matrix with `int` indices, without a
/// copy. Its memory must stay alive and unchanged for as long as the result, or a model made from
/// it, is in use.
template <class Matrix>
auto borrow(Matrix&& matrix) {
  using Type = std::remove_cvref_t<Matrix>;
  static_assert(
      std::is_lvalue_reference_v<Matrix> || !std::same_as<Type, typename Type::PlainObject>,
      "a temporary matrix cannot be borrowed; pass it without saddle::borrow");
  return Operator<typename Type::Scalar>{detail::view_of(matrix)};
}

}  // namespace saddle
