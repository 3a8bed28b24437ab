// saddle::solve for any problem.
#pragma once

#include <concepts>
#include <functional>

#include "saddle/core/concepts.hpp"
#include "saddle/core/options.hpp"
#include "saddle/core/problem.hpp"
#include "saddle/core/result.hpp"
#include "saddle/prox/function.hpp"
#include "saddle/sets/box.hpp"
#include "saddle/solvers/certificate/flat_problem.hpp"
#include "saddle/solvers/driver.hpp"
#include "saddle/solvers/quasi_newton/run.hpp"

namespace saddle {
namespace detail {

/// Runs the quasi-Newton method. A run that is not `optimal` becomes `diverged`, and loses its
/// bounds, if the values near its best point contradict the derivatives.
template <class Scalar>
Result<Flat<Scalar>> solve_flat(FlatProblem<Scalar>& problem, const Sides<Scalar>& start,
                                Driver& driver) {
  QuasiNewtonRun<Scalar> method{problem, start, driver};
  Result<Flat<Scalar>> result = driver.run(method, {Method::quasi_newton});
  if (result.status == Status::optimal) return result;

  Position<Scalar> best{{result.x, result.y}, {}};  // bounds from wrong derivatives prove nothing
  problem.evaluate(best);
  if (best.is_finite() && method.criterion().is_contradicted(best)) {
    static_cast<Certificate<Scalar>&>(result) = {.value = problem.total(best)};
    result.status = Status::diverged;
  }
  return result;
}

/// Solves from x and y, which lie in the terms' domains, and overwrites them.
template <class Problem, class TermX, class TermY, class Scalar = ScalarOf<Problem>>
Result<Flat<Scalar>> solve_with_terms(const Problem& problem, const TermX& term_x,
                                      const TermY& term_y, typename Problem::X& x,
                                      typename Problem::Y& y, Driver& driver) {
  // Ranks look at the clock together, so a step that one of them takes alone must not.
  const std::function<bool()> out_of_time = [&] { return !driver.team() && driver.out_of_time(); };
  Result<Flat<Scalar>> result = with_sets_recognised([&](bool recognises) {
    Flattened whole{problem, term_x, term_y, x, y, recognises, out_of_time};
    return solve_flat<Scalar>(whole, {flattened(x), flattened(y, driver.team())}, driver);
  });
  unflatten(result.x, x);
  unflatten(result.y, y);
  return result;
}

}  // namespace detail

/// Finds a saddle point of f(x, y) + h(x) - g(y) from the values and derivatives of f alone, in
/// whatever units they come. `set_x` and `set_y` are h and g: each a set or a proximal function.
/// f need not be smooth, nor the sets bounded, and f is evaluated only inside them.
/// `error` is what the two sides could still gain, relative to the value (docs/results.md).
template <class Problem, class SetX, class SetY>
Result<typename Problem::X, typename Problem::Y> solve(const Problem& problem, const SetX& set_x,
                                                       const SetY& set_y,
                                                       const typename Problem::X& x0,
                                                       const typename Problem::Y& y0,
                                                       const Options& options = {}) {
  Result<typename Problem::X, typename Problem::Y> result;
  constexpr bool has_terms =
      ProximalFunction<SetX, typename Problem::X> && ProximalFunction<SetY, typename Problem::Y>;
  static_assert(std::is_empty_v<detail::RequiredMembers<Problem, has_terms>>);
  static_assert(!detail::is_sampled<Problem>,
                "solve needs exact derivatives; run a sampled problem with AlternatingSubgradient");
  if constexpr (SaddleProblem<Problem> && has_terms && !detail::is_sampled<Problem>) {
    detail::Driver driver{options, detail::team_of(set_y)};
    detail::require_start(problem, x0, y0);
    result.x = detail::into_domain(set_x, x0);
    result.y = detail::into_domain(set_y, y0);
    driver.conclude(detail::solve_with_terms(problem, set_x, set_y, result.x, result.y, driver),
                    result);
  }
  return result;
}

/// Minimises the convex f(x) + h(x), where `set` is h: a set or a proximal function. `gradient` is
/// either `(x, out)`, which allocates nothing, or `(x)` returning the result. The result's y is
/// empty.
template <class Value, class Gradient, class Set, class Start,
          Point X = typename Start::PlainObject>
  requires std::invocable<const Value&, const X&> &&
           std::derived_from<Start, Eigen::MatrixBase<Start>>
Result<X, Eigen::VectorX<typename X::Scalar>> solve(const Value& f, const Gradient& gradient,
                                                    const Set& set, const Start& x0,
                                                    const Options& options = {}) {
  using Y = Eigen::VectorX<typename X::Scalar>;
  const auto problem =
      make_problem<X, Y>([&](const X& x, const Y& /*y*/) { return f(x); },
                         [&](const X& x, const Y& /*y*/, X& out) {
                           if constexpr (std::invocable<const Gradient&, const X&, X&>) {
                             gradient(x, out);
                           } else {
                             out = gradient(x);
                           }
                         },
                         [](const X& /*x*/, const Y& /*y*/, Y& /*out*/) {});
  return solve(problem, set, Reals{}, X{x0}, Y{}, options);
}

#ifdef SADDLE_COMPILED
namespace detail {
extern template Result<Flat<double>> solve_flat(FlatProblem<double>&, const Sides<double>&,
                                                Driver&);
}  // namespace detail
#endif

}  // namespace saddle
