// What one cell of a table holds: numbers as people write them, and marks for a missing value.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>
#include <string>
#include <string_view>

#include "saddle/io/common/number.hpp"
#include "saddle/io/common/text.hpp"
#include "saddle/io/table/date.hpp"

namespace saddle::detail {

inline bool is_spreadsheet_error(std::string_view cell) {
  return is_one_of(cell, {"#n/a", "#n/a n/a", "#na", "#nv", "#div/0!", "#value!", "#ref!", "#num!",
                          "#name?", "#null!", "#wert!"});
}

/// The last two spellings are the en and em dashes.
inline bool is_missing(std::string_view cell) {
  return cell.empty() || is_spreadsheet_error(cell) ||
         is_one_of(cell, {"na", "n/a", "n.a.", "<na>", "nan", "-nan", "null", "none", "missing",
                          "?", ".", "..", "-", "--", "\342\200\223", "\342\200\224"});
}

/// Removes a leading full-width digit or sign, as East Asian keyboards type them (U+FF01 to
/// U+FF3F), and returns its ASCII twin. Returns zero if there is none.
inline char consume_full_width(std::string_view& text) {
  if (text.size() < 3 || !text.starts_with("\xEF\xBC") || (text[2] & 0xC0) != 0x80) return '\0';
  const auto narrow = static_cast<char>((text[2] & 0x3F) + ' ');
  text.remove_prefix(3);
  return narrow;
}

/// `cell` with its typographic signs and spaces in ASCII, and every currency sign as '$'.
inline std::string to_ascii_number(std::string_view cell) {
  struct Spelling {
    std::string_view text;
    char ascii;
  };
  // Minus, en dash, three spaces, apostrophe; euro, pound, yen, rupee, won and rouble.
  static constexpr Spelling spellings[] = {
      {"\342\210\222", '-'}, {"\342\200\223", '-'},  {"\302\240", ' '},     {"\342\200\257", ' '},
      {"\342\200\211", ' '}, {"\342\200\231", '\''}, {"\342\202\254", '$'}, {"\302\243", '$'},
      {"\302\245", '$'},     {"\342\202\271", '$'},  {"\342\202\251", '$'}, {"\342\202\275", '$'}};
  std::string ascii;
  while (!cell.empty()) {
    ascii += consume_while(cell, is_ascii);
    const std::size_t remaining = cell.size();
    for (const Spelling& spelling : spellings) {
      if (consume_prefix(cell, spelling.text)) ascii += spelling.ascii;
    }
    if (const char narrow = consume_full_width(cell); narrow != '\0') ascii += narrow;
    if (cell.size() == remaining) break;
  }
  return ascii.append(cell);
}

/// What surrounds the digits of a number.
struct NumberAffixes {
  int signs = 0;
  bool negative = false;
  bool percent = false;
};

/// Strips signs, accountants' brackets, a currency sign and a percent sign from `text`.
inline NumberAffixes consume_affixes(std::string_view& text) {
  NumberAffixes affixes;
  bool has_unit = false;
  for (text = trim(text); text.size() > 1; text = trim(text)) {
    const bool bracketed = text.front() == '(' && text.back() == ')';
    if (bracketed) text = text.substr(1, text.size() - 2);
    if (bracketed || consume_prefix(text, "-") || consume_suffix(text, "-")) {
      affixes.negative = true;
      ++affixes.signs;
    } else if (consume_prefix(text, "+")) {
      ++affixes.signs;
    } else if (!has_unit && consume_suffix(text, "%")) {
      has_unit = affixes.percent = true;
    } else if (!has_unit && (consume_prefix(text, "$") || consume_suffix(text, "$"))) {
      has_unit = true;
    } else {
      break;
    }
  }
  return affixes;
}

/// Moves the digits before the decimal mark from `text` to `plain`, without their group marks.
/// Fails unless groups are as in 1,234,567 or, in the Indian way, 12,34,567.
inline bool consume_whole_part(std::string_view& text, char decimal_mark, std::string& plain) {
  const std::string_view lead = consume_while(text, is_digit);
  plain += lead;
  const char group_mark = text.empty() ? decimal_mark : text[0];
  const char other_mark = decimal_mark == '.' ? ',' : '.';
  if (group_mark != other_mark && group_mark != ' ' && group_mark != '\'') return true;
  if (lead.empty() || lead.size() > 3 || lead[0] == '0') return false;
  std::string_view group;
  while (consume_prefix(text, {&group_mark, 1})) {
    group = consume_while(text, is_digit);
    if (group.size() != 3 && (group.size() != 2 || group_mark != ',')) return false;
    plain += group;
  }
  return group.size() == 3;
}

inline std::optional<double> parse_unsigned(std::string_view text, char decimal_mark,
                                            bool percent) {
  std::string plain;
  if (!consume_whole_part(text, decimal_mark, plain)) return std::nullopt;
  if (consume_prefix(text, {&decimal_mark, 1})) {
    const std::string_view decimals = consume_while(text, is_digit);
    if (decimal_mark == ',' && decimals.empty()) return std::nullopt;
    plain.append(1, '.').append(decimals);
  }
  // Shifting the exponent makes 3.7% the very same double as 0.037.
  if (text.empty()) return parse_number(percent ? plain.append("e-2") : plain);
  if (to_lower(text[0]) != 'e') return std::nullopt;
  const auto value = parse_number(plain.append(text));
  return value && percent ? *value / 100 : value;
}

/// A number in any dress: "1,234.5", "-2 %", "($3.10)", "1/3".
inline std::optional<double> parse_formatted(std::string_view cell, char decimal_mark) {
  if (cell.find('/') != std::string_view::npos) {
    return is_date(cell) ? std::nullopt : parse_fraction(to_ascii_number(cell));
  }
  const std::string ascii = to_ascii_number(cell);
  std::string_view text = ascii;
  const NumberAffixes affixes = consume_affixes(text);
  if (affixes.signs > 1) return std::nullopt;
  const auto value = parse_unsigned(text, decimal_mark, affixes.percent);
  return value && affixes.negative ? -*value : value;
}

inline bool has_mark(std::string_view cell) {
  return std::any_of(cell.begin(), cell.end(), [](char c) { return c == '.' || c == ','; });
}

inline bool is_truth_value(std::string_view cell) { return is_one_of(cell, {"true", "false"}); }

/// What Kenneth French's data library, among others, writes for a missing return.
constexpr bool is_missing_code(double number) { return number == -99.99 || number == -999; }

/// The number in `cell`, which may be infinite but is never NaN.
inline std::optional<double> parse_cell(std::string_view cell, char decimal_mark) {
  if (decimal_mark == '.' || !has_mark(cell)) {
    if (const auto value = parse_number(cell)) return std::isnan(*value) ? std::nullopt : value;
  }
  if (is_truth_value(cell)) return to_lower(cell[0]) == 't' ? 1 : 0;
  return parse_formatted(cell, decimal_mark);
}

enum class CellKind { missing, number, date, text };

/// The kind of `cell`, with either decimal mark.
inline CellKind kind_of(std::string_view cell) {
  if (parse_cell(cell, '.') || parse_cell(cell, ',')) return CellKind::number;
  if (is_missing(cell)) return CellKind::missing;
  return is_date(cell) ? CellKind::date : CellKind::text;
}

/// How many cells of each kind a row or a column has.
struct CellCounts {
  std::size_t missing = 0;
  std::size_t numbers = 0;
  std::size_t dates = 0;
  std::size_t texts = 0;

  void add(CellKind kind) {
    missing += kind == CellKind::missing ? 1 : 0;
    numbers += kind == CellKind::number ? 1 : 0;
    dates += kind == CellKind::date ? 1 : 0;
    texts += kind == CellKind::text ? 1 : 0;
  }
};

}  // namespace saddle::detail
