// Subgradient steps in a problem's own units, for more kinks than a quasi-Newton matrix can learn.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>

#include "saddle/solvers/certificate/judge.hpp"
#include "saddle/solvers/quasi_newton/roles.hpp"

namespace saddle::detail {

/// An epoch takes steps of one size, and the next begins at its average. The gap that its averaged
/// tangents prove has two parts: the jitter, which is proportional to the step, and the drift,
/// which fades as epochs lengthen. The weights fall to 0 at both ends of an epoch, so the slopes
/// across a kink cancel faster than in a plain mean.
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
    begin_epoch();
  }

  /// Of the last whole epoch.
  [[nodiscard]] const Position<Scalar>& average() const { return average_; }
  [[nodiscard]] const Minorants<Scalar>& below() const { return below_; }
  [[nodiscard]] std::int64_t steps_taken() const { return total_; }

  /// True if it ended an epoch. Steps shrink no further once the jitter is within `allowance`.
  bool step(Scalar allowance) {
    ++total_;
    const auto k = static_cast<Scalar>(taken_);
    const auto length = static_cast<Scalar>(length_);
    const Scalar weight = 6 * (k + 1) * (length - k) / (length * (length + 1) * (length + 2));
    Scalar jitter = 0;
    for (const Side side : both_sides) {
      const Vector offset = at_.point[side] - average_.point[side];
      sums_.point[side].add(weight, offset);
      sums_.slope[side].add(weight, at_.slope[side]);
      heights_[side] +=
          weight * (loss_of(side, at_.value - average_.value) - dot(at_.slope[side], offset));
      problem_.term(side).prox(at_.point[side], -steps_[side] * at_.slope[side], steps_[side],
                               step_, nullptr);
      jitter += dot(step_.move / steps_[side], step_.move) / 2;
      std::swap(at_.point[side], step_.point);
    }
    jitter_ += weight * jitter;
    if (jitter <= energy_) problem_.evaluate(at_);
    if (!(jitter <= energy_) || !at_.is_finite()) return shorten_steps(4), begin_epoch(), false;
    if (++taken_ < length_) return false;
    end_epoch(allowance);
    return true;
  }

 private:
  /// Of the step that would cross one length.
  static constexpr Scalar first_share = Scalar{1} / 16;
  static constexpr std::int64_t first_length = 64;

  void shorten_steps(Scalar factor) {
    for (Vector& steps : steps_) steps /= factor;
  }

  void begin_epoch() {
    at_ = average_;
    sums_.point = sums_.slope = {zeros_like(at_.point[0]), zeros_like(at_.point[1])};
    heights_ = {};
    jitter_ = 0;
    taken_ = 0;
  }

  void end_epoch(Scalar allowance) {
    const Scalar first_value = average_.value;
    Scalar drift = 0;
    for (const Side side : both_sides) {
      const Vector& offset = sums_.point[side];
      drift += dot(offset / steps_[side], offset) / static_cast<Scalar>(length_);
      average_.point[side] += offset;
      problem_.term(side).tidy(average_.point[side]);
    }
    problem_.evaluate(average_);
    for (const Side side : both_sides) {
      const Scalar height = heights_[side] + dot(sums_.slope[side], sums_.point[side]);
      below_[side] = {sums_.slope[side], loss_of(side, average_.value - first_value) - height};
    }
    const bool has_settled = 4 * drift < jitter_ && 2 * jitter_ > allowance;
    if (has_settled) shorten_steps(2);
    length_ += has_settled ? length_ / 2 : length_;
    begin_epoch();
  }

  FlatProblem<Scalar>& problem_;
  Position<Scalar> at_, average_;
  Minorants<Scalar> below_;
  Position<Scalar> sums_;            // of the offsets from the last average, and of the slopes
  std::array<Scalar, 2> heights_{};  // of the averaged tangents there, over the loss
  Sides<Scalar> steps_;
  ProximalStep<Scalar> step_;
  Scalar energy_;
  Scalar jitter_ = 0;
  std::int64_t length_ = first_length;
  std::int64_t taken_ = 0;  // in this epoch
  std::int64_t total_ = 0;
};

}  // namespace saddle::detail
