// Between the program's plain types and the library's.
#pragma once

#include <Eigen/Core>

#include "arguments/request.hpp"
#include "output/answer.hpp"
#include "saddle/core/options.hpp"
#include "solving/monitor.hpp"
#include "solving/solvers.hpp"

namespace cli {

inline Numbers to_numbers(const Eigen::VectorXd& vector) { return {vector.begin(), vector.end()}; }

/// Of one point of a job that has several, with the cost of the whole.
template <class Whole>
Standing standing_of(const saddle::Certificate<>& point, const Whole& whole) {
  return {whole.iterations,  whole.seconds,     point.value,
          point.lower_bound, point.upper_bound, point.error};
}

/// Of a Progress or a Result.
template <class Point>
Standing standing_of(const Point& point) {
  return standing_of({point.value, point.lower_bound, point.upper_bound, point.error}, point);
}

/// The method asked for, reporting to `monitor`. Call it once the input is read. With `negated`,
/// the solver is given the user's objective with the other sign.
inline Plan begin_solve(const Request& request, Monitor& monitor, bool negated = false) {
  saddle::Options options;
  options.tolerance = request.limits.tolerance.value_or(options.tolerance);
  options.max_iterations = request.limits.iterations.value_or(options.max_iterations);
  options.time_limit = request.limits.seconds.value_or(options.time_limit);
  options.threads = request.limits.threads;
  options.method = request.method;
  options.callback = [&monitor, negated](const saddle::Progress& progress) {
    const Standing standing = standing_of(progress);
    return monitor.observe(negated ? standing.negated() : standing, progress.method);
  };
  monitor.begin_solve(options.tolerance);
  return {options, request.steps};
}

}  // namespace cli
