// Numbers as programs write them, parsed without the locale.
#pragma once

#include <charconv>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <optional>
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

/// The signed zero or infinity that a well-formed number beyond the range of double rounds to.
inline double round_out_of_range(std::string_view text) {
  const double sign = consume_prefix(text, "-") ? -1.0 : 1.0;
  const auto is_zero = [](char c) { return c == '0'; };
  consume_while(text, is_zero);
  auto magnitude = static_cast<double>(consume_while(text, is_digit).size());
  if (consume_prefix(text, ".") && magnitude == 0) {
    magnitude = -static_cast<double>(consume_while(text, is_zero).size());
  }
  consume_while(text, is_digit);
  if (!text.empty()) {
    const std::int64_t beyond_any_text = text[1] == '-' ? INT64_MIN : INT64_MAX;
    magnitude += static_cast<double>(parse_integer(text.substr(1)).value_or(beyond_any_text));
  }
  return sign * (magnitude > 0 ? std::numeric_limits<double>::infinity() : 0.0);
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
  const char* const last = text.data() + text.size();
  const auto [end, error] = std::from_chars(text.data(), last, value);
  if (error == std::errc::invalid_argument || end != last) return std::nullopt;
  return error == std::errc{} ? value : round_out_of_range(text);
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
