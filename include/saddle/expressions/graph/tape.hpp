// The values of all nodes of a graph.
#pragma once

#include <algorithm>
#include <cstddef>
#include <vector>

#include "saddle/expressions/graph/ordering.hpp"

namespace saddle::detail::graph {

/// It refers to the ordering, and allocates only when it is made.
class Tape {
 public:
  /// See Arguments for `is_near_domain`.
  Tape(const Ordering& order, bool is_near_domain)
      : order_(&order), is_near_domain_(is_near_domain) {
    std::size_t longest = 0, most_arguments = 0;
    for (std::size_t place = 0; place < order.size(); ++place) {
      starts_.push_back(starts_.back() + order[place].shape.size());
      longest = std::max(longest, order[place].shape.size());
      most_arguments = std::max(most_arguments, order.arguments(place).size());
    }
    values_.resize(starts_.back());
    scratch_.resize(longest);
    views_.resize(most_arguments);
    for (std::size_t place = 0; place < order.size(); ++place) {
      if (order[place].is(Role::constant)) evaluate(place);
    }
  }

  [[nodiscard]] Entries operator[](std::size_t place) {
    return {values_.data() + starts_[place], starts_[place + 1] - starts_[place]};
  }
  [[nodiscard]] Entries operator[](const Node& node) { return (*this)[order_->place_of(node)]; }

  /// They are valid until the next call.
  [[nodiscard]] Arguments arguments(std::size_t place) {
    std::size_t count = 0;
    for (const std::size_t each : order_->arguments(place)) views_[count++] = (*this)[each];
    return {{views_.data(), count}, scratch_.data(), is_near_domain_};
  }

  /// The node's arguments must have their values.
  void evaluate(std::size_t place) { (*order_)[place].evaluate(arguments(place), (*this)[place]); }

  /// `supply(place)` writes the value of each input, variable and worst case, in its turn.
  template <class Supply>
  void evaluate_all(const Supply& supply) {
    for (std::size_t place = 0; place < order_->size(); ++place) {
      const Node& node = (*order_)[place];
      if (place < order_->input_count() || node.is(Role::variable) || node.is(Role::worst_case)) {
        supply(place);
      } else if (!node.is(Role::constant)) {
        evaluate(place);
      }
    }
  }

  void clear() { std::ranges::fill(values_, 0.0); }

 private:
  const Ordering* order_;
  std::vector<std::size_t> starts_{0};
  std::vector<double> values_, scratch_;
  std::vector<ConstEntries> views_;
  bool is_near_domain_;
};

}  // namespace saddle::detail::graph
