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

/// The function may have kinks, and may change between steps. The metric starts limited, and
/// becomes full once the steps taken have cost about as much as filling the matrix would.
template <class Scalar>
class Minimiser {
 public:
  using Vector = Flat<Scalar>;
  using Function = typename LineSearch<Scalar>::Function;

  Minimiser(const Term<Scalar>& h, Function function) : h_(h), function_(std::move(function)) {}

  /// Forgets the curvature learnt. The true one is known to be at least `floor`.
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
  /// How many times longer than planned the last step was.
  [[nodiscard]] Scalar surprise() const { return search_.length(); }
  [[nodiscard]] Scalar noise() const { return search_.noise(); }
  [[nodiscard]] bool is_nonsmooth() const { return search_.is_nonsmooth(); }

  /// Chooses the next step, and returns the decrease that the gradient promises for it.
  Scalar plan() {
    metric().plan(h_, here_.point, here_.gradient, step_);
    descent_ = step_.descent(h_, here_.point, here_.gradient);
    return std::isfinite(descent_) && descent_ < 0 ? -descent_ : 0;
  }

  /// Searches along the planned step. False if rounding leaves no room to move. Either way, the
  /// function was last called at `here()`. A routine step is no argument for a full metric.
  bool step(bool is_routine = false) {
    if (!search_.run(function_, h_, here_, step_, descent_)) return false;
    if (search_.shows_curvature())
      metric().learn(search_.move(), search_.turn(), search_.fell_short());
    std::swap(here_, search_.found());
    is_constrained_ = is_constrained_ || max_norm(step_.normal) > 0;
    if (!is_routine) ++steps_, promote_if_due();
    return true;
  }

  /// Takes the steps so far to be at least these.
  void count_steps(std::int64_t steps) {
    if (full_) return;
    steps_ = std::max(steps_, steps);
    promote_if_due();
    if (full_) plan();
  }

  /// Of the planned step's face. A limited metric cannot measure it at kinks, and finds nothing.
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

  [[nodiscard]] Metric<Scalar>& metric() const {
    return full_ ? static_cast<Metric<Scalar>&>(*full_) : *limited_;
  }

  /// A full step costs size^2, or size^3 where the term is active, and many times that where it is
  /// opaque. The divisors were measured.
  void promote_if_due() {
    const Index size = limited_ ? here_.point.size() : largest_full_size + 1;
    if (size > largest_full_size || here_.point.team()) return;
    const Index wait = is_constrained_ ? size * size * size / 3072 : size / small_size * size / 4;
    if (steps_ < (h_.is_opaque() ? size * size * size / 96 : wait)) return;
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
