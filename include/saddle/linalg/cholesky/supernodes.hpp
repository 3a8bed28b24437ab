// Where the entries of a sparse Cholesky factor lie.
#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cstddef>
#include <numeric>
#include <utility>
#include <vector>

#include "saddle/linalg/cholesky/graph.hpp"

namespace saddle::detail {

/// The elimination tree of a symmetric pattern, and the length of each column of its factor.
struct EliminationTree {
  /// The node at each place, and the reverse. The short columns come first, and among the others
  /// every subtree is consecutive.
  Eigen::VectorXi order, place;
  /// By place. A root's parent is -1, and a count leaves out the diagonal.
  Eigen::VectorXi parent, count;
  double entries = 0;
  /// How many columns are short, and depend only on short ones.
  int short_columns = 0;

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
    if (entries < most_entries) put_short_columns_first();
  }

 private:
  /// Up to this length a column is quicker entry by entry than as part of a dense panel.
  static constexpr int short_length = 16;

  /// The leaves go by length, so that the processor foresees the ends of their loops.
  void put_short_columns_first() {
    constexpr int inner = short_length + 1, rest = inner + 1;
    const auto size = static_cast<int>(order.size());
    Eigen::VectorXi rank = count.cwiseMin(inner);
    for (int k = 0; k < size; ++k) {
      if (count(k) > short_length) rank(k) = rest;
      if (parent(k) >= 0) rank(parent(k)) = std::max({rank(parent(k)), rank(k), inner});
    }
    const Graph by_rank = Graph::collected(rest + 1, [&](const auto& add) {
      for (int k = 0; k < size; ++k) add(rank(k), k);
    });
    short_columns = size - by_rank[rest].size();
    const EliminationTree old = *this;
    for (int k = 0; const int from : by_rank.neighbours) place(order(k) = old.order(from)) = k, ++k;
    for (int k = 0; const int from : by_rank.neighbours) {
      parent(k) = old.parent(from) < 0 ? -1 : place(old.order(old.parent(from)));
      count(k++) = old.count(from);
    }
  }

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
  /// So many of the first are the tree's short columns, one to each.
  int short_columns = 0;

  Supernodes() = default;

  Supernodes(const Graph& graph, const EliminationTree& tree)
      : firsts(partition(tree)), of_column(graph.size()), short_columns(tree.short_columns) {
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

  /// A run of columns with the same rows joins its child, or its elder sibling, while few of the
  /// panel's entries are zeros. A narrow panel may have more, since its products are slow anyway.
  static std::vector<int> partition(const EliminationTree& tree) {
    std::vector<int> firsts(static_cast<std::size_t>(tree.short_columns));
    std::iota(firsts.begin(), firsts.end(), 0);
    const auto size = static_cast<int>(tree.order.size());
    double entries = 0;  // of the panel so far, without its zeros
    for (int j = tree.short_columns, last = j; j < size; j = ++last) {
      double own = tree.count(j) + 1;
      while (last + 1 - j < most_width && tree.parent(last) == last + 1 &&
             tree.count(last) == tree.count(last + 1) + 1)
        own += tree.count(++last) + 1;
      const int above = j > tree.short_columns ? tree.parent(j - 1) : -1;
      const bool is_parent = j <= above && above <= last;
      const bool is_sibling = above >= 0 && above == tree.parent(last);
      const double width = above >= 0 ? last - firsts.back() + 1 : 1;
      const double below = is_sibling ? tree.count(above) + 1 : tree.count(last);
      const double stored = width * (below + (width + 1) / 2);
      const double share_of_zeros = width <= 4 ? 0.5 : width <= 16 ? 0.3 : 0.1;
      const bool joins = (is_parent || is_sibling) && width <= most_width &&
                         entries + own >= (1 - share_of_zeros) * stored;
      if (!joins) firsts.push_back(j);
      entries = own + (joins ? entries : 0);
    }
    firsts.push_back(size);
    return firsts;
  }
};

}  // namespace saddle::detail
