// The grammar of the CPLEX LP format: section keywords, labels and linear expressions.
#pragma once

#include <cmath>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "saddle/io/lp/tokens.hpp"
#include "saddle/io/mps/fields.hpp"
#include "saddle/io/read_error.hpp"

namespace saddle::detail {

enum class LpSection : std::uint8_t {
  objective,
  constraints,
  bounds,
  integers,
  binaries,
  semicontinuous,
  unsupported,
  end,
};

struct LpExpression {
  struct Term {
    std::string_view name;
    double factor = 0;
  };
  std::vector<Term> terms;
  double constant = 0;
  bool is_blank = true;
};

inline bool is_lp_maximum(std::string_view word) {
  return is_one_of(word, {"max", "maximize", "maximise", "maximum"});
}

inline bool is_lp_sense(std::string_view word) {
  return is_lp_maximum(word) || is_one_of(word, {"min", "minimize", "minimise", "minimum"});
}

class LpStatements : public LpTokens {
 public:
  using LpTokens::LpTokens;
  using Kind = LpToken::Kind;

  [[noreturn]] void refuse(const std::string& expected) const {
    const LpToken& found = next();
    if (found.is(Kind::end)) {
      throw ReadError(found.line, "the file ends without End, so it may be cut short");
    }
    if (found.is(Kind::other)) {
      throw ReadError(found.line, excerpt(found.text) +
                                      " belongs to a product, a square or an indicator, but only "
                                      "linear programs are supported");
    }
    throw ReadError(found.line, "expected " + expected + ", but found " + excerpt(found.text));
  }

  /// A keyword starts a line. It is a variable or a label instead if it is used as one there.
  [[nodiscard]] std::optional<LpSection> section_ahead() const {
    using enum LpSection;
    const std::string_view word = next().text;
    const LpToken& second = after_next();
    if (!next().starts_line || !next().is(Kind::name)) return std::nullopt;
    if (is_two_word_keyword()) return is_one_of(word, {"user"}) ? unsupported : constraints;
    if (second.is(Kind::colon)) return std::nullopt;
    if (section_ == objective && is_one_of(word, {"st", "st.", "s.t.", "s.t"})) return constraints;
    if (is_one_of(word, {"semi", "semis"}) && (second.starts_line || second.text == "-")) {
      return semicontinuous;
    }
    if (!second.starts_line && (second.is(Kind::comparison) || second.is(Kind::sign) ||
                                is_one_of(second.text, {"free"}))) {
      return std::nullopt;
    }
    if (is_one_of(word, {"bounds", "bound"})) return bounds;
    if (is_one_of(word, {"general", "generals", "gen", "integer", "integers"})) return integers;
    if (is_one_of(word, {"binary", "binaries", "bin"})) return binaries;
    if (is_one_of(word, {"sos", "pwlobj"})) return unsupported;
    return is_one_of(word, {"end"}) ? std::optional{end} : std::nullopt;
  }

  /// Moves past any keywords, and returns the section of the next statement.
  LpSection section() {
    while (section_ != LpSection::end) {
      const std::optional<LpSection> opened = section_ahead();
      if (!opened) break;
      section_ = *opened;
      if (section_ == LpSection::unsupported) {
        throw ReadError(next().line, "the section " + excerpt(next().text) + " is not supported");
      }
      if (is_two_word_keyword()) take();
      take();
      if (section_ == LpSection::semicontinuous && next().text == "-") take(), take();
      if (next().is(Kind::colon)) take();
    }
    return section_;
  }

  /// Empty if the statement has none.
  std::string_view take_label() {
    if (!after_next().is(Kind::colon) || section_ahead()) return {};
    if (!next().is(Kind::name) && !next().is(Kind::number)) refuse("a name before the colon");
    const std::string_view label = take().text;
    take();
    return label;
  }

  char take_comparison() {
    if (!next().is(Kind::comparison)) refuse("+, -, <=, >= or =");
    return take().direction();
  }

  /// A sum of terms, which may be blank. A right-hand side stays `on_one_line`, since a sign on the
  /// next one begins another constraint.
  LpExpression take_expression(bool on_one_line = false) {
    LpExpression sum;
    if (at_term()) take_term(sum, on_one_line);
    while (next().is(Kind::sign) && !(on_one_line && next().starts_line)) {
      take_term(sum, on_one_line);
    }
    return sum;
  }

  /// One signed number or variable.
  LpExpression take_operand() {
    LpExpression operand;
    take_term(operand, true);
    return operand;
  }

 private:
  [[nodiscard]] bool is_two_word_keyword() const {
    const auto is = [this](std::string_view first, std::string_view second) {
      return is_one_of(next().text, {first}) && is_one_of(after_next().text, {second});
    };
    return is("subject", "to") || is("such", "that") || is("lazy", "constraints") ||
           is("user", "cuts");
  }

  [[nodiscard]] bool at_number() const {
    return next().is(Kind::number) || is_one_of(next().text, {"inf", "infinity"});
  }

  [[nodiscard]] bool at_variable() const {
    return next().is(Kind::name) && !at_number() && !after_next().is(Kind::colon) &&
           !section_ahead();
  }

  [[nodiscard]] bool at_term() const {
    return next().is(Kind::sign) || at_number() || at_variable();
  }

  void take_term(LpExpression& sum, bool on_one_line) {
    const std::size_t line = next().line;
    double factor = 1;
    while (next().is(Kind::sign)) factor *= take().text == "-" ? -1 : 1;
    sum.is_blank = false;
    if (at_number()) {
      factor *= parse_mps_number(take().text).value_or(mps_infinity);
      if (next().text == "*" && after_next().is(Kind::name)) take();
      if (!at_variable() || (on_one_line && next().starts_line)) {
        sum.constant += factor;
        if (std::isnan(sum.constant)) throw ReadError(line, "two infinities cancel");
        return;
      }
    } else if (!next().is(Kind::name) || after_next().is(Kind::colon) ||
               (section_ahead() && next().starts_line)) {
      refuse("a number or a variable");
    }
    if (std::isinf(factor)) {
      throw ReadError(line, "the coefficient of " + excerpt(next().text) +
                                " is infinite (1e20 or more in magnitude)");
    }
    sum.terms.push_back({take().text, factor});
  }

  LpSection section_ = LpSection::objective;
};

}  // namespace saddle::detail
