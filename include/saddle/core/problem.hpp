// Problems made of three functions, and the uniform way in which solvers call any problem.
#pragma once

#include <Eigen/Core>
#include <type_traits>
#include <utility>

#include "saddle/core/concepts.hpp"
#include "saddle/core/errors.hpp"
#include "saddle/core/vector_ops.hpp"

namespace saddle {
namespace detail {

template <class XType, class YType, class Value, class GradX, class GradY>
class FunctionProblem {
 public:
  using X = XType;
  using Y = YType;

  FunctionProblem(Value f, GradX f_x, GradY f_y)
      : value_(std::move(f)), grad_x_(std::move(f_x)), grad_y_(std::move(f_y)) {}

  typename X::Scalar value(const X& x, const Y& y) const {
    return static_cast<typename X::Scalar>(value_(x, y));
  }
  void grad_x(const X& x, const Y& y, X& out) const { call(grad_x_, x, y, out); }
  void grad_y(const X& x, const Y& y, Y& out) const { call(grad_y_, x, y, out); }

 private:
  template <class Derivative, class Out>
  static void call(const Derivative& derivative, const X& x, const Y& y, Out& out) {
    if constexpr (std::is_invocable_v<const Derivative&, const X&, const Y&, Out&>) {
      derivative(x, y, out);
    } else {
      out = derivative(x, y);
    }
  }

  Value value_;
  GradX grad_x_;
  GradY grad_y_;
};

/// Marks a problem whose value has the term <y, grad_y>.
struct Lagrangian {};

/// A point with the value and both derivatives there.
template <class Problem>
struct Sample {
  typename Problem::X x, grad_x;
  typename Problem::Y y, grad_y;
  ScalarOf<Problem> value{};

  Sample() = default;
  Sample(const typename Problem::X& at_x, const typename Problem::Y& at_y)
      : x(at_x), grad_x(zeros_like(at_x)), y(at_y), grad_y(zeros_like(at_y)) {}

  void evaluate(const Problem& problem) {
    if constexpr (has_evaluate<Problem>) {
      value = static_cast<ScalarOf<Problem>>(problem.evaluate(x, y, grad_x, grad_y));
    } else {
      value = static_cast<ScalarOf<Problem>>(problem.value(x, y));
      problem.grad_x(x, y, grad_x);
      problem.grad_y(x, y, grad_y);
    }
    require_shapes();
  }

  void require_shapes() const {
    require_size("the result of grad_x", grad_x.size(), x.size(), "x");
    require_size("the result of grad_y", grad_y.size(), y.size(), "y");
  }

  [[nodiscard]] bool is_finite() const {
    // A finite inner product has finite factors, and a Lagrangian's value holds that of y.
    constexpr bool is_lagrangian = std::derived_from<Problem, Lagrangian>;
    if (std::isfinite(value + dot(x, grad_x) + (is_lagrangian ? 0 : dot(y, grad_y)))) return true;
    return std::isfinite(value) && all_finite(x) && all_finite(y) && all_finite(grad_x) &&
           all_finite(grad_y);
  }

  /// Exchanges buffers; allocates nothing.
  void swap(Sample& other) noexcept {
    x.swap(other.x);
    y.swap(other.y);
    grad_x.swap(other.grad_x);
    grad_y.swap(other.grad_y);
    std::swap(value, other.value);
  }
};

template <class Problem, class X, class Y>
void require_sizes(const Problem& problem, const X& x, const Y& y) {
  if constexpr (requires { problem.x_size() + problem.y_size(); }) {
    require_size("x", x.size(), problem.x_size(), "the problem");
    require_size("y", y.size(), problem.y_size(), "the problem");
  }
}

template <class Problem, class X, class Y>
void require_start(const Problem& problem, const X& x0, const Y& y0) {
  require_sizes(problem, x0, y0);
  require_finite("x0", x0);
  require_finite("y0", y0);
  if constexpr (std::derived_from<Problem, IsSpread>) problem.require_shared(x0);
}

template <class Set, class X>
X projected(const Set& set, X point) {
  set.project(point);
  return point;
}

/// The set's support function, or infinity if it has none.
template <class Set, class X>
typename X::Scalar support_of(const Set& set, const X& direction) {
  if constexpr (BoundedSet<Set, X>) {
    return static_cast<typename X::Scalar>(set.support(direction));
  } else {
    return infinity<typename X::Scalar>;
  }
}

/// A set that reaches infinitely far does so along a generic direction or its opposite.
template <class Set, class X>
bool is_bounded(const Set& set, const X& shape) {
  if constexpr (requires { has_finite_box(set, shape); }) {
    if (has_finite_box(set, shape)) return true;  // spares a polyhedron two linear programs
  }
  const X direction = probe_like(shape, 0);
  return std::isfinite(support_of(set, direction) + support_of(set, X{-direction}));
}

}  // namespace detail

/// A SaddleProblem from three functions. Each derivative is either `(x, y, out)`, which allocates
/// nothing, or `(x, y)` returning the result.
template <Point X = Eigen::VectorXd, Point Y = X, class Value, class GradX, class GradY>
auto make_problem(Value value, GradX grad_x, GradY grad_y) {
  return detail::FunctionProblem<X, Y, Value, GradX, GradY>{std::move(value), std::move(grad_x),
                                                            std::move(grad_y)};
}

}  // namespace saddle
