// Confirms a small error that the supports of the sets do not prove.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>

#include "saddle/core/rounding.hpp"
#include "saddle/solvers/certificate/criterion.hpp"
#include "saddle/solvers/driver.hpp"
#include "saddle/solvers/quasi_newton/iteration.hpp"

namespace saddle::detail {

/// A valley is a direction in which f is far flatter than along any single entry. It can lead
/// farther than the `collinearity_margin` allows for. So the Newton decrement must be small too,
/// unless the value is 0, and further steps must leave the value where it is.
template <class Scalar>
class Confirmation {
 public:
  /// The iteration has taken `steps` so far. `is_average` says that the assessment rests on an
  /// average of gradients.
  Confirmation(ProximalPointIteration<Scalar>& iteration,
               const TerminationCriterion<Scalar>& criterion, const Assessment<Scalar>& assessment,
               std::int64_t steps, bool is_average)
      : iteration_(iteration),
        criterion_(criterion),
        claimed_(assessment.certificate.value),
        noise_(criterion.scales().value_noise),
        is_zero_(assessment.is_zero),
        is_average_(is_average),
        steps_(steps) {}

  template <class RunsAway>
  bool holds(const Driver& driver, const RunsAway& runs_away) {
    iteration_.set_inner_converged(false);
    if (!is_zero_ && !has_small_decrement(driver)) return false;
    const Scalar allowed =
        is_zero_ ? criterion_.significant_change(claimed_)
                 : Scales<Scalar>::significant_factor * criterion_.allowance(claimed_) + 2 * noise_;
    const Scalar rounding =
        std::pow(step_rounding<Scalar>, Scalar{2}) * criterion_.scales().objective_scale;
    int at_rounding = 0;
    for (std::int64_t count = 0;
         count < least_steps + steps_ / steps_per_extra_step && at_rounding < 2; ++count) {
      if (driver.out_of_time()) return false;
      const bool moved = iteration_.step();
      if (runs_away() || std::abs(iteration_.value() - claimed_) > allowed) return false;
      at_rounding = !moved || iteration_.expected_gain() <= rounding ? at_rounding + 1 : 0;
    }
    return true;
  }

 private:
  /// Enough steps for a few entries to find their way into a valley and along it.
  static constexpr std::int64_t least_steps = 24;
  /// A long run suggests a hard problem, so it gets a longer confirmation.
  static constexpr std::int64_t steps_per_extra_step = 8;
  /// Rounding above this share of the allowance could hide a gain that matters.
  static constexpr Scalar noise_share = Scalar{1} / 4;

  /// Whether the decrement is within the tolerance, and rounding cannot be hiding a valley.
  bool has_small_decrement(const Driver& driver) {
    const Scalar unit = criterion_.unit(claimed_);
    const Scalar allowance = criterion_.allowance(claimed_);
    const Flat<Scalar>& scaling = criterion_.scales().scaling[iteration_.outer()];
    const Decrement<Scalar> found = iteration_.measure_decrement(
        {allowance, criterion_.significant_change(claimed_), unit, scaling, is_average_}, steps_,
        driver);
    if (!found.is_complete || found.gain > allowance + noise_) return false;
    const bool is_unsettled = found.has_valley || iteration_.expected_gain() > allowance;
    const bool is_unclear = found.has_flat || (is_unsettled && !iteration_.is_nonsmooth());
    // Half the digits are lost only where entries cancel, as they do in a valley. A direction that
    // is unclear beside such a valley may be the next one; alone, it is taken to be truly flat.
    const bool is_noisy =
        noise_ > std::min(noise_share * allowance, std::sqrt(epsilon<Scalar>) * unit);
    return !(is_unclear && (is_noisy || found.has_narrow));
  }

  ProximalPointIteration<Scalar>& iteration_;
  const TerminationCriterion<Scalar>& criterion_;
  Scalar claimed_, noise_;
  bool is_zero_, is_average_;
  std::int64_t steps_;
};

}  // namespace saddle::detail
