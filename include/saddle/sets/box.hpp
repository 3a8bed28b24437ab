// Sets that bound each entry on its own.
#pragma once

#include <Eigen/Core>
#include <utility>

#include "saddle/core/concepts.hpp"
#include "saddle/core/vector_ops.hpp"
#include "saddle/sets/conic/by_entries.hpp"
#include "saddle/sets/parameter.hpp"

namespace saddle {

/// The whole space.
struct Reals {
  template <class X>
  void project(X& /*x*/) const {}

  /// @cond INTERNAL
  template <class Term>
  void describe(const Term& /*term*/) const {}
  template <class Term>
  void describe_conjugate(const Term& term) const {
    detail::add_box(term, 0.0, 0.0);
  }

  template <class X>
  typename X::Scalar conjugate(const X& d) const {
    return (d.array() == 0).all() ? 0 : detail::infinity<typename X::Scalar>;
  }
  template <class X>
  void conjugate_prox(X& d, typename X::Scalar /*step*/) const {
    d.setZero();
  }
  /// @endcond
};

/// x >= 0.
struct NonNegative {
  template <class X>
  void project(X& x) const {
    x = x.cwiseMax(typename X::Scalar{0});
  }

  /// @cond INTERNAL
  template <class Term>
  void describe(const Term& term) const {
    detail::add_box(term, 0.0, detail::infinity<double>);
  }
  template <class Term>
  void describe_conjugate(const Term& term) const {
    detail::add_box(term, -detail::infinity<double>, 0.0);
  }

  template <class X>
  typename X::Scalar conjugate(const X& d) const {
    return (d.array() <= 0).all() ? 0 : detail::infinity<typename X::Scalar>;
  }
  template <class X>
  void conjugate_prox(X& d, typename X::Scalar /*step*/) const {
    d = d.cwiseMin(typename X::Scalar{0});
  }
  /// @endcond
};

/// lower <= x <= upper. Each side is one number or has the shape of x, and may be infinite.
template <class Lower = double, class Upper = Lower>
class Box {
 public:
  Box(Lower lower, Upper upper) : lower_(std::move(lower)), upper_(std::move(upper)) {
    detail::require_ordered(lower_, upper_, "Box: lower", "upper");
  }

  [[nodiscard]] const Lower& lower() const { return lower_; }
  [[nodiscard]] const Upper& upper() const { return upper_; }

  template <class X>
  void project(X& x) const {
    x = x.cwiseMax(detail::shaped_like(lower_, x, "the box"))
            .cwiseMin(detail::shaped_like(upper_, x, "the box"));
  }

  template <class X>
  typename X::Scalar support(const X& d) const {
    const auto& lower = detail::shaped_like(lower_, d, "the box");
    const auto& upper = detail::shaped_like(upper_, d, "the box");
    typename X::Scalar sum = 0;
    for (Eigen::Index j = 0; j < d.cols(); ++j) {
      for (Eigen::Index i = 0; i < d.rows(); ++i) {
        if (d(i, j) != 0) sum += d(i, j) * (d(i, j) > 0 ? upper(i, j) : lower(i, j));
      }
    }
    return sum;
  }

  bool operator==(const Box& other) const {
    return detail::same_parameter(lower_, other.lower_) &&
           detail::same_parameter(upper_, other.upper_);
  }

  /// @cond INTERNAL
  template <class Term>
  void describe(const Term& term) const {
    detail::add_box(term, lower_, upper_);
  }
  template <class Term>
  void describe_conjugate(const Term& term) const {
    using Scalar = typename Term::Scalar;
    detail::require_parameter_fits(lower_, term.size(), "the box");
    detail::require_parameter_fits(upper_, term.size(), "the box");
    for (Eigen::Index i = 0; i < term.size(); ++i) {
      term.add_support(term[i], detail::entry_of<Scalar>(lower_, i),
                       detail::entry_of<Scalar>(upper_, i));
    }
  }

  [[nodiscard]] auto size_hint() const {
    return detail::size_hint_of_parameter(lower_) | detail::size_hint_of_parameter(upper_);
  }
  /// @endcond

 private:
  Lower lower_;
  Upper upper_;
};

/// @cond INTERNAL
template <class Lower, class Upper>
Box(Lower, Upper) -> Box<detail::Stored<Lower>, detail::Stored<Upper>>;
/// @endcond

}  // namespace saddle
