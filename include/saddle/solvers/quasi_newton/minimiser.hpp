// Quasi-Newton steps on a convex function plus a term.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <memory>
#include <utility>

#include "saddle/solvers/quasi_newton/decrement.hpp"
#include "saddle/solvers/quasi_newton/full_metric.hpp"
#include "saddle/solvers/quasi_newton/limited_metric.hpp"
#include "saddle/solvers/quasi_newton/line_search.hpp"

namespace saddle::detail {

/// Above this size a full metric would outgrow the cache.
inline constexpr Index largest_full_size = 1024;

/// Proximal BFGS for f + h. Each step minimises <g, d> + d'Bd / 2 + h(x + d), and searches along d.
/// f may have kinks (Lewis and Overton, 2013), and may change between steps. B starts with limited
/// memory, and becomes a full matrix once the steps have cost about as much as filling one would.
template <class Scalar>
class Minimiser {
 public:
  using Vector = Flat<Scalar>;
  using Function = typename LineSearch<Scalar>::Function;

  Minimiser(const Term<Scalar>& h, Function function) : h_(h), function_(std::move(function)) {}

  /// Resets B to `diagonal`. The true curvature is known to be at least `floor`.
  void reset_metric(const Vector& diagonal, const Vector& floor) {
    full_.reset();
    limited_ = std::make_unique<LimitedMetric<Scalar>>(diagonal, floor);
    step_ = {};
    if (steps_ > 0) promote_if_due();
  }

  void set_floor(const Vector& floor) {
    if (limited_) limited_->set_floor(floor);
  }

  void move_to(const Vector& point) {
    here_.point = point;
    function_(here_);
  }

  [[nodiscard]] const Tangent<Scalar>& here() const { return here_; }
  [[nodiscard]] bool is_full() const { return full_ != nullptr; }
  /// The length of the last step, as a multiple of the planned one.
  [[nodiscard]] Scalar last_step_length() const { return search_.length(); }
  [[nodiscard]] Scalar noise() const { return search_.noise(); }
  [[nodiscard]] bool is_nonsmooth() const { return search_.is_nonsmooth(); }

  /// Chooses the next step, and returns the decrease that the gradient promises for it.
  Scalar plan() {
    metric().plan(h_, here_.point, here_.gradient, step_);
    descent_ = step_.descent(h_, here_.point, here_.gradient);
    return std::isfinite(descent_) && descent_ < 0 ? -descent_ : 0;
  }

  /// Searches along the planned step, and returns false if rounding leaves no room to move. Either
  /// way, the function was last called at `here()`. A routine step does not count towards a full
  /// metric.
  bool step(bool is_routine = false) {
    if (!search_.run(function_, h_, here_, step_, descent_)) return false;
    if (search_.shows_curvature()) metric().learn(search_.s(), search_.y(), search_.fell_short());
    std::swap(here_, search_.found());
    is_constrained_ = is_constrained_ || max_norm(step_.normal) > 0;
    if (!is_routine) ++steps_, promote_if_due();
    return true;
  }

  /// Raises the count of steps that decides when the metric becomes full.
  void count_steps(std::int64_t steps) {
    if (full_) return;
    steps_ = std::max(steps_, steps);
    promote_if_due();
    if (full_) plan();
  }

  /// The Newton decrement on the active set of the planned step. A limited metric cannot measure it
  /// at kinks, and reports no gain there.
  Decrement<Scalar> measure_decrement(const DecrementScales<Scalar>& scales, const Driver& driver) {
    if (!full_ && (scales.has_kinks || is_nonsmooth())) return {};
    DecrementMeter<Scalar> meter{h_, function_, here_, step_, scales};
    const Decrement<Scalar> found =
        full_ ? meter.along_axes(*full_) : meter.by_conjugate_gradients(*limited_, steps_, driver);
    function_(here_);
    return found;
  }

 private:
  /// Up to this size a full matrix costs no more than the limited one.
  static constexpr Index small_size = 48;
  /// These measured divisors turn the cost of a full step into the number of steps to wait.
  static constexpr Index free_divisor = 4;
  static constexpr Index constrained_divisor = 3072;
  static constexpr Index opaque_divisor = 96;

  [[nodiscard]] Metric<Scalar>& metric() const {
    return full_ ? static_cast<Metric<Scalar>&>(*full_) : *limited_;
  }

  /// Switches to the full metric once enough steps have been taken. A full step costs size^2, or
  /// size^3 where the term is active, and many times that where the term is opaque.
  void promote_if_due() {
    const Index size = limited_ ? here_.point.size() : largest_full_size + 1;
    if (size > largest_full_size || here_.point.team()) return;
    const Index wait = is_constrained_ ? size * size * size / constrained_divisor
                                       : size / small_size * size / free_divisor;
    if (steps_ < (h_.is_opaque() ? size * size * size / opaque_divisor : wait)) return;
    full_ = std::make_unique<FullMetric<Scalar>>(limited_->diagonal());
    limited_->teach(*full_);
    limited_.reset();
  }

  const Term<Scalar>& h_;
  Function function_;
  std::unique_ptr<LimitedMetric<Scalar>> limited_;
  std::unique_ptr<FullMetric<Scalar>> full_;
  Tangent<Scalar> here_;
  Scalar descent_ = 0;
  ModelStep<Scalar> step_;
  LineSearch<Scalar> search_;
  std::int64_t steps_ = 0;
  bool is_constrained_ = false;
};

}  // namespace saddle::detail
