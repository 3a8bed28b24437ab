// The exponential cone, with the projection of Friberg, "Projection onto the exponential cone: a
// univariate root-finding problem" (2021).
#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <type_traits>

#include "saddle/core/errors.hpp"
#include "saddle/core/proximal.hpp"
#include "saddle/core/vector_ops.hpp"
#include "saddle/sets/conic/by_entries.hpp"
#include "saddle/sets/conic/exponential.hpp"
#include "saddle/sets/size_hint.hpp"

namespace saddle {
namespace detail {

/// A point as the sum of its projections onto the exponential cone and onto the polar cone. Each
/// lies in its cone up to its own rounding, however much larger the other is.
template <class Scalar>
struct ExponentialSplit {
  using Vector = Triple<Scalar>;

  Vector in_cone{}, in_polar{};

  explicit ExponentialSplit(Vector point) {
    const Scalar size = std::max({std::abs(point.x), std::abs(point.y), std::abs(point.z)});
    const Vector v{point.x / size, point.y / size, point.z / size};
    if (!std::isfinite(v.x + v.y + v.z)) {
      in_cone = in_polar = point;  // the origin, or a point that is not finite
    } else if (v.y > 0 && v.y * std::exp(v.x / v.y) <= v.z) {
      in_cone = point;
    } else if (v.x > 0 && v.x * std::exp(v.y / v.x - 1) <= -v.z) {
      in_polar = point;
    } else if (v.x <= 0 && v.y <= 0) {
      in_cone = {point.x, 0, std::max<Scalar>(point.z, 0)};
      in_polar = point - in_cone;
    } else {
      const Scalar r = ratio(v), decay = std::exp(-std::abs(r));
      const Scalar before = r > 0 ? decay : 1, after = r > 0 ? 1 : decay;
      in_cone = size * onto_ray(v, {r * before, before, after});
      in_polar = size * onto_ray(v, {after, (1 - r) * after, -before});
    }
  }

 private:
  static Vector onto_ray(Vector v, Vector ray) {
    return (std::max<Scalar>(dot(v, ray), 0) / dot(ray, ray)) * ray;
  }

  /// The r for which v is a positive combination of the orthogonal rays (r, 1, exp r) and
  /// (1, 1 - r, -exp -r). It is the one root of a(r) exp r - b(r) exp -r - (r^2 - r + 1) z at which
  /// a = (r - 1) x + y and b = x - r y are positive. Newton's method is kept in that bracket.
  static Scalar ratio(Vector v) {
    // Further from the origin or from the bracket's other end, r changes nothing beyond rounding.
    const Scalar reach = -2 * std::log(epsilon<Scalar>), remote = 1 / epsilon<Scalar>;
    Scalar low = v.x > 0 ? std::min(1 - v.y / v.x, remote) : -infinity<Scalar>;
    Scalar high = v.y > 0 ? std::max(v.x / v.y, -remote) : infinity<Scalar>;
    high = std::min(high, std::max<Scalar>(low, 0) + reach);
    low = std::max(low, std::min<Scalar>(high, 0) - reach);
    Scalar r = std::clamp<Scalar>(0, low, high);
    for (Scalar last = high - low, before_last = last;;) {
      // Both the function and its derivative are divided by exp abs(r).
      const Scalar decay = std::exp(-std::abs(r));
      const Scalar up = r > 0 ? 1 : decay * decay, down = r > 0 ? decay * decay : 1;
      const Scalar a = (r - 1) * v.x + v.y, b = v.x - r * v.y;
      const Scalar value = a * up - b * down - (r * r - r + 1) * decay * v.z;
      const Scalar rate = (a + v.x) * up + (b + v.y) * down - (2 * r - 1) * decay * v.z;
      (value < 0 ? low : high) = r;
      const Scalar newton = value / (rate - (r > 0 ? value : -value));
      const Scalar rounding = 2 * epsilon<Scalar> * (1 + std::abs(r));
      if (!(high - low > rounding) || value == 0) return r;
      const bool is_safe =
          low <= r - newton && r - newton <= high && 2 * std::abs(newton) <= std::abs(before_last);
      before_last = last;
      last = is_safe ? newton : r - (low + high) / 2;
      r -= last;
      if (std::abs(last) <= rounding) return r;
    }
  }
};

}  // namespace detail

/// The closure of the vectors (x, y, z) with y > 0 and y exp(x / y) <= z.
struct ExponentialCone {
  template <class X>
  void project(X& x) const {
    store(split(x).in_cone, x);
  }

  /// @cond INTERNAL
  template <class X, class Scalar = typename X::Scalar>
  Scalar conjugate(const X& d) const {
    const auto outside = split(d).in_cone;
    return detail::indicator_of_rounding(
        static_cast<Scalar>(std::hypot(outside.x, outside.y, outside.z)), detail::norm(d));
  }
  template <class X>
  void conjugate_prox(X& d, typename X::Scalar /*step*/) const {
    store(split(d).in_polar, d);
  }

  template <class Term>
  void describe(const Term& term) const {
    require_fits(term.size());
    term.template add_cone<detail::ExponentialKind<typename Term::Scalar>>(term.arguments());
  }
  template <class Term>
  void describe_conjugate(const Term& term) const {
    require_fits(term.size());
    term.template add_cone<detail::ExponentialKind<typename Term::Scalar, true>>(
        detail::negated_arguments(term));
  }

  [[nodiscard]] static auto size_hint() { return detail::SizeHint<>{3}; }
  /// @endcond

 private:
  static void require_fits(Eigen::Index size) {
    detail::require_size("the point", size, 3, "the exponential cone");
  }

  template <class X, class Wide = std::common_type_t<typename X::Scalar, double>>
  static detail::ExponentialSplit<Wide> split(const X& x) {
    require_fits(x.size());
    return detail::ExponentialSplit<Wide>{{x(0), x(1), x(2)}};
  }

  template <class Wide, class X, class Scalar = typename X::Scalar>
  static void store(detail::Triple<Wide> v, X& x) {
    x(0) = static_cast<Scalar>(v.x);
    x(1) = static_cast<Scalar>(v.y);
    x(2) = static_cast<Scalar>(v.z);
  }
};

}  // namespace saddle
