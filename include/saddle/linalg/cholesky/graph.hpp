// Adjacency lists in one array.
#pragma once

#include <cstddef>
#include <vector>

#include "saddle/core/vector_ops.hpp"

namespace saddle::detail {

/// A list of nodes for each node.
struct Graph {
  std::vector<int> starts{0};
  std::vector<int> neighbours;

  struct Range {
    const int *first, *last;
    [[nodiscard]] const int* begin() const { return first; }
    [[nodiscard]] const int* end() const { return last; }
    [[nodiscard]] int size() const { return static_cast<int>(last - first); }
  };

  [[nodiscard]] int size() const { return static_cast<int>(starts.size()) - 1; }
  [[nodiscard]] Range operator[](int node) const {
    const int* start = starts.data() + node;
    return {neighbours.data() + start[0], neighbours.data() + start[1]};
  }

  /// `edges(add)` calls `add(node, neighbour)` for each edge; it is called twice.
  template <class Edges>
  static Graph collected(int size, const Edges& edges) {
    Graph graph;
    graph.starts.resize(static_cast<std::size_t>(size) + 2);
    int* const starts = graph.starts.data();
    edges([&](int node, int /*neighbour*/) { ++starts[node + 2]; });
    for (int node = 1; node <= size; ++node) starts[node + 1] += starts[node];
    graph.neighbours.resize(static_cast<std::size_t>(graph.starts.back()));
    int* const neighbours = graph.neighbours.data();
    edges([&](int node, int neighbour) { neighbours[starts[node + 1]++] = neighbour; });
    graph.starts.pop_back();
    return graph;
  }

  void end_node() { starts.push_back(static_cast<int>(neighbours.size())); }
};

}  // namespace saddle::detail
