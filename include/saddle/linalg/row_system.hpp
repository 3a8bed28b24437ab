// The normal equations of some columns of a sparse matrix, by whichever way is cheap.
#pragma once

#include <Eigen/Core>
#include <Eigen/SparseCore>
#include <algorithm>
#include <cmath>
#include <cstddef>
#include <utility>
#include <vector>

#include "saddle/core/vector_ops.hpp"
#include "saddle/linalg/normal_equations.hpp"
#include "saddle/linalg/shrinking_cholesky.hpp"

namespace saddle::detail {

/// Solves (B B' + D) z = g, where B is some columns of A and D is a positive diagonal. Few or long
/// rows get a dense factor, and then nothing is allocated. Others get conjugate gradients, with a
/// sparse factor as the preconditioner unless that would fill in.
template <class Scalar>
class RowSystem {
 public:
  using Vector = Eigen::VectorX<Scalar>;
  using Sparse = Eigen::SparseMatrix<Scalar>;

  /// It refers to A, whose pattern must not change.
  explicit RowSystem(const Sparse& a)
      : a_(a),
        sparse_(a),
        is_dense_(a.rows() <= few_rows ||
                  4 * a.nonZeros() > a.rows() * std::min(a.rows(), a.cols())) {
    columns_.reserve(static_cast<std::size_t>(a.cols()));
  }

  /// Call it when the entries of A have changed.
  void forget() { is_current_ = false; }

  void factorise(const std::vector<Index>& columns, const Vector& diagonal) {
    is_current_ = is_current_ && columns == columns_;
    columns_.assign(columns.begin(), columns.end());
    is_dense_ ? factorise_densely(diagonal) : choose_preconditioner(diagonal);
  }

  /// g <- z
  void solve(Vector& g) {
    if (is_dense_) return void(g = dense_.solve(std::move(g)));
    Vector rest = std::exchange(g, zeros_like(g));
    Vector direction = preconditioned(rest);
    Scalar energy = dot(rest, direction);
    const Scalar enough = epsilon<Scalar> * energy;
    for (int count = 0; count < most_steps && energy > enough; ++count) {
      const Vector image = times(direction);
      const Scalar length = energy / dot(direction, image);
      if (!(length > 0 && std::isfinite(length))) return;
      g += length * direction;
      rest -= length * image;
      const Vector fresh = preconditioned(rest);
      const Scalar before = std::exchange(energy, dot(rest, fresh));
      direction = fresh + (energy / before) * direction;
    }
  }

 private:
  using Entry = typename Sparse::InnerIterator;

  static constexpr Index few_rows = 32;
  static constexpr int most_steps = 400;

  void factorise_densely(const Vector& diagonal) {
    if (!std::exchange(is_current_, true)) {
      gram_.setZero(a_.rows(), a_.rows());
      for (const Index j : columns_) {
        for (Entry first{a_, j}; first; ++first) {
          Scalar* column = gram_.col(first.row()).data();
          for (Entry it = first; it; ++it) column[it.row()] += it.value() * first.value();
        }
      }
    }
    dense_.factorise(a_.rows(), [&](ColumnMajor<Scalar>& m) {
      m = gram_;
      m.diagonal() += diagonal;
    });
  }

  /// A row that its diagonal dominates stays out of the factor. The others get a ridge there, since
  /// the factor is not pivoted.
  void choose_preconditioner(const Vector& diagonal) {
    Vector own = zeros_like(diagonal);
    for (const Index j : columns_) {
      for (Entry it{a_, j}; it; ++it) own(it.row()) += it.value() * it.value();
    }
    diagonal_ = diagonal.cwiseMax(1024 * epsilon<Scalar> * own);
    whole_diagonal_ = own + diagonal_;
    const Vector ridge = diagonal.cwiseMax(std::sqrt(epsilon<Scalar>) * own);
    const Vector wanted = (diagonal.array() > own.array()).select(infinity<Scalar>, ridge);
    if (std::exchange(is_current_, true) && (fills_in_ || wanted == factored_)) return;
    factored_ = wanted;
    const double by_steps = most_steps * static_cast<double>(a_.nonZeros() + a_.rows());
    fills_in_ = fills_in_ || !(sparse_.analyse(columns_, factored_) <= by_steps);
    if (fills_in_ || !sparse_.factorise()) factored_.setConstant(infinity<Scalar>);
  }

  [[nodiscard]] Vector preconditioned(const Vector& g) {
    Vector plain = g.cwiseQuotient(whole_diagonal_);
    if (std::isinf(factored_.minCoeff())) return plain;
    return (factored_.array() < infinity<Scalar>).select(sparse_.solve(g), plain);
  }

  [[nodiscard]] Vector times(const Vector& z) const {
    Vector image = diagonal_.cwiseProduct(z);
    for (const Index j : columns_) {
      Scalar sum = 0;
      for (Entry it{a_, j}; it; ++it) sum += it.value() * z(it.row());
      for (Entry it{a_, j}; it; ++it) image(it.row()) += it.value() * sum;
    }
    return image;
  }

  const Sparse& a_;
  std::vector<Index> columns_;
  ColumnMajor<Scalar> gram_;
  ShrinkingCholesky<Scalar> dense_;
  NormalEquations<Scalar> sparse_;
  Vector diagonal_, whole_diagonal_;
  Vector factored_;  // the diagonal in the sparse factor; infinity for the rows outside it
  bool is_dense_;
  bool is_current_ = false;  // whether the Gram matrix or the sparse factor is of these columns
  bool fills_in_ = false;
};

}  // namespace saddle::detail
