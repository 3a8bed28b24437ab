// The rule of composition (Grant, Boyd and Ye, "Disciplined convex programming", 2006): an atom of
// some arguments is convex if the atom is, and each argument is affine, or is convex where the atom
// increases, or is concave where it decreases. A saddle function is held to this rule in each side
// alone (Schiele, Luxenberg and Boyd, "Disciplined saddle programming", arXiv 2301.13427).
#pragma once

#include <algorithm>
#include <cstddef>
#include <functional>
#include <optional>
#include <stdexcept>
#include <string>

#include "saddle/expressions/graph/node.hpp"
#include "saddle/expressions/graph/text.hpp"

namespace saddle::detail::graph {

/// The curvature of a node in the variables of interest; nothing if it does not depend on them.
using CurvatureOf = std::function<std::optional<Curvature>(const Node&)>;

inline std::optional<Curvature> in_all_variables(const Node& node) {
  return node.is(Role::constant) ? std::nullopt : std::optional{node.curvature};
}

/// Of the atom alone, in those of its arguments that vary.
inline Curvature own_curvature(const Node& node, const CurvatureOf& curvature_of) {
  if (!node.is(Role::saddle_function)) return node.rules.curvature;
  if (!curvature_of(node.argument(1))) return node.rules.curvature;
  return curvature_of(node.argument(0)) ? Curvature{} : -node.rules.curvature;
}

inline Monotonicity monotonicity_in(const Node& node, std::size_t i) {
  return node.rules.monotonicity[std::min<std::size_t>(i, 1)];
}

/// What an argument leaves of an atom's curvature.
inline Curvature passed_on(Curvature argument, Monotonicity monotonicity) {
  if (argument.is_affine() || monotonicity == Monotonicity::increasing) return argument;
  return monotonicity == Monotonicity::decreasing ? -argument : Curvature{};
}

inline Curvature composed(const Node& node, const CurvatureOf& curvature_of) {
  Curvature whole = own_curvature(node, curvature_of);
  for (std::size_t i = 0; i < node.arguments().size(); ++i) {
    const Curvature part = curvature_of(node.argument(i)).value_or(affine);
    whole = whole & passed_on(part, monotonicity_in(node, i));
  }
  return whole;
}

inline std::string in_words(Curvature curvature) {
  if (curvature.is_affine()) return "affine";
  return curvature.is_convex ? "convex" : curvature.is_concave ? "concave" : "neither";
}

/// Finds the part that keeps the node from the wanted curvature, and says what to change.
inline std::string fault_in(const Node* node, Curvature wanted, const CurvatureOf& curvature_of) {
  for (;;) {
    const Curvature own = own_curvature(*node, curvature_of);
    if (own == Curvature{}) {
      return quoted(*node) +
             " has variables of one side in both arguments. Put one argument's variables under "
             "the innermost max_over or min_over, or use an atom such as square, sum_squares or "
             "quad_form";
    }
    if ((own & wanted) != wanted) {
      return quoted(*node) + " is " + in_words(own) + " where it must be " + in_words(wanted) +
             ". Check its sign and the direction of the problem, or write it with other atoms";
    }
    std::size_t i = 0;
    const auto passes = [&] {
      const Curvature part = curvature_of(node->argument(i)).value_or(affine);
      return (passed_on(part, monotonicity_in(*node, i)) & wanted) == wanted;
    };
    while (passes()) ++i;
    if (monotonicity_in(*node, i) == Monotonicity::none) {
      return quoted(*node) + " neither rises nor falls with " + quoted(node->argument(i)) +
             ", which must therefore be affine. If that part has one sign, pos or neg can say so";
    }
    if (monotonicity_in(*node, i) == Monotonicity::decreasing) wanted = -wanted;
    node = &node->argument(i);
  }
}

inline bool has_curvature(const Node& node, Curvature wanted) {
  return (node.curvature & wanted) == wanted;
}

/// `claim` is as in "the objective must be convex".
[[noreturn]] inline void reject_curvature(const std::string& claim, const Node& node,
                                          Curvature wanted,
                                          const CurvatureOf& curvature_of = in_all_variables) {
  throw std::invalid_argument(claim + ", but " + fault_in(&node, wanted, curvature_of));
}

}  // namespace saddle::detail::graph
