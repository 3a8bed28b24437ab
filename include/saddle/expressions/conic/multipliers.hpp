// The multipliers of a cone program: the rows that they multiply, and those of its bounds.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <vector>

#include "saddle/expressions/conic/cone_program.hpp"

namespace saddle::detail::graph {

/// A value for each unknown, and a multiplier for each row.
struct PrimalDual {
  std::vector<double> point, multipliers;
};

/// The rows lie in their cone if and only if the result has a product of at least 0 with every
/// point of that same cone. The multipliers of equations are free. k is that of balance.hpp.
inline LinearForms paired_rows(const ConeProgram& program,
                               const ConeProgram::Membership& membership,
                               const std::vector<double>& k) {
  const auto given = program.rows_of(membership);
  LinearForms rows(given.begin(), given.end());
  if (membership.kind == ConeKind::rotated) {
    for (std::size_t i = 0; i < rows.size(); ++i)
      rows[i] = (i == 0 ? 1 / k[0] : i == 1 ? k[0] : 2) * std::move(rows[i]);
  } else if (membership.kind == ConeKind::exponential) {
    rows = {-given[1], (std::log(k[0]) - 1) * given[1] - given[0], (1 / k[0]) * given[2]};
  } else if (membership.kind == ConeKind::semidefinite) {
    auto row = rows.begin();
    for_each_lower(order_of_triangle(rows.size()), [&](Index i, Index j) {
      *row = (i == j ? 1 : 2) / (k.data()[i] * k.data()[j]) * std::move(*row);
      ++row;
    });
  }
  return rows;
}

/// `gradient` is that of the minimised Lagrangian without the bounds. It goes to the row of the
/// bound that it presses against.
inline void assign_to_bound(const Ledger& ledger, Unknown unknown, double gradient,
                            PrimalDual& out) {
  const Ledger::Entry& entry = ledger.unknowns[unknown];
  const std::size_t row = gradient > 0 ? entry.lower_row : entry.upper_row;
  if (row != no_row) out.multipliers[row] = gradient / ledger.rows[row].terms[0].factor;
}

}  // namespace saddle::detail::graph
