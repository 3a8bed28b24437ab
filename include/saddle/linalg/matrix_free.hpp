// Matrices that are known only through their products.
#pragma once

#include <Eigen/Core>
#include <concepts>
#include <functional>
#include <optional>
#include <utility>

#include "saddle/core/errors.hpp"
#include "saddle/core/scratch.hpp"
#include "saddle/core/vector_ops.hpp"

namespace saddle {
namespace detail {

template <class Matrix>
struct MatrixScalar {
  using type = double;
};

template <class Matrix>
  requires requires { typename Matrix::Scalar; }
struct MatrixScalar<Matrix> {
  using type = typename Matrix::Scalar;
};

template <class Matrix>
using MatrixScalarOf = typename MatrixScalar<std::remove_cvref_t<Matrix>>::type;

}  // namespace detail

/// A matrix A given by `rows()`, `cols()`, `apply(x, out)` for out = A x and
/// `apply_transpose(y, out)` for out = A' y. `out` arrives sized and must be overwritten. The
/// scalar type is the member `Scalar`, or double. Taking `Eigen::Ref` arguments saves two copies.
template <class Op>
concept LinearOperator =
    requires(const Op& op, const Eigen::VectorX<detail::MatrixScalarOf<Op>>& in,
             Eigen::VectorX<detail::MatrixScalarOf<Op>>& out) {
      { op.rows() } -> std::convertible_to<Eigen::Index>;
      { op.cols() } -> std::convertible_to<Eigen::Index>;
      op.apply(in, out);
      op.apply_transpose(in, out);
    };

namespace detail {

/// Takes a row, a column and a value.
template <class Scalar>
using EntryVisitor = std::function<void(Index, Index, Scalar)>;

template <class Scalar>
class MatrixFree {
 public:
  MatrixFree() = default;
  MatrixFree(const MatrixFree&) = delete;
  MatrixFree& operator=(const MatrixFree&) = delete;
  virtual ~MatrixFree() = default;
  virtual void apply(const Scalar* x, Scalar* out) const = 0;
  virtual void apply_transpose(const Scalar* y, Scalar* out) const = 0;
  /// A close bound on the norm, of an operator whose rows and columns need no balancing; else 0.
  [[nodiscard]] virtual Scalar even_norm() const = 0;
  /// How many entries `list` visits; nothing if only products can tell the entries.
  [[nodiscard]] virtual std::optional<double> listed_count() const = 0;
  /// Visits each entry at most once, and may leave out zeros.
  virtual void list(const EntryVisitor<Scalar>& visit) const = 0;
};

template <class Op, class Scalar = MatrixScalarOf<Op>>
class MatrixFreeAdapter final : public MatrixFree<Scalar> {
 public:
  explicit MatrixFreeAdapter(Op op) : op_(std::move(op)) {}

  void apply(const Scalar* x, Scalar* out) const override {
    call([&](const auto& in, auto& to) -> decltype(op_.apply(in, to)) { return op_.apply(in, to); },
         In{x, op_.cols()}, Out{out, op_.rows()}, forward_);
  }

  void apply_transpose(const Scalar* y, Scalar* out) const override {
    call([&](const auto& in, auto& to) -> decltype(op_.apply_transpose(
                                           in, to)) { return op_.apply_transpose(in, to); },
         In{y, op_.rows()}, Out{out, op_.cols()}, adjoint_);
  }

  [[nodiscard]] Scalar even_norm() const override {
    if constexpr (requires { even_norm_of(op_); }) return even_norm_of(op_);
    return 0;
  }

  [[nodiscard]] std::optional<double> listed_count() const override {
    if constexpr (requires { listed_count_of(op_); }) return listed_count_of(op_);
    return std::nullopt;
  }

  void list([[maybe_unused]] const EntryVisitor<Scalar>& visit) const override {
    if constexpr (requires { listed_count_of(op_); }) list_entries_of(op_, visit);
  }

 private:
  using Vector = Eigen::VectorX<Scalar>;
  using In = Eigen::Map<const Vector>;
  using Out = Eigen::Map<Vector>;

  template <class Product>
  static void call(const Product& product, const In& in, Out out, const Scratch& scratch) {
    if constexpr (std::invocable<Product, const In&, Out&>) {
      product(in, out);
    } else {
      scratch.with<std::pair<Vector, Vector>>([&](auto& copies) {
        copies.first = in;
        copies.second.resize(out.size());
        product(copies.first, copies.second);
        require_size("the operator's result", copies.second.size(), out.size(), "its shape");
        out = copies.second;
      });
    }
  }

  Op op_;
  Scratch forward_, adjoint_;
};

}  // namespace detail
}  // namespace saddle
