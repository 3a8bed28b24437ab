// The grammar of the CPLEX LP format: labels, comparisons and sums of terms.
#pragma once

#include <cmath>
#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include "saddle/io/common/remarks.hpp"
#include "saddle/io/lp/sections.hpp"
#include "saddle/io/mps/fields.hpp"
#include "saddle/io/read_error.hpp"

namespace saddle::detail {

struct LpExpression {
  struct Term {
    std::string_view name;
    double factor = 0;
    std::size_t line = 0;
    /// The second variable of a square or a product.
    std::string_view times{};

    [[nodiscard]] bool is_quadratic() const { return !times.empty(); }
  };
  std::vector<Term> terms;
  double constant = 0;
  bool is_blank = true;
};

class LpStatements : public LpSections {
 public:
  using LpSections::LpSections;

  [[noreturn]] void refuse(const std::string& expected) const {
    const LpToken& found = next();
    if (found.is(Kind::end)) {
      throw ReadError(found.line, "the file ends without End, so it may be cut short");
    }
    if (found.text == "->") throw ReadError(found.line, "indicator constraints are not supported");
    if (found.is(Kind::malformed)) {
      throw ReadError(found.line, excerpt(found.text) + " is neither a number nor a name; " +
                                      std::string{advice_on_lp_word(found.text)});
    }
    throw ReadError(found.line, "expected " + expected + ", but found " + excerpt(found.text));
  }

  /// Empty if the statement has none.
  std::string_view take_label() {
    if (!after_next().is(Kind::colon)) return {};
    if (!next().is(Kind::name) && !next().is(Kind::number)) refuse("a name before the colon");
    const std::string_view label = take().text;
    take();
    return label;
  }

  char take_comparison() {
    if (!next().is(Kind::comparison)) refuse("+, -, <=, >= or =");
    return take().direction();
  }

  /// A sum of terms on any number of lines, which may be blank.
  LpExpression take_expression() {
    return take_sum([] { return true; });
  }

  /// A right-hand side stays on one line, since a sign on the next one begins another row.
  LpExpression take_right_side() {
    return take_sum([] { return false; });
  }

  /// The "x + y" of "1 <= x + y", in a row that began with the token `first` and has the comparison
  /// `direction`. No number marks the end of such a row.
  LpExpression take_body_after_number(const LpToken& first, char direction) {
    return take_sum([&] { return line_continues_row(first, direction); });
  }

  /// One signed number or variable.
  LpExpression take_operand() {
    LpExpression operand;
    take_term(operand, [] { return false; });
    return operand;
  }

  void report(std::vector<std::string>& warnings) const {
    report_sections(warnings);
    touching_.report(warnings);
    undivided_.report(warnings);
    unclear_rows_.report(warnings);
  }

 private:
  [[nodiscard]] bool at_variable() const {
    return next().is(Kind::name) && !next().is_number() && !after_next().is(Kind::colon) &&
           !at_keyword();
  }

  [[nodiscard]] bool at(std::string_view symbol) const { return next().text == symbol; }

  /// `joins_line` says whether the line ahead belongs to a sum that could also end before it.
  template <class JoinsLine>
  LpExpression take_sum(const JoinsLine& joins_line) {
    LpExpression sum;
    if (next().is(Kind::sign) || next().is_number() || at_variable() || at("["))
      take_term(sum, joins_line);
    while (next().is(Kind::sign) && (!next().starts_line || joins_line())) {
      take_term(sum, joins_line);
    }
    return sum;
  }

  template <class JoinsLine>
  void take_term(LpExpression& sum, const JoinsLine& joins_line) {
    const std::size_t line = next().line;
    double factor = take_signs();
    sum.is_blank = false;
    if (next().is_number()) {
      factor *= take_coefficient();
      if (!(at_variable() || at("[")) || (next().starts_line && !joins_line())) {
        sum.constant += factor;
        if (std::isnan(sum.constant)) throw ReadError(line, "two infinities cancel");
        return;
      }
    }
    if (at("[")) return take_bracket(sum, factor);
    sum.terms.push_back(take_variables(factor));
  }

  double take_signs() {
    double sign = 1;
    while (next().is(Kind::sign)) sign *= take().text == "-" ? -1 : 1;
    return sign;
  }

  double take_value() { return parse_mps_number(take().text).value_or(mps_infinity); }

  /// A number, and any * between it and what it multiplies.
  double take_coefficient() {
    const LpToken number = next();
    const double value = take_value();
    const LpToken& operand = after_next();
    if (at("*") && (operand.is(Kind::name) || operand.is(Kind::malformed) || operand.text == "[")) {
      take();
    }
    if (at_variable()) warn_if_touching(number);
    return value;
  }

  /// One of x, x ^ 2 and x * y.
  LpExpression::Term take_variables(double factor) {
    if (!at_variable()) refuse("a number or a variable");
    const LpToken name = take();
    LpExpression::Term term{name.text, factor, name.line};
    if (at("^") || at("**")) {
      take();
      if (parse_mps_number(next().text) != 2.0) refuse("the exponent 2");
      take();
      term.times = term.name;
    } else if (at("*")) {
      take();
      if (!at_variable()) refuse("a variable after *, since a coefficient comes first");
      term.times = take().text;
    }
    if (at("^") || at("**") || at("*")) {
      throw ReadError(next().line, "a term holds at most two variables, after its coefficient");
    }
    check_finite(term);
    return term;
  }

  static void check_finite(const LpExpression::Term& term) {
    if (std::abs(term.factor) < mps_least_infinity) return;
    throw ReadError(term.line, "the coefficient of " + excerpt(term.name) +
                                   " is infinite (1e20 or more in magnitude)");
  }

  void require_closing_bracket() const {
    for (LpTokens ahead = *this; ahead.next().text != "]"; ahead.take()) {
      if (ahead.next().is(Kind::end) || ahead.next().is(Kind::comparison)) {
        throw ReadError(next().line, "this [ is not closed");
      }
    }
  }

  /// Adds `factor` times "[ x ^ 2 + 4 x * y ] / 2" to `sum`.
  void take_bracket(LpExpression& sum, double factor) {
    require_closing_bracket();
    take();
    std::vector<LpExpression::Term> terms;
    while (!at("]")) {
      if (!terms.empty() && !next().is(Kind::sign)) refuse("+, - or ]");
      const double sign = take_signs();
      terms.push_back(take_variables(next().is_number() ? sign * take_coefficient() : sign));
      if (terms.back().is_quadratic()) continue;
      throw ReadError(terms.back().line,
                      "only squares and products belong in square brackets, but " +
                          excerpt(terms.back().name) + " stands alone");
    }
    const std::size_t line = take().line;
    if (at("/")) {
      take();
      if (!next().is(Kind::number)) refuse("a number after /");
      factor /= take_value();
    } else {
      undivided_.add(line, [] {
        return "no / 2 follows the bracket, so its terms count in full; some solvers halve them";
      });
    }
    for (LpExpression::Term& term : terms) {
      term.factor *= factor;
      check_finite(term);
      sum.terms.push_back(term);
    }
  }

  /// From a writer that puts a blank after every coefficient, 2nd is more likely a name.
  void warn_if_touching(const LpToken& number) {
    if (writer() != LpWriter::modelling_tool || !number.touches(next())) return;
    touching_.add(number.line, [&] {
      return "read " + excerpt(std::string{number.text}.append(next().text)) +
             " as a multiple of " + excerpt(next().text) +
             "; if it is one name, start it with a letter";
    });
  }

  /// A line with no comparison can only continue the row. One that ends as a range would, with the
  /// same comparison and a number, may be that or a row of its own. It is taken to continue the row
  /// if it is indented further or starts with a plus.
  bool line_continues_row(const LpToken& first, char direction) {
    const LpToken& start = next();
    LpTokens ahead = *this;
    do {
      ahead.take();
    } while (!ahead.next().starts_line && !ahead.next().is(Kind::comparison) &&
             !ahead.next().is(Kind::colon));
    if (ahead.next().starts_line || ahead.next().is(Kind::colon)) return true;
    const bool ends_range = ahead.take().direction() == direction && direction != '=' &&
                            ahead.take_signed_number() && ahead.next().starts_line;
    const bool is_indented = start.column > first.column;
    const bool has_plus = start.text == "+";
    const bool continues = ends_range && (is_indented || has_plus);
    const bool is_clear = ends_range ? is_indented && has_plus : start.line == first.line + 1;
    if (!is_clear) {
      unclear_rows_.add(start.line, [&] {
        return continues ? "read this line as the end of the range above; give it a label if it is "
                           "a row of its own"
                         : "read this line as a row of its own; if it continues the row above, "
                           "move its sign to the end of the line before";
      });
    }
    return continues;
  }

  RepeatedRemark touching_, undivided_, unclear_rows_;
};

}  // namespace saddle::detail
