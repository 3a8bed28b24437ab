// Checks that the constraints imply what the curvature of a saddle function rests on. The tests are
// simple, so they may refuse what is true; the message says how to state it.
#pragma once

#include <algorithm>
#include <map>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

#include "saddle/expressions/conic/implied_bounds.hpp"
#include "saddle/expressions/graph/text.hpp"

namespace saddle::detail::graph {

/// Whether the constraints of a program show its assumptions.
class Evidence {
 public:
  explicit Evidence(const ConeProgram& program) : program_(program) {}

  /// By the bounds of its unknowns, or because a row says so.
  bool is_nonnegative(LinearForm form) {
    form.merge();
    if (bounds_.least(form) >= 0) return true;
    if (!std::exchange(has_read_rows_, true)) list_rows(), bounds_.tighten();
    const auto found = constants_.find(form.terms);
    return bounds_.least(form) >= 0 ||
           (found != constants_.end() && found->second <= form.constant);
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
      if (membership.kind != ConeKind::nonnegative || program_.ledger.is_dual(membership.first_row))
        continue;
      const LinearForm& row = program_.ledger.rows[membership.first_row];
      double& least = constants_.try_emplace(row.terms, row.constant).first->second;
      least = std::min(least, row.constant);
    }
  }

  const ConeProgram& program_;
  ImpliedBounds bounds_{program_};
  bool has_read_rows_ = false;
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
