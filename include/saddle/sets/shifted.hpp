// A set or a proximal function, moved to another place.
#pragma once

#include <utility>

#include "saddle/core/proximal.hpp"
#include "saddle/sets/conic/by_entries.hpp"
#include "saddle/sets/dual.hpp"
#include "saddle/sets/parameter.hpp"

namespace saddle {

/// base(x - offset). A set stays a set.
template <class Base, class Offset = double>
class Shifted {
 public:
  Shifted(Base base, Offset offset) : base_(std::move(base)), offset_(std::move(offset)) {
    detail::require_finite_parameter("Shifted: offset", offset_);
  }

  [[nodiscard]] const Base& base() const { return base_; }
  [[nodiscard]] const Offset& offset() const { return offset_; }

  template <class X>
    requires ConvexSet<Base, X>
  void project(X& x) const {
    x -= offset(x);
    base_.project(x);
    x += offset(x);
  }

  template <class X>
    requires BoundedSet<Base, X>
  typename X::Scalar support(const X& d) const {
    return conjugate(d);
  }

  template <class X>
    requires detail::has_value_and_prox<Base, X>
  typename X::Scalar value(const X& x) const {
    return detail::value_of(base_, X{x - offset(x)});
  }

  template <class X>
    requires detail::has_value_and_prox<Base, X>
  void prox(X& x, typename X::Scalar step) const {
    x -= offset(x);
    detail::apply_prox(base_, x, step);
    x += offset(x);
  }

  template <class X>
    requires detail::has_conjugate<Base, X>
  typename X::Scalar conjugate(const X& d) const {
    return detail::conjugate_of(base_, d) + detail::dot(d, offset(d));
  }

  template <class X>
  void conjugate_prox(X& d, typename X::Scalar step) const
    requires requires(const Base& base) { base.conjugate_prox(d, step); }
  {
    d -= step * offset(d);
    base_.conjugate_prox(d, step);
  }

  bool operator==(const Shifted& other) const {
    return detail::same_set(base_, other.base_) && detail::same_parameter(offset_, other.offset_);
  }

  /// @cond INTERNAL
  void require_fits(Eigen::Index size) const {
    detail::require_parameter_fits(offset_, size, "the offset");
    detail::require_fits(base_, size);
  }
  template <class S>
  [[nodiscard]] S value_at(Eigen::Index i, S t) const {
    return base_.value_at(i, t - offset_at<S>(i));
  }
  template <class S>
  [[nodiscard]] S prox_at(Eigen::Index i, S t, S step) const {
    return base_.prox_at(i, t - offset_at<S>(i), step) + offset_at<S>(i);
  }
  template <class S>
  [[nodiscard]] S conjugate_at(Eigen::Index i, S d) const {
    return base_.conjugate_at(i, d) + d * offset_at<S>(i);
  }
  template <class S>
    requires detail::is_separable<Base>
  [[nodiscard]] S conjugate_prox_at(Eigen::Index i, S d, S step) const {
    return base_.conjugate_prox_at(i, d - step * offset_at<S>(i), step);
  }

  template <class Term>
  void describe(const Term& term) const {
    term.of(detail::arguments_less(term, offset_, "the offset")).add(base_);
  }
  template <class Term>
  void describe_conjugate(const Term& term) const {
    detail::add_inner_product(term, offset_, "the offset");
    term.add_conjugate(base_);
  }
  template <class Term>
  void describe_at(Eigen::Index i, const Term& term) const {
    const auto moved = term[0] - offset_at<typename Term::Scalar>(i);
    term.of({&moved, 1}).add(detail::one_entry(base_, i));
  }
  template <class Term>
  void describe_conjugate_at(Eigen::Index i, const Term& term) const {
    term.add_linear(term[0], offset_at<typename Term::Scalar>(i));
    term.add_conjugate(detail::one_entry(base_, i));
  }

  static constexpr bool may_hold_functions = detail::may_hold_functions<Base>;
  template <class X>
  typename X::Scalar extended_value(const X& x) const {
    return detail::extended_value(base_, X{x - offset(x)});
  }

  [[nodiscard]] auto size_hint() const {
    return detail::size_hint_of_parameter(offset_) | detail::size_hint_of(base_);
  }

  template <class X>
    requires detail::has_dual<Base, X>
  typename X::Scalar conjugate_in_domain(const X& d) const {
    return detail::conjugate_in_domain(base_, d) + detail::dot(d, offset(d));
  }
  /// @endcond

 private:
  template <class X>
  decltype(auto) offset(const X& x) const {
    return detail::shaped_like(offset_, x, "the offset");
  }
  template <class S>
  [[nodiscard]] S offset_at(Eigen::Index i) const {
    return detail::entry_of<S>(offset_, i);
  }

  Base base_;
  Offset offset_;
};

/// @cond INTERNAL
template <class Base, class Offset>
Shifted(Base, Offset) -> Shifted<Base, detail::Stored<Offset>>;
/// @endcond

}  // namespace saddle
