// Locale-free helpers for UTF-8 text, shared by the readers.
#pragma once

#include <algorithm>
#include <cstddef>
#include <initializer_list>
#include <string>
#include <string_view>

namespace saddle::detail {

inline constexpr std::string_view no_break_space = "\xC2\xA0";
inline constexpr std::string_view byte_order_mark = "\xEF\xBB\xBF";

constexpr bool is_digit(char c) { return c >= '0' && c <= '9'; }
constexpr bool is_blank(char c) { return c == ' ' || c == '\t'; }
constexpr bool is_line_end(char c) { return c == '\n' || c == '\r'; }
constexpr bool is_ascii(char c) { return static_cast<unsigned char>(c) < 0x80; }
constexpr char to_lower(char c) { return c >= 'A' && c <= 'Z' ? static_cast<char>(c + 32) : c; }

/// Every byte of a character outside ASCII counts as a letter.
constexpr bool is_letter(char c) {
  return (to_lower(c) >= 'a' && to_lower(c) <= 'z') || !is_ascii(c);
}

inline bool has_digit(std::string_view text) {
  return std::any_of(text.begin(), text.end(), is_digit);
}

inline bool has_letter(std::string_view text) {
  return std::any_of(text.begin(), text.end(), is_letter);
}

inline bool is_digits(std::string_view text) {
  return !text.empty() && std::all_of(text.begin(), text.end(), is_digit);
}

/// Removes `prefix` if `text` starts with it, and says whether it did.
constexpr bool consume_prefix(std::string_view& text, std::string_view prefix) {
  if (!text.starts_with(prefix)) return false;
  text.remove_prefix(prefix.size());
  return true;
}

/// Removes `suffix` if `text` ends with it, and says whether it did.
constexpr bool consume_suffix(std::string_view& text, std::string_view suffix) {
  if (!text.ends_with(suffix)) return false;
  text.remove_suffix(suffix.size());
  return true;
}

/// Removes and returns the leading characters that satisfy `accepts`.
template <class Predicate>
constexpr std::string_view consume_while(std::string_view& text, Predicate accepts) {
  std::size_t length = 0;
  while (length < text.size() && accepts(text[length])) ++length;
  const std::string_view taken(text.data(), length);
  text.remove_prefix(length);
  return taken;
}

/// `text` without the spaces, tabs and no-break spaces around it.
constexpr std::string_view trim(std::string_view text) {
  do {
    consume_while(text, is_blank);
  } while (consume_prefix(text, no_break_space));
  do {
    while (!text.empty() && is_blank(text.back())) text.remove_suffix(1);
  } while (consume_suffix(text, no_break_space));
  return text;
}

/// Whether `text` is one of the lower-case `words`, in any letter case.
inline bool is_one_of(std::string_view text, std::initializer_list<std::string_view> words) {
  return std::any_of(words.begin(), words.end(), [text](std::string_view word) {
    return std::equal(text.begin(), text.end(), word.begin(), word.end(),
                      [](char a, char b) { return to_lower(a) == b; });
  });
}

/// A piece of the input for a message: quoted, cut short, and free of ASCII control codes.
inline std::string excerpt(std::string_view text) {
  constexpr std::size_t longest = 48;
  std::size_t length = std::min(text.size(), longest);
  while (length > 0 && length < text.size() && (text[length] & 0xC0) == 0x80) --length;
  std::string shown = "\"";
  for (const char c : text.substr(0, length)) {
    shown += is_ascii(c) && (c < ' ' || c == '\x7F') ? ' ' : c;
  }
  return shown + (length < text.size() ? "...\"" : "\"");
}

/// "1 row", "2 rows".
inline std::string counted(std::size_t count, const std::string& noun) {
  return std::to_string(count) + ' ' + noun + (count == 1 ? "" : "s");
}

}  // namespace saddle::detail
