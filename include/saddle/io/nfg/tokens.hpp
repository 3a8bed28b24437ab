// Splits a Gambit file into braces, quoted strings and words.
#pragma once

#include <cmath>
#include <cstddef>
#include <optional>
#include <string>
#include <string_view>

#include "saddle/io/common/number.hpp"
#include "saddle/io/common/text.hpp"
#include "saddle/io/read_error.hpp"

namespace saddle::detail {

/// A finite decimal, or a ratio of whole numbers that may be longer than any integer type.
inline std::optional<double> parse_payoff(std::string_view word) {
  const std::size_t slash = word.find('/');
  const std::string_view above = word.substr(0, slash);
  std::optional<double> value = parse_number(above);
  if (value && slash != std::string_view::npos) {
    const std::string_view below = word.substr(slash + 1);
    const double denominator = is_digits(below) ? parse_number(below).value_or(0) : 0;
    if (denominator == 0 || std::isinf(denominator)) return std::nullopt;
    *value /= denominator;
  }
  return value && std::isfinite(*value) ? value : std::nullopt;
}

/// Blanks, line ends and commas only separate tokens.
class NfgTokens {
 public:
  explicit NfgTokens(std::string_view text) : rest_(text) {
    consume_prefix(rest_, byte_order_mark);
    skip_gap();
  }

  [[nodiscard]] std::string_view rest() const { return rest_; }
  [[nodiscard]] bool at_end() const { return rest_.empty(); }
  [[nodiscard]] bool at(char c) const { return rest_.starts_with(c); }

  /// The line of the next token or, at the end, of the last.
  [[nodiscard]] std::size_t line() const { return line_; }

  /// The next word, which is empty before a brace, a string or the end.
  [[nodiscard]] std::string_view word() const {
    std::size_t end = 0;
    while (end < rest_.size() && gap_at(end) == 0 && !is_delimiter(rest_[end])) ++end;
    return rest_.substr(0, end);
  }

  void skip_word() { advance(word().size()); }

  /// Takes `brace` if it is next, and says whether it did.
  bool take(char brace) {
    if (!at(brace)) return false;
    advance(1);
    return true;
  }

  /// Takes a quoted string, in which a backslash escapes a quote or a backslash.
  std::string take_string(const char* meaning) {
    if (!at('"')) refuse_next(meaning);
    std::string text;
    for (std::size_t i = 1; i < rest_.size(); ++i) {
      if (rest_[i] == '"') {
        advance(i + 1);
        return text;
      }
      if (rest_.substr(i, 2) == "\\\"" || rest_.substr(i, 2) == "\\\\") ++i;
      text += rest_[i];
    }
    throw ReadError(line_, "the quote before " + excerpt(rest_.substr(1)) + " is never closed");
  }

  [[noreturn]] void refuse_next(const std::string& expected) const {
    const std::string_view next = word().empty() ? rest_.substr(0, 1) : word();
    const std::string found = at('"') ? "a quote" : excerpt(next);
    throw ReadError(
        line_, "expected " + expected + ", but " + (at_end() ? "the file ends" : "found " + found));
  }

 private:
  static bool is_delimiter(char c) { return c == '{' || c == '}' || c == '"'; }

  /// The length of the separator at `offset`, or 0. Text pasted from the web has no-break spaces.
  [[nodiscard]] std::size_t gap_at(std::size_t offset) const {
    const char c = rest_[offset];
    if (is_ascii(c)) return is_blank(c) || is_line_end(c) || c == ',' ? 1 : 0;
    return rest_.substr(offset).starts_with(no_break_space) ? no_break_space.size() : 0;
  }

  void count_lines(std::string_view passed) {
    for (std::size_t i = 0; i < passed.size(); ++i) {
      if (is_line_end(passed[i]) && passed.substr(i, 2) != "\r\n") ++line_;
    }
  }

  void skip_gap() {
    std::size_t end = 0;
    while (end < rest_.size() && gap_at(end) > 0) end += gap_at(end);
    if (end < rest_.size()) count_lines(rest_.substr(0, end));
    rest_.remove_prefix(end);
  }

  void advance(std::size_t length) {
    count_lines(rest_.substr(0, length));
    rest_.remove_prefix(length);
    skip_gap();
  }

  std::string_view rest_;
  std::size_t line_ = 1;
};

}  // namespace saddle::detail
