// The bounds that the conjugates of a bilinear problem's terms prove.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <optional>
#include <utility>

#include "saddle/core/result.hpp"
#include "saddle/solvers/certificate/gain.hpp"

namespace saddle::detail {

template <class Scalar>
class BilinearBounds {
 public:
  using Vector = Flat<Scalar>;

  /// The support of a polyhedron is a linear program, and may be left out.
  explicit BilinearBounds(FlatProblem<Scalar>& problem, bool skips_polyhedra = false)
      : problem_(problem), skips_polyhedra_(skips_polyhedra) {}

  /// The value and the bounds at a point of the terms' domains.
  Certificate<Scalar> operator()(Sides<Scalar> point) {
    at_.point = std::move(point);
    problem_.evaluate(at_);
    gains_.fill(infinity<Scalar>);
    if (!at_.is_finite()) return {};
    const Scalar value = problem_.total(at_);
    return {value, bound(0, value), bound(1, value)};
  }

  /// The last point, with its gradients.
  [[nodiscard]] const Position<Scalar>& position() const { return at_; }
  /// The most that each side could gain there by moving alone; infinity if that is not known.
  [[nodiscard]] const std::array<Scalar, 2>& gains() const { return gains_; }

  /// The gradient of a side's loss at the origin: the linear part of its term.
  const Vector& linear_part(Side side) {
    if (!linear_parts_) {
      const Sides<Scalar> origin{zeros_like(at_.point[0]), zeros_like(at_.point[1])};
      linear_parts_.emplace();
      for (const Side each : both_sides) problem_.gradient(each, origin, (*linear_parts_)[each]);
    }
    return (*linear_parts_)[side];
  }

 private:
  /// A point is scaled by 1 / (1 + shrinkage). This many bisections find the shrinkage to a tenth.
  static constexpr int bisections = 10;

  /// What the other side's point guarantees against this one: below the value for x, and above for
  /// y. Where the conjugate is infinite, as a norm's is outside a ball, that point is scaled
  /// towards 0.
  Scalar bound(Side side, Scalar value) {
    const Scalar unproven = -loss_of(side, infinity<Scalar>);
    if (skips_polyhedra_ && problem_.term(side).is_intersection()) return unproven;
    gains_[side] = proven_gain(problem_, at_, side, at_.gradient[side]);
    if (std::isfinite(gains_[side])) return value - loss_of(side, gains_[side]);
    const Vector image = at_.gradient[side] - linear_part(side);
    const auto conjugate = [&](Scalar shrinkage) {
      return problem_.conjugate(side, -(image / (1 + shrinkage) + linear_part(side)));
    };
    Scalar too_low = epsilon<Scalar>;
    Scalar shrinkage = 1 / epsilon<Scalar>;
    if (problem_.term(side).is_intersection() || !std::isfinite(conjugate(shrinkage)) ||
        !has_origin(1 - side))
      return unproven;
    for (int count = 0; count < bisections; ++count) {
      const Scalar middle = std::sqrt(too_low * shrinkage);
      (std::isfinite(conjugate(middle)) ? shrinkage : too_low) = middle;
    }
    const Vector other = at_.point[1 - side] / (1 + shrinkage);
    const Scalar cost = problem_.term(1 - side).value(other) + dot(linear_part(1 - side), other);
    return -loss_of(side, conjugate(shrinkage) + cost);
  }

  /// Whether the term's domain holds 0, and so every point that is scaled towards it.
  bool has_origin(Side side) {
    if (!has_origin_[side]) {
      const Vector& from = at_.point[side];
      ProximalStep<Scalar> step;
      const Vector tiny(from.extent(), std::sqrt(std::numeric_limits<Scalar>::min()));
      problem_.term(side).prox(from, -from, tiny, step, nullptr);
      has_origin_[side] = max_norm(step.point) <= std::sqrt(tiny.largest());
    }
    return *has_origin_[side];
  }

  FlatProblem<Scalar>& problem_;
  bool skips_polyhedra_;
  Position<Scalar> at_;
  std::array<Scalar, 2> gains_{};
  std::optional<Sides<Scalar>> linear_parts_;
  std::array<std::optional<bool>, 2> has_origin_;
};

}  // namespace saddle::detail
