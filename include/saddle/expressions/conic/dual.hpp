// A maximum over the unknowns y of one cone program, as a minimum over new unknowns of another.
//
// If the rows r(y) lie in a cone, then the largest g'y is the least, over multipliers m in that
// cone, of the largest g'y + m'r(y) within the bounds of y. Here g may depend on the other
// program's unknowns. That needs a set that is polyhedral or has an interior point (Schiele,
// Luxenberg and Boyd, "Disciplined saddle programming", arXiv 2301.13427).
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <utility>
#include <vector>

#include "saddle/expressions/conic/balance.hpp"
#include "saddle/expressions/conic/multipliers.hpp"
#include "saddle/expressions/conic/squares.hpp"

namespace saddle::detail::graph {

class DualOfMaximum {
 public:
  /// It refers to the programs.
  DualOfMaximum(ConeProgram& inner, ConeProgram& outer, LinearForm objective)
      : inner_(inner),
        outer_(outer),
        ledger_(inner.ledger),
        links_(inner.unknowns.size()),
        gradients_(links_.size()) {
    ledger_.dual_rows.resize(ledger_.rows.size(), false);
    objective.merge();
    split(objective);
    for (ConeProgram::Square& square : inner.squares) add_conjugate(square);
    for (std::size_t c = 0; const auto& k : first_balances(inner))
      add_multipliers(inner.memberships[c++], k);
    for (std::size_t j = 0; j < links_.size(); ++j) add_support(j);
    const LinearForm t = outer.variable();
    weight_row_ = outer.require_nonnegative(t - std::exchange(dual_value_, {}));
    bound_.add(1, t);
    gradients_ = {};
    ledger_.dual_rows.resize(ledger_.rows.size(), true);
  }

  /// An upper bound on the maximum, which the outer program can make tight.
  [[nodiscard]] const LinearForm& bound() const { return bound_; }

  /// Of the terms that the maximum adds up, once `recover` has run.
  [[nodiscard]] double magnitude(const std::vector<double>& point) const {
    double total = bound_.magnitude(point);
    for (std::size_t j = 0; j < links_.size(); ++j)
      total += std::abs(point[inner_.unknowns[j]]) * ledger_.rows[links_[j].row].magnitude(point);
    return total;
  }

  /// Fills in the inner program's point and multipliers from the outer one's. The multiplier of
  /// each unknown's row is its worst value, times the weight with which the maximum enters the
  /// Lagrangian. So the point means nothing where that weight is 0.
  void recover(PrimalDual& found) const {
    const double weight = found.multipliers[weight_row_];
    for (std::size_t j = 0; j < links_.size(); ++j) {
      const Unknown y = inner_.unknowns[j];
      const auto& [row, excess] = links_[j];
      const double value = weight > 0 ? found.multipliers[row] / weight : 0;
      found.point[y] = std::clamp(value, ledger_.unknowns[y].lower, ledger_.unknowns[y].upper);
      assign_to_bound(ledger_, y, ledger_.rows[row].value(found.point) - excess.value(found.point),
                      found);
    }
    evaluate_squares(inner_, found.point);
    for (const auto& [row, unknown] : multipliers_) found.multipliers[row] = found.point[unknown];
  }

 private:
  /// The row that sets `excess` against the gradient of an inner unknown.
  struct Link {
    std::size_t row = no_row;
    LinearForm excess;
  };

  /// Two factors that both have more terms than this are not multiplied out term by term.
  static constexpr std::size_t short_factor = 2;

  [[nodiscard]] bool is_inner(Unknown unknown) const {
    return ledger_.unknowns[unknown].owner == &inner_;
  }

  LinearForm& gradient_of(Unknown y) {
    const auto place = std::ranges::lower_bound(inner_.unknowns, y) - inner_.unknowns.begin();
    return gradients_[static_cast<std::size_t>(place)];
  }

  /// Adds the product of a form of the outer unknowns with one of the inner.
  void add_product(const LinearForm& of_outer, const LinearForm& of_inner) {
    for (const auto& [y, factor] : of_inner.terms) gradient_of(y).add(factor, of_outer);
    dual_value_.add(of_inner.constant, of_outer);
  }

  /// The terms of the outer unknowns alone stay outside, so that their squares can stay quadratic.
  void split(const LinearForm& objective) {
    bound_ = objective.constant;
    for (const auto& [unknown, factor] : objective.terms) {
      if (is_inner(unknown)) {
        gradient_of(unknown).constant += factor;
      } else if (ledger_.unknowns[unknown].owner != nullptr) {
        bound_.terms.push_back({unknown, factor});
      } else {
        auto [a, b] = *ledger_.unknowns[unknown].factors;
        if (!a.terms.empty() && is_inner(a.terms[0].unknown)) std::swap(a, b);
        if (std::min(a.terms.size(), b.terms.size()) > short_factor) a = outer_.alias(std::move(a));
        add_product(factor * std::move(a), b);
      }
    }
  }

  /// -c s^2 is the least z s + z^2 / (4 c).
  void add_conjugate(ConeProgram::Square& square) {
    const double c = -std::exchange(gradient_of(square.unknown).constant, 0);
    if (c == 0) return;
    factor_out_matrix(square);
    LinearForms z;
    for (const LinearForm& s : square.x) {
      z.push_back(outer_.variable());
      add_product(z.back(), s);
    }
    bound_.add(1 / (4 * c), outer_.sum_squares(std::move(z)));
  }

  void add_multipliers(const ConeProgram::Membership& membership, const std::vector<double>& k) {
    const ConeKind kind = membership.kind;
    LinearForms m;
    for (const LinearForm& row : paired_rows(inner_, membership, k)) {
      m.push_back(outer_.variable(kind == ConeKind::nonnegative ? 0 : -infinity<double>));
      multipliers_.emplace_back(membership.first_row + m.size() - 1, outer_.unknowns.back());
      add_product(m.back(), row);
    }
    if (kind != ConeKind::zero && kind != ConeKind::nonnegative) outer_.require(kind, std::move(m));
  }

  /// The largest g y within [l, u] is the least u p - l q, over p, q >= 0 with p - q = g. Where l
  /// is 0, q is only the slack of an inequality.
  void add_support(std::size_t j) {
    const double lower = ledger_.unknowns[inner_.unknowns[j]].lower,
                 upper = ledger_.unknowns[inner_.unknowns[j]].upper;
    LinearForm& excess = links_[j].excess;
    const auto add_part = [&](double least, double sign, double level) {
      const LinearForm part = outer_.variable(least);
      excess.add(sign, part);
      dual_value_.add(sign * level, part);
    };
    if (std::isfinite(upper)) add_part(lower == upper ? -infinity<double> : 0, 1, upper);
    if (std::isfinite(lower) && lower != 0 && lower != upper) add_part(0, -1, lower);
    LinearForm row = excess - gradients_[j];
    links_[j].row = lower == 0 && upper > 0 ? outer_.require_nonnegative(std::move(row))
                                            : outer_.require_zero(std::move(row));
  }

  ConeProgram &inner_, &outer_;
  Ledger& ledger_;
  std::vector<Link> links_;
  LinearForms gradients_;  // of each inner unknown, while the dual is built
  LinearForm dual_value_, bound_;
  std::vector<std::pair<std::size_t, Unknown>> multipliers_;  // of the inner rows
  std::size_t weight_row_ = no_row;
};

}  // namespace saddle::detail::graph
