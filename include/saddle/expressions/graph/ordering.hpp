// The nodes of a graph in an order in which they can be evaluated.
#pragma once

#include <cstddef>
#include <span>
#include <unordered_map>
#include <utility>
#include <vector>

#include "saddle/expressions/graph/node.hpp"

namespace saddle::detail::graph {

/// Each node comes once, after its arguments. It refers to the nodes.
class Ordering {
 public:
  Ordering() = default;

  /// The `inputs` come first, and what lies below them is left out.
  explicit Ordering(const std::vector<const Node*>& roots,
                    const std::vector<NodePointer>& inputs = {}) {
    for (const NodePointer& input : inputs) append(*input, 0);
    input_count_ = size();
    std::vector<std::pair<const Node*, std::size_t>> path;  // each with its next argument
    const auto enter = [&](const Node* node) {
      if (!contains(*node)) path.emplace_back(node, 0);
    };
    for (const Node* root : roots) {
      for (enter(root); !path.empty();) {
        auto& [node, next] = path.back();
        if (next < node->arguments().size()) {
          enter(&node->argument(next++));
        } else {
          append(*node, next);
          path.pop_back();
        }
      }
    }
  }

  [[nodiscard]] std::size_t size() const { return nodes_.size(); }
  [[nodiscard]] std::size_t input_count() const { return input_count_; }
  [[nodiscard]] const Node& operator[](std::size_t place) const { return *nodes_[place]; }
  [[nodiscard]] bool contains(const Node& node) const { return places_.contains(&node); }
  [[nodiscard]] std::size_t place_of(const Node& node) const { return places_.at(&node); }
  /// The places of a node's arguments.
  [[nodiscard]] std::span<const std::size_t> arguments(std::size_t place) const {
    return {arguments_.data() + starts_[place], starts_[place + 1] - starts_[place]};
  }

 private:
  void append(const Node& node, std::size_t count) {
    for (std::size_t i = 0; i < count; ++i) arguments_.push_back(place_of(node.argument(i)));
    starts_.push_back(arguments_.size());
    places_.emplace(&node, nodes_.size());
    nodes_.push_back(&node);
  }

  std::vector<const Node*> nodes_;
  std::vector<std::size_t> starts_{0}, arguments_;
  std::unordered_map<const Node*, std::size_t> places_;
  std::size_t input_count_ = 0;
};

/// An objective, and its constraints.
struct Statement {
  Expression objective;
  std::vector<Constraint> constraints{};
  /// Those that the objective and the constraints need not mention.
  std::vector<Variable> variables{};

  [[nodiscard]] std::vector<const Node*> roots() const {
    std::vector<const Node*> all;
    all.reserve(variables.size() + 1 + 2 * constraints.size());
    for (const Variable& each : variables) all.push_back(node_of(each).get());
    all.push_back(node_of(objective).get());
    for (const Constraint& each : constraints)
      all.insert(all.end(), {relation_of(each).left.get(), relation_of(each).right.get()});
    return all;
  }
};

}  // namespace saddle::detail::graph
