// The convex conjugate of a proximal function.
#pragma once

#include <utility>

#include "saddle/core/concepts.hpp"
#include "saddle/core/scratch.hpp"
#include "saddle/core/vector_ops.hpp"
#include "saddle/prox/function.hpp"
#include "saddle/sets/conic/by_entries.hpp"
#include "saddle/sets/dual.hpp"
#include "saddle/sets/size_hint.hpp"

namespace saddle {

/// h*(y), the largest <y, x> - h(x). With g = Conjugate{h}, a Bilinear problem minimises
/// f(x) + h(Kx). h is a set, or a function with `conjugate`. Its `conjugate_prox(y, step)`, if it
/// has one, replaces Moreau's identity.
template <class Function>
class Conjugate {
 public:
  explicit Conjugate(Function function) : function_(std::move(function)) {}

  [[nodiscard]] const Function& function() const { return function_; }

  template <class X>
  typename X::Scalar value(const X& y) const {
    static_assert(detail::has_dual<Function, X>,
                  "Conjugate needs a function with conjugate(d), or a set");
    return detail::conjugate_in_domain(function_, y);
  }

  template <class X>
  void prox(X& y, typename X::Scalar step) const {
    detail::apply_conjugate_prox(function_, y, step, scratch_);
  }

  template <class X>
  typename X::Scalar conjugate(const X& x) const {
    return detail::extended_value(function_, x);
  }

  /// @cond INTERNAL
  void require_fits(Eigen::Index size) const { detail::require_fits(function_, size); }
  template <class S>
  [[nodiscard]] S value_at(Eigen::Index i, S d) const {
    return function_.conjugate_at(i, d);
  }
  template <class S>
  [[nodiscard]] S prox_at(Eigen::Index i, S d, S step) const {
    return function_.conjugate_prox_at(i, d, step);
  }
  template <class S>
  [[nodiscard]] S conjugate_at(Eigen::Index i, S t) const {
    return function_.value_at(i, t);
  }
  template <class S>
    requires detail::is_separable<Function>
  [[nodiscard]] S conjugate_prox_at(Eigen::Index i, S t, S step) const {
    return function_.prox_at(i, t, step);
  }

  template <class Term>
  void describe(const Term& term) const {
    term.add_conjugate(function_);
  }
  template <class Term>
  void describe_conjugate(const Term& term) const {
    term.add(function_);
  }
  template <class Term>
  void describe_at(Eigen::Index i, const Term& term) const {
    term.add_conjugate(detail::one_entry(function_, i));
  }
  template <class Term>
  void describe_conjugate_at(Eigen::Index i, const Term& term) const {
    term.add(detail::one_entry(function_, i));
  }

  [[nodiscard]] auto size_hint() const { return detail::size_hint_of(function_); }

  template <class X>
  typename X::Scalar conjugate_in_domain(const X& d) const {
    return detail::value_of(function_, d);
  }
  template <Point X>
  void conjugate_prox(X& x, typename X::Scalar step) const {
    detail::apply_prox(function_, x, step);
  }
  /// @endcond

 private:
  Function function_;
  detail::Scratch scratch_;
};

}  // namespace saddle
