// The normal equations of some columns of a sparse matrix, by whichever way is cheap.
#pragma once

#include <Eigen/Core>
#include <Eigen/SparseCore>
#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>
#include <utility>
#include <vector>

#include "saddle/core/vector_ops.hpp"
#include "saddle/linalg/cholesky/quasi_definite.hpp"
#include "saddle/linalg/factors/shrinking_cholesky.hpp"

namespace saddle::detail {

/// Solves (B B' + D) z = g, where B is some columns of A and D is a positive diagonal. Few or long
/// rows get a dense factor, and then nothing is allocated. Others get conjugate gradients. Unless
/// it would fill in, their preconditioner is a factor of [I B'; B -D], which is ordered once for
/// all B.
template <class Scalar>
class RowSystem {
 public:
  using Vector = Eigen::VectorX<Scalar>;
  using Sparse = Eigen::SparseMatrix<Scalar>;

  /// It refers to A, which is compressed, and whose pattern must not change.
  explicit RowSystem(const Sparse& a)
      : a_(a),
        is_dense_(a.rows() <= few_rows ||
                  (a.rows() <= a.cols() && dense_ratio * a.nonZeros() > a.rows() * a.rows())) {
    columns_.reserve(static_cast<std::size_t>(a.cols()));
  }

  /// Call it when the entries of A have changed.
  void forget() { is_current_ = false; }

  void factorise(const std::vector<Index>& columns, const Vector& diagonal) {
    is_current_ = is_current_ && columns == columns_;
    columns_.assign(columns.begin(), columns.end());
    if (!is_dense_ && !std::exchange(is_ordered_, true)) order();
    is_dense_ ? factorise_densely(diagonal) : factorise_sparsely(diagonal);
  }

  /// g <- z
  void solve(Vector& g) {
    if (is_dense_) return void(g = dense_.solve(std::move(g)));
    Vector residual = std::exchange(g, zeros_like(g));
    Vector direction = preconditioned(residual);
    Scalar squared_residual = dot(residual, direction);
    const Scalar enough = epsilon<Scalar> * squared_residual;
    for (int count = 0; count < most_steps && squared_residual > enough; ++count) {
      const Vector image = times(direction);
      const Scalar step = squared_residual / dot(direction, image);
      if (!(step > 0 && std::isfinite(step))) return;
      g += step * direction;
      residual -= step * image;
      const Vector preconditioned_residual = preconditioned(residual);
      const Scalar before = std::exchange(squared_residual, dot(residual, preconditioned_residual));
      direction = preconditioned_residual + (squared_residual / before) * direction;
    }
  }

 private:
  using Entry = typename Sparse::InnerIterator;

  static constexpr Index few_rows = 32;
  /// A dense Gram matrix may have this many times the entries of A.
  static constexpr Index dense_ratio = 4;
  static constexpr int most_steps = 400;
  /// The sparse factor is not pivoted, so its diagonal is at least this share of that of B B'.
  static constexpr Scalar least_diagonal = 65536 * epsilon<Scalar>;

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

  /// The nodes are the columns and then the rows.
  void order() {
    const auto cols = static_cast<int>(a_.cols()), size = cols + static_cast<int>(a_.rows());
    const auto graph_of = [&](bool has_entry_numbers) {
      return Graph::collected(size, [&](const auto& add) {
        for (int j = 0, k = 0; j < cols; ++j) {
          for (Entry it{a_, j}; it; ++it, ++k) {
            const int i = cols + static_cast<int>(it.row());
            add(j, has_entry_numbers ? k : i), add(i, has_entry_numbers ? k : j);
          }
        }
      });
    };
    const Graph graph = graph_of(false), entries = graph_of(true);
    std::vector<NodeRole> roles(static_cast<std::size_t>(size), {false, true});
    std::fill_n(roles.begin(), cols, NodeRole{true, true});
    sparse_.emplace(graph, roles, [] { return false; });
    if (!(sparse_->cost() <= most_steps * static_cast<double>(a_.nonZeros() + a_.rows())))
      return sparse_.reset();
    entry_slots_.resize(a_.nonZeros()), diagonal_slots_.resize(size);
    sparse_->for_each_node([&](int node, const auto& slot_of) {
      diagonal_slots_(node) = slot_of(node);
      for (const int* entry = entries[node].first; const int other : graph[node]) {
        if (slot_of(other) >= 0) entry_slots_(*entry) = slot_of(other);
        ++entry;
      }
    });
  }

  void factorise_sparsely(const Vector& diagonal) {
    Vector own = zeros_like(diagonal);
    for (const Index j : columns_) {
      for (Entry it{a_, j}; it; ++it) own(it.row()) += it.value() * it.value();
    }
    diagonal_ = diagonal.cwiseMax(solve_rounding<Scalar> * own);
    whole_diagonal_ = own + diagonal_;
    const Vector wanted = diagonal.cwiseMax(least_diagonal * own);
    if (!sparse_ || (std::exchange(is_current_, true) && wanted == factored_)) return;
    factored_ = wanted;
    Scalar* const values = sparse_->cleared_values();
    for (Index j = 0; j < a_.cols(); ++j) values[diagonal_slots_(j)] = 1;
    for (Index i = 0; i < a_.rows(); ++i) values[diagonal_slots_(a_.cols() + i)] = -wanted(i);
    for (const Index j : columns_) {
      Index k = a_.outerIndexPtr()[j];
      for (Entry it{a_, j}; it; ++it) values[entry_slots_(k++)] = it.value();
    }
    sparse_->factorise();
  }

  [[nodiscard]] Vector preconditioned(const Vector& g) {
    if (!sparse_) return g.cwiseQuotient(whole_diagonal_);
    right_ = Flat<Scalar>(a_.cols() + a_.rows(), 0);
    Vector::Map(right_.data() + a_.cols(), a_.rows()) = -g;
    sparse_->solve(right_);
    return Vector::Map(right_.data() + a_.cols(), a_.rows());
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
  std::optional<QuasiDefiniteSystem<Scalar>> sparse_;
  Eigen::VectorXi entry_slots_, diagonal_slots_;  // of A, and of its columns and then its rows
  Flat<Scalar> right_;
  Vector diagonal_, whole_diagonal_;
  Vector factored_;  // the diagonal in the sparse factor
  bool is_dense_;
  bool is_ordered_ = false;
  bool is_current_ = false;  // whether the Gram matrix or the sparse factor is of these columns
};

}  // namespace saddle::detail
