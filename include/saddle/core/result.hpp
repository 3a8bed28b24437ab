// What every solve returns.
#pragma once

#include <cstdint>
#include <limits>
#include <ostream>
#include <vector>

#include "saddle/core/method.hpp"

namespace saddle {

/// Why a solve ended.
enum class Status : std::uint8_t {
  optimal,          ///< `error` is at most the tolerance.
  infeasible,       ///< No x meets the constraints; a ray proves it.
  unbounded,        ///< `x` is feasible, and a ray improves it without end.
  iteration_limit,  ///< Out of iterations, or of precision; the best point seen.
  time_limit,       ///< Out of time; the best point seen.
  stopped,          ///< The callback ended the run; the best point seen.
  diverged,         ///< Overflow, NaN, or values that contradict the derivatives; a finite point.
};

/// The enumerator's own spelling.
constexpr const char* to_string(Status status) {
  switch (status) {
    case Status::optimal:
      return "optimal";
    case Status::infeasible:
      return "infeasible";
    case Status::unbounded:
      return "unbounded";
    case Status::iteration_limit:
      return "iteration_limit";
    case Status::time_limit:
      return "time_limit";
    case Status::stopped:
      return "stopped";
    case Status::diverged:
      break;
  }
  return "diverged";
}

inline std::ostream& operator<<(std::ostream& out, Status status) {
  return out << to_string(status);
}

/// How good a point is. The bounds bracket the saddle value, up to rounding, or are infinite.
template <class Scalar = double>
struct Certificate {
  Scalar value = std::numeric_limits<Scalar>::quiet_NaN();
  Scalar lower_bound = -std::numeric_limits<Scalar>::infinity();
  Scalar upper_bound = std::numeric_limits<Scalar>::infinity();
  /// The relative error that the tolerance applies to. Each problem documents its own.
  Scalar error = std::numeric_limits<Scalar>::infinity();
};

/// A point, its certificate on the caller's own data, and what it cost.
template <class X, class Y = X>
struct Result : Certificate<typename X::Scalar> {
  Status status = Status::iteration_limit;
  X x{};
  Y y{};
  std::int64_t iterations = 0;
  double seconds = 0;
  /// If `unbounded`, a direction in which x improves without end. If `infeasible`, one in which y
  /// does, whatever x is. Each has a largest entry of 1, and is otherwise left as constructed.
  X x_ray{};
  Y y_ray{};
  /// The methods that ran, in order. It is empty if the solve took no iteration.
  std::vector<Stage> route{};
};

namespace detail {

template <class Outcome>
std::ostream& report(std::ostream& out, const Outcome& result) {
  return out << result.status << ": value " << result.value << " in [" << result.lower_bound << ", "
             << result.upper_bound << "], error " << result.error << ", " << result.iterations
             << " iterations, " << result.seconds << " s";
}

}  // namespace detail

/// A one-line report.
template <class X, class Y>
std::ostream& operator<<(std::ostream& out, const Result<X, Y>& result) {
  return detail::report(out, result);
}

}  // namespace saddle
