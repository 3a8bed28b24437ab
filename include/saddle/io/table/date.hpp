// Dates in their common spellings, recognised and turned into keys that sort by time.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <optional>
#include <string_view>

#include "saddle/io/common/number.hpp"
#include "saddle/io/common/text.hpp"
#include "saddle/io/table_options.hpp"

namespace saddle::detail {

inline constexpr std::array date_orders{DateOrder::dmy, DateOrder::mdy, DateOrder::ymd};

/// The month, 1 to 12, that `word` names or abbreviates, or 0.
inline int month_of(std::string_view word) {
  // English, German, French, Spanish and Italian. Escapes keep the UTF-8 under any code page.
  static constexpr std::array<std::string_view, 12> names{
      "january januar janvier enero gennaio",
      "february februar f\303\251vrier febrero febbraio",
      "march m\303\244rz mrz mars marzo",
      "april avril abril aprile",
      "may mai mayo maggio",
      "june juni juin junio giugno",
      "july juli juillet julio luglio",
      "august ao\303\273t agosto",
      "september septembre septiembre settembre",
      "october oktober octobre octubre ottobre",
      "november novembre noviembre",
      "december dezember d\303\251cembre diciembre dicembre"};
  if (word.size() < 3) return 0;
  for (std::size_t month = 0; month < names.size(); ++month) {
    for (std::string_view rest = names[month]; !rest.empty(); consume_prefix(rest, " ")) {
      const std::string_view name = consume_while(rest, is_letter);
      if (is_one_of(word, {name.substr(0, word.size())})) return static_cast<int>(month) + 1;
    }
  }
  return 0;
}

/// Words that may stand in a date and say nothing about its place in time. The escapes are
/// the Chinese characters for year, month and day.
inline bool is_date_filler(std::string_view word) {
  return is_one_of(word,
                   {"t",      "m",       "st",           "nd",           "rd",           "th",
                    "of",     "de",      "\345\271\264", "\346\234\210", "\346\227\245", "mon",
                    "tue",    "wed",     "thu",          "fri",          "sat",          "sun",
                    "monday", "tuesday", "wednesday",    "thursday",     "friday",       "saturday",
                    "sunday"});
}

/// The parts of a date as written, before an order gives them their meaning.
struct DateFields {
  std::array<int, 3> numbers{};
  std::array<std::size_t, 3> digits{};
  std::size_t count = 0;
  int named_month = 0;
  int periods_per_year = 12;  ///< 4 in "2024 Q1", 53 in "2024-W05"
  double seconds = 0;         ///< since midnight
};

/// Seconds since midnight for "9:30", "09:30:15.5" or "9:30 PM". A time zone is ignored.
inline std::optional<double> parse_time(std::string_view text) {
  auto hour = parse_integer(consume_while(text, is_digit));
  consume_prefix(text, ":");
  const auto minute = parse_integer(consume_while(text, is_digit));
  std::optional<double> second = 0.0;
  if (consume_prefix(text, ":")) {
    second = parse_number(consume_while(text, [](char c) { return is_digit(c) || c == '.'; }));
  }
  if (!hour || !minute || !second || *hour > 24 || *minute > 59 || *second > 61) return {};
  const std::string_view half = trim(text).substr(0, 2);
  if (is_one_of(half, {"am", "pm"})) hour = *hour % 12 + (is_one_of(half, {"pm"}) ? 12 : 0);
  return static_cast<double>(*hour * 3600 + *minute * 60) + *second;
}

inline bool add_date_word(DateFields& fields, std::string_view word) {
  if (is_one_of(word, {"q", "w"})) {
    fields.periods_per_year = to_lower(word[0]) == 'q' ? 4 : 53;
    return true;
  }
  if (is_date_filler(word)) return true;
  if (fields.named_month != 0) return false;
  fields.named_month = month_of(word);
  return fields.named_month != 0;
}

inline bool add_date_number(DateFields& fields, std::string_view digits) {
  if (digits.size() == 8 && fields.count == 0) {
    return add_date_number(fields, digits.substr(0, 4)) &&
           add_date_number(fields, digits.substr(4, 2)) &&
           add_date_number(fields, digits.substr(6));
  }
  if (fields.count == 3 || digits.size() == 3 || digits.size() > 4) return false;
  fields.numbers[fields.count] = static_cast<int>(parse_integer(digits).value_or(0));
  fields.digits[fields.count++] = digits.size();
  return true;
}

inline std::optional<DateFields> split_date(std::string_view text) {
  constexpr std::size_t longest_date = 64;
  if (text.size() > longest_date || !has_digit(text)) return std::nullopt;
  DateFields fields;
  while (!text.empty()) {
    const std::string_view here = text;
    if (const auto digits = consume_while(text, is_digit); !digits.empty()) {
      if (text.starts_with(':')) {
        const auto seconds = parse_time(here);
        if (!seconds) return std::nullopt;
        fields.seconds = *seconds;
        break;
      }
      if (!add_date_number(fields, digits)) return std::nullopt;
    } else if (const auto word = consume_while(text, is_letter); !word.empty()) {
      if (!add_date_word(fields, word)) return std::nullopt;
    } else if (std::string_view(" -/.,'").find(text[0]) != std::string_view::npos) {
      text.remove_prefix(1);
    } else {
      return std::nullopt;
    }
  }
  return fields;
}

/// A number that grows with time, or nothing if the fields are no date in this order.
/// A month name or a leading four-digit year overrules the order. Two-digit years are 1950-2049.
inline std::optional<double> date_key(const DateFields& fields, DateOrder order) {
  const auto key = [&fields](int year, int period, int day) -> std::optional<double> {
    if (period < 1 || period > fields.periods_per_year || day < 1 || day > 31) return {};
    if (year < 100) year += year < 50 ? 2000 : 1900;
    return ((year * 54.0 + period) * 32 + day) * 90'000 + fields.seconds;
  };
  const auto [a, b, c] = fields.numbers;
  const bool long_first = fields.digits[0] == 4;
  const bool long_last = fields.count > 0 && fields.digits[fields.count - 1] == 4;
  const bool year_first = long_first || (order == DateOrder::ymd && !long_last);
  if (const int month = fields.named_month; month != 0) {
    if (fields.count == 1) return year_first ? key(a, month, 1) : key(0, month, a);
    if (fields.count == 2) return year_first ? key(a, month, b) : key(b, month, a);
  } else if (fields.count == 2) {
    if (long_first) return key(a, b, 1);
    if (long_last || fields.periods_per_year == 4) return key(b, a, 1);
  } else if (fields.count == 3) {
    if (year_first) return key(a, b, c);
    if (order == DateOrder::ymd || fields.digits[2] == 1) return std::nullopt;
    return order == DateOrder::dmy ? key(c, b, a) : key(c, a, b);
  }
  return std::nullopt;
}

/// Whether `text` is a date in some order.
inline bool is_date(std::string_view text) {
  const auto fields = split_date(text);
  return fields && std::any_of(date_orders.begin(), date_orders.end(), [&](DateOrder order) {
           return date_key(*fields, order).has_value();
         });
}

}  // namespace saddle::detail
