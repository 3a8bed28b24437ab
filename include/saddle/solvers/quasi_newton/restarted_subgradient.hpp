// Scaled subgradient steps with restarts, for more kinks than a quasi-Newton matrix can learn.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <optional>

#include "saddle/solvers/quasi_newton/roles.hpp"
#include "saddle/solvers/quasi_newton/subgradient_epoch.hpp"

namespace saddle::detail {

/// The step sizes t are fixed within an epoch, and the next epoch starts at its average. After n
/// steps the averaged tangents prove a gap of about t g^2 / 2 + d^2 / (t n) for each entry, where d
/// is the distance moved. The first part is called the jitter and the second the drift. Only
/// entries whose jitter dominates get shorter steps.
///
/// On free variables the mean gradient must also all but vanish, which would take millions of
/// steps. Short epochs of ever smaller weight, with a linear perturbation of the loss, cancel it
/// instead, by a steady factor each. They cannot cancel a true gradient, such as that of a valley.
template <class Scalar>
class RestartedSubgradient {
 public:
  using Vector = Flat<Scalar>;

  RestartedSubgradient(FlatProblem<Scalar>& problem, const Position<Scalar>& start,
                       const Scales<Scalar>& scales)
      : problem_(problem),
        average_{.at = start, .below = tangents_at(start), .residual = start.gradient},
        objective_scale_(scales.objective_scale) {
    for (const Side side : both_sides) {
      Vector scaling = scales.scaling[side];
      level_near_median(scaling, chance);
      const auto entries = static_cast<Scalar>(scaling.whole_size());
      steps_[side] =
          representable(scaling * std::sqrt(first_share * entries / objective_scale_)).square();
      problem.term(side).conform(steps_[side], 0);
    }
    longest_steps_ = steps_;
    begin_plain_epoch();
  }

  RestartedSubgradient(const RestartedSubgradient&) = delete;
  RestartedSubgradient& operator=(const RestartedSubgradient&) = delete;
  ~RestartedSubgradient() = default;

  /// The average after the last complete epoch.
  [[nodiscard]] const Position<Scalar>& average() const { return average_.at; }
  [[nodiscard]] const Minorants<Scalar>& below() const { return average_.below; }
  [[nodiscard]] std::int64_t steps_taken() const { return total_; }

  /// True if it ended an epoch. Steps shrink no further once the jitter is within `allowance`.
  bool step(Scalar allowance) {
    ++total_;
    const Outcome outcome = epoch_->step(objective_scale_);
    if (outcome == Outcome::ended) end_epoch(allowance);
    if (outcome == Outcome::failed) {
      for (const Side side : both_sides) {
        if (!epoch_->is_perturbed()) longest_steps_[side] = steps_[side] /= backoff;
      }
      begin_plain_epoch();
    }
    return outcome == Outcome::ended;
  }

 private:
  using Outcome = typename SubgradientEpoch<Scalar>::Outcome;

  /// The first step, as a share of the one that would cross one length of the scaling.
  static constexpr Scalar first_share = Scalar{1} / 16;
  static constexpr std::int64_t first_length = 64;
  /// An entry that jitters less than this share of the mean keeps its step.
  static constexpr Scalar quiet_share = Scalar{1} / 4;
  /// The size of a perturbation, by `size_of`. It is well above the residual that a short epoch
  /// leaves, and too small to move the solution off its kinks.
  static constexpr Scalar perturbation_size = Scalar{1} / 32;
  /// A perturbed epoch of this share adds as much jitter as it replaces.
  static constexpr Scalar largest_share = Scalar{1} / 4;
  /// A light epoch's jitter counts for little, so it is this many times shorter, in longer steps.
  static constexpr std::int64_t most_stretch = 16;
  /// Enough to settle under the perturbation.
  static constexpr std::int64_t least_perturbed_length = 192;
  /// Lengths within this factor of the median may differ from it by chance alone.
  static constexpr Scalar chance = 4;
  /// The steps shrink by this factor after an epoch has failed.
  static constexpr Scalar backoff = 4;
  /// Halving a step doubles the drift, so it pays only where the jitter is this many times larger.
  static constexpr Scalar dominance = 4;

  /// The root of the share of the value that one of the longest steps would gain.
  [[nodiscard]] Scalar size_of(const Sides<Scalar>& gradients) const {
    Scalar gain = 0;
    for (const Side side : both_sides)
      gain += dot(gradients[side] * longest_steps_[side], gradients[side]);
    return std::sqrt(gain / objective_scale_);
  }

  void begin_plain_epoch() { epoch_.emplace(problem_, average_, steps_, length_, Scalar{1}); }

  void begin_perturbed_epoch(Scalar share) {
    const Scalar stretch = std::min(static_cast<Scalar>(most_stretch), largest_share / share);
    Sides<Scalar> steps;
    for (const Side side : both_sides) {
      steps[side] = (stretch * steps_[side]).min(longest_steps_[side]);
      problem_.term(side).conform(steps[side], 0);
    }
    const auto length = static_cast<std::int64_t>(static_cast<Scalar>(length_) / stretch);
    epoch_.emplace(problem_, average_, steps, std::max(length, least_perturbed_length), share);
  }

  void end_epoch(Scalar allowance) {
    const Scalar last_size = size_of(average_.residual);
    average_ = epoch_->average();
    if (!epoch_->is_perturbed()) length_ += adapt_steps(allowance) ? length_ / 2 : length_;
    const Scalar size = size_of(average_.residual);
    const bool is_close =
        below()[0].linearisation_error + below()[1].linearisation_error <= allowance;
    const bool cancels = !epoch_->is_perturbed() || 2 * size < last_size;
    if (is_close && cancels && size > epsilon<Scalar>) {
      begin_perturbed_epoch(std::min(size / perturbation_size, largest_share));
    } else {
      begin_plain_epoch();
    }
  }

  /// Halves the steps of entries that have settled, and doubles those of entries on their way.
  /// True if the jitter is what keeps the whole from its aim.
  bool adapt_steps(Scalar allowance) {
    const Sides<Scalar>& jitters = epoch_->jitters();
    const Scalar jitter = jitters[0].sum() + jitters[1].sum();
    const auto entries = static_cast<Scalar>(steps_[0].whole_size() + steps_[1].whole_size());
    const Scalar jitter_threshold =
        2 * jitter > allowance ? quiet_share * jitter / entries : infinity<Scalar>;
    Scalar drift = 0;
    for (const Side side : both_sides) {
      Vector& steps = steps_[side];
      const Vector& offsets = epoch_->offsets()[side];
      const Vector drifts = offsets / steps * offsets / static_cast<Scalar>(length_);
      drift += drifts.sum();
      for (Index i = 0; i < steps.size(); ++i) {
        if (jitters[side](i) > std::max(dominance * drifts(i), jitter_threshold)) steps(i) /= 2;
        if (jitters[side](i) < drifts(i))
          steps(i) = std::min(2 * steps(i), longest_steps_[side](i));
      }
      problem_.term(side).conform(steps, 0);
    }
    return dominance * drift < jitter && 2 * jitter > allowance;
  }

  FlatProblem<Scalar>& problem_;
  EpochAverage<Scalar> average_;
  std::optional<SubgradientEpoch<Scalar>> epoch_;
  Sides<Scalar> steps_, longest_steps_;
  Scalar objective_scale_;
  std::int64_t length_ = first_length;  // of a plain epoch
  std::int64_t total_ = 0;
};

}  // namespace saddle::detail
