// The quasi-Newton proximal-point iteration as a method of the driver.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <optional>
#include <utility>

#include "saddle/core/result.hpp"
#include "saddle/solvers/certificate/criterion.hpp"
#include "saddle/solvers/driver.hpp"
#include "saddle/solvers/quasi_newton/assessor.hpp"
#include "saddle/solvers/quasi_newton/confirmation.hpp"
#include "saddle/solvers/quasi_newton/progress.hpp"
#include "saddle/solvers/quasi_newton/restartable_iteration.hpp"
#include "saddle/solvers/quasi_newton/runaway_guard.hpp"
#include "saddle/solvers/quasi_newton/subgradient_switch.hpp"

namespace saddle::detail {

/// Runs the iteration in batches. Between them it retreats if the iterates have run away, restarts
/// after a stall, and tries subgradient steps where there are more kinks than a metric can learn.
template <class Scalar>
class QuasiNewtonRun {
 public:
  using X = Flat<Scalar>;
  using Y = X;

  QuasiNewtonRun(FlatProblem<Scalar>& problem, const Sides<Scalar>& start, const Driver& driver)
      : problem_(problem),
        driver_(driver),
        criterion_(problem, driver.tolerance<Scalar>(),
                   collinearity_margin(driver.tolerance<Scalar>())),
        current_(evaluated(problem, start)),
        assessor_(problem, criterion_, driver),
        iteration_(problem, driver),
        guard_(problem, current_),
        subgradient_(problem, criterion_, driver) {}

  /// An error that passes, but that no support proves, must survive a Confirmation. If it does not,
  /// it is raised so that it fails the tolerance, and the run goes on.
  Certificate<Scalar> assess() {
    const Certificate<Scalar> certificate =
        subgradient_.is_on() ? assess_epoch() : assess_iterate();
    if (guard_.has_run_away() || !criterion_.passes(best_.assessment) ||
        best_.assessment.is_proven || is_confirmed()) {
      return certificate;
    }
    best_.assessment.uncapped_error = best_.assessment.certificate.error =
        std::max<Scalar>(1, 2 * criterion_.aimed_error());
    return best_.assessment.certificate;
  }

  void store(X& x, Y& y) const { x = best_.at.point[0], y = best_.at.point[1]; }

  [[nodiscard]] const Candidate<Scalar>& candidate() const { return best_; }
  [[nodiscard]] TerminationCriterion<Scalar>& criterion() { return criterion_; }

  Advance advance(std::int64_t most) {
    if (subgradient_.is_on() && !subgradient_.goes_on(best_.assessment, progress_)) {
      leave_iteration_for(subgradient_.stop());
    }
    if (!subgradient_.is_on()) {
      if (const std::optional<Status> verdict = prepare_batch()) return {.verdict = verdict};
    }
    return subgradient_.is_on() ? subgradient_.advance(most, allowance())
                                : iteration_.advance(most, allowance(), guard_);
  }

 private:
  /// The iteration has come to rest too early if it expects this share of the gain that the error
  /// shows. For that test the error is capped at `largest_resting_error`.
  static constexpr Scalar resting_share = static_cast<Scalar>(1e-6);
  static constexpr Scalar largest_resting_error = static_cast<Scalar>(1e-3);
  /// An inner gain within this share of the allowance leaves enough of it for the outer side.
  static constexpr Scalar inner_share = Scalar{1} / 4;

  static Position<Scalar> evaluated(FlatProblem<Scalar>& problem, const Sides<Scalar>& point) {
    Position<Scalar> at{point, {}};
    problem.evaluate(at);
    return at;
  }

  [[nodiscard]] Scalar value() const { return problem_.total(current_); }
  [[nodiscard]] Scalar allowance() const { return criterion_.allowance(value()); }
  [[nodiscard]] bool seems_close() const { return assessor_.seems_close(current_, iteration_); }

  Certificate<Scalar> assess_iterate() {
    if (iteration_ && !guard_.has_run_away()) iteration_->position(current_);
    guard_.check_finite(current_);
    if (guard_.has_run_away() && iteration_) return {};
    best_ = assessor_.assess(current_, iteration_, guard_);
    return best_.assessment.certificate;
  }

  Certificate<Scalar> assess_epoch() {
    if (auto average = subgradient_.assess_new_epoch()) leave_iteration_for(std::move(*average));
    return best_.assessment.certificate;
  }

  void leave_iteration_for(Candidate<Scalar> next) {
    iteration_.stop();
    best_ = std::move(next);
    current_ = best_.at;
  }

  bool is_confirmed() {
    const bool is_average = subgradient_.is_on() || best_.at.point != current_.point;
    if (!iteration_) restart();
    return Confirmation<Scalar>{*iteration_, criterion_, best_.assessment, iteration_.steps(),
                                is_average}
        .holds(driver_, [&] { return guard_.check(*iteration_); });
  }

  /// Readies a method for the next batch, or returns the status with which the run ends. That is
  /// `diverged` if the problem is at fault, and `iteration_limit` if the method has run away, or
  /// stalled near the end, too often.
  std::optional<Status> prepare_batch() {
    if (guard_.has_run_away()) {
      if (!iteration_) return Status::diverged;
      if (!guard_.may_retreat()) {
        return guard_.is_problems_fault(iteration_->inner().point()) ? Status::diverged
                                                                     : Status::iteration_limit;
      }
      current_ = guard_.retreat();
      iteration_.stop();
    }
    if (!best_.assessment.has_prospect) return Status::diverged;
    if (!iteration_ || iteration_.revises_nature(current_) ||
        iteration_.has_outgrown_scaling(value())) {
      return restart(), std::nullopt;
    }
    if (subgradient_.try_to_start(current_, iteration_.steps(), progress_)) return std::nullopt;
    const bool is_close = seems_close();
    const bool has_stalled = progress_.has_stalled(
        iteration_.steps(), best_.assessment.uncapped_error, iteration_->expected_gain(), is_close);
    if (has_stalled || iteration_.is_stuck()) {
      if (is_close && progress_.gives_up()) return Status::iteration_limit;
      return restart(), std::nullopt;
    }
    return report_error_to_iteration(), std::nullopt;
  }

  void report_error_to_iteration() {
    const Scalar gain =
        std::min(best_.assessment.uncapped_error, largest_resting_error) * criterion_.unit(value());
    if (iteration_->is_nonsmooth() && iteration_->expected_gain() < resting_share * gain) {
      iteration_->restart_metric(gain);
    }
    const Scalar inner_gain = best_.assessment.gains[1 - iteration_->outer()];
    iteration_->set_inner_converged(inner_gain <= inner_share * allowance());
  }

  void restart() {
    const auto& gains = best_.assessment.gains;
    const Scalar most_gain = (gains[0] + gains[1]) / criterion_.margin();
    const Scalar gain = seems_close() && std::isfinite(most_gain) ? most_gain : 0;
    iteration_.start(current_, gain, assessor_.bundles(), guard_.has_retreated());
    progress_.note_start(iteration_.steps());
  }

  FlatProblem<Scalar>& problem_;
  const Driver& driver_;
  TerminationCriterion<Scalar> criterion_;
  Position<Scalar> current_;
  Candidate<Scalar> best_;  // of the last check
  IterateAssessor<Scalar> assessor_;
  RestartableIteration<Scalar> iteration_;
  RunawayGuard<Scalar> guard_;
  QuasiNewtonProgress<Scalar> progress_;
  SubgradientSwitch<Scalar> subgradient_;
};

}  // namespace saddle::detail
