// A cone may compare numbers of different units, such as t and 1 in x^2 <= t. Where they differ by
// many digits, rounding loses the smaller one. So each such cone is first mapped onto itself, by
// factors k that give its entries one size:
//
//     rotated       (u, v, x) -> (u / k, k v, x)
//     exponential   (x, y, z) -> (x - y log k, y, z / k)
//     semidefinite  X(i, j)   -> X(i, j) / (k(i) k(j))
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <map>
#include <span>
#include <utility>
#include <vector>

#include "saddle/expressions/conic/cone_program.hpp"

namespace saddle::detail::graph {

/// The factors k of each membership of a program.
using Balances = std::vector<std::vector<double>>;

/// The roots of a matrix's diagonal, over the largest. One that rounding has taken follows from the
/// largest one's row.
inline std::vector<double> matrix_balance(std::span<const double> triangle) {
  const Index order = order_of_triangle(triangle.size());
  DenseData sizes(order, order);
  const double* entry = triangle.data();
  for_each_lower(order, [&](Index i, Index j) { sizes(i, j) = sizes(j, i) = std::abs(*entry++); });
  Index top = 0;
  for (Index i = 0; i < order; ++i) top = sizes(i, i) > sizes(top, top) ? i : top;
  std::vector<double> k(static_cast<std::size_t>(order));
  for (Index i = 0; double& each : k) {
    each = std::max(std::sqrt(sizes(i, i) / sizes(top, top)), sizes(i, top) / sizes(top, top));
    ++i;
  }
  return k;
}

/// The factors that suit these entries of a cone. Where entries of 0 leave one open, it is not a
/// normal number.
inline std::vector<double> balance_at(ConeKind kind, std::span<const double> entries) {
  if (kind == ConeKind::semidefinite) return matrix_balance(entries);
  if (kind == ConeKind::exponential) {
    const double x = entries[0], y = entries[1], z = entries[2];
    return {y > 0 ? z > 0 ? z / y : std::exp(x / y) : x > 0 ? std::abs(z) / x : 0};
  }
  if (kind != ConeKind::rotated) return {};
  const double u = entries[0], v = entries[1];
  double x = 0;
  for (const double entry : entries.subspan(2)) x = std::max(x, std::abs(entry));
  return {u > 0 && v > 0 ? std::sqrt(u / v) : v > 0 ? x / v : std::max(u, 0.0) / x};
}

/// Before any solve, each unknown is taken to be as near 0 as its bounds allow, or at its upper
/// bound if its cone presses it upwards. An exponential is first taken to be near 1.
inline std::vector<double> first_balance(const ConeProgram& program,
                                         const ConeProgram::Membership& membership) {
  const auto [kind, first, size, atom] = membership;
  if (kind == ConeKind::semidefinite)
    return std::vector(static_cast<std::size_t>(order_of_triangle(size)), 1.0);
  if (kind != ConeKind::rotated && kind != ConeKind::exponential) return {};
  std::vector<double> entries;
  for (const LinearForm& row : program.rows_of(membership)) {
    const bool is_pressed = (entries.size() < 2) == (kind == ConeKind::rotated);
    double value = row.constant;
    for (const auto& [unknown, factor] : row.terms) {
      const Ledger::Entry& own = program.ledger.unknowns[unknown];
      const bool is_at_upper = is_pressed && factor > 0 && std::isfinite(own.upper);
      value += factor * (is_at_upper ? own.upper : std::clamp(0.0, own.lower, own.upper));
    }
    entries.push_back(value);
  }
  if (kind == ConeKind::exponential) entries[0] = 0;
  return balance_at(kind, entries);
}

/// The residual of one entry at such a point says little of its final size, so the squares of one
/// atom share the root of their mean. Factors that are still open are 1.
inline Balances first_balances(const ConeProgram& program) {
  Balances all;
  std::map<std::size_t, std::pair<double, double>> squares_and_counts;
  for (const auto& membership : program.memberships) {
    const std::vector<double>& k = all.emplace_back(first_balance(program, membership));
    if (membership.atom == 0 || !std::isfinite(k[0])) continue;
    auto& [squares, count] = squares_and_counts[membership.atom];
    squares += k[0] * k[0], ++count;
  }
  for (std::size_t c = 0; c < all.size(); ++c) {
    const auto shared = squares_and_counts.find(program.memberships[c].atom);
    for (double& k : all[c]) {
      if (shared != squares_and_counts.end())
        k = std::sqrt(shared->second.first / shared->second.second);
      if (!std::isnormal(k)) k = 1;
    }
  }
  return all;
}

/// The factors that suit a ray's multipliers m of a cone that had the factors k. Their imbalance is
/// the inverse of that of the rows. A rotated cone's come as those of a second-order cone, and
/// rounding may have taken the smaller of u and v, so that is left out.
inline std::vector<double> balance_of_ray(ConeKind kind, std::vector<double> m,
                                          std::vector<double> k) {
  if (kind == ConeKind::rotated) {
    const double u = m[0] + m[1], v = m[0] - m[1];
    m[0] = u > v ? u : 0, m[1] = u > v ? 0 : v;
  }
  for (std::size_t i = 0; const double imbalance : balance_at(kind, m)) k[i++] /= imbalance;
  return k;
}

/// Moves k towards what a run has found, and returns the largest factor by which an entry moved.
inline double rebalance(std::vector<double>& k, const std::vector<double>& found) {
  constexpr double most_change = 1e12;  // a run cannot see more than the digits that it has
  double largest = 1;
  for (std::size_t i = 0; i < k.size(); ++i) {
    if (!std::isnormal(found[i])) continue;
    const double change = std::clamp(found[i] / k[i], 1 / most_change, most_change);
    k[i] *= change;
    largest = std::max({largest, change, 1 / change});
  }
  return largest;
}

}  // namespace saddle::detail::graph
