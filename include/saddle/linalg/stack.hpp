// Operators, one below the other.
#pragma once

#include <Eigen/Core>
#include <Eigen/SparseCore>
#include <algorithm>
#include <utility>
#include <vector>

#include "saddle/core/scratch.hpp"
#include "saddle/linalg/operator.hpp"
#include "saddle/linalg/storage/entries.hpp"
#include "saddle/linalg/storage/sparse_builder.hpp"

namespace saddle {
namespace detail {

template <class ScalarType>
struct Stack {
  using Scalar = ScalarType;
  using In = typename Operator<Scalar>::In;
  using Out = typename Operator<Scalar>::Out;

  std::vector<Operator<Scalar>> parts;
  Index height = 0;
  Scratch scratch{};

  [[nodiscard]] Index rows() const { return height; }
  [[nodiscard]] Index cols() const { return parts.front().cols(); }

  void apply(const In& x, Out out) const {
    for (Index first = 0; const Operator<Scalar>& part : parts) {
      part.apply(x, out.segment(first, part.rows()));
      first += part.rows();
    }
  }

  void apply_transpose(const In& y, Out out) const {
    scratch.with<Eigen::VectorX<Scalar>>([&](auto& term) {
      term.resize(cols());
      for (Index first = 0; const Operator<Scalar>& part : parts) {
        const bool is_first = &part == &parts.front();
        part.apply_transpose(y.segment(first, part.rows()), is_first ? out : Out{term});
        if (!is_first) out += term;
        first += part.rows();
      }
    });
  }

  template <class Visit>
  void for_each(const Visit& visit) const {
    for (Index first = 0; const Operator<Scalar>& part : parts) {
      for_each_entry(part, [&](Index i, Index j, Scalar value) { visit(first + i, j, value); });
      first += part.rows();
    }
  }

  friend double listed_count_of(const Stack& stack) {
    double count = 0;
    for (const Operator<Scalar>& part : stack.parts) count += listing_cost(part);
    return count;
  }
  friend void list_entries_of(const Stack& stack, const EntryVisitor<Scalar>& visit) {
    stack.for_each(visit);
  }
};

template <class Scalar>
Operator<Scalar> stacked(std::vector<Operator<Scalar>> parts) {
  if (parts.size() == 1) return parts.front();
  Stack<Scalar> whole{std::move(parts)};
  Index work = 0;
  bool is_stored = true;
  for (const Operator<Scalar>& part : whole.parts) {
    require_size("a row of each operator", part.cols(), whole.cols(), "the first one's");
    whole.height += part.rows();
    work += storage_of(part).work();
    is_stored = is_stored && !storage_of(part).is_matrix_free();
  }
  if (!is_stored) return whole;
  if (2 * work > whole.rows() * whole.cols()) {
    Eigen::MatrixX<Scalar> dense = Eigen::MatrixX<Scalar>::Zero(whole.rows(), whole.cols());
    whole.for_each([&](Index i, Index j, Scalar value) { dense(i, j) = value; });
    return dense;
  }
  require_sparse_size(whole.rows(), whole.cols(), [&] {  // before the copy takes the memory
    std::size_t count = 0;
    for (const Operator<Scalar>& part : whole.parts) count += count_entries(part);
    return count;
  });
  SparseBuilder<Scalar> sparse;
  whole.for_each([&](Index i, Index j, Scalar value) { sparse.add(i, j, value); });
  return sparse.matrix(whole.rows(), whole.cols());
}

}  // namespace detail

/// The operator whose rows are those of its arguments, in order. Stored matrices are copied into
/// one; with a matrix-free part the whole is matrix-free.
template <class First, class... Rest>
auto stack(First&& first, Rest&&... rest) {
  using Scalar = detail::MatrixScalarOf<First>;
  static_assert((std::constructible_from<Operator<Scalar>, First> && ... &&
                 std::constructible_from<Operator<Scalar>, Rest>),
                "stack takes matrices or operators of one scalar type");
  return detail::stacked<Scalar>({Operator<Scalar>{std::forward<First>(first)},
                                  Operator<Scalar>{std::forward<Rest>(rest)}...});
}

}  // namespace saddle
