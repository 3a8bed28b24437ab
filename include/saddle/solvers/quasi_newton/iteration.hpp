// The proximal-point method in one side, with quasi-Newton steps in the other.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>

#include "saddle/solvers/quasi_newton/inner_problem.hpp"
#include "saddle/solvers/quasi_newton/minimiser.hpp"

namespace saddle::detail {

/// With x as the outer side and c as the centre, quasi-Newton steps minimise
///   phi(x) = max over y of f(x, y) - g(y) - sum (y - c)^2 / (2 steps)
/// plus the term of x. phi is convex, and its gradient is that of f at the inner solution. Once
/// little is left to gain, c moves to that solution. For a Lagrangian this is the method of
/// multipliers (Rockafellar, 1976).
template <class Scalar>
class ProximalPointIteration {
 public:
  using Vector = Flat<Scalar>;

  /// A careful iteration solves the outer problem much more accurately before it moves the centre.
  ProximalPointIteration(FlatProblem<Scalar>& problem, const Roles<Scalar>& roles,
                         const Sides<Scalar>& start, std::array<Bundle<Scalar>, 2>& bundles,
                         bool is_careful, const Driver& driver)
      : problem_(problem),
        side_(roles.outer),
        first_curvature_(roles.curvature[side_]),
        bundle_(bundles[side_]),
        inner_(problem, roles, start, bundles[1 - side_], driver),
        outer_(problem.term(side_), [this](Tangent<Scalar>& at) { evaluate(at); }),
        settled_share_(is_careful ? least_settled_share : full_pace.settled_share),
        is_careful_(is_careful) {
    outer_.move_to(start[side_]);
    outer_.reset_metric(first_curvature_, zeros_like(first_curvature_));
    plan();
  }

  ProximalPointIteration(const ProximalPointIteration&) = delete;
  ProximalPointIteration& operator=(const ProximalPointIteration&) = delete;
  ~ProximalPointIteration() = default;

  [[nodiscard]] Side outer() const { return side_; }
  [[nodiscard]] const InnerProblem<Scalar>& inner() const { return inner_; }
  [[nodiscard]] bool is_nonsmooth() const { return outer_.is_nonsmooth() || inner_.is_nonsmooth(); }
  [[nodiscard]] bool is_finite() const { return outer_.here().is_finite(); }
  /// The outer objective, which estimates the saddle value.
  [[nodiscard]] Scalar value() const {
    const Tangent<Scalar>& here = outer_.here();
    return loss_of(side_, here.value + problem_.term(side_).value(here.point));
  }
  /// About what the next steps of both sides would gain.
  [[nodiscard]] Scalar expected_gain() const { return decrease_ + inner_.proximal_term(); }

  /// Whether the outer problem has taken unusually many steps at this centre.
  [[nodiscard]] bool is_slow() const {
    return inner_.proximal_term() > 0 &&
           run_length_ > long_run * short_run() + total_length_ / total_per_extra_step;
  }

  /// Writes the present point and its gradients, at the cost of one inner gradient.
  void position(Position<Scalar>& out) const {
    out.point = inner_.point();
    out.value = value_;
    out.gradient[side_] = outer_.here().gradient;
    problem_.gradient(1 - side_, out.point, out.gradient[1 - side_]);
  }

  /// While the inner side's error is within the tolerance its proximal steps do not grow, since
  /// longer ones would only add noise.
  void set_inner_converged(bool has_converged) { inner_has_converged_ = has_converged; }

  /// Takes an outer step or moves the centre. Returns false if neither could move.
  bool step() {
    // The predicted decrease is trusted only after one step at this centre. If that step was longer
    // than planned, the prediction is scaled up to match.
    const Scalar likely = decrease_ * std::max(outer_.last_step_length(), Scalar{1});
    const bool is_settled = run_length_ > 0 && likely <= settled_share_ * inner_.proximal_term();
    const bool moved = !is_settled && !is_slow() && decrease_ > 0 && outer_.step();
    ++run_length_;
    ++total_length_;
    const bool recentres = !moved && inner_.proximal_term() > 0;
    if (recentres) adapt_and_recentre();
    plan();
    return moved || recentres;
  }

  /// The Newton decrement of the outer problem. The `steps` of the whole run count towards a full
  /// metric.
  Decrement<Scalar> measure_decrement(const DecrementScales<Scalar>& scales, std::int64_t steps,
                                      const Driver& driver) {
    outer_.count_steps(steps);
    Decrement<Scalar> found{.has_valley = true};
    for (int count = 0; count < most_valleys && found.has_valley; ++count) {
      found = outer_.measure_decrement(scales, driver);
    }
    plan();
    return found;
  }

  /// Resets the outer metric and moves the centre. At kinks both sides can otherwise come to rest
  /// while `gain` is still to be had.
  void restart_metric(Scalar gain) {
    outer_.reset_metric(first_curvature_, zeros_like(first_curvature_));
    recentre(step_growth, gain);
    plan();
  }

 private:
  struct Pace {
    /// The centre moves once the predicted outer decrease is below this share of the proximal term.
    Scalar settled_share;
    /// The proximal steps grow while InnerProblem::persistence is above this.
    Scalar persistence;
  };

  /// Long proximal steps make the outer problem ill-conditioned, so a limited metric takes more and
  /// shorter ones.
  static constexpr Pace full_pace{Scalar{1} / 50, Scalar{1} / 8};
  static constexpr Pace limited_pace{Scalar{1} / 8, Scalar{5} / 16};
  static constexpr Scalar least_settled_share = Scalar{1} / 65536;
  /// An inner error of this share of the outer decrease changes the outer step by a few per cent.
  static constexpr Scalar inner_error_share = Scalar{1} / 4096;
  /// More rounds would stretch a truly flat direction until its rounding passed for a gradient.
  static constexpr int most_valleys = 3;
  static constexpr Scalar step_growth = 4;
  static constexpr std::int64_t least_run = 10;
  static constexpr std::int64_t long_run = 5;
  /// A full matrix needs several steps to learn a kink.
  static constexpr int steps_per_kink = 4;
  /// A long run may spend more steps at one centre before it counts as slow.
  static constexpr std::int64_t total_per_extra_step = 8;
  /// The settled share falls by this factor after a centre has moved too early.
  static constexpr Scalar tightening = 8;
  /// The inner accuracy allows for the proximal term to fall by this factor at the next centre.
  static constexpr Scalar expected_fall = 8;

  /// The number of outer steps to expect at one centre. A full matrix learns one direction a step.
  [[nodiscard]] std::int64_t short_run() const {
    if (!outer_.is_full()) return least_run;
    return (least_run + first_curvature_.size()) * (outer_.is_nonsmooth() ? steps_per_kink : 1);
  }

  void plan() { decrease_ = is_finite() ? outer_.plan() : 0; }

  void evaluate(Tangent<Scalar>& at) {
    inner_.solve(at.point,
                 inner_error_share *
                     std::max(decrease_, settled_share_ * last_proximal_term_ / expected_fall));
    value_ = problem_.tangent(side_, inner_.point(), at.gradient);
    at.value = loss_of(side_, value_) - inner_.cost();
    if (outer_.is_full() || is_nonsmooth() ||
        at.point.whole_size() < bundle_.capacity(inner_.point())) {
      bundle_.add(inner_.point(), at.gradient, value_);
    }
  }

  /// Longer proximal steps make the centres converge faster, and the outer problem harder. With
  /// exact solves the centres never overshoot and the proximal term never grows, so either shows
  /// that the last centre moved too early.
  void adapt_and_recentre() {
    const Pace pace = outer_.is_full() ? full_pace : limited_pace;
    const Scalar proximal_term = inner_.proximal_term();
    const Scalar persistence = inner_.persistence();
    const bool erratic = persistence < -full_pace.persistence ||
                         (last_proximal_term_ > 0 && proximal_term > 2 * last_proximal_term_);
    settled_share_ =
        std::clamp(erratic || is_careful_ ? settled_share_ / tightening : 2 * settled_share_,
                   least_settled_share, pace.settled_share);
    const bool lags = persistence > pace.persistence && !erratic && !inner_has_converged_;
    const Scalar growth = lags && run_length_ <= short_run() ? step_growth : 1;
    recentre(is_slow() ? 1 / step_growth : growth, settled_share_ * proximal_term);
  }

  void recentre(Scalar growth, Scalar decrease) {
    last_proximal_term_ = growth * inner_.proximal_term();
    run_length_ = 0;
    decrease_ = decrease;
    inner_.recentre(growth);
    outer_.move_to(outer_.here().point);
  }

  FlatProblem<Scalar>& problem_;
  Side side_;
  Vector first_curvature_;
  Bundle<Scalar>& bundle_;
  InnerProblem<Scalar> inner_;
  Minimiser<Scalar> outer_;
  Scalar value_ = 0;  // f at the last inner solution
  Scalar decrease_ = infinity<Scalar>;
  Scalar last_proximal_term_ = 0;  // as it would be with the present steps
  Scalar settled_share_;
  std::int64_t run_length_ = 0;
  std::int64_t total_length_ = 0;
  bool is_careful_;
  bool inner_has_converged_ = false;
};

}  // namespace saddle::detail
