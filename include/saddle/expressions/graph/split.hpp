// Splits a graph between some chosen variables and the others.
#pragma once

#include <array>
#include <cstddef>
#include <optional>
#include <stdexcept>
#include <string>
#include <vector>

#include "saddle/expressions/graph/curvature.hpp"
#include "saddle/expressions/graph/ordering.hpp"

namespace saddle::detail::graph {

/// Side 1 has the chosen variables, and side 0 the others.
class Split {
 public:
  /// It refers to the ordering.
  Split(const Ordering& order, const std::vector<Variable>& chosen)
      : order_(order), curvatures_(order.size()) {
    for (const Variable& each : chosen) curvatures_[order.place_of(*node_of(each))][1] = affine;
    for (std::size_t place = 0; place < order.size(); ++place) {
      if (!order[place].is(Role::constant) && !depends(place, 1)) analyse(place);
    }
  }

  [[nodiscard]] bool depends(std::size_t place, std::size_t side) const {
    return curvatures_[place][side].has_value();
  }

  /// `claim` is as in "f must be convex in x".
  void require(const Node& node, std::size_t side, Curvature wanted,
               const std::string& claim) const {
    const CurvatureOf curvature_of = in_side(side);
    if ((curvature_of(node).value_or(affine) & wanted) != wanted)
      reject_curvature(claim, node, wanted, curvature_of);
  }

 private:
  [[nodiscard]] CurvatureOf in_side(std::size_t side) const {
    return [this, side](const Node& node) { return curvatures_[order_.place_of(node)][side]; };
  }

  void analyse(std::size_t place) {
    const Node& node = order_[place];
    std::array<bool, 2> has{};
    for (const std::size_t argument : order_.arguments(place)) {
      for (const std::size_t side : {0U, 1U}) has[side] = has[side] || depends(argument, side);
    }
    if (!has[0] || !has[1]) {
      curvatures_[place][has[1] ? 1 : 0] = node.curvature;
      return;
    }
    if (node.is(Role::worst_case)) {
      throw std::invalid_argument(
          quoted(node) +
          " has variables of both sides, but a worst case within another "
          "must have those of one. Write a single one over both, if you can");
    }
    for (const std::size_t side : {0U, 1U})
      curvatures_[place][side] = composed(node, in_side(side));
  }

  const Ordering& order_;
  std::vector<std::array<std::optional<Curvature>, 2>> curvatures_;
};

}  // namespace saddle::detail::graph
