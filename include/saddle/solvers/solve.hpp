// saddle::solve for any problem.
#pragma once

#include "saddle/core/concepts.hpp"
#include "saddle/core/options.hpp"
#include "saddle/core/problem.hpp"
#include "saddle/core/result.hpp"
#include "saddle/prox/function.hpp"
#include "saddle/solvers/certificate/flat_problem.hpp"
#include "saddle/solvers/driver.hpp"
#include "saddle/solvers/quasi_newton/run.hpp"

namespace saddle {
namespace detail {

template <class Scalar>
Result<Flat<Scalar>> solve_flat(FlatProblem<Scalar>& problem, const Sides<Scalar>& start,
                                Driver& driver) {
  QuasiNewtonRun<Scalar> method{problem, start, driver};
  Result<Flat<Scalar>> result = driver.run(method);
  if (result.status == Status::optimal) return result;

  Position<Scalar> best{{result.x, result.y}, {}};  // bounds from wrong derivatives prove nothing
  problem.evaluate(best);
  if (best.is_finite() && method.judge().is_contradicted(best)) {
    static_cast<Certificate<Scalar>&>(result) = {.value = problem.total(best)};
    result.status = Status::diverged;
  }
  return result;
}

}  // namespace detail

/// Finds a saddle point of f(x, y) + h(x) - g(y) from the values and derivatives of f alone, in
/// whatever units they come. `set_x` and `set_y` are h and g: each a set or a proximal function.
/// f need not be smooth, nor the sets bounded, and f is evaluated only inside them. `error` is what
/// the two sides could still gain, relative to the value (docs/results.md).
template <class Problem, class SetX, class SetY>
Result<typename Problem::X, typename Problem::Y> solve(const Problem& problem, const SetX& set_x,
                                                       const SetY& set_y,
                                                       const typename Problem::X& x0,
                                                       const typename Problem::Y& y0,
                                                       const Options& options = {}) {
  Result<typename Problem::X, typename Problem::Y> result;
  constexpr bool has_terms =
      ProximalFunction<SetX, typename Problem::X> && ProximalFunction<SetY, typename Problem::Y>;
  static_assert(sizeof(detail::RequiredMembers<Problem, has_terms>) > 0);
  if constexpr (SaddleProblem<Problem> && has_terms) {
    detail::Driver driver{options};
    detail::require_start(problem, x0, y0);
    result.x = detail::into_domain(set_x, x0);
    result.y = detail::into_domain(set_y, y0);
    const auto flat = detail::with_sets_recognised([&](bool recognises) {
      detail::Flattened whole{problem, set_x, set_y, result.x, result.y, recognises};
      return detail::solve_flat(whole, {detail::flattened(result.x), detail::flattened(result.y)},
                                driver);
    });
    detail::unflatten(flat.x, result.x);
    detail::unflatten(flat.y, result.y);
    driver.conclude(flat, result);
  }
  return result;
}

}  // namespace saddle
