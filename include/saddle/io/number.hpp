// Numbers as programs write them, parsed without the locale.
#pragma once

#include <charconv>
#include <cstdint>
#include <limits>
#include <optional>
#include <string_view>
#include <system_error>

#include "saddle/io/text.hpp"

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

/// The whole of `text` as a correctly rounded double: "-1.5", "+.5", "2E-3", "inf", "nan".
/// Overflow gives an infinity and underflow zero, so callers check that the result is finite.
inline std::optional<double> parse_number(std::string_view text) {
  text = without_plus(text);
  const char* const last = text.data() + text.size();
  double value = 0;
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
