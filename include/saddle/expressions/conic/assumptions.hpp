// Checks that the constraints imply what the curvature of a saddle function rests on. The tests are
// simple, so they may refuse what is true; the message says how to state it.
#pragma once

#include <algorithm>
#include <cmath>
#include <map>
#include <stdexcept>
#include <string>
#include <vector>

#include "saddle/core/rounding.hpp"
#include "saddle/expressions/conic/cone_program.hpp"
#include "saddle/expressions/graph/text.hpp"

namespace saddle::detail::graph {

inline bool is_nonnegative_by_bounds(const Ledger& ledger, const LinearForm& form) {
  double least = form.constant, magnitude = std::abs(least);
  for (const auto& [unknown, factor] : form.terms) {
    const double part =
        factor * (factor > 0 ? ledger.unknowns[unknown].lower : ledger.unknowns[unknown].upper);
    least += part, magnitude += std::abs(part);
  }
  return std::isfinite(least) && least >= -operation_rounding<double> * magnitude;
}

/// Whether the constraints of a program show its assumptions.
class Evidence {
 public:
  explicit Evidence(const ConeProgram& program) : program_(program) {}

  /// By the bounds of its unknowns, or because a row says so.
  bool is_nonnegative(LinearForm form) {
    form.merge();
    if (is_nonnegative_by_bounds(program_.ledger, form)) return true;
    if (constants_.empty()) list_rows();
    const auto found = constants_.find(form.terms);
    return found != constants_.end() && found->second <= form.constant;
  }

  /// Because a constraint says so, or because it is diagonal and at least 0.
  bool is_semidefinite(const LinearForms& triangle) {
    const auto are_equal = [](const LinearForm& a, const LinearForm& b) {
      return a.terms == b.terms && a.constant == b.constant;
    };
    for (const auto& membership : program_.memberships) {
      if (membership.kind == ConeKind::semidefinite &&
          std::ranges::equal(program_.rows_of(membership), triangle, are_equal))
        return true;
    }
    bool holds = true;
    auto entry = triangle.begin();
    for_each_lower(order_of_triangle(triangle.size()), [&](Index i, Index j) {
      holds = holds && (i == j ? is_nonnegative(*entry) : are_equal(*entry, 0));
      ++entry;
    });
    return holds;
  }

 private:
  void list_rows() {
    for (const auto& membership : program_.memberships) {
      if (membership.kind != ConeKind::nonnegative) continue;
      const LinearForm& row = program_.ledger.rows[membership.first_row];
      double& least = constants_.try_emplace(row.terms, row.constant).first->second;
      least = std::min(least, row.constant);
    }
  }

  const ConeProgram& program_;
  std::map<std::vector<LinearForm::Term>, double> constants_;  // of the rows with these terms
};

inline void require_assumptions(const ConeProgram& program) {
  Evidence evidence{program};
  for (const auto& [kind, entries, atom, argument] : program.assumptions) {
    const bool is_matrix = kind == ConeKind::semidefinite;
    const auto is_shown = [&](const LinearForm& entry) { return evidence.is_nonnegative(entry); };
    if (is_matrix ? evidence.is_semidefinite(entries) : std::ranges::all_of(entries, is_shown))
      continue;
    const std::string part = text_of(atom->argument(argument));
    throw std::invalid_argument(quoted(*atom) + " is convex-concave only if `" + part + "` is " +
                                (is_matrix ? "semidefinite" : "nonnegative") +
                                ", which no constraint shows. Add `" +
                                (is_matrix ? "semidefinite(" + part + ")" : part + " >= 0") +
                                "` to the constraints on its variables");
  }
}

}  // namespace saddle::detail::graph
