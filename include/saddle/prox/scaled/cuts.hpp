// A term cut by one more inequality, whose multiplier is found by a search.
#pragma once

#include <algorithm>
#include <cmath>
#include <utility>

#include "saddle/prox/scaled/term.hpp"

namespace saddle::detail {

/// base(x), where <normal, x - anchor> + curvature |x - anchor|^2 / 2 <= limit.
template <class Scalar, class Vector = Flat<Scalar>>
class CutTerm : public Term<Scalar> {
 public:
  /// For a multiplier t the step is the base's own, with shorter steps and a shift pulled inwards.
  /// The violation of the constraint falls as t grows, and Newton's method finds its root.
  void prox(const Vector& x, const Vector& shift, const Vector& steps, ProximalStep<Scalar>& out,
            Jacobian<Scalar>* jacobian) const override {
    const Vector here = normal_ + curvature_ * (x - anchor_);
    const Scalar spare = beyond_rounding(limit_ - dot(normal_ + here, x - anchor_) / 2,
                                         std::abs(limit_) + dot_of_sizes(here, x));
    Jacobian<Scalar> own;
    Vector target = shift;
    Vector shrink, shorter, there, direction;
    Scalar t = 0, low = 0, high = infinity<Scalar>, last_step = 0;
    for (int round = 0;; ++round) {
      shrink = 1 / (1 + (t * curvature_) * steps);
      shorter = shrink * steps;
      base_->prox(x, shrink * target - t * shorter * here, shorter, out, &own);
      there = here + curvature_ * out.move;
      const Scalar violation =
          beyond_rounding(dot(here + there, out.move) / 2 - spare, dot_of_sizes(there, out.move));
      if (!(violation > 0 || (violation < 0 && round > 0)) || round == most_rounds) break;
      (violation > 0 ? low : high) = t;
      direction = shorter * there;
      const Scalar fastest = dot(direction, there);
      own.apply(direction);
      const Scalar rate = dot(direction, there);
      const bool is_plateau = !(rate > epsilon<Scalar> * fastest);
      Scalar next =
          t + violation / (is_plateau ? fastest : rate) * (curvature_ > 0 ? stretch(violation) : 1);
      if (is_plateau && std::isinf(high)) next = std::max(next, t + plateau_growth * last_step);
      if (next != t && !(low < next && next < high)) next = low + (high - low) / 2;
      if (!(low < next && next < high)) break;
      last_step = next - t;
      t = next;
      // A plane's multiplier goes into the shift, so that the next one is small.
      if (curvature_ == 0) {
        target.add(-t, steps, here);
        low -= t, high -= t, t = 0;
      }
    }
    if (jacobian == nullptr) return;
    *jacobian = std::move(own);
    if (last_step == 0) return;
    jacobian->constrain(there, shorter);
    if (curvature_ > 0) add_curvature(*jacobian, shrink);
  }

  void conform(Vector& steps, Scalar level) const override { base_->conform(steps, level); }
  void tidy(Vector& point) const override { base_->tidy(point); }
  [[nodiscard]] Scalar value(const Vector& x) const override { return base_->value(x); }
  [[nodiscard]] Scalar change(const Vector& x, const Vector& move) const override {
    return base_->change(x, move);
  }
  [[nodiscard]] Vector widths(Extent extent) const override {
    return base_->widths(extent).min(curvature_ > 0 ? 2 * std::sqrt(2 * limit_) : infinity<Scalar>);
  }
  [[nodiscard]] bool is_intersection() const override { return is_intersection_; }
  [[nodiscard]] bool is_opaque() const override { return base_->is_opaque(); }
  [[nodiscard]] bool is_mixture() const override { return base_->is_mixture(); }

 protected:
  CutTerm(TermPointer<Scalar> base, Vector anchor, Vector normal, Scalar curvature, Scalar limit)
      : base_(std::move(base)),
        anchor_(std::move(anchor)),
        normal_(std::move(normal)),
        curvature_(curvature),
        limit_(limit),
        is_intersection_(std::isfinite(base_->widths(anchor_.extent()).least())) {}

 private:
  static constexpr int most_rounds = 100;
  /// Where the violation does not respond to t, the steps in t grow by this factor.
  static constexpr Scalar plateau_growth = 16;

  /// Turns a ball's Newton step into that on 1 / distance, which is nearly linear in t (More and
  /// Sorensen, 1983).
  [[nodiscard]] Scalar stretch(Scalar violation) const {
    const Scalar ratio = std::sqrt(std::max(1 + violation / limit_, Scalar{0}));
    return 2 * ratio * (ratio / (1 + ratio));
  }

  static void add_curvature(Jacobian<Scalar>& jacobian, const Vector& shrink) {
    jacobian.couplings = {{0, shrink.size(), [shrink, flat = jacobian](Vector& v) {
                             v *= shrink;
                             flat.apply(v);
                           }}};
    jacobian.diagonal *= shrink;
  }

  TermPointer<Scalar> base_;
  Vector anchor_, normal_;
  Scalar curvature_, limit_;
  bool is_intersection_;
};

template <class Scalar, class Vector = Flat<Scalar>>
struct BallCut final : CutTerm<Scalar> {
  BallCut(TermPointer<Scalar> base, const Vector& centre, Scalar radius)
      : CutTerm<Scalar>(std::move(base), centre, zeros_like(centre), 1, radius * radius / 2) {}
};

template <class Scalar, class Vector = Flat<Scalar>>
struct PlaneCut final : CutTerm<Scalar> {
  PlaneCut(TermPointer<Scalar> base, const Vector& normal, Scalar offset)
      : CutTerm<Scalar>(std::move(base), zeros_like(normal), normal, 0, offset) {}
};

#ifdef SADDLE_COMPILED
extern template class CutTerm<double>;
#endif

}  // namespace saddle::detail
