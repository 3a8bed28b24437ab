// The convex conjugate of a proximal function.
#pragma once

#include <utility>

#include "saddle/core/concepts.hpp"
#include "saddle/core/scratch.hpp"
#include "saddle/core/vector_ops.hpp"
#include "saddle/prox/function.hpp"

namespace saddle {

/// h*(y), the largest <y, x> - h(x). With g = Conjugate{h}, a Bilinear problem minimises
/// f(x) + h(Kx). h needs `conjugate`, or `support` if it is a set. Its `conjugate_prox(y, step)`,
/// if it has one, replaces Moreau's identity.
template <class Function>
class Conjugate {
 public:
  explicit Conjugate(Function function) : function_(std::move(function)) {}

  [[nodiscard]] const Function& function() const { return function_; }

  template <class X>
  typename X::Scalar value(const X& y) const {
    static_assert(detail::has_conjugate<Function, X>,
                  "Conjugate needs a function with conjugate(d), or a set with support(d)");
    return detail::conjugate_of(function_, y);
  }

  template <class X>
  void prox(X& y, typename X::Scalar step) const {
    if constexpr (requires { function_.conjugate_prox(y, step); }) {
      function_.conjugate_prox(y, step);
    } else {
      scratch_.with<X>([&](X& x) {
        x = y / step;
        y = x;
        detail::apply_prox(function_, x, 1 / step);
        y = step * (y - x);  // exactly 0 where the step moved nothing
      });
    }
  }

  template <class X>
  typename X::Scalar conjugate(const X& x) const {
    if constexpr (ConvexSet<Function, X>) {
      X projected = x;
      function_.project(projected);
      return projected == x ? 0 : detail::infinity<typename X::Scalar>;
    } else {
      return detail::value_of(function_, x);
    }
  }

 private:
  Function function_;
  detail::Scratch scratch_;
};

}  // namespace saddle
