// What counts as a name in the CPLEX LP format. The format lets a name hold most punctuation, so
// almost any typing slip is a name too. A word is refused if it can hardly be meant as a name, and
// is read with a warning if it may be.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <string_view>

#include "saddle/io/common/text.hpp"

namespace saddle::detail {

constexpr bool is_one_char_of(char c, std::string_view set) { return set.find(c) != set.npos; }

/// Whether `text` starts with a sign or a space that a word processor puts for a plain one.
inline bool starts_with_typeset_sign(std::string_view text) {
  static constexpr std::array<std::string_view, 15> signs{
      "\xE2\x88\x92", "\xE2\x80\x93", "\xE2\x80\x94",                  // minus and dashes
      "\xE2\x89\xA4", "\xE2\x89\xA5",                                  // comparisons
      "\xC3\x97",     "\xC2\xB7",     "\xE2\x8B\x85", "\xE2\x88\x97",  // products
      "\xC3\xB7",     "\xC2\xB2",     "\xC2\xB3",                      // division and powers
      no_break_space, "\xE2\x80\x89", "\xE2\x80\xAF"};                 // spaces
  return !text.empty() && !is_ascii(text[0]) &&
         std::ranges::any_of(signs, [text](std::string_view s) { return text.starts_with(s); });
}

/// The brackets that are open at some point of a word.
struct OpenBrackets {
  std::ptrdiff_t square = 0;
  std::ptrdiff_t round = 0;

  void pass(char c) {
    square += int{c == '['} - int{c == ']'};
    if (square == 0) round += int{c == '('} - int{c == ')'};
  }
};

/// Removes and returns the word that starts `text`. It ends at a blank or an operator, except for
/// an operator in an index, as in x[a:b] and x(-1). With `holds_signs`, +, - and * never end it.
inline std::string_view consume_lp_word(std::string_view& text, bool holds_signs) {
  const bool can_have_index = !text.starts_with('(');
  OpenBrackets open;
  return consume_while(text, [&](char c) {
    if (is_letter(c) || is_digit(c)) return true;
    if (is_blank(c)) return false;
    if (open.square == 0) {
      if (is_one_char_of(c, "<>=:\\^]")) return false;
      if (is_one_char_of(c, "+-*")) return holds_signs || (can_have_index && open.round > 0);
    }
    open.pass(c);
    return true;
  });
}

/// False for punctuation alone, and for a word that starts a bracketed sum or with a typeset sign.
inline bool can_be_lp_name(std::string_view word) {
  if (starts_with_typeset_sign(word)) return false;
  if (word.starts_with('(') && word.find(')') == word.npos) return false;
  return has_letter(word) || has_digit(word) || word.find('_') != word.npos;
}

/// Whether `word`, which touches the number before it, is a variable as in 3x, and not more of the
/// number as in 1,000 or 5%.
inline bool can_follow_lp_number(std::string_view word) {
  return can_be_lp_name(word) && has_letter(word) && !is_one_char_of(word[0], ",.;'/%");
}

/// Whether `word`, which touches the number before it, makes one name with it as in 1_ship. The
/// digit groups of 1_000 do not.
inline bool joins_lp_number(std::string_view word) {
  if (!consume_prefix(word, "_")) return false;
  return has_letter(word) || consume_while(word, is_digit).size() != 3;
}

/// Whether a name may be a number, a piece of a formula or an item with its separator.
inline bool looks_like_arithmetic(std::string_view name) {
  if (is_one_char_of(name.front(), "(,;/") || is_one_char_of(name.back(), ",;")) return true;
  if (!has_letter(name) && name.find('_') == name.npos) return true;
  OpenBrackets open;
  for (std::size_t i = 0; i < name.size(); ++i) {
    const char c = name[i];
    if (is_ascii(c) && (is_letter(c) || is_digit(c))) continue;
    open.pass(c);
    if (open.square > 0) continue;
    const bool signs_index = c == '-' && i > 0 && is_one_char_of(name[i - 1], "(,");
    if (is_one_char_of(c, "+-*") && !signs_index) return true;
    if (open.round == 0 && (c == '/' || starts_with_typeset_sign(name.substr(i)))) return true;
  }
  return open.square != 0 || open.round != 0;
}

/// What to write in place of a word that is neither a number nor a name.
inline std::string_view advice_on_lp_word(std::string_view word) {
  const auto holds = [word](std::string_view set) { return word.find_first_of(set) != word.npos; };
  if (!std::ranges::all_of(word, is_ascii)) return "write signs and spaces in plain ASCII";
  if (holds("()")) return "multiply out the brackets";
  if (holds(";")) return "a statement ends without a semicolon";
  if (holds("/%")) return "write a fraction or a percentage as a decimal coefficient";
  if (has_digit(word)) return "write a number with no unit or separator, and a point for decimals";
  return "remove it, or start a comment with a backslash";
}

}  // namespace saddle::detail
