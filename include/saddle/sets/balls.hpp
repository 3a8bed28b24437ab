// Euclidean and l1 balls.
#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <type_traits>
#include <utility>

#include "saddle/core/errors.hpp"
#include "saddle/core/scratch.hpp"
#include "saddle/core/vector_ops.hpp"
#include "saddle/sets/conic/ball.hpp"
#include "saddle/sets/parameter.hpp"
#include "saddle/sets/simplex.hpp"

namespace saddle {

/// norm2(x - centre) <= radius; the Frobenius norm for a matrix.
template <class Centre = double>
class Ball {
 public:
  explicit Ball(double radius = 1, Centre centre = {})
      : radius_(radius), centre_(std::move(centre)) {
    detail::require_non_negative("Ball: radius", radius);
    detail::require_finite_parameter("Ball: centre", centre_);
  }

  [[nodiscard]] double radius() const { return radius_; }
  [[nodiscard]] const Centre& centre() const { return centre_; }

  template <class X>
  void project(X& x) const {
    const auto radius = static_cast<typename X::Scalar>(radius_);
    const auto& centre = detail::shaped_like(centre_, x, "the ball's centre");
    const auto distance = detail::norm(x - centre);
    if (distance > radius) x = centre + (radius / distance) * (x - centre);
  }

  template <class X>
  typename X::Scalar support(const X& d) const {
    return detail::dot(d, detail::shaped_like(centre_, d, "the ball's centre")) +
           static_cast<typename X::Scalar>(radius_) * detail::norm(d);
  }

  bool operator==(const Ball& other) const {
    return radius_ == other.radius_ && detail::same_parameter(centre_, other.centre_);
  }

  /// @cond INTERNAL
  template <class Term>
  void describe(const Term& term) const {
    detail::add_ball(term.of(detail::arguments_less(term, centre_, "the ball's centre")), radius_);
  }

  [[nodiscard]] auto size_hint() const { return detail::size_hint_of_parameter(centre_); }
  /// @endcond

 private:
  double radius_;
  Centre centre_;
};

/// @cond INTERNAL
template <class Centre>
Ball(double, Centre) -> Ball<detail::Stored<Centre>>;
/// @endcond

/// norm1(x) <= radius.
class L1Ball {
 public:
  explicit L1Ball(double radius = 1) : radius_(radius) {
    detail::require_non_negative("L1Ball: radius", radius);
  }

  [[nodiscard]] double radius() const { return radius_; }

  template <class X>
  void project(X& x) const {
    using Scalar = typename X::Scalar;
    const auto radius = static_cast<Scalar>(radius_);
    if (x.cwiseAbs().sum() <= radius) return;
    const Scalar shift = detail::simplex_shift(detail::max_norm(x), radius);
    const auto shifted = [&](Eigen::Index i) { return std::abs(x(i)) - shift; };
    const Scalar threshold = detail::simplex_threshold(x.size(), shifted, radius, scratch_);
    for (Eigen::Index i = 0; i < x.size(); ++i) {
      x(i) = std::copysign(std::max(shifted(i) - threshold, Scalar{0}), x(i));
    }
  }

  template <class X>
  typename X::Scalar support(const X& d) const {
    return static_cast<typename X::Scalar>(radius_) * detail::max_norm(d);
  }

  bool operator==(const L1Ball& other) const { return radius_ == other.radius_; }

  /// @cond INTERNAL
  template <class Term>
  void describe(const Term& term) const {
    if (radius_ == 0) return detail::add_box(term, 0.0, 0.0);
    const auto total = term.add_row(-detail::infinity<double>, radius_);
    for (const auto& x : term.arguments()) {
      const auto split = term.add_row(0, 0);
      term.add_product(split, x, -1);
      add_parts(term, split, total);
    }
  }
  template <class Term>
  void describe_conjugate(const Term& term) const {
    if (radius_ == 0) return;
    const auto total = term.opposite().add_row(-detail::infinity<double>, radius_);
    for (const auto& d : term.arguments()) add_parts(term.opposite(), -d, total);
  }
  /// @endcond

 private:
  /// Adds paired (p - q) + total (p + q), for the positive and negative parts p and q of an entry.
  template <class Term, class Entry>
  static void add_parts(const Term& term, Entry paired, Entry total) {
    for (const double sign : {1.0, -1.0}) {
      const Entry part = term.variable(0);
      term.add_product(paired, part, sign);
      term.add_product(total, part, 1);
    }
  }

  double radius_;
  detail::Scratch scratch_;
};

}  // namespace saddle
