// The pattern of normal equations that are bordered by their long columns.
#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cstddef>
#include <utility>
#include <vector>

#include "saddle/linalg/cholesky/graph.hpp"

namespace saddle::detail {

/// The rows that each column of a compressed matrix has.
struct ColumnPattern {
  int rows;
  const int *starts, *row_of;

  [[nodiscard]] Graph::Range operator[](Index j) const {
    return {row_of + starts[j], row_of + starts[j + 1]};
  }
};

/// Its nodes are the long columns, and then the rows.
struct NormalPattern {
  /// Of each node: a row of the matrix, or its rows plus a column.
  std::vector<int> lines;
  std::vector<Index> merged;
  Graph graph;
  /// The multiplications that the merged columns cost.
  double products = 0;
  bool is_too_large = false;

  NormalPattern(const ColumnPattern& a, const std::vector<int>& rows,
                const std::vector<Index>& columns, int longest_merged, double most_entries) {
    constexpr double most_products_per_entry = 16;
    for (const Index j : columns) {
      const double length = a[j].size();
      if (length > longest_merged) {
        lines.push_back(a.rows + static_cast<int>(j));
      } else {
        merged.push_back(j);
        products += length * (length + 1) / 2;
      }
    }
    is_too_large = products > most_products_per_entry * most_entries;
    if (is_too_large) {
      products = 0;
      return;
    }
    const auto border = static_cast<int>(lines.size());
    lines.insert(lines.end(), rows.begin(), rows.end());
    Eigen::VectorXi node_of = Eigen::VectorXi::Constant(a.rows, -1);
    for (int node = border; const int i : rows) node_of(i) = node++;
    // A merged column by its index, and one of the border by -1 less its node.
    const Graph by_rows = Graph::collected(a.rows, [&](const auto& add) {
      for (int node = 0; node < border; ++node) {
        for (const int i : a[line(node) - a.rows]) add(i, -1 - node);
      }
      for (const Index j : merged) {
        for (const int i : a[j]) add(i, static_cast<int>(j));
      }
    });
    Eigen::VectorXi seen_for = Eigen::VectorXi::Constant(a.rows, -1);
    for (int node = 0; node < std::ssize(lines) && !is_too_large; ++node) {
      const auto join_rows_of = [&](int j) {
        for (const int i : a[j]) {
          if (std::exchange(seen_for(i), node) != node && node_of(i) >= 0) {
            graph.neighbours.push_back(node_of(i));
          }
        }
      };
      graph.neighbours.push_back(node);
      if (node < border) {
        join_rows_of(line(node) - a.rows);
      } else {
        seen_for(line(node)) = node;
        for (const int j : by_rows[line(node)]) {
          j < 0 ? graph.neighbours.push_back(-1 - j) : join_rows_of(j);
        }
      }
      graph.end_node();
      is_too_large = graph.starts.back() > most_entries;
    }
  }

  /// The nodes in the order of their lines' `places`. Those whose place is -1 come first.
  [[nodiscard]] Eigen::VectorXi order_like(const Eigen::VectorXi& places) const {
    const Graph by_place =
        Graph::collected(static_cast<int>(places.size()) + 1, [&](const auto& add) {
          for (int node = 0; node < graph.size(); ++node) add(places(line(node)) + 1, node);
        });
    return Eigen::VectorXi::Map(by_place.neighbours.data(), graph.size());
  }

 private:
  [[nodiscard]] int line(int node) const { return lines[static_cast<std::size_t>(node)]; }
};

}  // namespace saddle::detail
