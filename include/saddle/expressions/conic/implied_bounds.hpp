// Bounds that the rows of a cone program imply.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <span>
#include <unordered_map>
#include <utility>

#include "saddle/core/rounding.hpp"
#include "saddle/expressions/conic/cone_program.hpp"

namespace saddle::detail::graph {

/// They begin as the unknowns' own bounds. The rows of a dual rest on the very signs that are to
/// be shown, and so are left out. It refers to the program.
class ImpliedBounds {
 public:
  explicit ImpliedBounds(const ConeProgram& program) : program_(program) {}

  /// The least value of the form, with what is only rounding taken for 0.
  [[nodiscard]] double least(const LinearForm& form) const {
    double total = form.constant, magnitude = std::abs(total);
    for (const auto& term : form.terms) total += least(term), magnitude += std::abs(least(term));
    return std::isfinite(total) && std::abs(total) <= step_rounding<double> * magnitude ? 0 : total;
  }

  /// Enough sweeps to get through `abs(y - c) <= r` or `norm2(y - c) <= r`, in any order of rows.
  void tighten() {
    constexpr int sweeps = 4;
    for (int sweep = 0; sweep < sweeps; ++sweep) {
      for (const auto& membership : program_.memberships) {
        if (!program_.ledger.is_dual(membership.first_row))
          use(membership.kind, program_.rows_of(membership));
      }
    }
  }

 private:
  [[nodiscard]] std::pair<double, double> range(Unknown unknown) const {
    const auto found = ranges_.find(unknown);
    const Ledger::Entry& entry = program_.ledger.unknowns[unknown];
    if (found != ranges_.end()) return found->second;
    return {program_.ledger.is_dual(entry.lower_row) ? -infinity<double> : entry.lower,
            program_.ledger.is_dual(entry.upper_row) ? infinity<double> : entry.upper};
  }

  [[nodiscard]] double least(LinearForm::Term term) const {
    return term.factor * (term.factor > 0 ? range(term.unknown).first : range(term.unknown).second);
  }

  void use(ConeKind kind, std::span<const LinearForm> rows) {
    if (kind == ConeKind::semidefinite) return;
    if (kind == ConeKind::exponential) return use_nonnegative(rows[1]), use_nonnegative(rows[2]);
    use_nonnegative(rows[0]);
    if (kind == ConeKind::zero) use_nonnegative(-rows[0]);
    if (kind == ConeKind::rotated) use_nonnegative(rows[1]);
    for (std::size_t i = 1; i < rows.size() && kind == ConeKind::second_order; ++i)
      use_nonnegative(rows[0] + rows[i]), use_nonnegative(rows[0] - rows[i]);
  }

  /// Each term is at least minus the most that the rest of the row can be.
  void use_nonnegative(LinearForm row) {
    row.merge();
    const auto most = [&](LinearForm::Term term) { return -least({term.unknown, -term.factor}); };
    double finite = row.constant;
    int open = 0;
    for (const auto& term : row.terms)
      std::isinf(most(term)) ? void(++open) : void(finite += most(term));
    for (const auto& term : row.terms) {
      if (open > (std::isinf(most(term)) ? 1 : 0)) continue;
      const double level = ((open > 0 ? 0 : most(term)) - finite) / term.factor;
      auto [lower, upper] = range(term.unknown);
      ranges_[term.unknown] = term.factor > 0 ? std::pair{std::max(lower, level), upper}
                                              : std::pair{lower, std::min(upper, level)};
    }
  }

  const ConeProgram& program_;
  std::unordered_map<Unknown, std::pair<double, double>> ranges_;
};

}  // namespace saddle::detail::graph
