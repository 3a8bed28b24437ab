// What one side could still gain by moving alone.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>

#include "saddle/prox/scaled/model_step.hpp"
#include "saddle/solvers/certificate/prober.hpp"

namespace saddle::detail {

/// An affine function below a side's loss. The linearisation error is how far below the loss it
/// lies at the point.
template <class Scalar>
struct Minorant {
  Flat<Scalar> gradient;
  Scalar linearisation_error = 0;
};

template <class Scalar>
using Minorants = std::array<Minorant<Scalar>, 2>;

template <class Scalar>
Minorants<Scalar> tangents_at(const Position<Scalar>& at) {
  return {{{at.gradient[0]}, {at.gradient[1]}}};
}

/// A bound on the decrease of <gradient, .> over a whole set, from one long step.
template <class Scalar, class Vector>
Scalar gain_on_set(const Term<Scalar>& set, const Vector& x, const Vector& gradient) {
  const Vector widths = set.widths(x.extent());
  if (!all_finite(widths)) return infinity<Scalar>;
  // A step of any length gives a bound. One of many widths gives a close one, and keeps its digits.
  constexpr Scalar widths_per_step = 64;
  const Scalar length = widths_per_step * max_norm(widths) / max_norm(gradient);
  if (!(length > 0 && std::isfinite(length))) return dot(gradient.abs(), widths);
  ModelStep<Scalar> step;
  step.steps = Vector(x.extent(), length);
  step.take(set, x, -length * gradient);
  if (step.has_failed) return dot(gradient.abs(), widths);
  return step.slack(set, x) + dot(step.move.abs(), widths) / length;
}

/// What a side could gain over its whole domain, by a minorant with gradient g and linearisation
/// error e: e + h*(-g) + <g, x> + h(x). It is infinite if the conjugate h* is not known.
template <class Scalar>
Scalar proven_gain(FlatProblem<Scalar>& problem, const Position<Scalar>& at, Side side,
                   const Flat<Scalar>& gradient, Scalar linearisation_error = 0) {
  const Flat<Scalar>& x = at.point[side];
  if (x.whole_size() == 0) return 0;
  linearisation_error = std::max(linearisation_error, Scalar{0});
  if (problem.term(side).is_intersection())
    return linearisation_error + gain_on_set(problem.term(side), x, gradient);
  const Scalar gain =
      problem.conjugate(side, -gradient) + dot(gradient, x) + problem.term(side).value(x);
  const Scalar rounding = epsilon<Scalar> * dot_of_sizes(gradient, x);
  return std::isnan(gain) ? infinity<Scalar>
                          : linearisation_error + std::max(gain, Scalar{0}) + rounding;
}

/// A bound on the decrease of <gradient, .> + h over the moves d with |d / reach| <= 1.
///
/// Any subgradient of h gives one: its slack at x, plus |reach (gradient + subgradient)|. A
/// proximal step finds the subgradient that is best when the bound is about `aim`.
template <class Scalar>
class GainWithin {
 public:
  using Vector = Flat<Scalar>;

  GainWithin(const Term<Scalar>& h, const Vector& x) : h_(h), x_(x) {}

  /// Residuals up to `noise` count as 0.
  Scalar operator()(const Vector& gradient, const Vector& reach, const Vector& noise, Scalar aim) {
    const Vector clear = gradient - gradient.max(-noise).min(noise);
    Scalar gain = bound(clear, reach, noise, aim);
    if (gain > retry_factor * aim && std::isfinite(gain)) {
      gain = std::min(gain, bound(clear, reach, noise, gain));
    }
    return gain;
  }

  /// The gradient plus the term's subgradient, from the last bound.
  [[nodiscard]] const Vector& residual() const { return residual_; }

 private:
  /// A term that takes one step length is never asked to project from farther than this multiple
  /// of the point's size, where it would lose its accuracy.
  static constexpr Scalar farthest = 64;
  /// A projection onto an intersection is slow from afar, so it starts within this share of the
  /// reach. Near a solution, a short step finds the subgradient as well as a long one.
  static constexpr Scalar polyhedral_share = Scalar{1} / 1024;
  /// Up to this size, such a term's subgradient is also sought in the entries' own units.
  static constexpr Index largest_exact_size = 128;
  /// Reaches within this factor of each other do not need that.
  static constexpr Scalar alike = 64;
  /// A bound this far above its aim is computed again, with itself as the aim.
  static constexpr Scalar retry_factor = 4;

  Scalar bound(const Vector& gradient, const Vector& reach, const Vector& noise, Scalar aim) {
    const Vector wanted = representable(reach / std::sqrt(aim)).square();
    step_.steps = wanted;
    const Scalar size = max_norm(x_) > 0 ? max_norm(x_) : reach.least();
    h_.conform(step_.steps, std::min(max_norm(wanted), farthest * size / max_norm(gradient)));
    if (h_.is_intersection())
      step_.steps /=
          std::max<Scalar>(max_norm(step_.steps * gradient / reach) / polyhedral_share, 1);
    step_.take(h_, x_, -step_.steps * gradient);
    residual_ = -step_.move / step_.steps;
    const auto total = [&] {
      const Vector beyond = (residual_.abs() - noise).max(Scalar{0});
      const Scalar sum = step_.slack(h_, x_) + norm(reach * beyond);
      return sum >= 0 && !step_.has_failed ? sum : infinity<Scalar>;
    };
    const Scalar plain = total();
    if (plain <= aim || h_.is_intersection() || step_.steps == wanted ||
        reach.largest() < alike * reach.least() || x_.size() > largest_exact_size || x_.team())
      return plain;
    if (max_norm(step_.normal) == 0) return plain;
    const Scalar linear_gain = norm(reach * gradient);
    const Vector curvature = 1 / representable(reach / std::sqrt(linear_gain)).square();
    ModelSolver<Scalar>{TriangularFactor<Scalar>{curvature}, h_, x_, gradient}.solve(step_);
    residual_ = gradient + step_.normal;
    return std::min(plain, total());
  }

  const Term<Scalar>& h_;
  const Vector& x_;
  ModelStep<Scalar> step_;
  Vector residual_;
};

}  // namespace saddle::detail
