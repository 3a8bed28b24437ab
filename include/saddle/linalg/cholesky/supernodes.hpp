// Where the entries of a sparse Cholesky factor lie.
#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cstddef>
#include <utility>
#include <vector>

#include "saddle/linalg/cholesky/graph.hpp"

namespace saddle::detail {

/// The elimination tree of a symmetric pattern, and the length of each column of its factor.
struct EliminationTree {
  /// The node at each place, such that every subtree is consecutive; and the reverse.
  Eigen::VectorXi order, place;
  /// By place. A root's parent is -1, and a count leaves out the diagonal.
  Eigen::VectorXi parent, count;
  double entries = 0;

  EliminationTree() = default;

  /// Gives up once the factor has `most_entries`.
  EliminationTree(const Graph& graph, Eigen::VectorXi first_order, double most_entries)
      : order(std::move(first_order)), place(graph.size()), parent(place), count(place) {
    link(graph);
    reorder_by_subtrees();
    link(graph);
    count.setZero();
    Eigen::VectorXi seen_for(graph.size());
    for (int k = 0; k < graph.size() && entries < most_entries; ++k) {
      seen_for(k) = k;
      int found = 0;
      for (const int node : graph[order(k)]) {
        for (int i = place(node); i < k && seen_for(i) != k; i = parent(i), ++found) {
          seen_for(i) = k;
          ++count(i);
        }
      }
      entries += found;
    }
  }

 private:
  /// Liu's algorithm, with path compression.
  void link(const Graph& graph) {
    for (int k = 0; k < graph.size(); ++k) place(order(k)) = k;
    Eigen::VectorXi ancestor(graph.size());
    for (int k = 0; k < graph.size(); ++k) {
      parent(k) = ancestor(k) = -1;
      for (const int node : graph[order(k)]) {
        for (int i = place(node); i >= 0 && i < k; i = std::exchange(ancestor(i), k)) {
          if (ancestor(i) < 0) parent(i) = k;
        }
      }
    }
  }

  void reorder_by_subtrees() {
    const auto size = static_cast<int>(order.size());
    count.setOnes();  // the size of each subtree, and then where its unplaced part ends
    for (int k = 0; k < size; ++k) {
      if (parent(k) >= 0) count(parent(k)) += count(k);
    }
    int roots_end = size;
    for (int k = size - 1; k >= 0; --k) {
      int& end = parent(k) < 0 ? roots_end : count(parent(k));
      place(end - 1) = order(k);
      end -= std::exchange(count(k), end - 1);
    }
    order.swap(place);
  }
};

/// Runs of columns that are stored as one dense panel, with the rows that any of them has.
struct Supernodes {
  /// The first column of each, and then the end.
  std::vector<int> firsts;
  /// In order, beginning with its own columns.
  Graph rows;
  Eigen::VectorXi of_column;

  Supernodes() = default;

  Supernodes(const Graph& graph, const EliminationTree& tree)
      : firsts(partition(tree)), of_column(graph.size()) {
    for (int s = 0; s < size(); ++s) std::fill_n(&of_column(first(s)), width(s), s);
    Eigen::VectorXi seen_for = Eigen::VectorXi::Constant(graph.size(), -1);
    Eigen::VectorXi last_child = seen_for;
    Eigen::VectorXi sibling = seen_for;
    std::vector<int> below;
    for (int s = 0; s < size(); ++s) {
      const int end = first(s + 1);
      below.clear();
      const auto take = [&](int row) {
        if (row >= end && std::exchange(seen_for(row), s) != s) below.push_back(row);
      };
      for (int child = last_child(s); child >= 0; child = sibling(child)) {
        for (const int row : rows[child]) take(row);
      }
      for (int j = first(s); j < end; ++j) {
        for (const int node : graph[tree.order(j)]) take(tree.place(node));
        rows.neighbours.push_back(j);
      }
      std::sort(below.begin(), below.end());
      rows.neighbours.insert(rows.neighbours.end(), below.begin(), below.end());
      rows.end_node();
      if (!below.empty()) sibling(s) = std::exchange(last_child(of_column(below[0])), s);
    }
  }

  [[nodiscard]] int size() const { return static_cast<int>(firsts.size()) - 1; }
  [[nodiscard]] int first(int s) const { return firsts[static_cast<std::size_t>(s)]; }
  [[nodiscard]] int width(int s) const { return first(s + 1) - first(s); }

 private:
  /// Wider panels would leave the cache, and waste their upper triangles.
  static constexpr int most_width = 128;

  /// A column joins its child, or its elder sibling, while few of the panel's entries are zeros. A
  /// narrow panel may have more, since its products are slow anyway.
  static std::vector<int> partition(const EliminationTree& tree) {
    std::vector<int> firsts;
    double entries = 0;  // of the panel so far, without its zeros
    for (int j = 0; j < tree.order.size(); ++j) {
      const double own = tree.count(j) + 1;
      const bool is_parent = j > 0 && tree.parent(j - 1) == j;
      const bool is_sibling = j > 0 && tree.parent(j) >= 0 && tree.parent(j - 1) == tree.parent(j);
      const double width = j > 0 ? j - firsts.back() + 1 : 1;
      const double below = is_sibling ? tree.count(tree.parent(j)) + 1 : own - 1;
      const double stored = width * (below + (width + 1) / 2);
      const double share_of_zeros = width <= 4 ? 0.5 : width <= 16 ? 0.3 : 0.1;
      const bool joins = (is_parent || is_sibling) && width <= most_width &&
                         entries + own >= (1 - share_of_zeros) * stored;
      if (!joins) firsts.push_back(j);
      entries = own + (joins ? entries : 0);
    }
    firsts.push_back(static_cast<int>(tree.order.size()));
    return firsts;
  }
};

}  // namespace saddle::detail
