#include "saddle/io/common/number.hpp"

#include <charconv>
#include <cmath>
#include <limits>
#include <random>
#include <string>

#include "saddle/io/table/cell.hpp"
#include "support/catch.hpp"

namespace number_test {

using saddle::detail::parse_cell;
using saddle::detail::parse_number;

TEST_CASE("the parser for libc++ gives the same doubles") {
  using saddle::detail::parse_with_strtod;
  CHECK(parse_with_strtod("-.5E+1") == -5);
  CHECK(parse_with_strtod("9007199254740993") == 9007199254740992.0);
  CHECK(parse_with_strtod("-Inf") == -std::numeric_limits<double>::infinity());
  for (const char* text : {"", ".", "1e", "1e+", "0x10", " 1", "1,5", "--1", "1.2.3"}) {
    CHECK_FALSE(parse_with_strtod(text));
  }
  std::mt19937_64 random{3};
  for (int trial = 0; trial < 2000; ++trial) {
    const double number = std::ldexp(static_cast<double>(random() >> 11U), trial - 1100);
    std::string text(32, ' ');
    const char* const end = std::to_chars(text.data(), text.data() + text.size(), number).ptr;
    CHECK(parse_with_strtod({text.c_str(), end}) == number);
  }
}

TEST_CASE("a plain number is parsed whole or not at all") {
  CHECK(parse_number("-1.5") == -1.5);
  CHECK(parse_number("+.5") == 0.5);
  CHECK(parse_number("2E-3") == 0.002);
  for (const char* text : {"", "+", "+-1", "1x", " 1", "1e", "0x10", "1,5"}) {
    CHECK(!parse_number(text));
  }
  CHECK(saddle::detail::parse_integer("+12") == 12);
  CHECK(!saddle::detail::parse_integer("99999999999999999999"));
}

TEST_CASE("short decimals round as the standard parser rounds them") {
  std::mt19937 random(1);
  for (int trial = 0; trial < 20'000; ++trial) {
    std::string text;
    for (auto n = 1 + random() % 18; n > 0; --n) text += static_cast<char>('0' + random() % 10);
    text.insert(random() % (text.size() + 1), random() % 4 == 0 ? "" : ".");
    if (random() % 2 == 0) text.insert(0, 1, '-');
    double expected = 0;
    std::from_chars(text.data(), text.data() + text.size(), expected);
    INFO(text);
    REQUIRE(parse_number(text) == expected);
    REQUIRE(std::signbit(parse_number(text).value()) == std::signbit(expected));
  }
}

TEST_CASE("a number beyond double rounds to zero or infinity") {
  constexpr double infinity = std::numeric_limits<double>::infinity();
  CHECK(parse_number("1e999") == infinity);
  CHECK(parse_number("-1e99999999999999999999") == -infinity);
  CHECK(parse_number("1e-999") == 0.0);
  CHECK(parse_number("0." + std::string(400, '0') + "1") == 0.0);
  CHECK(parse_number(std::string(400, '9') + "e-1") == infinity);
}

TEST_CASE("a cell may hold a number as people write it") {
  CHECK(parse_cell("3.70%", '.') == 0.037);
  CHECK(parse_cell("−2,5 %", ',') == -0.025);
  CHECK(parse_cell("($1,234.50)", '.') == -1234.5);
  CHECK(parse_cell("1.234,5 €", ',') == 1234.5);
  CHECK(parse_cell("1\u202F234,5", ',') == 1234.5);
  CHECK(parse_cell("1'234.5", '.') == 1234.5);
  CHECK(parse_cell("12,34,567", '.') == 1234567.0);
  CHECK(parse_cell("7.5-", '.') == -7.5);
  CHECK(parse_cell("1,5E+02", ',') == 150.0);
  CHECK(parse_cell("-1/4", '.') == -0.25);
}

TEST_CASE("a cell that only resembles a number is not one") {
  for (const char* cell : {"1,23", "0,123", "1234,567", "1.2.3", "--1", "(-1)", "5%%", "$5%", "1/0",
                           "1/2024", "nan", "$", "()", "1 2", "5 kg", "e5"}) {
    CHECK(!parse_cell(cell, '.'));
  }
}

}  // namespace number_test
