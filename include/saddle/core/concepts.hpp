// What the library asks of problems, sets and step policies. Each required member has a concept
// of its own, so that a compile error names the one that is missing.
#pragma once

#include <Eigen/Core>
#include <concepts>
#include <cstdint>
#include <type_traits>

namespace saddle {

/// A plain Eigen vector or matrix, fixed or dynamic, of float, double or long double.
template <class T>
concept Point =
    std::floating_point<typename T::Scalar> && std::derived_from<T, Eigen::MatrixBase<T>> &&
    std::derived_from<T, Eigen::PlainObjectBase<T>>;

namespace detail {

template <class P>
concept has_types_X_and_Y = Point<typename P::X> && Point<typename P::Y> &&
                            std::same_as<typename P::X::Scalar, typename P::Y::Scalar>;

template <class P>
using ScalarOf = typename P::X::Scalar;

template <class P>
concept has_value = requires(const P& problem, const typename P::X& x, const typename P::Y& y) {
  { problem.value(x, y) } -> std::convertible_to<ScalarOf<P>>;
};

template <class P>
concept has_grad_x = requires(const P& problem, const typename P::X& x, const typename P::Y& y,
                              typename P::X& out) { problem.grad_x(x, y, out); };

template <class P>
concept has_grad_y = requires(const P& problem, const typename P::X& x, const typename P::Y& y,
                              typename P::Y& out) { problem.grad_y(x, y, out); };

template <class P>
concept has_evaluate = requires(const P& problem, typename P::X& x, typename P::Y& y) {
  problem.evaluate(x, y, x, y);
};

template <class P>
concept is_sampled = requires { requires P::is_sampled; };

template <class Policy>
concept steps_from_k = requires(Policy& policy, std::int64_t k) {
  { policy(k) } -> std::convertible_to<double>;
};

template <class Policy, class P>
concept steps_from_point =
    requires(Policy& policy, std::int64_t k, const typename P::X& x, const typename P::Y& y) {
      { policy(k, x, y, x, y) } -> std::convertible_to<double>;
    };

}  // namespace detail

/// A function f(x, y), convex in x and concave in y: the types `X` and `Y`, `value(x, y)`, and
/// `grad_x(x, y, out)` and `grad_y(x, y, out)`, which overwrite the sized `out` with any
/// subgradient in x and any supergradient in y.
///
/// Optional members:
/// - `evaluate(x, y, grad_x, grad_y)` fills both derivatives and returns the value.
/// - `x_size()` and `y_size()` let solvers refuse a start of the wrong size.
/// - `static constexpr bool is_sampled = true` says that the value and derivatives are unbiased
///   samples. `draw(std::uint64_t key)` then picks the sample that the other members use.
template <class P>
concept SaddleProblem = detail::has_types_X_and_Y<P> && detail::has_value<P> &&
                        detail::has_grad_x<P> && detail::has_grad_y<P>;

/// A closed convex set: `project(x)` moves x to the nearest point of the set.
template <class Set, class X>
concept ConvexSet = requires(const Set& set, X& x) { set.project(x); };

/// A set that also has `support(d)`: the largest <d, x> over the set, or infinity.
template <class Set, class X>
concept BoundedSet = ConvexSet<Set, X> && requires(const Set& set, const X& d) {
  { set.support(d) } -> std::convertible_to<typename X::Scalar>;
};

/// Gives the step t_k, as `policy(k)` or `policy(k, x, y, grad_x, grad_y)`. Each run calls a fresh
/// copy once for each k, in order, so a policy may keep state. A finite schedule also has
/// `last_index()`, the last k that it defines.
template <class Policy, class Problem>
concept StepPolicyFor = std::copy_constructible<Policy> &&
                        (detail::steps_from_k<Policy> || detail::steps_from_point<Policy, Problem>);

namespace detail {

/// Names a missing member in a line, where a failed overload or deduction would not.
template <class Problem, bool sets_are_complete>
struct RequiredMembers {
  static_assert(has_types_X_and_Y<Problem>,
                "X and Y must be plain Eigen objects of one floating-point type");
  static_assert(has_value<Problem>, "the problem needs value(x, y) const");
  static_assert(has_grad_x<Problem>, "the problem needs grad_x(x, y, out) const");
  static_assert(has_grad_y<Problem>, "the problem needs grad_y(x, y, out) const");
  static_assert(sets_are_complete,
                "each set needs project(x) const; where a function may stand "
                "for one, it needs value(x) and prox(x, step)");
  static constexpr bool present = SaddleProblem<Problem> && sets_are_complete;
};

template <class Problem, class SetX, class SetY>
using RequiredSets = RequiredMembers<Problem, ConvexSet<SetX, typename Problem::X> &&
                                                  ConvexSet<SetY, typename Problem::Y>>;

}  // namespace detail
}  // namespace saddle
