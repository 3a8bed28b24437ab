// Minimises a quadratic model plus a term.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>
#include <utility>
#include <vector>

#include "saddle/core/flat.hpp"
#include "saddle/core/rounding.hpp"
#include "saddle/linalg/factors/triangular_factor.hpp"
#include "saddle/prox/scaled/term.hpp"

namespace saddle::detail {

/// A proximal step with the subgradient of the term that it reveals at its end.
template <class Scalar>
struct ModelStep : ProximalStep<Scalar> {
  using Vector = Flat<Scalar>;

  Vector normal, steps;

  /// Takes the step with the present `steps`.
  void take(const Term<Scalar>& h, const Vector& x, const Vector& shift,
            Jacobian<Scalar>* jacobian = nullptr) {
    h.prox(x, shift, steps, *this, jacobian);
    normal.resize(x.extent());
    for (Index i = 0; i < x.size(); ++i) {
      normal(i) = shift(i) == this->move(i) ? 0 : (shift(i) - this->move(i)) / steps(i);
    }
  }

  /// How far h(x) lies above the plane that supports h at the end of the step.
  [[nodiscard]] Scalar slack(const Term<Scalar>& h, const Vector& x) const {
    return std::max(dot(normal, this->move) - h.change(x, this->move), Scalar{0});
  }

  /// <gradient, move> + h(x + move) - h(x), without the rounding that the term's own part holds.
  [[nodiscard]] Scalar descent(const Term<Scalar>& h, const Vector& x,
                               const Vector& gradient) const {
    Scalar along = 0;
    Scalar terms = 0;
    for (Index i = 0; i < x.size(); ++i) {
      along += (gradient(i) + normal(i)) * this->move(i);
      terms += std::abs(normal(i) * x(i));
    }
    x.team().add_up(along, terms);
    const Scalar spare = slack(h, x);
    return along - (spare > step_rounding<Scalar> * terms ? spare : 0);
  }
};

/// Minimises <gradient, d> + d'Bd / 2 + h(x + d) by the method of multipliers, with Newton steps on
/// the Moreau envelope of h. That envelope is convex and smooth, so exact line searches converge
/// whatever the condition of B.
template <class Scalar>
class ModelSolver {
 public:
  using Vector = Flat<Scalar>;

  ModelSolver(const TriangularFactor<Scalar>& b, const Term<Scalar>& h, const Vector& x,
              const Vector& gradient)
      : b_(b), h_(h), x_(x), gradient_(gradient) {}

  /// The normal that `out` brings, if any, is the first multiplier.
  void solve(ModelStep<Scalar>& out) {
    Vector multiplier = out.normal.size() == x_.size() ? out.normal : zeros_like(x_);
    Vector d = -b_.solve(gradient_);
    out.steps = Vector(x_.size(), 1);
    out.take(h_, x_, d);
    if (out.move == d) return;

    choose_steps(out);
    d = zeros_like(d);
    Scalar last_residual = infinity<Scalar>;
    for (Index round = 0; round < least_rounds + 2 * x_.size(); ++round) {
      const bool has_converged = newton_step(d, multiplier, out);
      if (idle_steps_ > most_idle_steps) return;
      if (!has_converged) continue;
      last_decrement_ = infinity<Scalar>;
      const Scalar residual = norm(b_.root_times(d - out.move));
      if (!(residual > accuracy * norm(b_.root_times(d)))) return;
      if (residual > last_residual / least_progress) {
        if (++tightenings_ > most_tightenings) return;
        out.steps /= tightening;
        factor_.reset();
      }
      last_residual = residual;
      multiplier = out.normal;
    }
  }

 private:
  static constexpr Scalar accuracy = Scalar{1} / 128;  // ample for a line search's direction
  static constexpr Index least_rounds = 30;
  static constexpr int most_tightenings = 4;
  /// Steps that keep the active set and gain little show that only rounding is left.
  static constexpr int most_idle_steps = 3;
  static constexpr int most_trials = 60;
  /// Unless a new multiplier cuts the residual by the first factor, the penalty grows by the
  /// second.
  static constexpr Scalar least_progress = 4;
  static constexpr Scalar tightening = 10;
  /// The first penalty is a multiple of the diagonal of B, which can understate B by a factor of n.
  static constexpr Index penalty_per_entry = 10;
  static constexpr Index least_penalty = 100;
  /// The root search expands by this factor. From below the root it bisects, but for one trial in a
  /// period.
  static constexpr Scalar expansion = 4;
  static constexpr int secant_period = 4;
  /// A Jacobian from differences has half the digits, so pivots within this multiple of that are
  /// noise.
  static constexpr Scalar pivot_margin = 64;

  /// Chooses the steps of the envelope, which are the inverse penalties. They are short beside the
  /// model's own steps, so that each new multiplier gains a digit or more.
  void choose_steps(ModelStep<Scalar>& step) const {
    const Vector outward = step.normal / norm(step.normal);
    const Scalar share = 1 / static_cast<Scalar>(penalty_per_entry * x_.size() + least_penalty);
    step.steps = share / b_.diagonal();
    h_.conform(step.steps, share * dot(outward, b_.solve(outward)));
  }

  /// True if d now minimises the augmented Lagrangian; `step` is the proximal step from there.
  bool newton_step(Vector& d, const Vector& multiplier, ModelStep<Scalar>& step) {
    const Vector shift = d + step.steps * multiplier;
    Jacobian<Scalar> jacobian;
    step.take(h_, x_, shift, &jacobian);
    const bool same_active_set = jacobian.free() == jacobian_.free();
    factorise(std::move(jacobian), step.steps);
    const Vector model_gradient = gradient_ + b_.root_transpose_times(b_.root_times(d));
    const Vector direction = -factor_->solve(model_gradient + step.normal);
    const Vector first_normal = step.normal;
    const Scalar at_zero = dot(direction, model_gradient + first_normal);
    if (!(at_zero < 0)) return true;
    if (same_active_set && -at_zero > last_decrement_ / 2) ++idle_steps_;
    last_decrement_ = -at_zero;
    const Scalar curvature = squared_norm(b_.root_times(direction));
    const auto derivative = [&](Scalar length) {
      step.take(h_, x_, shift + length * direction);
      return at_zero + length * curvature + dot(direction, step.normal - first_normal);
    };
    const Scalar length = root_of(derivative, at_zero);
    d += length * direction;
    const Scalar size = squared_norm(b_.root_times(d));
    if (-at_zero <= accuracy * accuracy * accuracy * size) return true;
    const Vector rest = gradient_ + b_.root_transpose_times(b_.root_times(d)) + step.normal;
    return length == 1 && dot(rest, factor_->solve(rest)) <= accuracy * accuracy * size;
  }

  /// The root of an increasing function that is negative at 0. The function is often flat and then
  /// steep, so secants through two points beyond the root are preferred. The last call is at the
  /// result.
  template <class Function>
  static Scalar root_of(const Function& function, Scalar at_zero) {
    Scalar low = 0, at_low = at_zero, high = infinity<Scalar>, at_high = 0, t = 1;
    for (int trial = 0;; ++trial) {
      const Scalar here = function(t);
      if (!(std::abs(here) > -accuracy * at_zero) || trial == most_trials) return t;
      Scalar next = std::isfinite(high) ? t - here * (high - t) / (at_high - here) : 0;
      (here < 0 ? low : high) = t;
      (here < 0 ? at_low : at_high) = here;
      if (std::isinf(high)) next = expansion * t;
      if (trial == 0 && here > 0) next = std::max(at_low / (at_low - at_high), Scalar{0.5});
      if ((here < 0 && std::isfinite(high) && trial % secant_period != 1) ||
          !(low < next && next < high)) {
        next = (low + high) / 2;
      }
      if (high - low <= epsilon<Scalar> * high && std::isfinite(high)) return t;
      t = next;
    }
  }

  /// Factorises B plus the envelope's Hessian, (I - J) / steps. If entries have only become active
  /// since the last call, the last factor is updated.
  void factorise(Jacobian<Scalar> jacobian, const Vector& steps) {
    const Index n = x_.size();
    const bool extends = factor_ && jacobian.couplings.empty() && jacobian_.couplings.empty() &&
                         (jacobian_.diagonal - jacobian.diagonal).least() >= 0;
    Vector envelope_diagonal =
        extends ? jacobian_.diagonal - jacobian.diagonal : 1 - jacobian.diagonal;
    if (!extends) factor_ = b_;
    for (const auto& coupling : jacobian.couplings) {
      add_coupling(coupling, jacobian, steps);
      for (Index i = coupling.start; i < coupling.start + coupling.size; ++i) {
        if (jacobian.diagonal(i) > 0) envelope_diagonal(i) = 0;
      }
    }
    for (Index i = n - 1; i >= 0; --i) {
      if (envelope_diagonal(i) > 0) {
        factor_->add_square(std::sqrt(envelope_diagonal(i) / steps(i)) * Vector::unit(n, i));
      }
    }
    jacobian_ = std::move(jacobian);
  }

  /// Adds a coupling's free entries by pivoted Cholesky steps, which leave out mere rounding.
  void add_coupling(const typename Jacobian<Scalar>::Coupling& coupling,
                    const Jacobian<Scalar>& jacobian, const Vector& steps) {
    const Index n = coupling.size;
    const Vector roots = steps.segment(coupling.start, n).sqrt();
    const Vector free = jacobian.free().segment(coupling.start, n);
    std::vector<Vector> rest;
    Vector diagonal(n, 0);
    for (Index k = 0; k < n; ++k) {
      Vector column = (free(k) * roots(k)) * Vector::unit(n, k);
      if (free(k) > 0) coupling.apply(column);
      rest.push_back(free * (Vector::unit(n, k) - column / roots) * free(k));
      diagonal(k) = rest.back()(k);
    }
    const Scalar rounding = pivot_margin * std::sqrt(epsilon<Scalar>);
    for (Index count = 0; count < n && diagonal.largest() > rounding; ++count) {
      const Index pivot = diagonal.index_of_largest();
      const Vector column = rest[static_cast<std::size_t>(pivot)] / std::sqrt(diagonal(pivot));
      for (Index k = 0; Vector & other : rest) other.add(-column(k++), column);
      diagonal -= column.square();
      Vector row = zeros_like(x_);
      row.set_segment(coupling.start, column / roots);
      factor_->add_square(std::move(row));
    }
  }

  const TriangularFactor<Scalar>& b_;
  const Term<Scalar>& h_;
  const Vector& x_;
  const Vector& gradient_;
  std::optional<TriangularFactor<Scalar>> factor_;
  Jacobian<Scalar> jacobian_;  // the one in factor_
  Scalar last_decrement_ = infinity<Scalar>;
  int idle_steps_ = 0;
  int tightenings_ = 0;
};

}  // namespace saddle::detail
