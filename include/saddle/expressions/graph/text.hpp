// Expressions in words, for messages.
#pragma once

#include <cstddef>
#include <ostream>
#include <stdexcept>
#include <string>
#include <vector>

#include "saddle/core/errors.hpp"
#include "saddle/expressions/graph/node.hpp"

namespace saddle::detail::graph {

inline std::string shape_text(Shape shape) {
  return to_text(shape.rows) + (shape.cols == 1 ? "" : " x " + to_text(shape.cols));
}

/// These keep a message to a few lines.
inline constexpr int printed_levels = 6;
inline constexpr std::size_t printed_arguments = 4;

inline std::string text_of(const Node& node, int levels = printed_levels) {
  if (levels == 0 && !node.arguments().empty()) return "...";
  std::vector<std::string> parts;
  for (const NodePointer& argument : node.arguments()) {
    if (parts.size() > printed_arguments) break;
    parts.push_back(parts.size() < printed_arguments ? text_of(*argument, levels - 1) : "...");
  }
  return node.text(parts);
}

inline std::string text_of(const Relation& relation) {
  const std::string left = text_of(*relation.left);
  if (relation.comparison == Comparison::semidefinite) return "semidefinite(" + left + ")";
  const char* const sign = relation.comparison == Comparison::equal      ? " == "
                           : relation.comparison == Comparison::at_least ? " >= "
                                                                         : " <= ";
  return left + sign + text_of(*relation.right);
}

inline std::string quoted(const Node& node) { return "`" + text_of(node) + "`"; }
inline std::string quoted(const Expression& e) { return quoted(*node_of(e)); }

/// `where` names the operation, as in "trace".
[[noreturn]] inline void reject_shape(const std::string& where, const Expression& e,
                                      const std::string& must_be) {
  reject("in " + where + ", the size of " + quoted(e), shape_text(shape_of(e)), must_be);
}

inline void require_number(const std::string& where, const Expression& e) {
  if (e.size() != 1) reject_shape(where, e, "1; take its sum, or one entry");
}

inline void require_square(const std::string& where, const Expression& e) {
  if (e.rows() != e.cols()) reject_shape(where, e, "square");
}

}  // namespace saddle::detail::graph

SADDLE_DETAIL_INLINE std::ostream& saddle::operator<<(std::ostream& out,
                                                      const Expression& expression) {
  return out << detail::graph::text_of(*node_of(expression));
}
