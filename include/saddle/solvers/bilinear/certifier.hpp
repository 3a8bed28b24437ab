// The certificate of a point of a bilinear problem.
#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <optional>
#include <utility>

#include "saddle/solvers/certificate/judge.hpp"

namespace saddle::detail {

/// The gap between the bounds is the error wherever it shows a digit of the value. Elsewhere the
/// Judge decides.
template <class Scalar>
class BilinearCertifier {
 public:
  using Vector = Flat<Scalar>;

  /// Unless the problem `is_small`, the Judge waits for the value to settle. Its probes cost as
  /// much as a batch of iterations, and no other method confirms its verdict.
  BilinearCertifier(FlatProblem<Scalar>& problem, Scalar tolerance, bool is_small)
      : problem_(problem),
        judge_(problem, tolerance, collinearity_margin(Scalar{0})),
        tolerance_(tolerance),
        is_small_(is_small) {}

  /// Of the last certificate.
  [[nodiscard]] bool is_proven() const { return is_proven_; }

  Certificate<Scalar> operator()(Sides<Scalar> point) {
    at_.point = std::move(point);
    problem_.evaluate(at_);
    if (!at_.is_finite()) return {};
    const Scalar value = problem_.total(at_);
    Certificate<Scalar> bounds{value, bound(0, value), bound(1, value)};
    const Scalar gap = bounds.upper_bound - bounds.lower_bound;
    Scalar terms = std::abs(value);
    for (const Side side : both_sides) terms += dot_of_sizes(at_.point[side], at_.slope[side]);
    const Scalar rounding = 8 * epsilon<Scalar> * terms;
    is_proven_ = gap < std::abs(value) && 16 * rounding < tolerance_ * std::abs(value);
    if (is_proven_) {
      bounds.error = relative(std::max(gap, Scalar{0}) + rounding, std::abs(value));
      return bounds;
    }
    if (!is_worth_judging(value)) return bounds.error = std::max<Scalar>(1, 2 * tolerance_), bounds;
    if (judge_.scales().energy > 0 && judge_.is_stale(value)) judge_.measure_scales(at_);
    const Judgement<Scalar> judgement = judge_(at_, tangents_at(at_));
    is_proven_ = judgement.is_proven;
    bounds.error = judgement.certificate.error;
    return std::isfinite(bounds.error) ? bounds : judgement.certificate;
  }

 private:
  /// These find the odds of a share to within a tenth.
  static constexpr int bisections = 10;

  /// A value that changes by more than this many tolerances between checks is not yet right.
  static constexpr Scalar settled = 16;

  bool is_worth_judging(Scalar value) {
    const Scalar before = std::exchange(last_value_, value);
    peak_ = std::max(peak_, std::abs(value));
    if (is_small_) return true;
    if (std::isnan(before)) return max_norm(at_.point[1]) > 0;  // a warm start
    return std::abs(value - before) <= settled * tolerance_ * std::abs(value) ||
           std::abs(value) <= tolerance_ * peak_;
  }

  /// What the other side's point guarantees against this one: below the value for x, and above for
  /// y. Where the conjugate is infinite, as a norm's is outside a ball, that point is scaled
  /// towards 0.
  Scalar bound(Side side, Scalar value) {
    const Scalar gain = proven_gain(problem_, at_, side, at_.slope[side]);
    if (std::isfinite(gain)) return value - loss_of(side, gain);
    if (tilts_[0].size() + tilts_[1].size() == 0) {
      const Sides<Scalar> origin{zeros_like(at_.point[0]), zeros_like(at_.point[1])};
      for (const Side each : both_sides) problem_.slope(each, origin, tilts_[each]);
    }
    const Vector image = at_.slope[side] - tilts_[side];
    const auto conjugate = [&](Scalar odds) {
      return problem_.conjugate(side, -(image / (1 + odds) + tilts_[side]));
    };
    const Scalar unproven = -loss_of(side, infinity<Scalar>);
    Scalar too_low = epsilon<Scalar>;
    Scalar odds = 1 / epsilon<Scalar>;
    if (problem_.term(side).is_intersection() || !std::isfinite(conjugate(odds)) ||
        !has_origin(1 - side))
      return unproven;
    for (int count = 0; count < bisections; ++count) {
      const Scalar middle = std::sqrt(too_low * odds);
      (std::isfinite(conjugate(middle)) ? odds : too_low) = middle;
    }
    const Vector other = at_.point[1 - side] / (1 + odds);
    const Scalar cost = problem_.term(1 - side).value(other) + dot(tilts_[1 - side], other);
    return -loss_of(side, conjugate(odds) + cost);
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
  Judge<Scalar> judge_;
  Scalar tolerance_;
  bool is_small_;
  Position<Scalar> at_;
  Sides<Scalar> tilts_;  // the slopes at the origin
  std::array<std::optional<bool>, 2> has_origin_;
  Scalar last_value_ = std::numeric_limits<Scalar>::quiet_NaN();
  Scalar peak_ = 0;  // of its magnitude
  bool is_proven_ = false;
};

}  // namespace saddle::detail
