// Adds an atom to the graph.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <memory>
#include <utility>
#include <vector>

#include "saddle/expressions/graph/curvature.hpp"
#include "saddle/expressions/graph/leaves.hpp"

namespace saddle::detail::graph {

/// The value of an atom of constants.
inline Expression folded(const Node& node) {
  std::vector<std::vector<double>> data;
  std::size_t longest = node.shape.size();
  for (const NodePointer& argument : node.arguments()) {
    data.push_back(static_cast<const ConstantNode&>(*argument).entries());
    longest = std::max(longest, data.back().size());
  }
  const std::vector<ConstEntries> values(data.begin(), data.end());
  std::vector<double> out(node.shape.size()), scratch(longest);
  node.evaluate({values, scratch.data()}, out);
  for (const double entry : out) {
    if (!std::isfinite(entry)) reject("an entry of " + quoted(node), to_text(entry), "finite");
  }
  return Expression{NodePointer{std::make_shared<ConstantNode>(node.shape, std::move(out))}};
}

/// A curved atom that breaks the rule of composition is refused at once. A sum or a product may be
/// neither convex nor concave, since it may yet be split between two sides.
inline Expression checked(const std::shared_ptr<Node>& node) {
  bool is_constant = true;
  for (const NodePointer& argument : node->arguments()) {
    require_finite_data(*argument, node->rules.name);
    is_constant = is_constant && argument->is(Role::constant);
  }
  if (is_constant) return folded(*node);
  node->curvature = composed(*node, in_all_variables);
  const Curvature own = node->rules.curvature;
  if (node->is(Role::function) && !own.is_affine() && !has_curvature(*node, own))
    reject_curvature(quoted(*node) + " must be " + in_words(own), *node, own);
  return Expression{NodePointer{node}};
}

template <class Atom, class... Parameters>
Expression make(Parameters&&... parameters) {
  return checked(std::make_shared<Atom>(std::forward<Parameters>(parameters)...));
}

}  // namespace saddle::detail::graph
