// An order of elimination for a quasi-definite matrix that is both sparse and accurate.
#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <functional>
#include <utility>
#include <vector>

#include "saddle/linalg/cholesky/minimum_fill.hpp"
#include "saddle/linalg/cholesky/supernodal.hpp"

namespace saddle::detail {

struct NodeRole {
  bool is_positive;
  /// Whether its diagonal entry is more than a regularisation, so that it is a sound pivot.
  bool has_diagonal;
};

/// Some sound pivots that do not touch each other go first, and minimum fill orders the rest. For a
/// wide linear program those are the columns, which gives the normal equations; for a tall one they
/// are the rows. An equation then meets its own terms before it becomes a pivot.
template <class Scalar>
class QuasiDefiniteOrder {
 public:
  struct Analysis {
    EliminationTree tree;
    Supernodes nodes;
  };

  /// A larger factor takes too much memory.
  static constexpr double most_entries = 4e7;

  /// About what `best` costs for a graph of this many entries. Each costs more once the graph
  /// has outgrown the cache, and its fill grows faster than it does.
  static double cost(double entries) {
    constexpr double per_entry = 60, cached_entries = 1e6;
    return per_entry * entries * std::sqrt(std::max(entries / cached_entries, 1.0));
  }

  QuasiDefiniteOrder(const Graph& graph, const std::vector<NodeRole>& roles,
                     const std::function<bool()>& should_stop)
      : graph_(graph), roles_(roles.data()), should_stop_(should_stop) {}

  /// The tree is empty if the factor would be too large. Where factorisations are dear beside an
  /// ordering, minimum fill also gets a try with all but the shortest pivots.
  [[nodiscard]] Analysis best() const {
    const std::vector<int> leading = leaders(longest_ordinary());
    EliminationTree tree = tree_after(leading);
    const auto entries = static_cast<double>(graph_.neighbours.size());
    if (const double first = work_of(tree); usual_factorisations * first > 4 * cost(entries)) {
      if (const std::vector<int> few = leaders(fill_free); few.size() < leading.size()) {
        EliminationTree other = tree_after(few);
        if (accuracy_worth * work_of(other) < first) tree = std::move(other);
      }
    }
    if (tree.order.size() < graph_.size()) return {};
    Supernodes nodes{graph_, tree};
    return {std::move(tree), std::move(nodes)};
  }

 private:
  /// A pivot with this many neighbours adds no more entries than it removes.
  static constexpr int fill_free = 3;
  static constexpr double never_long = 40;
  static constexpr double usual_factorisations = 20;
  /// The first order loses fewer digits, so the second must be this many times cheaper.
  static constexpr double accuracy_worth = 1.5;
  /// Listing the neighbours that the first pivots join may take this many steps for each entry.
  static constexpr double most_steps_per_entry = 64;

  /// A pivot is long if it has many times the mean number of neighbours.
  [[nodiscard]] int longest_ordinary() const {
    const auto entries = static_cast<double>(graph_.neighbours.size());
    const double mean = entries / (graph_.size() + 1);
    return static_cast<int>(std::max({5 * mean, std::sqrt(entries / 2) / 2, never_long}));
  }

  /// The side with more candidates chooses first.
  [[nodiscard]] std::vector<int> leaders(int longest) const {
    std::array<std::vector<int>, 2> candidates;
    for (int node = 0; node < graph_.size(); ++node) {
      const NodeRole own = roles_[node];
      const auto is_alike = [&](int j) { return roles_[j].is_positive == own.is_positive; };
      if (own.has_diagonal && graph_[node].size() <= longest &&
          std::ranges::none_of(graph_[node], is_alike))
        candidates[own.is_positive ? 0 : 1].push_back(node);
    }
    if (candidates[1].size() > candidates[0].size()) std::swap(candidates[0], candidates[1]);
    std::vector<int> chosen;
    Eigen::VectorX<bool> is_touched = Eigen::VectorX<bool>::Constant(graph_.size(), false);
    double steps = 0;
    for (const std::vector<int>& side : candidates) {
      for (const int node : side) {
        if (is_touched(node)) continue;
        chosen.push_back(node);
        steps += std::pow(graph_[node].size(), 2);
        for (const int j : graph_[node]) is_touched(j) = true;
      }
    }
    const bool is_dear =
        steps > most_steps_per_entry * static_cast<double>(graph_.neighbours.size());
    return is_dear ? leaders(longest / 2) : chosen;
  }

  /// The graph of the other nodes, once the leading ones have been eliminated. `rest` lists them.
  [[nodiscard]] Graph remainder(const std::vector<int>& leading, std::vector<int>& rest) const {
    Eigen::VectorXi index = Eigen::VectorXi::Zero(graph_.size());
    for (const int node : leading) index(node) = -1;
    for (int node = 0; node < graph_.size(); ++node) {
      if (index(node) == 0) index(node) = static_cast<int>(rest.size()), rest.push_back(node);
    }
    Graph joined;
    Eigen::VectorXi seen_for = Eigen::VectorXi::Constant(graph_.size(), -1);
    for (const int node : rest) {
      seen_for(node) = node;
      const auto join = [&](int j) {
        if (std::exchange(seen_for(j), node) != node) joined.neighbours.push_back(index(j));
      };
      for (const int j : graph_[node]) {
        index(j) >= 0 ? join(j) : void(std::ranges::for_each(graph_[j], join));
      }
      joined.end_node();
      if (joined.starts.back() > most_entries) return {};
    }
    return joined;
  }

  [[nodiscard]] EliminationTree tree_after(const std::vector<int>& leading) const {
    std::vector<int> rest;
    const Eigen::VectorXi of_rest =
        MinimumFill::order(remainder(leading, rest), most_entries, should_stop_);
    if (of_rest.size() < std::ssize(rest)) return {};
    Eigen::VectorXi order(graph_.size());
    int* next = std::copy(leading.begin(), leading.end(), order.data());
    for (const int k : of_rest) *next++ = rest[static_cast<std::size_t>(k)];
    EliminationTree tree{graph_, std::move(order), most_entries};
    return tree.entries < most_entries ? std::move(tree) : EliminationTree{};
  }

  /// Of a factorisation with a few solves.
  [[nodiscard]] double work_of(const EliminationTree& tree) const {
    constexpr double passes = 12;  // over the factor
    if (tree.order.size() < graph_.size()) return infinity<double>;
    double work = 0;
    for (const double count : tree.count) {
      work += count * (passes + count / (2 * BlockProduct<Scalar>::speed));
    }
    return work;
  }

  const Graph& graph_;
  const NodeRole* roles_;
  const std::function<bool()>& should_stop_;
};

}  // namespace saddle::detail
