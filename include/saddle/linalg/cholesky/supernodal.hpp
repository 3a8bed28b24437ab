// The left-looking supernodal factorisation L D L' (Ng and Peyton, 1993).
#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <functional>
#include <utility>
#include <vector>

#include "saddle/core/flat.hpp"
#include "saddle/linalg/cholesky/block_product.hpp"
#include "saddle/linalg/cholesky/panel.hpp"
#include "saddle/linalg/cholesky/supernodes.hpp"

namespace saddle::detail {

/// For a quasi-definite matrix, whose pivots have known signs in any order. A short column looks
/// right instead, and subtracts its products at places that were listed beforehand.
template <class Scalar>
class SupernodalFactor {
 public:
  SupernodalFactor() = default;

  explicit SupernodalFactor(Supernodes nodes)
      : nodes_(std::move(nodes)), offsets_(nodes_.size() + 1) {
    offsets_(0) = 0;
    for (int s = 0; s < nodes_.size(); ++s) {
      const double width = nodes_.width(s);
      const double height = nodes_.rows[s].size();
      offsets_(s + 1) = offsets_(s) + Index{nodes_.width(s)} * nodes_.rows[s].size();
      const double updates = (height - width) * height / 2 + width * width / 6;
      cost_ += updates * (1 + width / BlockProduct<Scalar>::speed) + 6 * height * width;
      if (s >= nodes_.short_columns) cost_ += panel_overhead;
    }
  }

  /// The costs of `factorise` and of `solve`, in the entries that a sparse product visits in the
  /// same time.
  [[nodiscard]] double cost() const { return cost_; }
  [[nodiscard]] double solve_cost() const {
    return static_cast<double>(offsets_(nodes_.size())) +
           3 * static_cast<double>(nodes_.rows.neighbours.size()) +
           panel_overhead / 3 * (nodes_.size() - nodes_.short_columns);
  }

  /// Calls `visit(j, first, place_of)` for each column. Its entry (i, j), with i >= j, belongs at
  /// `first + place_of[i]` among the values.
  template <class Visit>
  void for_each_column(const Visit& visit) {
    place_of_.resize(nodes_.of_column.size());
    for (int s = 0; s < nodes_.size(); ++s) {
      for (int k = 0; const int row : nodes_.rows[s]) place_of_(row) = k++;
      for (int k = 0; k < nodes_.width(s); ++k) {
        visit(nodes_.first(s) + k, offsets_(s) + Index{k} * nodes_.rows[s].size(),
              place_of_.data());
      }
    }
  }

  /// The caller writes the matrix there, and then calls `factorise`.
  [[nodiscard]] Scalar* cleared_values() { return values_.setZero(offsets_(nodes_.size())).data(); }

  /// `least` and `regularisation` are those of the PivotRule. False if `should_stop()` ended it.
  bool factorise(const Flat<Scalar>& least, Scalar regularisation,
                 const std::function<bool()>& should_stop) {
    constexpr Index entries_between_clocks = 1 << 16;
    if (pivots_.size() < least.size()) list_targets();
    pivots_ = least;
    terms_.setZero(least.size());
    places_.resize(least.size());
    place_of_.resize(least.size());
    gathered_.resize(least.size());
    waiting_.setConstant(nodes_.size(), -1);
    next_waiting_.resize(nodes_.size());
    progress_.resize(nodes_.size());
    eliminate_short_columns({regularisation, terms_.data()});
    for (int s = nodes_.short_columns; s < nodes_.size(); ++s) {
      const Panel<Scalar> own = panel(s);
      const int* rows = nodes_.rows[s].first;
      for (int k = 0; k < own.rows; ++k) place_of_(rows[k]) = k, gathered_(k) = terms_(rows[k]);
      for (int earlier = waiting_(s); earlier >= 0;) {
        update(s, std::exchange(earlier, next_waiting_(earlier)));
      }
      factorise_panel(own, &pivots_(nodes_.first(s)), product_, {regularisation, gathered_.data()});
      for (Index k = own.cols; k < own.rows; ++k) terms_(rows[k]) = gathered_(k);
      pass_on(s, nodes_.width(s));
      const bool is_due =
          offsets_(s + 1) / entries_between_clocks > offsets_(s) / entries_between_clocks;
      if (is_due && should_stop && should_stop()) return false;
    }
    for (Index j = nodes_.short_columns; j < least.size(); ++j) pivots_(j) = inverse_of(pivots_(j));
    return true;
  }

  /// In place, after `factorise`.
  void solve(Scalar* v) {
    const int *starts = nodes_.rows.starts.data(), *rows = nodes_.rows.neighbours.data();
    const Scalar *const values = values_.data(), *const inverses = pivots_.data();
    const int shorts = nodes_.short_columns;
    for (int j = 0; j < shorts; ++j) {
      const Scalar here = v[j];
      for (int k = starts[j] + 1, end = starts[j + 1]; k < end; ++k) v[rows[k]] -= here * values[k];
    }
    for (int s = shorts; s < nodes_.size(); ++s) substitute<true>(s, v);
    for (Index j = shorts; j < pivots_.size(); ++j) v[j] *= inverses[j];
    for (int s = nodes_.size() - 1; s >= shorts; --s) substitute<false>(s, v);
    for (int j = shorts - 1; j >= 0; --j) {
      Scalar here = v[j] * inverses[j];
      for (int k = starts[j + 1] - 1; k > starts[j]; --k) here -= v[rows[k]] * values[k];
      v[j] = here;
    }
  }

 private:
  /// Up to this many entries a panel is not worth gathering its part of a vector for.
  static constexpr Index few_entries = 96;
  /// What it costs to begin the work on a panel.
  static constexpr double panel_overhead = 60;

  static Scalar inverse_of(Scalar pivot) { return pivot != 0 ? 1 / pivot : 0; }

  void list_targets() {
    for (int j = 0; j < nodes_.short_columns; ++j) {
      const Graph::Range own = nodes_.rows[j];
      for (const int* column = own.first + 1; column != own.last; ++column) {
        const int s = nodes_.of_column(*column), k = *column - nodes_.first(s);
        const Graph::Range rows = nodes_.rows[s];
        const int* found = rows.first + k;
        for (const int* row = column; row != own.last; ++found, ++row) {
          if (*found != *row) found = std::lower_bound(found, rows.last, *row);
          targets_.push_back(
              static_cast<int>(offsets_(s) + Index{k} * rows.size() + (found - rows.first)));
        }
      }
    }
  }

  /// Their values lie as their rows do.
  void eliminate_short_columns(const PivotRule<Scalar> rule) {
    const int *starts = nodes_.rows.starts.data(), *rows = nodes_.rows.neighbours.data();
    const int* target = targets_.data();
    Scalar* const values = values_.data();
    for (int j = 0; j < nodes_.short_columns; ++j) {
      const Scalar inverse = pivots_(j) = inverse_of(rule.pivot(j, values[starts[j]], pivots_(j)));
      for (int k = starts[j] + 1, end = starts[j + 1]; k < end; ++k) {
        const Scalar factor = values[k] * inverse;
        rule.terms[rows[k]] += std::abs(factor * values[k]);
        for (int other = k; other < end; ++other) values[*target++] -= factor * values[other];
        values[k] = factor;
      }
    }
  }

  [[nodiscard]] Panel<Scalar> panel(int s) {
    const Index height = nodes_.rows[s].size();
    return {values_.data() + offsets_(s), height, nodes_.width(s), height};
  }

  /// Lets a finished supernode wait for the one that holds its next row, the `done`-th.
  void pass_on(int s, int done) {
    progress_(s) = done;
    if (done == nodes_.rows[s].size()) return;
    next_waiting_(s) = std::exchange(waiting_(nodes_.of_column(nodes_.rows[s].first[done])), s);
  }

  void update(int s, int earlier) {
    const Panel<Scalar> from = panel(earlier);
    const int done = progress_(earlier);
    const int* rows = nodes_.rows[earlier].first + done;
    const Index height = from.rows - done;
    int inside = 0;
    for (Index k = 0; k < height; ++k) places_(k) = place_of_(rows[k]);
    while (inside < height && places_(inside) < nodes_.width(s)) ++inside;
    const Panel<Scalar> own = panel(s);
    product_.subtract({from.values + done, height, 1, from.stride},
                      {from.values + done, inside, 1, from.stride}, &pivots_(nodes_.first(earlier)),
                      from.cols, {own.values, own.stride, places_.data()});
    pass_on(earlier, done + inside);
  }

  /// With one supernode's columns of L, or of L'.
  template <bool Forward>
  void substitute(int s, Scalar* v) {
    const Panel<Scalar> own = panel(s);
    const int* rows = nodes_.rows[s].first;
    const bool gathers = own.cols > 1 && own.rows * own.cols > few_entries;
    Scalar* const part = gathered_.data();
    for (Index i = 0; gathers && i < own.rows; ++i) part[i] = v[rows[i]];
    for (Index k = 0; k < own.cols; ++k) {
      const Index j = Forward ? k : own.cols - 1 - k;
      const Scalar* column = own.column(j);
      if (gathers && Forward) {
        add_multiple(part + j + 1, -part[j], column + j + 1, own.rows - j - 1);
      } else if (gathers) {
        part[j] -= inner(part + j + 1, column + j + 1, own.rows - j - 1);
      } else {
        Scalar here = v[rows[j]];
        for (Index i = j + 1; i < own.rows; ++i) {
          Forward ? v[rows[i]] -= here * column[i] : here -= v[rows[i]] * column[i];
        }
        v[rows[j]] = here;
      }
    }
    for (Index i = 0; gathers && i < (Forward ? own.rows : own.cols); ++i) v[rows[i]] = part[i];
  }

  Supernodes nodes_;
  Eigen::VectorX<Index> offsets_;  // of each panel in `values_`
  double cost_ = 0;
  Eigen::VectorX<Scalar> values_, gathered_, terms_;
  std::vector<int> targets_;           // where the products of the short columns go
  Flat<Scalar> pivots_;                // their inverses, once the factor is complete
  Eigen::VectorXi place_of_, places_;  // in the present panel: of any row, and of an update's rows
  Eigen::VectorXi waiting_, next_waiting_, progress_;
  BlockProduct<Scalar> product_;
};

}  // namespace saddle::detail
