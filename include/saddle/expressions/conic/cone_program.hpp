// The cone program that atoms write themselves into.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <utility>
#include <vector>

#include "saddle/core/vector_ops.hpp"
#include "saddle/expressions/conic/linear_form.hpp"
#include "saddle/expressions/expression.hpp"
#include "saddle/linalg/operator.hpp"

namespace saddle::detail::graph {

class ConeProgram;

enum class ConeKind : std::uint8_t {
  zero,
  nonnegative,
  second_order,  ///< (t, x) with norm2(x) <= t
  rotated,       ///< (u, v, x) with x'x <= u v, and u, v >= 0
  exponential,   ///< (x, y, z) with y exp(x / y) <= z
  semidefinite,  ///< the lower triangle of a matrix, by columns
};

inline constexpr std::size_t no_row = static_cast<std::size_t>(-1);

/// What a program and those of its worst cases share.
struct Ledger {
  struct Entry {
    /// Null for a product, which belongs to two programs.
    const ConeProgram* owner;
    /// The tightest bounds that rows with this unknown alone put on it, and those rows.
    double lower = -infinity<double>, upper = infinity<double>;
    std::size_t lower_row = no_row, upper_row = no_row;
    /// Whether it occurs anywhere but in an objective.
    bool is_constrained = false;
    /// The two forms of a product.
    std::unique_ptr<std::pair<LinearForm, LinearForm>> factors{};
  };

  std::vector<Entry> unknowns;
  LinearForms rows;
  /// Of the atoms that have been begun.
  std::size_t atom_count = 0;
  /// Marks the rows of the duals of worst cases. It may be shorter than `rows`.
  std::vector<bool> dual_rows;

  [[nodiscard]] bool is_dual(std::size_t row) const {
    return row < dual_rows.size() && dual_rows[row];
  }
};

/// Rows of affine functions, each group of which lies in a cone.
class ConeProgram {
 public:
  struct Membership {
    ConeKind kind;
    std::size_t first_row, size;
    /// The number of the atom whose square this is; 0 for any other cone.
    std::size_t atom = 0;
  };

  /// The unknown stands for x'Px, where P is the identity unless `matrix` is given.
  struct Square {
    Unknown unknown;
    LinearForms x;
    const Operator<>* matrix;
    std::size_t atom;
  };

  /// What an atom's curvature takes for granted, and the constraints must show.
  struct Assumption {
    ConeKind kind;
    LinearForms entries;
    const Node* atom;
    std::size_t argument;
  };

  Ledger& ledger;
  std::vector<Unknown> unknowns;
  /// Of the rows that have not become bounds.
  std::vector<Membership> memberships;
  std::vector<Square> squares;
  std::vector<Assumption> assumptions;

  explicit ConeProgram(Ledger& shared) : ledger(shared) {}
  ConeProgram(const ConeProgram&) = delete;
  ConeProgram& operator=(const ConeProgram&) = delete;
  ~ConeProgram() = default;

  LinearForm variable(double lower = -infinity<double>) {
    unknowns.push_back(ledger.unknowns.size());
    ledger.unknowns.push_back({.owner = this, .lower = lower});
    return LinearForm::of(unknowns.back());
  }

  /// The form itself if it has at most one unknown, and otherwise a new unknown that equals it.
  LinearForm alias(LinearForm form) {
    form.merge();
    if (form.terms.size() <= 1) return form;
    LinearForm named = variable();
    require_zero(std::move(form) - named);
    return named;
  }

  /// Each returns the number of its row.
  std::size_t require_zero(LinearForm row) { return add_row(ConeKind::zero, std::move(row)); }
  std::size_t require_nonnegative(LinearForm row) {
    return add_row(ConeKind::nonnegative, std::move(row));
  }

  /// The rows `head`, and then `tail`, lie in the cone. Returns the number of the first.
  std::size_t require(ConeKind kind, LinearForms head, LinearForms tail = {}) {
    memberships.push_back({kind, ledger.rows.size(), head.size() + tail.size()});
    for (LinearForms* part : {&head, &tail}) {
      for (LinearForm& row : *part) ledger.rows.push_back(used(std::move(row)));
    }
    return memberships.back().first_row;
  }

  /// An upper bound on x'Px. It becomes a quadratic objective if it can, and else a cone.
  LinearForm sum_squares(LinearForms x, const Operator<>* matrix = nullptr) {
    for (LinearForm& entry : x) entry = used(std::move(entry));
    LinearForm bound = variable();
    squares.push_back({unknowns.back(), std::move(x), matrix, ledger.atom_count});
    return bound;
  }

  /// An unknown that stands for a b. The worst case around it multiplies that out.
  LinearForm product(LinearForm a, LinearForm b) {
    if (a.terms.empty()) return a.constant * std::move(b);
    if (b.terms.empty()) return b.constant * std::move(a);
    auto factors =
        std::make_unique<std::pair<LinearForm, LinearForm>>(used(std::move(a)), used(std::move(b)));
    ledger.unknowns.push_back({.owner = nullptr, .factors = std::move(factors)});
    return LinearForm::of(ledger.unknowns.size() - 1);
  }

  [[nodiscard]] std::span<const LinearForm> rows_of(const Membership& membership) const {
    return {ledger.rows.data() + membership.first_row, membership.size};
  }

 private:
  LinearForm used(LinearForm form) {
    form.merge();
    for (const auto& term : form.terms) ledger.unknowns[term.unknown].is_constrained = true;
    return form;
  }

  std::size_t add_row(ConeKind kind, LinearForm row) {
    const std::size_t number = ledger.rows.size();
    ledger.rows.push_back(used(std::move(row)));
    if (!becomes_bound(kind, number)) memberships.push_back({kind, number, 1});
    return number;
  }

  /// A row that contradicts the bounds stays a row, so that a ray can show the conflict.
  bool becomes_bound(ConeKind kind, std::size_t number) {
    const LinearForm& row = ledger.rows[number];
    const bool is_equation = kind == ConeKind::zero;
    if (row.terms.empty()) return is_equation ? row.constant == 0 : row.constant >= 0;
    if (row.terms.size() > 1) return false;
    const auto [unknown, factor] = row.terms.front();
    Ledger::Entry& entry = ledger.unknowns[unknown];
    const double level = 0 - row.constant / factor;
    const bool is_lower = is_equation || factor > 0, is_upper = is_equation || factor < 0;
    if ((is_lower && level > entry.upper) || (is_upper && level < entry.lower)) return false;
    if (is_lower && level > entry.lower) entry.lower = level, entry.lower_row = number;
    if (is_upper && level < entry.upper) entry.upper = level, entry.upper_row = number;
    return true;
  }
};

/// Calls `visit(i, j)` for each place of a lower triangle, in the order of a semidefinite cone.
template <class Visit>
void for_each_lower(Index order, const Visit& visit) {
  for (Index j = 0; j < order; ++j) {
    for (Index i = j; i < order; ++i) visit(i, j);
  }
}

inline Index order_of_triangle(std::size_t size) {
  return static_cast<Index>(std::sqrt(2 * static_cast<double>(size)));
}

/// The lower triangle of (X + X') / 2, for a matrix X that is listed by columns.
inline LinearForms symmetric_part(const LinearForms& x, Index order) {
  LinearForms triangle;
  for_each_lower(order, [&](Index i, Index j) {
    triangle.push_back(0.5 * (x[static_cast<std::size_t>(i + order * j)] +
                              x[static_cast<std::size_t>(j + order * i)]));
    triangle.back().merge();
  });
  return triangle;
}

}  // namespace saddle::detail::graph
