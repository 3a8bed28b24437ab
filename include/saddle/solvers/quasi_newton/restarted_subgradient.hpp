// Subgradient steps in a problem's own units, for more kinks than a quasi-Newton matrix can learn.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>

#include "saddle/solvers/certificate/judge.hpp"
#include "saddle/solvers/quasi_newton/roles.hpp"

namespace saddle::detail {

/// An epoch keeps its steps, and the next begins at its average. The gap that its averaged tangents
/// prove has two parts: the jitter, which is proportional to the step, and the drift, which fades
/// as epochs lengthen. So only entries that jitter get shorter steps. The weights fall smoothly to
/// 0 at both ends of an epoch, so the slopes across a kink cancel faster than in a plain mean.
template <class Scalar>
class RestartedSubgradient {
 public:
  using Vector = Flat<Scalar>;

  RestartedSubgradient(FlatProblem<Scalar>& problem, const Position<Scalar>& start,
                       const Scales<Scalar>& scales)
      : problem_(problem), average_(start), below_(tangents_at(start)), energy_(scales.energy) {
    for (const Side side : both_sides) {
      Vector lengths = scales.lengths[side];
      level_near_median(lengths, Scalar{4});
      const auto entries = static_cast<Scalar>(lengths.whole_size());
      steps_[side] = representable(lengths * std::sqrt(first_share * entries / energy_)).square();
      problem.term(side).conform(steps_[side], 0);
    }
    longest_steps_ = steps_;
    begin_epoch();
  }

  /// Of the last whole epoch.
  [[nodiscard]] const Position<Scalar>& average() const { return average_; }
  [[nodiscard]] const Minorants<Scalar>& below() const { return below_; }
  [[nodiscard]] std::int64_t steps_taken() const { return total_; }

  /// True if it ended an epoch. Steps shrink no further once the jitter is within `allowance`.
  bool step(Scalar allowance) {
    ++total_;
    const Scalar weight = weight_of(taken_);
    Scalar jitter = 0;
    for (const Side side : both_sides) jitter += move(side, weight);
    if (jitter <= energy_) problem_.evaluate(at_);
    if (!(jitter <= energy_) || !at_.is_finite()) {
      for (const Side side : both_sides) longest_steps_[side] = steps_[side] /= 4;
      return begin_epoch(), false;
    }
    if (++taken_ < length_) return false;
    end_epoch(allowance);
    return true;
  }

 private:
  /// Of the step that would cross one length.
  static constexpr Scalar first_share = Scalar{1} / 16;
  static constexpr std::int64_t first_length = 64;

  /// An entry that jitters less than this share of the mean keeps its step.
  static constexpr Scalar quiet_share = Scalar{1} / 4;

  /// The square of a parabola. Those of an epoch sum to 1.
  [[nodiscard]] Scalar weight_of(std::int64_t k) const {
    const auto span = static_cast<Scalar>(length_ + 1);
    const Scalar t = static_cast<Scalar>(k + 1) / span;
    const Scalar parabola = t * (1 - t);
    return 30 * parabola * parabola / (span - 1 / (span * span * span));
  }

  /// Adds the side's point and tangent to the sums, and steps on. Returns the step's jitter.
  Scalar move(Side side, Scalar weight) {
    const Vector& slope = at_.slope[side];
    (work_ = at_.point[side]) -= average_.point[side];
    sums_.point[side].add(weight, work_);
    sums_.slope[side].add(weight, slope);
    heights_[side] += weight * (loss_of(side, at_.value - average_.value) - dot(slope, work_));
    work_ = -std::move((work_ = steps_[side]) *= slope);
    problem_.term(side).prox(at_.point[side], work_, steps_[side], step_, nullptr);
    std::swap(at_.point[side], step_.point);
    (work_ = step_.move) /= steps_[side];
    jitters_[side].add(weight / 2, work_, step_.move);
    return dot(work_, step_.move) / 2;
  }

  void begin_epoch() {
    at_ = average_;
    jitters_ = sums_.point = sums_.slope = {zeros_like(at_.point[0]), zeros_like(at_.point[1])};
    heights_ = {};
    taken_ = 0;
  }

  void end_epoch(Scalar allowance) {
    const Scalar first_value = average_.value;
    for (const Side side : both_sides) {
      average_.point[side] += sums_.point[side];
      problem_.term(side).tidy(average_.point[side]);
    }
    problem_.evaluate(average_);
    for (const Side side : both_sides) {
      const Scalar height = heights_[side] + dot(sums_.slope[side], sums_.point[side]);
      below_[side] = {sums_.slope[side], loss_of(side, average_.value - first_value) - height};
    }
    length_ += adapt_steps(allowance) ? length_ / 2 : length_;
    begin_epoch();
  }

  /// Halves the steps of entries that have settled, and doubles those of entries on their way.
  /// True if the jitter is what keeps the whole from its aim.
  bool adapt_steps(Scalar allowance) {
    const Scalar jitter = jitters_[0].sum() + jitters_[1].sum();
    const auto entries = static_cast<Scalar>(steps_[0].whole_size() + steps_[1].whole_size());
    const Scalar loud = 2 * jitter > allowance ? quiet_share * jitter / entries : infinity<Scalar>;
    Scalar drift = 0;
    for (const Side side : both_sides) {
      Vector& steps = steps_[side];
      const Vector drifts =
          sums_.point[side] / steps * sums_.point[side] / static_cast<Scalar>(length_);
      drift += drifts.sum();
      for (Index i = 0; i < steps.size(); ++i) {
        if (jitters_[side](i) > std::max(4 * drifts(i), loud)) steps(i) /= 2;
        if (jitters_[side](i) < drifts(i))
          steps(i) = std::min(2 * steps(i), longest_steps_[side](i));
      }
      problem_.term(side).conform(steps, 0);
    }
    return 4 * drift < jitter && 2 * jitter > allowance;
  }

  FlatProblem<Scalar>& problem_;
  Position<Scalar> at_, average_;
  Minorants<Scalar> below_;
  Position<Scalar> sums_;            // of the offsets from the last average, and of the slopes
  std::array<Scalar, 2> heights_{};  // of the averaged tangents there, over the loss
  Sides<Scalar> jitters_;            // of each entry
  Sides<Scalar> steps_, longest_steps_;
  Vector work_;
  ProximalStep<Scalar> step_;
  Scalar energy_;
  std::int64_t length_ = first_length;
  std::int64_t taken_ = 0;  // in this epoch
  std::int64_t total_ = 0;
};

}  // namespace saddle::detail
