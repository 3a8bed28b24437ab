// The least point of a quadratic model plus a term.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>
#include <utility>
#include <vector>

#include "saddle/core/flat.hpp"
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
    return along - (spare > 16 * epsilon<Scalar> * terms ? spare : 0);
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
    Scalar last_miss = infinity<Scalar>;
    for (Index round = 0; round < least_rounds + 2 * x_.size(); ++round) {
      const bool has_converged = newton_step(d, multiplier, out);
      if (idle_steps_ > most_idle_steps) return;
      if (!has_converged) continue;
      last_decrement_ = infinity<Scalar>;
      const Scalar miss = norm(b_.root_times(d - out.move));
      if (!(miss > accuracy * norm(b_.root_times(d)))) return;
      if (miss > last_miss / 4) {
        if (++tightenings_ > most_tightenings) return;
        out.steps /= 10;
        factor_.reset();
      }
      last_miss = miss;
      multiplier = out.normal;
    }
  }

 private:
  static constexpr Scalar accuracy = Scalar{1} / 128;  // ample for a line search's direction
  static constexpr Index least_rounds = 30;
  static constexpr int most_tightenings = 4;
  /// Steps that stay on one face and gain little show that only rounding is left.
  static constexpr int most_idle_steps = 3;
  static constexpr int most_trials = 60;

  /// Short beside the model's own steps, so that each new multiplier gains a digit or more.
  void choose_steps(ModelStep<Scalar>& step) const {
    const Vector outward = step.normal / norm(step.normal);
    const Scalar share = 1 / static_cast<Scalar>(10 * x_.size() + 100);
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
    const Vector pull = gradient_ + b_.root_transpose_times(b_.root_times(d));
    const Vector direction = -factor_->solve(pull + step.normal);
    const Vector first_normal = step.normal;
    const Scalar at_zero = dot(direction, pull + first_normal);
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

  /// Of an increasing function that is negative at 0. It is often gentle and then meets a wall, so
  /// two points beyond the root say most. The last call is at the result.
  template <class Function>
  static Scalar root_of(const Function& function, Scalar at_zero) {
    Scalar low = 0, at_low = at_zero, high = infinity<Scalar>, at_high = 0, t = 1;
    for (int trial = 0;; ++trial) {
      const Scalar here = function(t);
      if (!(std::abs(here) > -accuracy * at_zero) || trial == most_trials) return t;
      Scalar next = std::isfinite(high) ? t - here * (high - t) / (at_high - here) : 0;
      (here < 0 ? low : high) = t;
      (here < 0 ? at_low : at_high) = here;
      if (std::isinf(high)) next = 4 * t;
      if (trial == 0 && here > 0) next = std::max(at_low / (at_low - at_high), Scalar{0.5});
      if ((here < 0 && std::isfinite(high) && trial % 4 != 1) || !(low < next && next < high)) {
        next = (low + high) / 2;
      }
      if (high - low <= epsilon<Scalar> * high && std::isfinite(high)) return t;
      t = next;
    }
  }

  /// B plus the envelope's Hessian, (I - J) / steps.
  /// Entries that have only come to rest since the last time are added to the last factor.
  void factorise(Jacobian<Scalar> jacobian, const Vector& steps) {
    const Index n = x_.size();
    const bool extends = factor_ && jacobian.couplings.empty() && jacobian_.couplings.empty() &&
                         (jacobian_.diagonal - jacobian.diagonal).least() >= 0;
    Vector stiffness = extends ? jacobian_.diagonal - jacobian.diagonal : 1 - jacobian.diagonal;
    if (!extends) factor_ = b_;
    for (const auto& coupling : jacobian.couplings) {
      add_coupling(coupling, jacobian, steps);
      for (Index i = coupling.start; i < coupling.start + coupling.size; ++i) {
        if (jacobian.diagonal(i) > 0) stiffness(i) = 0;
      }
    }
    for (Index i = n - 1; i >= 0; --i) {
      if (stiffness(i) > 0) {
        factor_->add_square(std::sqrt(stiffness(i) / steps(i)) * Vector::unit(n, i));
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
    const Scalar rounding = 64 * std::sqrt(epsilon<Scalar>);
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
  Jacobian<Scalar> jacobian_;  // that was factorised
  Scalar last_decrement_ = infinity<Scalar>;
  int idle_steps_ = 0;
  int tightenings_ = 0;
};

}  // namespace saddle::detail
