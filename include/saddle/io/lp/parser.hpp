// Collects the statements of a file in the CPLEX LP format into a linear or quadratic program.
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
#include "saddle/io/common/quadratic_terms.hpp"
#include "saddle/io/common/remarks.hpp"
#include "saddle/io/common/sparse_entries.hpp"
#include "saddle/io/lp/columns.hpp"
#include "saddle/io/lp/joined_words.hpp"
#include "saddle/io/lp/statements.hpp"
#include "saddle/io/mps.hpp"

namespace saddle::detail {

class LpParser {
 public:
  LpParser(std::string_view text, ObjectiveDegree degree)
      : degree_(degree), joined_(text), in_(text, columns_.names(), &joined_.arithmetic()) {}

  QpFile parse() && {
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
    if (columns_.names().size() == 0) throw ReadError("there are no columns");
    add_commented_constant();
    assemble();
    return std::move(file_);
  }

 private:
  using Kind = LpToken::Kind;

  static char mirrored(char direction) {
    if (direction == '=') return direction;
    return direction == '<' ? '>' : '<';
  }

  /// lp_solve's own format starts with "max:" too, but ends its statements with semicolons.
  static bool is_by_lp_solve(LpTokens ahead) {
    if (!ahead.after_next().is(Kind::colon)) return false;
    while (!ahead.next().is(Kind::end)) {
      if (ahead.take().text.find(';') != std::string_view::npos) return true;
    }
    return false;
  }

  void read_objective() {
    if (!is_lp_sense(in_.next().text) || is_by_lp_solve(in_)) {
      throw ReadError(in_.next().line,
                      "a file in the CPLEX LP format starts with Minimize or Maximize, and has no "
                      "semicolons; convert lp_solve's own format with lp_solve -wfmps");
    }
    file_.data.sense = is_lp_maximum(in_.take().text) ? Sense::maximise : Sense::minimise;
    if (in_.next().is(Kind::colon)) in_.take();
    const std::size_t line = in_.next().line;
    if (in_.next().text == "multi-objectives")
      throw ReadError(line, "only one objective is supported");
    in_.take_label();
    const LpExpression objective = in_.take_expression();
    for (const auto& term : objective.terms) add_to_objective(term);
    file_.data.offset = objective.constant;
    if (std::isinf(objective.constant)) throw ReadError(line, "the objective is infinite");
  }

  void add_to_objective(const LpExpression::Term& term) {
    if (!term.is_quadratic()) return columns_.add_cost(term.name, term.factor, term.line);
    if (degree_ == ObjectiveDegree::linear) {
      throw ReadError(term.line,
                      "the objective is quadratic, but read_lp takes only linear programs; call "
                      "read_quadratic_lp");
    }
    const auto first = static_cast<int>(columns_.mention(term.name, term.line));
    const auto second = static_cast<int>(columns_.mention(term.times, term.line));
    quadratic_terms_.push_back({first, second, term.factor});
  }

  static void require_linear(const LpExpression& sum) {
    const auto term = std::ranges::find_if(sum.terms, &LpExpression::Term::is_quadratic);
    if (term == sum.terms.end()) return;
    throw ReadError(term->line,
                    "the term in " + excerpt(term->name) +
                        " makes a quadratic constraint, but only the objective may be quadratic");
  }

  void add_commented_constant() {
    const auto constant = parse_mps_number(in_.commented_constant());
    if (!constant || std::isinf(*constant)) return;
    file_.data.offset += *constant;
    file_.notes.emplace_back("took the objective's constant from GLPK's comment");
  }

  void add_terms(const LpExpression& sum, double sign, bool stands_as_limit) {
    require_linear(sum);
    for (const auto& term : sum.terms) {
      check_room(entries_.size(), "entries", term.line);
      const std::size_t column = columns_.mention(term.name, term.line, stands_as_limit);
      entries_.emplace_back(static_cast<int>(rows_.size()), static_cast<int>(column),
                            sign * term.factor);
    }
  }

  /// A label holds no blank, so the names made up here are unlike any label.
  void name_last_row(std::string_view label, std::size_t line) {
    if (!label.empty() && row_labels_.insert(label).second) {
      file_.row_names.emplace_back(label);
      return;
    }
    const std::string place = "row " + std::to_string(rows_.size());
    file_.row_names.push_back(label.empty() ? place : std::string{label} + " (" + place + ")");
    if (label.empty()) return;
    repeated_labels_.add(line, [&] {
      return "the label " + excerpt(label) + " is repeated; kept both rows, and named this one " +
             excerpt(file_.row_names.back());
    });
  }

  void read_constraint() {
    const LpToken first = in_.next();
    const std::size_t line = first.line;
    check_room(rows_.size(), "rows", line);
    const std::string_view label = in_.take_label();
    const LpExpression left = in_.take_expression();
    const char direction = in_.take_comparison();
    const bool is_reversed = left.terms.empty() && !left.is_blank;
    const LpExpression right =
        is_reversed ? in_.take_body_after_number(first, direction) : in_.take_right_side();
    if (right.is_blank) in_.refuse("a right-hand side");
    const LpExpression& body = is_reversed ? right : left;
    const LpExpression& side = is_reversed ? left : right;
    if (std::isinf(body.constant)) throw ReadError(line, "an infinity stands among the variables");

    LpInterval row;
    row.limit(is_reversed ? mirrored(direction) : direction, side.constant - body.constant, line);
    if (is_reversed && in_.next().is(Kind::comparison)) {
      row.limit(direction, take_far_side(direction) - body.constant, line);
      if (row.lower > row.upper) throw ReadError(line, "the two sides of this range cross");
    }
    if (!in_.next().starts_line && !in_.after_next().is(Kind::colon)) {
      in_.refuse("the end of the constraint");
    }
    const bool left_is_quantity =  // as in "100 kg >= x + y"
        left.terms.size() == 1 && std::abs(left.terms[0].factor) != 1 && !right.terms.empty();
    add_terms(body, 1, left_is_quantity);
    add_terms(side, -1, true);
    rows_.push_back(row);
    name_last_row(label, line);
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
    require_linear(variable);
    if (variable.terms.empty() || variable.terms[0].factor != 1) {
      throw ReadError(line,
                      "a bound takes one variable without a coefficient; move anything "
                      "else to the constraints");
    }
    const std::size_t column = columns_.declare(variable.terms[0].name, line);
    const auto limit = [&](char direction, double value) {
      columns_.limit(column, direction, value, line);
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
    columns_.set_type(columns_.declare(name.text, name.line), section);
  }

  void assemble() {
    LinearProgramData<double>& data = file_.data;
    const auto rows = static_cast<Eigen::Index>(rows_.size());
    data.row_lower.resize(rows), data.row_upper.resize(rows);
    for (Eigen::Index i = 0; const LpInterval& row : rows_) {
      data.row_lower(i) = row.lower;
      data.row_upper(i++) = row.upper;
    }
    joined_.report(file_.warnings);
    in_.report(file_.warnings);
    repeated_labels_.report(file_.warnings);
    columns_.copy_to(file_, in_.writer());
    adopt_quadratic_terms(quadratic_terms_, file_);
    Eigen::SparseMatrix<double> matrix(rows, data.cost.size());
    if (rows > 0) matrix.setFromTriplets(entries_.begin(), entries_.end());
    matrix.prune([](Eigen::Index, Eigen::Index, double value) { return value != 0; });
    adopt_matrix(std::move(matrix), file_);
  }

  ObjectiveDegree degree_;
  LpColumns columns_;
  LpJoinedWords joined_;
  LpStatements in_;
  QpFile file_;
  NameIndex row_labels_;
  std::vector<LpInterval> rows_;
  std::vector<Eigen::Triplet<double>> entries_;
  std::vector<ColumnProduct> quadratic_terms_;
  RepeatedRemark repeated_labels_;
};

}  // namespace saddle::detail
