// A rotated or exponential cone compares numbers of different units, such as t and 1 in x^2 <= t.
// Where they differ by many digits, rounding loses the smaller one. So each such cone is first
// mapped onto itself, by a factor k that gives its entries one size:
//
//     rotated       (u, v, x) -> (u / k, k v, x)
//     exponential   (x, y, z) -> (x - y log k, y, z / k)
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <span>
#include <vector>

#include "saddle/expressions/conic/cone_program.hpp"

namespace saddle::detail::graph {

/// The k of each membership of a program.
using Balances = std::vector<double>;

inline double largest_magnitude(std::span<const double> entries) {
  double largest = 0;
  for (const double entry : entries) largest = std::max(largest, std::abs(entry));
  return largest;
}

/// The k that suits these entries of a cone, of which any that is 0 says nothing; or else NaN.
inline double balance_at(ConeKind kind, std::span<const double> entries) {
  double k = 0;
  if (kind == ConeKind::exponential) {
    k = entries[2] > 0 ? entries[2] / entries[1] : std::exp(entries[0] / entries[1]);
  } else if (kind == ConeKind::rotated) {
    const double u = entries[0], v = entries[1], x = largest_magnitude(entries.subspan(2));
    k = u > 0 && v > 0 ? std::sqrt(u / v) : v > 0 ? x / v : u / x;
  }
  return std::isnormal(k) && k > 0 ? k : std::nan("");
}

/// Before any solve, each unknown is taken to be as near 0 as its bounds allow. But one that a
/// rotated cone presses upwards is taken to be at its upper bound.
inline Balances first_balances(const ConeProgram& program) {
  Balances all;
  std::vector<double> entries;
  for (const auto& membership : program.memberships) {
    entries.clear();
    if (membership.kind == ConeKind::rotated || membership.kind == ConeKind::exponential) {
      for (const LinearForm& row : program.rows_of(membership)) {
        const bool is_pressed = membership.kind == ConeKind::rotated && entries.size() < 2;
        double value = row.constant;
        for (const auto& [unknown, factor] : row.terms) {
          const Ledger::Entry& own = program.ledger.unknowns[unknown];
          const bool is_at_upper = is_pressed && factor > 0 && std::isfinite(own.upper);
          value += factor * (is_at_upper ? own.upper : std::clamp(0.0, own.lower, own.upper));
        }
        entries.push_back(value);
      }
    }
    const bool is_blind = membership.kind == ConeKind::exponential && !(entries[2] > 0);
    const double k = is_blind ? 1 : balance_at(membership.kind, entries);
    all.push_back(std::isnan(k) ? 1 : k);
  }
  return all;
}

}  // namespace saddle::detail::graph
