// Removes the rows and columns of a linear program whose part in the solution is plain.
#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <cstddef>
#include <utility>
#include <vector>

#include "saddle/linalg/storage/editable_matrix.hpp"
#include "saddle/solvers/linear_program/postsolve.hpp"
#include "saddle/solvers/linear_program/standard_form.hpp"

namespace saddle::detail {

/// It never decides a status. A row that cannot be met ends it and is offered as a ray, and a
/// column that improves without end is left for the method to find.
template <class Scalar>
class Presolve {
 public:
  /// `lp` holds the vectors of the minimising form, and receives the reduced program. A cost above
  /// its `largest_costs` is a penalty, which would swamp any costs that it were passed on to.
  Presolve(const Operator<Scalar>& a, StandardForm<Scalar>& lp,
           const Eigen::VectorX<Scalar>& largest_costs, Postsolve<Scalar>& record)
      : a_(a),
        lp_(lp),
        largest_costs_(largest_costs),
        record_(record),
        rows_(static_cast<std::size_t>(a.rows()), State::changed),
        columns_(static_cast<std::size_t>(a.cols()), State::changed),
        entry_in_row_(static_cast<std::size_t>(a.rows()), nullptr),
        walk_budget_(most_walks * storage_of(a).work()) {}

  template <class Stop>
  void reduce(const Stop& should_stop) {
    const auto goes_on = [&](int k) {
      return conflict_.index < 0 && (k % lines_between_clocks != 0 || !should_stop());
    };
    for (int round = 0; round < most_rounds && std::exchange(progress_, false); ++round) {
      for (int i = 0; i < std::ssize(rows_) && goes_on(i); ++i) {
        if (take_if_changed(at(rows_, i))) reduce_row(i);
      }
      for (int j = 0; j < std::ssize(columns_) && goes_on(j); ++j) {
        if (take_if_changed(at(columns_, j))) reduce_column(j);
      }
    }
  }

  /// Writes the reduced program. Returns a dual ray of it if a row cannot be met, else nothing.
  Eigen::VectorX<Scalar> finish() {
    Eigen::VectorXi new_row(lp_.row_lower.size());
    for (int i = 0; i < std::ssize(rows_); ++i) {
      new_row(i) = static_cast<int>(record_.kept_rows.size());
      if (at(rows_, i) != State::removed) record_.kept_rows.push_back(i);
    }
    Index entries = 0;
    for (int j = 0; j < std::ssize(columns_); ++j) {
      if (at(columns_, j) != State::removed) record_.kept_columns.push_back(j);
      entries += a_.column_count(j);
    }
    lp_.select(lp_, record_.kept_rows, record_.kept_columns);
    lp_.matrix.reserve(entries);
    std::vector<std::pair<int, Scalar>> column;
    for (int k = 0; k < lp_.matrix.cols(); ++k) {
      column.clear();
      a_.for_each_in_column(static_cast<int>(at(record_.kept_columns, k)),
                            [&](const Entry& e) { column.emplace_back(new_row(e.row), e.value); });
      std::sort(column.rbegin(), column.rend());
      lp_.matrix.startVec(k);
      for (auto e = column.rbegin(); e != column.rend(); ++e)
        lp_.matrix.insertBack(e->first, k) = e->second;
    }
    lp_.matrix.finalize();
    if (conflict_.index < 0) return {};
    return conflict_.value *
           Eigen::VectorX<Scalar>::Unit(lp_.matrix.rows(), new_row(conflict_.index));
  }

 private:
  using Entry = typename EditableMatrix<Scalar>::Entry;
  using Kind = typename Reduction<Scalar>::Kind;
  enum class State : std::uint8_t { settled, changed, removed };

  /// These limits keep the time of the presolve linear in the number of entries.
  static constexpr int most_rounds = 100;
  static constexpr Index most_walks = 20;
  /// Reading the clock costs more than reducing a short row or column.
  static constexpr int lines_between_clocks = 1024;
  /// A row is a conflict only if it is violated by this many times its rounding.
  static constexpr Scalar conflict_margin = 1000;
  /// Eliminating by a pivot this many times smaller than another entry would lose digits.
  static constexpr Scalar most_pivot_ratio = 1000;

  template <class T>

  static T& at(std::vector<T>& list, int k) {
    return list[static_cast<std::size_t>(k)];
  }

  static bool take_if_changed(State& state) {
    return state == State::changed && (state = State::settled, true);
  }

  /// a + b, or exactly 0 if they cancel up to rounding.
  static Scalar clean_sum(Scalar a, Scalar b) {
    return std::abs(a + b) < sum_rounding<Scalar> * std::abs(b) ? 0 : a + b;
  }

  /// The values of factor x, for x in the interval.
  static Interval<Scalar> scaled(const Interval<Scalar>& x, Scalar factor) {
    return {factor * (factor > 0 ? x.lower : x.upper), factor * (factor > 0 ? x.upper : x.lower)};
  }

  [[nodiscard]] Interval<Scalar> bounds_of(int j) const { return {lp_.lower(j), lp_.upper(j)}; }

  [[nodiscard]] bool is_penalty(int j) const { return std::abs(lp_.cost(j)) > largest_costs_(j); }

  void touch(State& state) {
    if (state != State::removed) state = State::changed;
    progress_ = true;
  }

  /// Moves a term that ranges over `term` from a row's activity to its bounds.
  void absorb(int i, const Interval<Scalar>& term) {
    lp_.row_lower(i) = clean_sum(lp_.row_lower(i), -term.upper);
    lp_.row_upper(i) = clean_sum(lp_.row_upper(i), -term.lower);
    touch(at(rows_, i));
  }

  void remove_row(int i) {
    at(rows_, i) = State::removed;
    a_.for_each_in_row(i, [&](Entry& e) { touch(at(columns_, e.column)), a_.erase(e); });
  }

  /// Bounds that cross by rounding meet at the old one.
  void tighten(int j, const Interval<Scalar>& to, Reduction<Scalar>& step) {
    step.gave_lower = to.lower > lp_.lower(j);
    step.gave_upper = to.upper < lp_.upper(j);
    if (step.gave_lower) lp_.lower(j) = std::min(to.lower, lp_.upper(j));
    if (step.gave_upper) lp_.upper(j) = std::max(to.upper, lp_.lower(j));
    walk_budget_ -= a_.column_count(j);
    if (walk_budget_ < 0) return;
    a_.for_each_in_column(j, [&](const Entry& e) { touch(at(rows_, e.row)); });
  }

  void reduce_row(int i) {
    Interval<Scalar> activity{0, 0};
    Interval<Scalar> rounding{0, 0};
    Entry first{};
    Entry last{};
    a_.for_each_in_row(i, [&](const Entry& e) {
      const Interval<Scalar> term = scaled(bounds_of(e.column), e.value);
      activity.lower += term.lower;
      activity.upper += term.upper;
      rounding.lower += step_rounding<Scalar> * std::abs(finite_or_zero(term.lower));
      rounding.upper += step_rounding<Scalar> * std::abs(finite_or_zero(term.upper));
      first = std::exchange(last, e);
    });
    const Interval<Scalar> row{lp_.row_lower(i), lp_.row_upper(i)};
    const Scalar over = activity.lower - row.upper;
    const Scalar under = row.lower - activity.upper;
    const Scalar size =
        lp_.absorbed(i) + std::abs(finite_or_zero(over > under ? row.upper : row.lower));
    const Scalar unsure = std::sqrt(epsilon<Scalar>) * size;
    if (over > conflict_margin * rounding.lower + unsure ||
        under > conflict_margin * rounding.upper + unsure) {
      conflict_ = {i, over > 0 ? Scalar{1} : Scalar{-1}};
    } else if (activity.lower >= row.lower && activity.upper <= row.upper) {
      remove_row(i);
    } else if (over > rounding.lower || under > rounding.upper) {
      if (std::max(over, under) <= sum_rounding<Scalar> * size) force_row(i, over > 0 ? 1 : -1);
    } else if (over >= -rounding.lower || under >= -rounding.upper) {
      force_row(i, over >= -rounding.lower ? 1 : -1);
    } else if (a_.row_count(i) == 1) {
      Reduction<Scalar> step{
          .kind = Kind::singleton_row, .row = i, .column = last.column, .pivot = last.value};
      remove_row(i);
      tighten(last.column, scaled(row, 1 / last.value), step);
      record_.record(step);
    } else if (a_.row_count(i) == 2 && row.lower == row.upper) {
      substitute(first, last);
    }
  }

  /// Only the least activity meets the upper bound (`sign` 1), or the largest the lower one.
  void force_row(int i, Scalar sign) {
    a_.for_each_in_row(i, [&](const Entry& e) {
      const Scalar at_bound = (sign * e.value > 0 ? lp_.lower : lp_.upper)(e.column);
      lp_.lower(e.column) = lp_.upper(e.column) = at_bound;
      record_.add_term(e.column, e.value);
    });
    record_.record({.kind = Kind::forcing_row, .row = i, .value = sign});
    remove_row(i);
  }

  /// Uses an equation of two terms to write the shorter column in terms of the other.
  void substitute(Entry gone, Entry kept) {
    if (a_.column_count(gone.column) > a_.column_count(kept.column)) std::swap(gone, kept);
    if (is_penalty(gone.column) || is_penalty(kept.column)) return;
    const Scalar ratio = -kept.value / gone.value;  // x_gone = shift + ratio x_kept
    walk_budget_ -= a_.column_count(kept.column);
    if (std::abs(ratio) > most_pivot_ratio || most_pivot_ratio * std::abs(ratio) < 1 ||
        walk_budget_ < 0)
      return;
    const Scalar shift = lp_.row_upper(gone.row) / gone.value;
    Reduction<Scalar> step{.kind = Kind::doubleton_row,
                           .row = gone.row,
                           .column = gone.column,
                           .partner = kept.column,
                           .pivot = gone.value,
                           .partner_value = kept.value,
                           .value = lp_.row_upper(gone.row),
                           .cost = lp_.cost(gone.column),
                           .column_bounds = bounds_of(gone.column)};
    remove_row(gone.row);
    a_.for_each_in_column(kept.column, [&](Entry& e) { at(entry_in_row_, e.row) = &e; });
    fill_.clear();
    remove_column(gone.column, shift, [&](int i, Scalar value) {
      Entry* const there = at(entry_in_row_, i);
      if (there == nullptr) return fill_.push_back({i, ratio * value});
      there->value = clean_sum(there->value, ratio * value);
      if (there->value == 0) a_.erase(*there), at(entry_in_row_, i) = nullptr;
    });
    a_.for_each_in_column(kept.column, [&](const Entry& e) { at(entry_in_row_, e.row) = nullptr; });
    for (const auto [i, value] : fill_) a_.add(i, kept.column, value);
    lp_.cost(kept.column) = clean_sum(lp_.cost(kept.column), ratio * step.cost);
    const Interval<Scalar> moved{step.column_bounds.lower - shift,
                                 step.column_bounds.upper - shift};
    tighten(kept.column, scaled(moved, 1 / ratio), step);
    record_.record(step);
  }

  /// Takes a column out as if it stood at `value`, and records and visits its terms.
  template <class Visit>
  void remove_column(int j, Scalar value, const Visit& visit) {
    at(columns_, j) = State::removed;
    lp_.offset += lp_.cost(j) * value;
    a_.for_each_in_column(j, [&](Entry& e) {
      record_.add_term(e.row, e.value);
      lp_.absorbed(e.row) += std::abs(e.value * value);
      absorb(e.row, {e.value * value, e.value * value});
      visit(e.row, e.value);
      a_.erase(e);
    });
  }

  void fix_column(int j, Scalar value) {
    remove_column(j, value, [](int /*row*/, Scalar /*value*/) {});
    record_.record({.kind = Kind::fixed_column, .column = j, .value = value, .cost = lp_.cost(j)});
  }

  void reduce_column(int j) {
    const Interval<Scalar> bounds = bounds_of(j);
    if (bounds.lower == bounds.upper) return fix_column(j, bounds.lower);
    bool may_fall = lp_.cost(j) >= 0;
    bool may_rise = lp_.cost(j) <= 0;
    Entry* last = nullptr;
    a_.for_each_in_column(j, [&](Entry& e) {
      if (std::isfinite(lp_.row_lower(e.row))) (e.value > 0 ? may_fall : may_rise) = false;
      if (std::isfinite(lp_.row_upper(e.row))) (e.value > 0 ? may_rise : may_fall) = false;
      last = &e;
    });
    if (may_fall && may_rise)
      return fix_column(j, std::clamp(Scalar{0}, bounds.lower, bounds.upper));
    if (may_fall && std::isfinite(bounds.lower)) return fix_column(j, bounds.lower);
    if (may_rise && std::isfinite(bounds.upper)) return fix_column(j, bounds.upper);
    if (a_.column_count(j) == 1) remove_slack(*last);
  }

  /// A column alone in an equation, or alone in any row at no cost, is that row's slack.
  void remove_slack(Entry& e) {
    const Interval<Scalar> row{lp_.row_lower(e.row), lp_.row_upper(e.row)};
    const Reduction<Scalar> step{.kind = Kind::slack_column,
                                 .row = e.row,
                                 .column = e.column,
                                 .pivot = e.value,
                                 .cost = lp_.cost(e.column),
                                 .column_bounds = bounds_of(e.column),
                                 .row_bounds = row};
    if ((step.cost != 0 && row.lower != row.upper) || is_penalty(e.column)) return;
    walk_budget_ -= a_.row_count(e.row);
    if (walk_budget_ < 0) return;
    Scalar largest = 0;
    a_.for_each_in_row(
        e.row, [&](const Entry& other) { largest = std::max(largest, std::abs(other.value)); });
    if (step.cost != 0 && largest > most_pivot_ratio * std::abs(e.value))
      return;  // the costs would lose digits
    at(columns_, e.column) = State::removed;
    a_.erase(e);
    const Scalar multiplier = step.cost / step.pivot;
    lp_.offset += multiplier * finite_or_zero(row.upper);
    a_.for_each_in_row(step.row, [&](const Entry& other) {
      record_.add_term(other.column, other.value);
      lp_.cost(other.column) = clean_sum(lp_.cost(other.column), -multiplier * other.value);
      touch(at(columns_, other.column));
    });
    absorb(step.row, scaled(step.column_bounds, step.pivot));
    record_.record(step);
  }

  EditableMatrix<Scalar> a_;
  StandardForm<Scalar>& lp_;
  const Eigen::VectorX<Scalar>& largest_costs_;
  Postsolve<Scalar>& record_;
  std::vector<State> rows_, columns_;
  std::vector<Entry*> entry_in_row_;  // of the column being merged into
  std::vector<Coefficient<Scalar>> fill_;
  Index walk_budget_;  // entries that steps may still walk, which keeps the whole linear
  Coefficient<Scalar> conflict_{-1, 0};
  bool progress_ = true;
};

}  // namespace saddle::detail
