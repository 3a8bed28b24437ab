// Finds the candidate of a quasi-Newton run, and its error.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>

#include "saddle/solvers/certificate/averager.hpp"
#include "saddle/solvers/certificate/criterion.hpp"
#include "saddle/solvers/driver.hpp"
#include "saddle/solvers/quasi_newton/restartable_iteration.hpp"
#include "saddle/solvers/quasi_newton/runaway_guard.hpp"

namespace saddle::detail {

/// The candidate is the iterate, or an average of nearby points that has a smaller error.
template <class Scalar>
class IterateAssessor {
 public:
  using Iteration = RestartableIteration<Scalar>;

  IterateAssessor(FlatProblem<Scalar>& problem, TerminationCriterion<Scalar>& criterion,
                  const Driver& driver)
      : problem_(problem), criterion_(criterion), averager_(problem, criterion, driver) {}

  /// The iteration leaves its tangents here, for the averages.
  [[nodiscard]] std::array<Bundle<Scalar>, 2>& bundles() { return averager_.bundles(); }

  /// Whether the iteration, which is at `at`, expects to gain nothing more that matters.
  [[nodiscard]] bool seems_close(const Position<Scalar>& at, const Iteration& iteration) const {
    if (!iteration) return false;
    const Scales<Scalar>& scales = criterion_.scales();
    const Scalar value = problem_.total(at);
    const Scalar aim = criterion_.aimed_error();
    const bool tends_to_zero = std::abs(value) < aim * aim * scales.objective_scale;
    return iteration.is_stuck() || tends_to_zero ||
           iteration->expected_gain() <= std::max(criterion_.allowance(value), scales.value_noise);
  }

  /// A candidate that is close, but whose iterate does not pass, is also offered to the guard.
  Candidate<Scalar> assess(const Position<Scalar>& at, const Iteration& iteration,
                           RunawayGuard<Scalar>& guard) {
    const bool is_close = seems_close(at, iteration);
    if (iteration) refresh_scales(at, iteration.steps(), is_close);
    Candidate<Scalar> best{at, criterion_(at, tangents_at(at))};
    const Scalar error = best.assessment.uncapped_error;
    idle_checks_ = is_close && !(error < last_error_ / 2) ? idle_checks_ + 1 : 0;
    if (idle_checks_ == 0) last_error_ = error;
    if (!is_close || !best.assessment.has_prospect || criterion_.passes(best.assessment))
      return best;
    if (iteration.is_stuck() || iteration->is_nonsmooth() || idle_checks_ > 1) {
      averager_.improve(best, iteration->outer(), iteration.steps(), iteration.is_stuck());
    }
    guard.offer(best);
    return best;
  }

 private:
  /// Near the end the scales are measured each time the run has grown by this factor.
  static constexpr std::int64_t refresh_growth = 4;
  /// Before that they are measured only if the value has grown by this factor.
  static constexpr Scalar value_growth = Iteration::outgrown_factor * Iteration::outgrown_factor;

  void refresh_scales(const Position<Scalar>& at, std::int64_t steps, bool is_close) {
    const Scalar value = problem_.total(at);
    const bool is_fresh = steps < next_refresh_ && !criterion_.is_stale(value);
    if (is_close ? is_fresh : criterion_.growth_since_measured(value) < value_growth) return;
    criterion_.measure_scales(at);
    next_refresh_ = is_close ? refresh_growth * steps : 0;
  }

  FlatProblem<Scalar>& problem_;
  TerminationCriterion<Scalar>& criterion_;
  Averager<Scalar> averager_;
  Scalar last_error_ = infinity<Scalar>;  // of the iterate, before the idle checks
  int idle_checks_ = 0;                   // in a row, that were close and did not halve the error
  std::int64_t next_refresh_ = 0;
};

}  // namespace saddle::detail
