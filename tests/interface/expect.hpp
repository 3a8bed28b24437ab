// Checks for programs that use no test framework. Unlike assert, they survive NDEBUG.
#pragma once

#include <cmath>
#include <cstdio>
#include <cstdlib>

inline void expect(bool holds, const char* claim, const char* file, int line) {
  if (holds) return;
  std::fprintf(stderr, "%s:%d: expected %s\n", file, line, claim);
  std::exit(EXIT_FAILURE);
}

#define EXPECT(...) expect(static_cast<bool>(__VA_ARGS__), #__VA_ARGS__, __FILE__, __LINE__)

/// The default is what `optimal` promises of a value at the default tolerance.
inline bool is_near(double number, double wanted, double relative = 1e-4) {
  return std::abs(number - wanted) <= relative * std::abs(wanted);
}

/// Whether a result is optimal at `value`, and its bounds bracket that.
template <class Result>
bool is_solved(const Result& result, double value, double relative = 1e-4) {
  const double rounding = relative / 10 * std::abs(value);
  return result.status == decltype(result.status)::optimal &&
         is_near(result.value, value, relative) && result.lower_bound <= value + rounding &&
         result.upper_bound >= value - rounding;
}

template <class Error, class Call>
bool throws(const Call& call) {
  try {
    call();
  } catch (const Error&) {
    return true;
  }
  return false;
}
