// Sparse symmetric systems [P A'; A -Q] with P and Q positive semidefinite.
#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <cstddef>
#include <functional>
#include <utility>
#include <vector>

#include "saddle/core/flat.hpp"
#include "saddle/linalg/cholesky/quasi_definite_order.hpp"
#include "saddle/linalg/cholesky/supernodal.hpp"

namespace saddle::detail {

/// Once P and Q are definite, such a matrix has a factor L D L' in any order, and each pivot has
/// the sign of its block (Vanderbei, 1995). The pattern is fixed, and the values change.
template <class Scalar>
class QuasiDefiniteSystem {
 public:
  using Vector = Flat<Scalar>;

  /// The graph has the places of the entries off the diagonal, in both triangles. A factorisation
  /// or the ordering gives up once `should_stop()`.
  QuasiDefiniteSystem(const Graph& graph, const std::vector<NodeRole>& roles,
                      std::function<bool()> should_stop)
      : should_stop_(std::move(should_stop)), signs_(graph.size(), 0), right_(signs_) {
    auto [tree, nodes] = QuasiDefiniteOrder<Scalar>{graph, roles, should_stop_}.best();
    if (tree.order.size() < graph.size()) return;
    order_ = std::move(tree.order);
    place_ = std::move(tree.place);
    factor_ = SupernodalFactor<Scalar>{std::move(nodes)};
    for (int k = 0; k < graph.size(); ++k) {
      signs_(k) = roles[static_cast<std::size_t>(order_(k))].is_positive ? 1 : -1;
    }
    cost_ = factor_.cost() + static_cast<double>(graph.neighbours.size());
  }

  /// The costs of `factorise` and of `solve`, in the entries that a sparse product visits in the
  /// same time. The first is infinite if the factor would be too large, and then nothing else may
  /// be called.
  [[nodiscard]] double cost() const { return cost_; }
  [[nodiscard]] double solve_cost() const { return factor_.solve_cost(); }

  /// Calls `visit(node, slot_of)` for each node. `slot_of(j)` is where its entry with a neighbour
  /// or with itself lies among the values, or -1 if that neighbour is eliminated before it.
  template <class Visit>
  void for_each_node(const Visit& visit) {
    factor_.for_each_column([&](int k, Index first, const int* place_of) {
      visit(order_(k), [&](int j) {
        return place_(j) >= k ? static_cast<int>(first) + place_of[place_(j)] : -1;
      });
    });
  }

  /// The caller writes the matrix there, and then calls `factorise`.
  [[nodiscard]] Scalar* cleared_values() { return factor_.cleared_values(); }

  /// False if it was given up.
  bool factorise() { return factor_.factorise(signs_, regularisation, should_stop_); }

  /// In place. The entries past the size of v are 0 on the right, and are not wanted on the left.
  void solve(Vector& v) {
    for (Index j = 0; j < place_.size(); ++j) right_(place_(j)) = j < v.size() ? v(j) : 0;
    factor_.solve(right_.data());
    for (Index j = 0; j < v.size(); ++j) v(j) = right_(place_(j));
  }

 private:
  /// The regularisation of the PivotRule is a little more than the rounding of a sum.
  static constexpr Scalar regularisation = 8 * epsilon<Scalar>;

  std::function<bool()> should_stop_;
  Eigen::VectorXi order_, place_;
  Vector signs_, right_;
  SupernodalFactor<Scalar> factor_;
  double cost_ = infinity<double>;
};

}  // namespace saddle::detail
