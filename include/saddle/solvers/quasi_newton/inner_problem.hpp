// The inner problem of the proximal-point method.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <optional>

#include "saddle/solvers/certificate/bundle.hpp"
#include "saddle/solvers/certificate/flat_problem.hpp"
#include "saddle/solvers/driver.hpp"
#include "saddle/solvers/quasi_newton/minimiser.hpp"
#include "saddle/solvers/quasi_newton/roles.hpp"

namespace saddle::detail {

/// For a fixed outer point, minimises loss(w) + h(w) + sum (w - centre)^2 / (2 steps) over the
/// inner side. If the loss is affine, that takes one proximal step. Otherwise quasi-Newton steps
/// start from the last solution.
template <class Scalar>
class InnerProblem {
 public:
  using Vector = Flat<Scalar>;

  /// The tangents that it meets go to `bundle`.
  InnerProblem(FlatProblem<Scalar>& problem, const Roles<Scalar>& roles, const Sides<Scalar>& start,
               Bundle<Scalar>& bundle, const Driver& driver)
      : problem_(problem),
        side_(1 - roles.outer),
        h_(problem.term(side_)),
        bundle_(bundle),
        driver_(driver),
        point_(start),
        centre_(start[side_]),
        offset_(zeros_like(centre_)),
        steps_(roles.steps) {
    if (centre_.whole_size() == 0) return;
    Vector conformed = steps_;
    h_.conform(conformed, median(steps_));
    if (roles.natures[side_] == Nature::affine) {
      steps_ = conformed;
      return;
    }
    minimiser_.emplace(h_, [this](Tangent<Scalar>& at) { evaluate(at); });
    minimiser_->move_to(centre_);
    minimiser_->reset_metric(roles.curvature[side_] + 1 / steps_, 1 / steps_);
  }

  InnerProblem(const InnerProblem&) = delete;
  InnerProblem& operator=(const InnerProblem&) = delete;
  ~InnerProblem() = default;

  /// The outer point with the last inner solution.
  [[nodiscard]] const Sides<Scalar>& point() const { return point_; }

  /// Solves for an outer point, until at most `accuracy` is left to gain.
  void solve(const Vector& outer_point, Scalar accuracy) {
    point_[1 - side_] = outer_point;
    if (centre_.whole_size() == 0) return;
    if (!minimiser_) return solve_in_one_step();
    minimiser_->move_to(point_[side_]);
    if (is_nonsmooth()) {  // the old metric would hold this solve on the same kinks
      minimiser_->reset_metric(1 / steps_, 1 / steps_);
      accuracy = std::max(accuracy, minimiser_->noise());
    }
    Index settled = 0;
    int last_gain = 0;
    Scalar least = infinity<Scalar>;
    for (int count = 0; count < most_steps && minimiser_->here().is_finite(); ++count) {
      const Scalar decrease = minimiser_->plan();
      settled = decrease <= accuracy ? settled + 1 : 0;
      const Index patience = minimiser_->is_nonsmooth() ? nonsmooth_patience : count > 0 ? 0 : 1;
      if (decrease == 0 || settled > patience || driver_.out_of_time()) break;
      if (!minimiser_->step(count < routine_steps || decrease <= minimiser_->noise())) break;
      ++steps_taken_;
      const Scalar loss = minimiser_->here().value + h_.value(minimiser_->here().point);
      if (loss < least - minimiser_->noise()) least = loss, last_gain = count;
      if (count - last_gain > idle_steps) break;
      // The solve cannot converge on more kinks than a full metric holds.
      if (count > idle_steps && is_nonsmooth() && centre_.whole_size() > largest_full_size) break;
    }
  }

  [[nodiscard]] bool is_nonsmooth() const { return minimiser_ && minimiser_->is_nonsmooth(); }

  [[nodiscard]] std::int64_t steps_taken() const { return steps_taken_; }

  /// The proximal term at the last solution.
  [[nodiscard]] Scalar proximal_term() const { return proximal_term_; }

  /// The objective at the last solution, without f.
  [[nodiscard]] Scalar cost() const { return h_.value(point_[side_]) + proximal_term(); }

  /// False if the gradient at the last solution shows that the loss was wrongly taken for affine.
  [[nodiscard]] bool agrees_with(const Vector& gradient) const {
    if (minimiser_ || gradient.whole_size() == 0) return true;
    const Scalar rounding = std::sqrt(epsilon<Scalar>) * dot_of_sizes(gradient_, offset_);
    return dot(gradient - gradient_, offset_) <= rounding + affine_slack * proximal_term();
  }

  /// The component of the proximal term's gradient along the one at the previous centre, as a share
  /// of that one. It is near 1 when the centres converge slowly, and negative when they overshoot.
  [[nodiscard]] Scalar persistence() const {
    if (last_proximal_gradient_.whole_size() == 0) return 1;
    return dot(last_proximal_gradient_, offset_) /
           dot(last_proximal_gradient_, steps_ * last_proximal_gradient_);
  }

  /// Makes the last solution the centre, and scales the steps.
  void recentre(Scalar growth) {
    centre_ = point_[side_];
    last_proximal_gradient_ = offset_ / steps_;
    steps_ = representable((growth * steps_).sqrt()).square();
    if (minimiser_) minimiser_->set_floor(1 / steps_);
  }

 private:
  static constexpr int most_steps = 1000;
  /// A solve whose value has fallen by no more than rounding for this many steps is done.
  static constexpr int idle_steps = 16;
  /// A solve this short could not be much shorter with a full metric.
  static constexpr int routine_steps = 4;
  /// At a kink one small step says little, so a solve ends only after this many in a row.
  static constexpr Index nonsmooth_patience = 4;
  /// Curvature below this share of the proximal term does not spoil the one-step solution.
  static constexpr Scalar affine_slack = Scalar{1} / 16;

  void solve_in_one_step() {
    point_[side_] = centre_;
    problem_.gradient(side_, point_, gradient_);
    if (!all_finite(gradient_)) return proximal_term_ = infinity<Scalar>, void();
    h_.prox(centre_, -steps_ * gradient_, steps_, step_, nullptr);
    std::swap(offset_, step_.move);
    proximal_term_ = dot(offset_ / steps_, offset_) / 2;
    if (all_finite(step_.point)) std::swap(point_[side_], step_.point);
  }

  void evaluate(Tangent<Scalar>& at) {
    point_[side_] = at.point;
    const Scalar value = problem_.tangent(side_, point_, at.gradient);
    if (minimiser_->is_full() || is_nonsmooth()) bundle_.add(point_, at.gradient, value);
    proximal_term_ = 0;
    for (Index i = 0; i < centre_.size(); ++i) {
      offset_(i) = at.point(i) - centre_(i);
      const Scalar proximal_gradient = offset_(i) / steps_(i);
      at.gradient(i) += proximal_gradient;
      proximal_term_ += proximal_gradient * offset_(i) / 2;
    }
    proximal_term_ = centre_.team().sum(proximal_term_);
    at.value = loss_of(side_, value) + proximal_term_;
  }

  FlatProblem<Scalar>& problem_;
  Side side_;
  const Term<Scalar>& h_;
  Bundle<Scalar>& bundle_;
  const Driver& driver_;
  Sides<Scalar> point_;
  Vector centre_, offset_, steps_;
  Vector last_proximal_gradient_;  // the proximal term's gradient when the centre last moved
  Vector gradient_;                // at the centre, if the loss is affine
  std::int64_t steps_taken_ = 0;
  Scalar proximal_term_ = 0;
  ProximalStep<Scalar> step_;
  std::optional<Minimiser<Scalar>> minimiser_;
};

}  // namespace saddle::detail
