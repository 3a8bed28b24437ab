// saddle::solve for any problem.
#pragma once

#include "saddle/core/concepts.hpp"
#include "saddle/core/options.hpp"
#include "saddle/core/problem.hpp"
#include "saddle/core/result.hpp"
#include "saddle/solvers/driver.hpp"
#include "saddle/solvers/extragradient.hpp"

namespace saddle {

/// Finds a saddle point from values and derivatives alone; f need not be smooth, nor the sets
/// bounded. `error` is a relative gap if both sets are bounded, else a relative stationarity
/// residual (docs/results.md). f is evaluated only inside the sets.
template <class Problem, class SetX, class SetY>
Result<typename Problem::X, typename Problem::Y> solve(const Problem& problem, const SetX& set_x,
                                                       const SetY& set_y,
                                                       const typename Problem::X& x0,
                                                       const typename Problem::Y& y0,
                                                       const Options& options = {}) {
  using X = typename Problem::X;
  using Y = typename Problem::Y;
  if constexpr (detail::RequiredMembers<Problem, SetX, SetY>::present) {
    detail::Driver driver{options};
    detail::require_start(problem, x0, y0);
    detail::Sample<Problem> point{x0, y0};
    set_x.project(point.x);
    set_y.project(point.y);
    point.evaluate(problem);
    detail::Extragradient method{problem, set_x, set_y, point, driver};
    Result<X, Y> result = driver.run(method);
    if (result.status == Status::optimal) return result;

    point = {result.x, result.y};  // bounds from wrong derivatives prove nothing
    point.evaluate(problem);
    if (point.is_finite() && !method.gauge().is_consistent(point)) {
      static_cast<Certificate<typename X::Scalar>&>(result) = {.value = point.value};
      result.status = Status::diverged;
    }
    return result;
  } else {
    return {};
  }
}

}  // namespace saddle
