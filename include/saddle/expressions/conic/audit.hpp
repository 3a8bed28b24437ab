// Evaluates the caller's own expressions at a point of their cone program.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <vector>

#include "saddle/expressions/atoms/reductions.hpp"
#include "saddle/expressions/conic/conversion.hpp"
#include "saddle/expressions/graph/tape.hpp"

namespace saddle::detail::graph {

/// It refers to the scope.
class Audit {
 public:
  /// `worst_value(place, arguments)` gives the value of a worst case.
  template <class WorstValue>
  Audit(const Scope& scope, const std::vector<double>& point, std::span<const ConstEntries> inputs,
        const WorstValue& worst_value)
      : scope_(scope), tape_(scope.order, true) {
    tape_.evaluate_all([&](std::size_t place) {
      const Entries out = tape_[place];
      if (place < scope.order.input_count()) {
        std::ranges::copy(inputs[place], out.begin());
      } else if (scope.order[place].is(Role::variable)) {
        std::copy_n(&point[scope.variables.at(place)], out.size(), out.begin());
      } else {
        out[0] = worst_value(place, tape_.arguments(place).values);
      }
    });
  }

  /// Each worst case counts as the bound that its dual puts on it.
  Audit(const Scope& scope, const std::vector<double>& point, std::span<const ConstEntries> inputs)
      : Audit(scope, point, inputs, [&](std::size_t place, auto /*arguments*/) {
          return static_cast<const WorstCase&>(scope.order[place]).direction() *
                 scope.worst_cases.at(place)->dual->bound().value(point);
        }) {}

  [[nodiscard]] double objective() { return tape_[*node_of(scope_.statement.objective)][0]; }

  /// The largest violation of a constraint, over the magnitude of its own terms. The unknowns have
  /// the given `sizes` in that.
  [[nodiscard]] double violation(const std::vector<double>& sizes) {
    const LinearForms& rows = scope_.program.ledger.rows;
    double worst = 0;
    for (std::size_t c = 0; c < scope_.first_rows.size(); ++c) {
      const Relation& relation = relation_of(scope_.statement.constraints[c]);
      const ConstEntries left = tape_[*relation.left], right = tape_[*relation.right];
      const LinearForm* const own = &rows[scope_.first_rows[c]];
      if (relation.comparison == Comparison::semidefinite) {
        const Index order = relation.left->shape.rows;
        double terms = 0;
        for (Index k = 0; k < order * (order + 1) / 2; ++k)
          terms = std::max(terms, own[k].magnitude(sizes));
        worst =
            std::max(worst, relative(-LambdaMax::spectrum(left, order).eigenvalues()(0), terms));
        continue;
      }
      for (std::size_t k = 0; k < left.size(); ++k) {
        const double excess =
            relation.comparison == Comparison::at_least ? right[k] - left[k] : left[k] - right[k];
        const double beyond = relation.comparison == Comparison::equal ? std::abs(excess) : excess;
        if (beyond > 0)
          worst = std::max(worst, beyond / (own[k].magnitude(sizes) +
                                            std::min(std::abs(left[k]), std::abs(right[k]))));
      }
    }
    return worst;
  }

 private:
  const Scope& scope_;
  Tape tape_;
};

}  // namespace saddle::detail::graph
