// Runs the proximal-point iteration in batches, and keeps what outlives a restart.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <optional>

#include "saddle/solvers/driver.hpp"
#include "saddle/solvers/quasi_newton/iteration.hpp"
#include "saddle/solvers/quasi_newton/roles.hpp"
#include "saddle/solvers/quasi_newton/runaway_guard.hpp"

namespace saddle::detail {

/// Like a std::optional, it is empty before `start` and after `stop`.
template <class Scalar>
class RestartableIteration {
 public:
  using Iteration = ProximalPointIteration<Scalar>;

  /// A scaling that was measured where f differed by this factor may no longer suit.
  static constexpr Scalar outgrown_factor = 1024;

  RestartableIteration(FlatProblem<Scalar>& problem, const Driver& driver)
      : problem_(problem), driver_(driver) {}

  explicit operator bool() const { return iteration_.has_value(); }
  Iteration& operator*() { return *iteration_; }
  Iteration* operator->() { return &*iteration_; }
  const Iteration* operator->() const { return &*iteration_; }

  /// The number of steps over all restarts.
  [[nodiscard]] std::int64_t steps() const { return steps_; }
  /// Whether the last batch ended because nothing could move.
  [[nodiscard]] bool is_stuck() const { return is_stuck_; }

  /// Chooses the roles and the scaling afresh. `gain` is that of RoleFinder.
  void start(const Position<Scalar>& at, Scalar gain, std::array<Bundle<Scalar>, 2>& bundles,
             bool is_careful) {
    stop();
    const Roles<Scalar> roles = RoleFinder<Scalar>{problem_, at, gain, steps_ == 0}.find(natures_);
    iteration_.emplace(problem_, roles, at.point, bundles, is_careful, driver_);
    first_value_ = std::abs(problem_.total(at));
  }

  void stop() { iteration_.reset(); }

  /// Takes up to `most` steps, and stops early when a check is due. `allowance` is the gain that
  /// the tolerance allows.
  Advance advance(std::int64_t most, Scalar allowance, RunawayGuard<Scalar>& guard) {
    most = std::min(most, std::clamp(steps_ / usual_batch_divisor, least_batch, most_batch));
    const Scalar next_check = std::min(allowance, iteration_->expected_gain() / check_factor);
    const std::int64_t last_inner_step = iteration_->inner().steps_taken() + most_inner_steps;
    Advance done;
    is_stuck_ = was_slow_ = false;
    while (done.iterations < most && !is_stuck_ && !guard.has_run_away() &&
           !driver_.out_of_time()) {
      ++done.iterations;
      ++steps_;
      is_stuck_ = !iteration_->step();
      was_slow_ = was_slow_ || iteration_->is_slow();
      guard.check(*iteration_);
      if (iteration_->inner().steps_taken() > last_inner_step) break;
      if (iteration_->expected_gain() < next_check &&
          done.iterations >= steps_ / short_batch_divisor)
        break;
    }
    return done;
  }

  /// Returns whether the inner loss has turned out less simple than assumed, and records that for
  /// the next start.
  bool revises_nature(const Position<Scalar>& at) {
    const Side side = 1 - iteration_->outer();
    const InnerProblem<Scalar>& inner = iteration_->inner();
    const Nature before = natures_[side];
    if (!inner.agrees_with(at.gradient[side])) natures_[side] = Nature::curved;
    if (inner.is_nonsmooth()) natures_[side] = Nature::kinked;
    return natures_[side] != before;
  }

  /// Whether the last batch was slow, with a scaling that was chosen at a far larger value.
  [[nodiscard]] bool has_outgrown_scaling(Scalar value) const {
    const Scalar size = std::abs(value) + iteration_->expected_gain();
    return was_slow_ && size * outgrown_factor < first_value_;
  }

 private:
  /// A batch is a share of the steps so far, within limits, so that checks are cheap and not late.
  static constexpr std::int64_t usual_batch_divisor = 4;
  static constexpr std::int64_t short_batch_divisor = 16;
  static constexpr std::int64_t least_batch = 8;
  static constexpr std::int64_t most_batch = 64;
  static constexpr std::int64_t most_inner_steps = 8192;  // so that a callback is not kept waiting
  /// Near the end, a check is due whenever the expected gain has fallen by this factor.
  static constexpr Scalar check_factor = 1024;

  FlatProblem<Scalar>& problem_;
  const Driver& driver_;
  std::optional<Iteration> iteration_;
  std::array<Nature, 2> natures_{};
  Scalar first_value_ = 0;  // |f| at the last start
  std::int64_t steps_ = 0;
  bool is_stuck_ = false;
  bool was_slow_ = false;
};

}  // namespace saddle::detail
