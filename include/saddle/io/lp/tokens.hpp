// Splits text in the CPLEX LP format into names, numbers and signs.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string_view>

#include "saddle/io/common/lines.hpp"
#include "saddle/io/common/number.hpp"
#include "saddle/io/common/text.hpp"

namespace saddle::detail {

struct LpToken {
  enum class Kind : std::uint8_t { end, name, number, sign, comparison, colon, other };

  Kind kind = Kind::end;
  std::string_view text{};
  std::size_t line = 0;
  bool starts_line = false;

  [[nodiscard]] bool is(Kind wanted) const { return kind == wanted; }

  /// '<', '>' or '=', however the comparison is spelt.
  [[nodiscard]] char direction() const { return text[0] == '=' ? text.back() : text[0]; }
};

/// Looks two tokens ahead. A backslash begins a comment, which ends with its line.
class LpTokens {
 public:
  explicit LpTokens(std::string_view text) : lines_(text) {
    take();
    take();
  }

  [[nodiscard]] const LpToken& next() const { return next_; }
  [[nodiscard]] const LpToken& after_next() const { return after_next_; }

  LpToken take() {
    const LpToken taken = next_;
    next_ = after_next_;
    after_next_ = scan();
    return taken;
  }

  /// GLPK writes the objective's constant only as a comment. This is the last such one passed.
  [[nodiscard]] std::string_view commented_constant() const { return commented_constant_; }

 private:
  using Kind = LpToken::Kind;

  static bool is_one_char_of(char c, std::string_view set) { return set.find(c) != set.npos; }

  LpToken scan() {
    LpToken token;
    for (consume_while(rest_, is_blank); rest_.empty() || rest_[0] == '\\';
         consume_while(rest_, is_blank)) {
      if (consume_prefix(rest_, "\\* constant term =")) commented_constant_ = consume_word(rest_);
      rest_ = {};
      if (!lines_.next(rest_)) return {.line = lines_.number(), .starts_line = true};
      token.starts_line = true;
    }
    const std::string_view start = rest_;
    token.line = lines_.number();
    token.kind = consume_token();
    token.text = start.substr(0, start.size() - rest_.size());
    return token;
  }

  Kind consume_token() {
    for (const std::string_view sign : {"<=", ">=", "=<", "=>", "==", "<", ">", "="}) {
      if (consume_prefix(rest_, sign)) return Kind::comparison;
    }
    if (consume_prefix(rest_, "->")) return Kind::other;
    if (consume_prefix(rest_, "+") || consume_prefix(rest_, "-")) return Kind::sign;
    if (consume_prefix(rest_, ":")) return Kind::colon;
    if (is_one_char_of(rest_[0], "[^*")) {
      rest_.remove_prefix(1);
      return Kind::other;
    }
    if (!consume_unsigned_decimal(rest_).empty()) return Kind::number;
    bool in_brackets = false;  // Gurobi writes names such as x[-1,a:b]
    consume_while(rest_, [&in_brackets](char c) {
      in_brackets = c == '[' || (in_brackets && c != ']');
      return !is_blank(c) && (in_brackets || !is_one_char_of(c, "+-<>=:\\^*"));
    });
    return Kind::name;
  }

  LineReader lines_;
  std::string_view rest_;  ///< of the current line
  std::string_view commented_constant_;
  LpToken next_, after_next_;
};

}  // namespace saddle::detail
