// A converted problem in the library's conic form.
#pragma once

#include <cstddef>
#include <utility>
#include <vector>

#include "saddle/expressions/conic/conversion.hpp"
#include "saddle/sets/conic/exponential.hpp"
#include "saddle/sets/conic/matrices.hpp"
#include "saddle/sets/conic/second_order.hpp"
#include "saddle/sets/conic/term.hpp"

namespace saddle::detail::graph {

/// The objective, less the product of each row with its multiplier. The form's variables are the
/// program's unknowns, and then the multipliers.
class ProgramLagrangian {
 public:
  ConicForm<double> form;
  Index x_size = 0;

  /// It refers to the conversion.
  ProgramLagrangian(const Conversion& conversion, const Balances& balances)
      : program_(conversion.scope.program),
        ledger_(conversion.ledger),

        columns_(ledger_.unknowns.size(), -1) {
    add_unknowns();
    add_objective(conversion.direction * conversion.scope.objective);
    for (std::size_t c = 0; const auto& k : balances) add_rows(program_.memberships[c++], k);
  }

  ProgramLagrangian(const ProgramLagrangian&) = delete;
  ProgramLagrangian& operator=(const ProgramLagrangian&) = delete;
  ~ProgramLagrangian() = default;

  /// The unknowns of the program itself, from the form's x.
  [[nodiscard]] std::vector<double> point(const Flat<double>& x) const {
    std::vector<double> all(columns_.size());
    for (const Unknown unknown : program_.unknowns) {
      if (columns_[unknown] >= 0) all[unknown] = x(columns_[unknown]);
    }
    evaluate_squares(program_, all);
    return all;
  }

  /// If y `is_ray`, the multipliers of the bounds leave out the objective.
  [[nodiscard]] PrimalDual solution(const Flat<double>& x, const Flat<double>& y,
                                    bool is_ray) const {
    PrimalDual found{point(x), std::vector<double>(ledger_.rows.size())};
    for (Index i = 0; const auto& [row, factor] : rows_) found.multipliers[row] = factor * y(i++);
    const auto at = [&](Index j) { return j >= x_size ? y(j - x_size) : is_ray ? 0 : x(j); };
    Flat<double> gradient(form.size(), 0);
    for (Index j = 0; j < x_size && !is_ray; ++j)
      gradient(j) = form[j].cost + form[j].curvature * (x(j) - form[j].centre);
    for (const auto& [i, j, value] : form.products)
      gradient(i) += value * at(j), gradient(j) += value * at(i);
    for (const Unknown unknown : program_.unknowns) {
      if (columns_[unknown] >= 0)
        assign_to_bound(ledger_, unknown, gradient(columns_[unknown]), found);
    }
    return found;
  }

  /// The magnitude of the terms that the Lagrangian adds up.
  [[nodiscard]] double magnitude(const Flat<double>& x, const Flat<double>& y) const {
    const auto at = [&](Index j) { return j < x_size ? x(j) : y(j - x_size); };
    double total = 0;
    for (Index j = 0; j < form.size(); ++j) total += std::abs(form[j].cost * at(j));
    for (const auto& [i, j, value] : form.products) total += std::abs(value * at(i) * at(j));
    return total;
  }

  /// Moves the balances to those that suit a run's point, or its ray if it has one. Returns the
  /// largest factor by which one moved.
  double rebalance_after(const Result<Flat<double>>& run, Balances& balances) const {
    const bool is_unbounded = run.status == Status::unbounded,
               is_infeasible = run.status == Status::infeasible;
    const std::vector<double> at = point(is_unbounded ? run.x_ray : run.x);
    double largest = 1;
    std::vector<double> entries;
    Index multiplier = 0;
    for (std::size_t c = 0; const auto& membership : program_.memberships) {
      entries.clear();
      for (const LinearForm& row : program_.rows_of(membership)) {
        entries.push_back(is_infeasible ? run.y_ray(multiplier++)
                                        : row.value(at) - (is_unbounded ? row.constant : 0));
      }
      std::vector<double>& k = balances[c++];
      largest =
          std::max(largest, rebalance(k, is_infeasible ? balance_of_ray(membership.kind, entries, k)
                                                       : balance_at(membership.kind, entries)));
    }
    return largest;
  }

 private:
  using Entry = Affine<double>;

  void add_unknowns() {
    std::vector<bool> is_square(columns_.size());
    for (const auto& square : program_.squares) is_square[square.unknown] = true;
    for (const Unknown unknown : program_.unknowns) {
      const Ledger::Entry& entry = ledger_.unknowns[unknown];
      if (!is_square[unknown])
        columns_[unknown] = term_.variable(entry.lower, entry.upper).variable;
    }
    x_size = form.size();
  }

  /// Of a form with at most one unknown.
  [[nodiscard]] Entry entry_of(const LinearForm& single) const {
    if (single.terms.empty()) return single.constant;
    return {columns_[single.terms[0].unknown], single.terms[0].factor, single.constant};
  }

  void add_product(Entry a, Entry b, double value) {
    if (a.is_constant() || b.is_constant())
      return a.is_constant() ? term_.add_linear(b, value * a.offset)
                             : term_.add_linear(a, value * b.offset);
    if (a.variable != b.variable) return term_.add_product(a, b, value);
    term_.add_square(a, 2 * value * b.factor / a.factor);
    term_.add_linear(a, value * (b.offset - a.offset * b.factor / a.factor));
  }

  void add_objective(const LinearForm& objective) {
    form.constant += objective.constant;
    std::vector<double> weights(columns_.size());
    for (const auto& [unknown, factor] : objective.terms) {
      weights[unknown] = factor;
      if (columns_[unknown] >= 0) form[columns_[unknown]].cost += factor;
    }
    for (const ConeProgram::Square& square : program_.squares) {
      const auto add = [&](Index i, Index j, double value) {
        if (i < j) return;
        add_product(entry_of(square.x[static_cast<std::size_t>(i)]),
                    entry_of(square.x[static_cast<std::size_t>(j)]),
                    (i == j ? 1 : 2) * value * weights[square.unknown]);
      };
      if (square.matrix != nullptr) for_each_entry(*square.matrix, add);
      for (Index i = 0; i < std::ssize(square.x) && square.matrix == nullptr; ++i) add(i, i, 1);
    }
  }

  /// Subtracts the product of a new multiplier with the row.
  Entry add_multiplier(const LinearForm& row, std::size_t number,
                       double lower = -infinity<double>) {
    const Entry multiplier = term_.opposite().variable(lower);
    rows_.emplace_back(number, 1);
    term_.add_linear(multiplier, -row.constant);
    for (const auto& [unknown, factor] : row.terms)
      form.add_product(columns_[unknown], multiplier.variable, -factor);
    return multiplier;
  }

  /// The rotated cone's points are (a + b, a - b, c), for (a, b, c) in the second-order cone.
  void add_rows(const ConeProgram::Membership& membership, const std::vector<double>& k) {
    const auto [kind, first, size, atom] = membership;
    if (kind == ConeKind::zero || kind == ConeKind::nonnegative) {
      add_multiplier(ledger_.rows[first], first, kind == ConeKind::zero ? -infinity<double> : 0);
      return;
    }
    LinearForms rows = paired_rows(program_, membership, k);
    if (kind == ConeKind::rotated) {
      const LinearForm u = rows[0], v = rows[1];
      rows[0] = u + v, rows[1] = u - v;
    }
    std::vector<Entry> multipliers;
    for (LinearForm& row : rows) {
      row.merge();
      multipliers.push_back(add_multiplier(row, first + multipliers.size()));
    }
    if (kind == ConeKind::semidefinite) {
      auto next = multipliers.begin();
      add_semidefinite(term_.opposite(), order_of_triangle(size), [&](Index i, Index j) {
        rows_[static_cast<std::size_t>(next->variable - x_size)].second /=
            k.data()[i] * k.data()[j];
        return *next++;
      });
    } else if (kind == ConeKind::exponential) {
      term_.add_cone<ExponentialKind<double>>(multipliers);
    } else {
      term_.add_cone<SecondOrderKind<double>>(multipliers);
    }
  }

  const ConeProgram& program_;
  const Ledger& ledger_;
  ConicTerm<double> term_{form, 1};
  std::vector<Index> columns_;  // of each unknown in the form; -1 if it has none
  /// For each multiplier: its row, and the factor that undoes a semidefinite cone's balance.
  std::vector<std::pair<std::size_t, double>> rows_;
};

}  // namespace saddle::detail::graph
