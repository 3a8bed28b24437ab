// Constraints, and the largest or least value of a function over those of its variables that meet
// them.
#pragma once

#include <cmath>
#include <cstddef>
#include <memory>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

#include "saddle/expressions/atoms.hpp"
#include "saddle/expressions/atoms/selections.hpp"
#include "saddle/expressions/graph/split.hpp"

namespace saddle::detail::graph {

/// Its arguments are the largest parts of its function that have only the other variables. So to
/// the graph around it, it is one more convex or concave atom.
class WorstCase final : public Node {
 public:
  Statement statement;
  /// Of the statement, with the arguments as its inputs.
  Ordering order;

  WorstCase(const char* name, Curvature own, Statement body, std::vector<NodePointer> outer_parts)
      : Node({},
             {.name = name,
              .sign = sign_of(body.objective),
              .curvature = own,
              .role = Role::worst_case},
             std::move(outer_parts)),
        statement(std::move(body)),
        order(statement.roots(), arguments()) {}

  /// 1 for a maximum, and -1 for a minimum.
  [[nodiscard]] double direction() const { return curvature.is_convex ? 1 : -1; }

  [[nodiscard]] std::string text(const std::vector<std::string>& /*parts*/) const override {
    std::string over;
    for (const Variable& y : statement.variables) over += text_of(*node_of(y)) + ", ";
    return std::string{rules.name} + "(" + over +
           text_of(*node_of(statement.objective), printed_levels / 2) + ")";
  }
};

inline std::vector<NodePointer> outer_parts(const Expression& f, const Ordering& order,
                                            const Split& split) {
  std::vector<NodePointer> parts;
  std::vector<bool> is_listed(order.size());
  const auto consider = [&](const NodePointer& node) {
    const std::size_t place = order.place_of(*node);
    if (!split.depends(place, 0) || split.depends(place, 1) || is_listed[place]) return;
    is_listed[place] = true;
    parts.push_back(node);
  };
  consider(node_of(f));
  for (std::size_t place = 0; place < order.size(); ++place) {
    if (split.depends(place, 1)) std::ranges::for_each(order[place].arguments(), consider);
  }
  return parts;
}

inline Expression worst_case(const char* name, Curvature own, Statement statement) {
  const Expression f = statement.objective;
  require_number(name, f);
  require_finite_data(*node_of(f), name);
  const Ordering order{statement.roots()};
  const Split split{order, statement.variables};
  for (const Constraint& constraint : statement.constraints) {
    const Relation& relation = relation_of(constraint);
    if (split.depends(order.place_of(*relation.left), 0) ||
        split.depends(order.place_of(*relation.right), 0)) {
      throw std::invalid_argument("the constraint `" + text_of(relation) +
                                  "` has a variable that its " + name +
                                  " is not over. List that variable there, or move the constraint "
                                  "out to minimise or maximise");
    }
  }
  const std::string claim = std::string{"the function under "} + name + " must be ";
  split.require(*node_of(f), 1, -own, claim + in_words(-own) + " in the variables that it is over");
  split.require(*node_of(f), 0, own, claim + in_words(own) + " in its other variables");
  return Expression{NodePointer{
      std::make_shared<WorstCase>(name, own, std::move(statement), outer_parts(f, order, split))}};
}

/// An infinite constant must be a bound that every number meets.
inline void require_loose_infinities(const Relation& relation, const Node& side, double loose) {
  if (!side.is(Role::constant) || static_cast<const ConstantNode&>(side).is_finite) return;
  for (const double entry : static_cast<const ConstantNode&>(side).entries()) {
    if (std::isinf(entry) && !(entry * loose > 0))
      reject("a bound in `" + text_of(relation) + "`", to_text(entry),
             "one that a number can meet");
  }
}

SADDLE_DETAIL_INLINE Constraint compared(const Expression& a, Comparison comparison,
                                         const Expression& b) {
  const auto [left, right] = broadcast("a constraint", a, b);
  const Relation relation{node_of(left), node_of(right), comparison};
  const double loose = comparison == Comparison::at_most    ? 1
                       : comparison == Comparison::at_least ? -1
                                                            : 0;
  const Curvature of_left = loose > 0 ? convex : loose < 0 ? concave : affine;
  const auto check = [&](const Node& side, Curvature wanted, double loose_sign, const char* name) {
    require_loose_infinities(relation, side, loose_sign);
    if (!has_curvature(side, wanted))
      reject_curvature(std::string{"the "} + name + " side of `" + text_of(relation) +
                           "` must be " + in_words(wanted) +
                           (wanted == convex ? "" : " for a convex set"),
                       side, wanted);
  };
  check(*relation.left, of_left, -loose, "left");
  check(*relation.right, -of_left, loose, "right");
  return Constraint{std::make_shared<const Relation>(relation)};
}

}  // namespace saddle::detail::graph

namespace saddle {

SADDLE_DETAIL_INLINE Constraint semidefinite(const Expression& matrix) {
  detail::graph::require_square("semidefinite", matrix);
  return detail::graph::compared(matrix, detail::graph::Comparison::semidefinite, 0.0);
}

SADDLE_DETAIL_INLINE Expression max_over(const Variables& y, const Expression& f,
                                         const Constraints& constraints) {
  return worst_case("max_over", detail::graph::convex, {f, constraints, y});
}

SADDLE_DETAIL_INLINE Expression min_over(const Variables& y, const Expression& f,
                                         const Constraints& constraints) {
  return worst_case("min_over", detail::graph::concave, {f, constraints, y});
}

}  // namespace saddle
