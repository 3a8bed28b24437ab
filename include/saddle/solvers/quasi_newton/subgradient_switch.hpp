// Decides when subgradient steps take over from the quasi-Newton iteration, and when they stop.
#pragma once

#include <cstdint>
#include <optional>

#include "saddle/solvers/certificate/averager.hpp"
#include "saddle/solvers/certificate/criterion.hpp"
#include "saddle/solvers/driver.hpp"
#include "saddle/solvers/quasi_newton/progress.hpp"
#include "saddle/solvers/quasi_newton/subgradient_trial.hpp"

namespace saddle::detail {

template <class Scalar>
class SubgradientSwitch {
 public:
  SubgradientSwitch(FlatProblem<Scalar>& problem, TerminationCriterion<Scalar>& criterion,
                    const Driver& driver)
      : problem_(problem), criterion_(criterion), driver_(driver) {}

  [[nodiscard]] bool is_on() const { return trial_.has_value(); }

  /// Starts a trial if one is due after `steps` quasi-Newton steps, and `at` lies on many kinks.
  bool try_to_start(const Position<Scalar>& at, std::int64_t steps,
                    QuasiNewtonProgress<Scalar>& progress) {
    if (steps < next_trial_ || !driver_.allows(Method::subgradient)) return false;
    next_trial_ = trial_growth * steps;
    if (!SubgradientTrial<Scalar>::suits(problem_, at, criterion_.scales())) return false;
    criterion_.measure_scales(at);
    progress.record(criterion_.estimate(at, tangents_at(at)).uncapped_error);
    trial_.emplace(problem_, at, criterion_.scales(), steps);
    return true;
  }

  Advance advance(std::int64_t most, Scalar allowance) {
    Advance done = trial_->advance(most, allowance, driver_);
    done.method = Method::subgradient;
    return done;
  }

  /// The average and its error, if an epoch has ended since the last call.
  std::optional<Candidate<Scalar>> assess_new_epoch() {
    if (!trial_->takes_new_epoch()) return std::nullopt;
    const Position<Scalar>& at = trial_->method().average();
    if (criterion_.is_stale(problem_.total(at))) criterion_.measure_scales(at);
    return Candidate<Scalar>{at, criterion_(at, trial_->method().below())};
  }

  /// Extends the trial if the error has halved, and returns whether it goes on.
  bool goes_on(const Assessment<Scalar>& assessment, QuasiNewtonProgress<Scalar>& progress) {
    if (progress.record_if_halved(assessment.uncapped_error)) trial_->note_halved_error();
    return assessment.has_prospect && !trial_->is_over();
  }

  /// Ends the trial, and returns the point at which it last made progress.
  Candidate<Scalar> stop() {
    const Position<Scalar> at = trial_->last_gain();
    trial_.reset();
    return {at, criterion_.estimate(at, tangents_at(at))};
  }

 private:
  /// Easy problems end before this many steps, and never pay for a trial.
  static constexpr std::int64_t first_trial = 128;
  /// The run must grow by this factor between trials, which bounds the cost of those that fail.
  static constexpr std::int64_t trial_growth = 4;

  FlatProblem<Scalar>& problem_;
  TerminationCriterion<Scalar>& criterion_;
  const Driver& driver_;
  std::optional<SubgradientTrial<Scalar>> trial_;
  std::int64_t next_trial_ = first_trial;
};

}  // namespace saddle::detail
