// The certificate of a point of a bilinear problem, from its proximal steps alone.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <utility>

#include "saddle/linalg/scaling/magnitudes.hpp"
#include "saddle/solvers/bilinear/bounds.hpp"
#include "saddle/solvers/bilinear/parts.hpp"
#include "saddle/solvers/conic/error.hpp"

namespace saddle::detail {

/// The error is the relative gap between the bounds, if that is below 1 and the tolerance is well
/// above its rounding. Otherwise it is the ResidualError. For that, a proximal step from x to x + d
/// finds a subgradient u of the term at x + d. The residual is u plus the coupling's gradient, and
/// the side's complementarity gap is how far the term at x lies above the tangent plane of u.
template <class Scalar>
class BilinearCertifier {
 public:
  using Vector = Flat<Scalar>;

  /// It refers to `parts` and to the `units` of x and y, which may be empty.
  BilinearCertifier(const BilinearParts<Scalar>& parts, const Sides<Scalar>& units,
                    Scalar tolerance)
      : parts_(parts),
        units_(units),
        bounds_(parts.problem),
        tolerance_(tolerance),
        is_small_(row_team(parts.k).sum(storage_of(parts.k).work()) <= small_work) {}

  /// Whether the last certificate's error is a duality gap.
  [[nodiscard]] bool is_proven() const { return is_proven_; }

  /// If the method `has_stalled`, a value that rounding cannot tell from 0 counts as 0.
  Certificate<Scalar> operator()(Sides<Scalar> point, bool has_stalled) {
    Certificate<Scalar> certificate = bounds_(std::move(point));
    const Position<Scalar>& at = bounds_.position();
    const Scalar value = certificate.value;
    if (!std::isfinite(value)) return {};
    const Scalar gap = certificate.upper_bound - certificate.lower_bound;
    Scalar terms = std::abs(value);
    for (const Side side : both_sides) terms += dot_of_sizes(at.point[side], at.gradient[side]);
    const Scalar rounding = 8 * epsilon<Scalar> * terms;
    // A game is fair if its value may be 0. The payoffs played then give the value a size.
    const bool is_fair =
        parts_.is_game() && std::abs(value) <= gap + rounding && std::isfinite(gap);
    const Scalar size =
        std::max(std::abs(value), is_fair ? share_of_payoffs(parts_.k, at.point) : 0);
    is_proven_ = gap < size && rounding_margin * rounding < tolerance_ * size;
    if (is_proven_) {
      certificate.error = relative(std::max(gap, Scalar{0}) + rounding, size);
    } else if (is_worth_measuring(value) || has_stalled) {
      ResidualError<Scalar> error{{residual_of(0, value), residual_of(1, value)}};
      for (const Side side : both_sides) error.include_gain(side, bounds_.gains()[side]);
      if (first_terms_ == 0) first_terms_ = std::max(error.terms(), std::abs(value));
      certificate.error = error.relative_to(size);
      if (has_stalled)
        certificate.error =
            std::min(certificate.error, error.as_zero(value, first_terms_, tolerance_));
    } else {
      // Nothing was measured, so the error must fail even a tolerance of 1 or more.
      certificate.error = std::max<Scalar>(1, 2 * tolerance_);
    }
    return certificate;
  }

 private:
  /// Beyond this many entries, the residuals wait for the value to settle. They cost about as much
  /// as a batch of iterations.
  static constexpr Index small_work = 100'000;
  /// The gap is the error only if the tolerance is this many times its rounding.
  static constexpr Scalar rounding_margin = 16;
  /// A value that changes by more than this many tolerances between checks is not yet right.
  static constexpr Scalar settled = 16;

  bool is_worth_measuring(Scalar value) {
    const Scalar before = std::exchange(last_value_, value);
    if (is_small_) return true;
    if (std::isnan(before)) return max_norm(bounds_.position().point[1]) > 0;  // a warm start
    return std::abs(value - before) <= settled * tolerance_ * std::abs(value) || first_terms_ == 0;
  }

  [[nodiscard]] Vector units_of(Side side) const {
    const Extent extent = bounds_.position().point[side].extent();
    return units_[side].size() > 0 ? Vector(extent, 1) * units_[side] : Vector(extent, 1);
  }

  SideResidual<Scalar> residual_of(Side side, Scalar value) {
    const Position<Scalar>& at = bounds_.position();
    const Vector &point = at.point[side], &gradient = at.gradient[side], units = units_of(side);
    const Vector terms =
        (gradient_terms(parts_.k, side, at.point[1 - side]) + bounds_.linear_part(side).abs()) *
        units;
    Magnitudes<Scalar> sizes;
    for (Index j = 0; j < terms.size(); ++j) sizes.include(terms(j));
    sizes.merge(terms.team());
    ordinary_[side] = std::max(ordinary_[side], sizes.typical());
    // The step suits a typical gradient, since beside their mean one huge cost would round every
    // move to 0. The term's own gradient is not among them, so the value stands in for it.
    const Scalar size = max_norm(point) > 0 ? mean_size(point / units) : 1;
    const Scalar typical = std::max(
        sizes.typical(), std::abs(value) / (size * static_cast<Scalar>(point.whole_size())));
    Vector steps = units.square() * (size / (typical > 0 ? typical : 1));
    const Term<Scalar>& term = parts_.problem.term(side);
    term.conform(steps, 0);
    ProximalStep<Scalar> step;
    term.prox(point, -steps * gradient, steps, step, nullptr);
    for (Index j = 0; j < point.size(); ++j) {
      if (std::abs(step.move(j)) <= 2 * epsilon<Scalar> * std::abs(point(j))) step.move(j) = 0;
    }
    const Vector residual = step.move / steps;
    const Scalar gap = -term.change(point, step.move) - dot(gradient + residual, step.move);
    return {
        point / units, residual * units, terms,
        step.has_failed ? infinity<Scalar> : std::max(gap, Scalar{0}) + rounding_of(term, point),
        ordinary_[side]};
  }

  /// What the last bits of a point do to a term's value. Far out along a flat direction of a
  /// quadratic, that hides all that its step could show.
  static Scalar rounding_of(const Term<Scalar>& term, const Vector& point) {
    const Vector nudged = point + epsilon<Scalar> * probe_like(point, 0) * point;
    const Scalar change = std::abs(term.value(nudged) - term.value(point));
    return std::isfinite(change) ? change : 0;
  }

  const BilinearParts<Scalar>& parts_;
  const Sides<Scalar>& units_;
  BilinearBounds<Scalar> bounds_;
  Scalar tolerance_;
  bool is_small_;
  std::array<Scalar, 2> ordinary_{};
  Scalar last_value_ = std::numeric_limits<Scalar>::quiet_NaN();
  Scalar first_terms_ = 0;
  bool is_proven_ = false;
};

}  // namespace saddle::detail
