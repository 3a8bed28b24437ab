// Collects the statements of a file in the CPLEX LP format into a linear program.
#pragma once

#include <Eigen/Core>
#include <Eigen/SparseCore>
#include <algorithm>
#include <cmath>
#include <cstddef>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "saddle/io/common/name_index.hpp"
#include "saddle/io/common/remarks.hpp"
#include "saddle/io/common/sparse_entries.hpp"
#include "saddle/io/lp/statements.hpp"
#include "saddle/io/mps.hpp"

namespace saddle::detail {

class LpParser {
 public:
  explicit LpParser(std::string_view text) : in_(text) {}

  MpsFile parse() && {
    read_objective();
    for (LpSection section = in_.section(); section != LpSection::end; section = in_.section()) {
      if (section == LpSection::objective) in_.refuse("+, - or a line that starts Subject To");
      if (section == LpSection::constraints) {
        read_constraint();
      } else if (section == LpSection::bounds) {
        read_bound();
      } else {
        read_declaration(section);
      }
    }
    if (!in_.next().is(Kind::end)) in_.refuse("nothing after End");
    if (columns_.empty()) throw ReadError("there are no columns");
    add_commented_constant();
    assemble();
    return std::move(file_);
  }

 private:
  using Kind = LpToken::Kind;

  struct Interval {
    double lower = -mps_infinity;
    double upper = mps_infinity;

    /// Sets the side, or both, of "it `direction` value".
    void limit(char direction, double value, std::size_t line) {
      if (direction != '<') lower = value;
      if (direction != '>') upper = value;
      if (lower < mps_infinity && upper > -mps_infinity) return;
      throw ReadError(line, "no finite value satisfies this infinite bound");
    }
  };

  struct Column {
    double cost = 0;
    Interval bounds{.lower = 0};
    bool has_lower = false;
    bool integer = false;
    bool binary = false;
    bool semicontinuous = false;
  };

  static char mirrored(char direction) {
    if (direction == '=') return direction;
    return direction == '<' ? '>' : '<';
  }

  std::size_t column_named(std::string_view name) {
    check_room(columns_.size(), "columns", in_.next().line);
    const auto [index, is_new] = column_names_.insert(name);
    if (is_new) columns_.emplace_back();
    return index;
  }

  /// A name that is new after the constraints may be a slip of the pen.
  Column& declared_column(std::string_view name, std::size_t line) {
    if (!column_names_.find(name)) {
      unused_.add(line, [&] { return "the variable " + excerpt(name) + " is in no row"; });
    }
    return columns_[column_named(name)];
  }

  void read_objective() {
    if (!is_lp_sense(in_.next().text) || in_.after_next().is(Kind::colon)) {
      throw ReadError(in_.next().line,
                      "a file in the CPLEX LP format starts with Minimize or Maximize, without a "
                      "colon; convert lp_solve's own format with lp_solve -wfmps");
    }
    file_.data.sense = is_lp_maximum(in_.take().text) ? Sense::maximise : Sense::minimise;
    const std::size_t line = in_.next().line;
    in_.take_label();
    const LpExpression objective = in_.take_expression();
    for (const auto& [name, factor] : objective.terms) columns_[column_named(name)].cost += factor;
    file_.data.offset = objective.constant;
    if (std::isinf(objective.constant)) throw ReadError(line, "the objective is infinite");
  }

  void add_commented_constant() {
    const auto constant = parse_mps_number(in_.commented_constant());
    if (!constant || std::isinf(*constant)) return;
    file_.data.offset += *constant;
    file_.notes.emplace_back("took the objective's constant from GLPK's comment");
  }

  void add_terms(const LpExpression& sum, double sign) {
    for (const auto& [name, factor] : sum.terms) {
      check_room(entries_.size(), "entries", in_.next().line);
      entries_.emplace_back(static_cast<int>(rows_.size()), static_cast<int>(column_named(name)),
                            sign * factor);
    }
  }

  void read_constraint() {
    const std::size_t line = in_.next().line;
    check_room(rows_.size(), "rows", line);
    const std::string_view label = in_.take_label();
    if (!label.empty() && !row_labels_.insert(label).second) {
      throw ReadError(line, "duplicate row " + excerpt(label));
    }
    const LpExpression left = in_.take_expression();
    const char direction = in_.take_comparison();
    const bool is_reversed = left.terms.empty() && !left.is_blank;
    const LpExpression right = in_.take_expression(!is_reversed);
    if (right.is_blank) in_.refuse("a right-hand side");
    const LpExpression& body = is_reversed ? right : left;
    const LpExpression& side = is_reversed ? left : right;
    if (std::isinf(body.constant)) throw ReadError(line, "an infinity stands among the variables");

    Interval row;
    row.limit(is_reversed ? mirrored(direction) : direction, side.constant - body.constant, line);
    if (is_reversed && in_.next().is(Kind::comparison)) {
      row.limit(direction, take_far_side(direction) - body.constant, line);
      if (row.lower > row.upper) throw ReadError(line, "the two sides of this range cross");
    }
    if (!in_.next().starts_line && !in_.after_next().is(Kind::colon)) {
      in_.refuse("the end of the constraint");
    }
    add_terms(body, 1);
    add_terms(side, -1);
    rows_.push_back(row);
    file_.row_names.push_back(label.empty() ? "row " + std::to_string(rows_.size())
                                            : std::string{label});
  }

  /// The "<= 5" of "1 <= x <= 5".
  double take_far_side(char direction) {
    if (direction == '=' || in_.next().direction() != direction) {
      in_.refuse("two comparisons that point the same way");
    }
    in_.take();
    return take_number();
  }

  double take_number() {
    const std::size_t line = in_.next().line;
    const LpExpression operand = in_.take_operand();
    if (operand.terms.empty()) return operand.constant;
    throw ReadError(line, "expected a number, but found " + excerpt(operand.terms[0].name));
  }

  void read_bound() {
    const std::size_t line = in_.next().line;
    const LpExpression first = in_.take_operand();
    const bool is_reversed = first.terms.empty();
    const char before = is_reversed ? in_.take_comparison() : '=';
    const LpExpression variable = is_reversed ? in_.take_operand() : first;
    if (variable.terms.empty() || variable.terms[0].factor != 1) {
      throw ReadError(line,
                      "a bound takes one variable without a coefficient; move anything "
                      "else to the constraints");
    }
    Column& column = declared_column(variable.terms[0].name, line);
    const auto limit = [&](char direction, double value) {
      column.bounds.limit(direction, value, line);
      column.has_lower = column.has_lower || direction != '<';
    };
    if (is_reversed) {
      limit(mirrored(before), first.constant);
      if (in_.next().is(Kind::comparison)) limit(before, take_far_side(before));
    } else if (is_one_of(in_.next().text, {"free"})) {
      in_.take();
      limit('>', -mps_infinity);
      limit('<', mps_infinity);
    } else {
      if (!in_.next().is(Kind::comparison)) in_.refuse("<=, >=, = or free");
      const char direction = in_.take_comparison();
      limit(direction, take_number());
    }
  }

  void read_declaration(LpSection section) {
    if (!in_.next().is(Kind::name)) in_.refuse("a variable");
    const LpToken name = in_.take();
    Column& column = declared_column(name.text, name.line);
    column.binary = column.binary || section == LpSection::binaries;
    (section == LpSection::semicontinuous ? column.semicontinuous : column.integer) = true;
  }

  Interval relaxed_bounds(const Column& column, std::string_view name) {
    Interval bounds = column.bounds;
    if (column.binary) bounds = {std::max(bounds.lower, 0.0), std::min(bounds.upper, 1.0)};
    if (column.semicontinuous) bounds = {std::min(bounds.lower, 0.0), std::max(bounds.upper, 0.0)};
    if (bounds.upper < 0 && !column.has_lower && !std::exchange(has_crossed_default_, true)) {
      file_.warnings.push_back("the variable " + excerpt(name) +
                               " has a negative upper bound, but its lower bound is still 0; "
                               "write -inf <= before it to remove that");
    }
    return bounds;
  }

  void assemble() {
    LinearProgramData<double>& data = file_.data;
    const auto rows = static_cast<Eigen::Index>(rows_.size());
    const auto columns = static_cast<Eigen::Index>(columns_.size());
    data.row_lower.resize(rows), data.row_upper.resize(rows);
    for (Eigen::Index i = 0; const Interval& row : rows_) {
      data.row_lower(i) = row.lower;
      data.row_upper(i++) = row.upper;
    }
    data.cost.resize(columns), data.column_lower.resize(columns), data.column_upper.resize(columns);
    std::size_t integers = 0;
    std::size_t semicontinuous = 0;
    for (Eigen::Index j = 0; const Column& column : columns_) {
      const std::string_view name = column_names_[static_cast<std::size_t>(j)];
      const Interval bounds = relaxed_bounds(column, name);
      data.cost(j) = column.cost;
      data.column_lower(j) = bounds.lower;
      data.column_upper(j++) = bounds.upper;
      file_.column_names.emplace_back(name);
      integers += column.integer ? 1 : 0;
      semicontinuous += column.semicontinuous ? 1 : 0;
    }
    unused_.report(file_.warnings);
    warn_of_relaxing(integers, 0, semicontinuous, file_.warnings);
    Eigen::SparseMatrix<double> matrix(rows, columns);
    if (rows > 0) matrix.setFromTriplets(entries_.begin(), entries_.end());
    matrix.prune([](Eigen::Index, Eigen::Index, double value) { return value != 0; });
    adopt_matrix(std::move(matrix), file_);
  }

  LpStatements in_;
  MpsFile file_;
  NameIndex column_names_, row_labels_;
  std::vector<Column> columns_;
  std::vector<Interval> rows_;
  std::vector<Eigen::Triplet<double>> entries_;
  RepeatedRemark unused_;
  bool has_crossed_default_ = false;
};

}  // namespace saddle::detail
