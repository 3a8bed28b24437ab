// The grammar of the CPLEX LP format: labels, comparisons and linear expressions.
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
    if (found.is(Kind::nonlinear)) {
      throw ReadError(found.line, excerpt(found.text) +
                                      " belongs to a product, a square or an indicator, but only "
                                      "linear programs are supported");
    }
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
    LpSections::report(warnings);
    touching_.report(warnings);
    unclear_rows_.report(warnings);
  }

 private:
  [[nodiscard]] bool at_variable() const {
    return next().is(Kind::name) && !next().is_number() && !after_next().is(Kind::colon) &&
           !at_keyword();
  }

  /// `joins_line` says whether the line ahead belongs to a sum that could also end before it.
  template <class JoinsLine>
  LpExpression take_sum(const JoinsLine& joins_line) {
    LpExpression sum;
    if (next().is(Kind::sign) || next().is_number() || at_variable()) take_term(sum, joins_line);
    while (next().is(Kind::sign) && (!next().starts_line || joins_line())) {
      take_term(sum, joins_line);
    }
    return sum;
  }

  template <class JoinsLine>
  void take_term(LpExpression& sum, const JoinsLine& joins_line) {
    const std::size_t line = next().line;
    double factor = 1;
    while (next().is(Kind::sign)) factor *= take().text == "-" ? -1 : 1;
    sum.is_blank = false;
    if (next().is_number()) {
      const LpToken number = take();
      factor *= parse_mps_number(number.text).value_or(mps_infinity);
      if (next().text == "*" && (after_next().is(Kind::name) || after_next().is(Kind::malformed))) {
        take();
      }
      if (!at_variable() || (next().starts_line && !joins_line())) {
        sum.constant += factor;
        if (std::isnan(sum.constant)) throw ReadError(line, "two infinities cancel");
        return;
      }
      warn_if_touching(number);
    } else if (!at_variable()) {
      refuse("a number or a variable");
    }
    if (std::isinf(factor)) {
      throw ReadError(line, "the coefficient of " + excerpt(next().text) +
                                " is infinite (1e20 or more in magnitude)");
    }
    const LpToken name = take();
    sum.terms.push_back({name.text, factor, name.line});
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

  RepeatedRemark touching_, unclear_rows_;
};

}  // namespace saddle::detail
