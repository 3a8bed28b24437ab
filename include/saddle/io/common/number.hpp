// Numbers as programs write them, parsed without the locale.
#pragma once

#include <algorithm>
#include <charconv>
#include <cstddef>
#include <cstdint>
#include <cstdlib>
#include <iterator>
#include <limits>
#include <optional>
#include <string>
#include <string_view>
#include <system_error>

#include "saddle/io/common/text.hpp"

namespace saddle::detail {

/// std::from_chars takes no plus sign.
constexpr std::string_view without_plus(std::string_view text) {
  return text.size() > 1 && text[0] == '+' && text[1] != '-' ? text.substr(1) : text;
}

/// The whole of `text` as a decimal integer, or nothing if it is not one or does not fit.
inline std::optional<std::int64_t> parse_integer(std::string_view text) {
  text = without_plus(text);
  const char* const last = text.data() + text.size();
  std::int64_t value = 0;
  const auto [end, error] = std::from_chars(text.data(), last, value);
  if (error != std::errc{} || end != last) return std::nullopt;
  return value;
}

/// Removes and returns a leading number such as "12", ".5" or "2.5E-3"; empty if there is none.
inline std::string_view consume_unsigned_decimal(std::string_view& text) {
  std::string_view rest = text;
  std::size_t digits = consume_while(rest, is_digit).size();
  if (consume_prefix(rest, ".")) digits += consume_while(rest, is_digit).size();
  if (digits == 0) return {};
  if (std::string_view power = rest; consume_prefix(power, "e") || consume_prefix(power, "E")) {
    if (!consume_prefix(power, "+")) consume_prefix(power, "-");
    if (!consume_while(power, is_digit).empty()) rest = power;
  }
  const std::string_view number = text.substr(0, text.size() - rest.size());
  text = rest;
  return number;
}

/// Parses any number without std::from_chars, which libc++ lacks for doubles before version 20.
/// strtod gets digits and an exponent alone, so the locale's decimal mark does not matter.
inline std::optional<double> parse_with_strtod(std::string_view text) {
  const double sign = consume_prefix(text, "-") ? -1.0 : 1.0;
  if (is_one_of(text, {"inf", "infinity"})) return sign * std::numeric_limits<double>::infinity();
  if (is_one_of(text, {"nan", "nan(ind)"})) return std::numeric_limits<double>::quiet_NaN();
  std::string_view number = consume_unsigned_decimal(text);
  if (number.empty() || !text.empty()) return std::nullopt;
  std::string digits{consume_while(number, is_digit)};
  consume_prefix(number, ".");
  const std::string_view decimals = consume_while(number, is_digit);
  constexpr std::int64_t beyond_any_text = INT64_MAX / 2;
  std::int64_t power = 0;
  if (!number.empty()) {
    const std::int64_t overflow = number[1] == '-' ? -beyond_any_text : beyond_any_text;
    power = std::clamp(parse_integer(number.substr(1)).value_or(overflow), -beyond_any_text,
                       beyond_any_text);
  }
  digits.append(decimals).append("e").append(std::to_string(power - std::ssize(decimals)));
  return sign * std::strtod(digits.c_str(), nullptr);
}

/// The quick way for the commonest numbers: removes a leading one such as "-12.5" from `text`, or
/// returns false. Up to 15 digits are exact as an integer, and so is their power of ten, so one
/// division rounds correctly.
inline bool consume_short_decimal(std::string_view& text, char decimal_mark, double& value) {
  static constexpr double powers[] = {1e0, 1e1, 1e2,  1e3,  1e4,  1e5,  1e6,  1e7,
                                      1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15};
  if (text.empty()) return false;
  const int negative = text[0] == '-' ? 1 : 0;
  const char* at = text.data() + negative;
  const char* const end = text.data() + text.size();
  std::uint64_t digits = 0;
  const auto take_digits = [&] {
    const char* const first = at;
    for (; at != end && is_digit(*at); ++at)
      digits = 10 * digits + static_cast<unsigned>(*at - '0');
    return at - first;
  };
  const std::ptrdiff_t whole = take_digits();
  std::ptrdiff_t decimals = 0;
  if (at != end && *at == decimal_mark) {
    ++at;
    decimals = take_digits();
    if (decimals == 0) return false;
  }
  if (whole + decimals == 0 || whole + decimals > 15) return false;
  value = static_cast<double>(static_cast<std::int64_t>(digits)) / powers[decimals] *
          (1 - 2 * negative);
  text = {at, static_cast<std::size_t>(end - at)};
  return true;
}

/// Whether the whole of `text` is a short decimal, which is then in `value`.
inline bool parse_short_decimal(std::string_view text, char decimal_mark, double& value) {
  return text.size() <= 17 && consume_short_decimal(text, decimal_mark, value) && text.empty();
}

/// The whole of `text` as a correctly rounded double: "-1.5", "+.5", "2E-3", "inf", "nan".
/// Overflow gives an infinity and underflow zero, so callers check that the result is finite.
inline std::optional<double> parse_number(std::string_view text) {
  double value = 0;
  if (parse_short_decimal(text, '.', value)) return value;
  text = without_plus(text);
#ifdef __cpp_lib_to_chars  // several times as fast
  const char* const last = text.data() + text.size();
  const auto [end, error] = std::from_chars(text.data(), last, value);
  if (error == std::errc::invalid_argument || end != last) return std::nullopt;
  if (error == std::errc{}) return value;
#endif
  return parse_with_strtod(text);
}

/// A ratio of two integers, such as "-2/3". The denominator is positive.
inline std::optional<double> parse_fraction(std::string_view text) {
  const auto slash = text.find('/');
  if (slash == std::string_view::npos) return std::nullopt;
  const auto numerator = parse_integer(text.substr(0, slash));
  const auto denominator = parse_integer(text.substr(slash + 1));
  if (!numerator || !denominator || *denominator <= 0) return std::nullopt;
  return static_cast<double>(*numerator) / static_cast<double>(*denominator);
}

}  // namespace saddle::detail
