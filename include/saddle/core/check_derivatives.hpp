// Compares a problem's derivatives with differences of its values.
#pragma once

#include <algorithm>
#include <cmath>
#include <ostream>
#include <string>

#include "saddle/core/concepts.hpp"
#include "saddle/core/errors.hpp"
#include "saddle/core/problem.hpp"
#include "saddle/core/vector_ops.hpp"

namespace saddle {

/// The verdict of check_derivatives.
struct DerivativeReport {
  bool ok = true;
  /// The largest relative mismatch beyond what rounding explains.
  double error = 0;
  /// Names the worst entry, with the derivative given and the one measured.
  std::string message = "the derivatives agree with the values";
};

inline std::ostream& operator<<(std::ostream& out, const DerivativeReport& report) {
  return out << report.message;
}

namespace detail {

/// A subgradient's entry lies between the two one-sided differences, at a kink too.
template <class X, class Function>
void compare_with_differences(const char* name, const Function& f, X point, const X& claimed,
                              double tolerance, DerivativeReport& report) {
  using Scalar = typename X::Scalar;
  const Scalar centre = f(point);
  for (Index i = 0; i < point.size(); ++i) {
    const Scalar at = point(i);
    const Scalar h = std::cbrt(epsilon<Scalar>) * std::max(Scalar{1}, std::abs(at));
    point(i) = at + h;
    const Scalar forward = (f(point) - centre) / (point(i) - at);
    point(i) = at - h;
    const Scalar backward = (centre - f(point)) / (at - point(i));
    point(i) = at;

    const Scalar low = std::fmin(forward, backward);
    const Scalar high = std::fmax(forward, backward);
    const Scalar rounding = 8 * epsilon<Scalar> * std::abs(centre) / h;
    const Scalar miss = std::max(low - claimed(i), claimed(i) - high) - rounding;
    const auto error = static_cast<double>(
        relative(miss, std::max({std::abs(low), std::abs(high), max_norm(claimed)})));
    if (error <= report.error) continue;
    report.error = error;
    if (error <= tolerance) continue;
    report.ok = false;
    report.message = entry_name(name, i) + " is " + to_text(claimed(i)) +
                     ", but differences of value give " + to_text((low + high) / 2);
  }
}

}  // namespace detail

/// Checks every entry of `grad_x` and `grad_y` at (x, y), and of `evaluate` if there is one. It
/// costs two values an entry. The default tolerance is 100 times the square root of the precision.
template <SaddleProblem Problem>
DerivativeReport check_derivatives(
    const Problem& problem, const typename Problem::X& x, const typename Problem::Y& y,
    double tolerance = 100 *
                       std::sqrt(static_cast<double>(detail::epsilon<detail::ScalarOf<Problem>>))) {
  using Scalar = detail::ScalarOf<Problem>;
  detail::require_start(problem, x, y);
  const auto along_x = [&](const auto& at) { return static_cast<Scalar>(problem.value(at, y)); };
  const auto along_y = [&](const auto& at) { return static_cast<Scalar>(problem.value(x, at)); };

  DerivativeReport report;
  detail::Sample<Problem> sample{x, y};
  problem.grad_x(x, y, sample.grad_x);
  problem.grad_y(x, y, sample.grad_y);
  detail::require_size("the result of grad_x", sample.grad_x.size(), x.size(), "x");
  detail::require_size("the result of grad_y", sample.grad_y.size(), y.size(), "y");
  detail::compare_with_differences("grad_x", along_x, x, sample.grad_x, tolerance, report);
  detail::compare_with_differences("grad_y", along_y, y, sample.grad_y, tolerance, report);
  if constexpr (requires { problem.evaluate(x, y, sample.grad_x, sample.grad_y); }) {
    sample.evaluate(problem);
    detail::compare_with_differences("evaluate's grad_x", along_x, x, sample.grad_x, tolerance,
                                     report);
    detail::compare_with_differences("evaluate's grad_y", along_y, y, sample.grad_y, tolerance,
                                     report);
    const Scalar value = along_x(x);
    const Scalar size = std::abs(value) + detail::norm(x) * detail::norm(sample.grad_x) +
                        detail::norm(y) * detail::norm(sample.grad_y);
    const auto error = static_cast<double>(detail::relative(std::abs(sample.value - value), size));
    if (error > std::max(tolerance, report.error)) {
      report = {.ok = false,
                .error = error,
                .message = "evaluate returns " + detail::to_text(sample.value) +
                           ", but value returns " + detail::to_text(value)};
    }
  }
  return report;
}

}  // namespace saddle
