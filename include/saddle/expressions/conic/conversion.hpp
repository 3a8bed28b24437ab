// Converts an objective and its constraints to a cone program, one atom at a time.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <map>
#include <memory>
#include <optional>
#include <stdexcept>
#include <utility>
#include <vector>

#include "saddle/expressions/atoms/worst_case.hpp"
#include "saddle/expressions/conic/assumptions.hpp"
#include "saddle/expressions/conic/dual.hpp"

namespace saddle::detail::graph {

/// A statement as a cone program. It is the whole problem, or a worst case within it.
struct Scope {
  const Statement& statement;
  const Ordering& order;
  ConeProgram program;
  LinearForm objective{};
  /// By their places: the first unknown of each variable, and the scope of each worst case.
  std::map<std::size_t, Unknown> variables{};
  std::map<std::size_t, std::unique_ptr<Scope>> worst_cases{};
  /// The first row of each constraint.
  std::vector<std::size_t> first_rows{};
  /// For a worst case.
  std::optional<DualOfMaximum> dual{};

  Scope(const Statement& own, const Ordering& own_order, Ledger& ledger)
      : statement(own), order(own_order), program(ledger) {}
};

/// Equations between the two triangles, for the entries that differ by more than rounding.
inline void require_symmetry(ConeProgram& program, const LinearForms& x, Index order) {
  for_each_lower(order, [&](Index i, Index j) {
    const LinearForm& entry = x[static_cast<std::size_t>(i + order * j)];
    LinearForm difference = entry - x[static_cast<std::size_t>(j + order * i)];
    difference.merge();
    double size = 0;
    for (const auto& term : entry.terms) size = std::max(size, std::abs(term.factor));
    std::erase_if(difference.terms, [&](const auto& term) {
      return std::abs(term.factor) <= sum_rounding<double> * size;
    });
    if (std::abs(difference.constant) <= solve_rounding<double> * std::abs(entry.constant))
      difference.constant = 0;
    program.require_zero(std::move(difference));
  });
}

/// Fills a scope. The forms of a node are dropped after their last use, or moved to it.
class Converter final : public Operands {
 public:
  /// The `inputs` of a worst case are forms of the program `outer`.
  Converter(Scope& scope, ConeProgram* outer = nullptr, std::vector<LinearForms> inputs = {})
      : scope_(scope), outer_(outer), forms_(std::move(inputs)), uses_(scope.order.size()) {
    forms_.resize(order_.size());
  }

  void run() {
    for (std::size_t place = 0; place < order_.size(); ++place) {
      for (const std::size_t argument : order_.arguments(place)) ++uses_[argument];
    }
    for (const Node* root : scope_.statement.roots()) ++uses_[order_.place_of(*root)];
    for (place_ = order_.input_count(); place_ < order_.size(); ++place_) {
      ++scope_.program.ledger.atom_count;
      forms_[place_] = converted(order_[place_]);
      for (const std::size_t argument : order_.arguments(place_)) {
        if (--uses_[argument] == 0) forms_[argument] = {};
      }
    }
    for (const Constraint& constraint : scope_.statement.constraints) add(relation_of(constraint));
    scope_.objective = forms_of(*node_of(scope_.statement.objective))[0];
    scope_.objective.merge();
    bound_constrained_squares(scope_.program);
    require_assumptions(scope_.program);
  }

  const LinearForms& operator[](std::size_t i) const override {
    return forms_[order_.arguments(place_)[i]];
  }
  LinearForms take(std::size_t i) override {
    const std::size_t argument = order_.arguments(place_)[i];
    if (uses_[argument] > 1) return forms_[argument];
    return std::move(forms_[argument]);
  }
  /// An atom of a constant and of inner variables belongs to the inner program.
  ConeProgram& program(std::size_t i) override {
    return order_.arguments(place_)[i] < order_.input_count() ? *outer_ : scope_.program;
  }

  /// Converts a worst case with these arguments, and puts its dual into `outer`.
  static std::unique_ptr<Scope> worst_case_scope(const WorstCase& node,
                                                 std::vector<LinearForms> inputs,
                                                 ConeProgram& outer) {
    auto inner = std::make_unique<Scope>(node.statement, node.order, outer.ledger);
    Converter{*inner, &outer, std::move(inputs)}.run();
    inner->dual.emplace(inner->program, outer, node.direction() * inner->objective);
    return inner;
  }

 private:
  [[nodiscard]] const LinearForms& forms_of(const Node& node) const {
    return forms_[order_.place_of(node)];
  }

  LinearForms converted(const Node& node) {
    if (node.is(Role::variable)) {
      scope_.variables.emplace(place_, scope_.program.ledger.unknowns.size());
      LinearForms entries(node.shape.size());
      for (LinearForm& entry : entries) entry = scope_.program.variable();
      return entries;
    }
    if (!node.is(Role::worst_case)) return node.convert(*this);
    const auto& worst = static_cast<const WorstCase&>(node);
    std::vector<LinearForms> inputs(node.arguments().size());
    for (std::size_t i = 0; i < inputs.size(); ++i) inputs[i] = take(i);
    const auto& inner = scope_.worst_cases[place_] =
        worst_case_scope(worst, std::move(inputs), scope_.program);
    return {worst.direction() * inner->dual->bound()};
  }

  /// Each entry gets one row, which is its slack.
  void add(const Relation& relation) {
    ConeProgram& own = scope_.program;
    const LinearForms &left = forms_of(*relation.left), &right = forms_of(*relation.right);
    scope_.first_rows.push_back(own.ledger.rows.size());
    if (relation.comparison == Comparison::semidefinite) {
      own.require(ConeKind::semidefinite, symmetric_part(left, relation.left->shape.rows));
      return require_symmetry(own, left, relation.left->shape.rows);
    }
    for (std::size_t k = 0; k < left.size(); ++k) {
      LinearForm slack =
          relation.comparison == Comparison::at_least ? left[k] - right[k] : right[k] - left[k];
      if (std::isinf(left[k].constant) || std::isinf(right[k].constant)) slack = 0;
      relation.comparison == Comparison::equal ? own.require_zero(std::move(slack))
                                               : own.require_nonnegative(std::move(slack));
    }
  }

  Scope& scope_;
  const Ordering& order_ = scope_.order;
  ConeProgram* outer_;
  std::vector<LinearForms> forms_;
  std::vector<std::size_t> uses_;  // that are still to come
  std::size_t place_ = 0;
};

/// A whole problem, as a cone program that minimises `direction` times its objective.
struct Conversion {
  double direction;
  Statement statement;
  Ordering order;
  Ledger ledger;
  Scope scope{statement, order, ledger};

  /// If `fixed` is given, the objective is a worst case, and those are the values of its arguments.
  Conversion(double sign, Statement own, std::span<const ConstEntries> fixed = {})
      : direction(sign),
        statement(std::move(own)),
        order(statement.roots(), fixed.empty() ? std::vector<NodePointer>{}
                                               : node_of(statement.objective)->arguments()) {
    std::vector<LinearForms> inputs;
    for (const ConstEntries values : fixed) inputs.emplace_back(values.begin(), values.end());
    Converter{scope, &scope.program, std::move(inputs)}.run();
    for (ConeProgram::Square& square : scope.program.squares) {
      for (LinearForm& entry : square.x) entry = scope.program.alias(std::move(entry));
    }
    require_one_side_each(scope, {});
    require_no_overflow();
  }

 private:
  static void require_one_side_each(const Scope& inner, std::vector<const Scope*> outers) {
    for (const Variable& y : inner.statement.variables) {
      for (const Scope* outer : outers) {
        if (!outer->order.contains(*node_of(y))) continue;
        throw std::invalid_argument(
            quoted(y) +
            " is on both sides: a max_over or min_over is over it, and it also occurs outside. "
            "Move its terms and constraints inside, or use another variable outside");
      }
    }
    outers.push_back(&inner);
    for (const auto& [place, next] : inner.worst_cases) require_one_side_each(*next, outers);
  }

  void require_no_overflow() const {
    const auto check = [](const LinearForm& form) {
      double zero = 0 * form.constant;
      for (const auto& term : form.terms) zero += 0 * term.factor;
      if (zero != 0)
        reject("a product of the program's data", "beyond the largest double",
               "finite; rescale the data");
    };
    std::ranges::for_each(ledger.rows, check);
    check(scope.objective);
  }
};

}  // namespace saddle::detail::graph
