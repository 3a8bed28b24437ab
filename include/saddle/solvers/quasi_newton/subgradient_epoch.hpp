// Subgradient steps of fixed lengths, and the average of their points and tangents.
#pragma once

#include <array>
#include <cstdint>
#include <utility>

#include "saddle/solvers/certificate/criterion.hpp"

namespace saddle::detail {

/// A mean of points, and the same mean of their tangents, which lies below each side's loss there.
template <class Scalar>
struct EpochAverage {
  Position<Scalar> at;
  Minorants<Scalar> below;
  /// What the sides' terms leave of the mean gradients.
  Sides<Scalar> residual;
};

/// The weights fall smoothly to 0 at both ends of an epoch, so the gradients across a kink cancel
/// faster than in a plain mean.
template <class Scalar>
class SubgradientEpoch {
 public:
  using Vector = Flat<Scalar>;

  enum class Outcome : std::uint8_t { going, ended, failed };

  /// The epoch starts at `start`, and gets `share` of the weight in the next average. If that is
  /// less than all, the loss gets a linear term so that the epoch's residual cancels that of
  /// `start`.
  SubgradientEpoch(FlatProblem<Scalar>& problem, const EpochAverage<Scalar>& start,
                   const Sides<Scalar>& steps, std::int64_t length, Scalar share)
      : problem_(problem),
        start_(start),
        at_(start.at),
        steps_(steps),
        length_(length),
        share_(share) {
    for (const Side side : both_sides) {
      jitters_[side] = offsets_[side] = residual_[side] = zeros_like(steps[side]);
      linear_terms_[side] = (1 - share) / share * start.residual[side];
      gradients_[side] = (1 - share) * start.below[side].gradient;
      heights_[side] = (share - 1) * start.below[side].linearisation_error;
    }
  }

  [[nodiscard]] bool is_perturbed() const { return share_ < 1; }
  /// How far the average lies from the start.
  [[nodiscard]] const Sides<Scalar>& offsets() const { return offsets_; }
  /// What the oscillation of each entry adds to the linearisation error.
  [[nodiscard]] const Sides<Scalar>& jitters() const { return jitters_; }

  /// Fails if a step jitters more than `most_jitter`, or f is not finite there.
  Outcome step(Scalar most_jitter) {
    const Scalar weight = share_ * weight_of(taken_);
    Scalar jitter = 0;
    for (const Side side : both_sides) jitter += move(side, weight);
    if (!(jitter <= most_jitter)) return Outcome::failed;
    problem_.evaluate(at_);
    if (!at_.is_finite()) return Outcome::failed;
    return ++taken_ < length_ ? Outcome::going : Outcome::ended;
  }

  /// Once the epoch has ended.
  [[nodiscard]] EpochAverage<Scalar> average() const {
    EpochAverage<Scalar> next{.at = start_.at, .below = {}, .residual = residual_};
    for (const Side side : both_sides) {
      next.at.point[side] += offsets_[side];
      problem_.term(side).tidy(next.at.point[side]);
    }
    problem_.evaluate(next.at);
    for (const Side side : both_sides) {
      const Scalar height = heights_[side] + dot(gradients_[side], offsets_[side]);
      next.below[side] = {gradients_[side],
                          loss_of(side, next.at.value - start_.at.value) - height};
    }
    return next;
  }

 private:
  /// The weight of step k, proportional to (t (1 - t))^2. The weights of an epoch sum to 1.
  [[nodiscard]] Scalar weight_of(std::int64_t k) const {
    const auto span = static_cast<Scalar>(length_ + 1);
    const Scalar t = static_cast<Scalar>(k + 1) / span;
    const Scalar parabola = t * (1 - t);
    return 30 * parabola * parabola / (span - 1 / (span * span * span));
  }

  /// Adds the side's point and tangent to the sums, and steps on. Returns the step's jitter.
  Scalar move(Side side, Scalar weight) {
    const Vector& gradient = at_.gradient[side];
    (work_ = at_.point[side]) -= start_.at.point[side];
    offsets_[side].add(weight, work_);
    gradients_[side].add(weight, gradient);
    heights_[side] += weight * (loss_of(side, at_.value - start_.at.value) - dot(gradient, work_));
    work_ = -std::move(((work_ = linear_terms_[side]) += gradient) *= steps_[side]);
    problem_.term(side).prox(at_.point[side], work_, steps_[side], step_, nullptr);
    std::swap(at_.point[side], step_.point);
    (work_ = step_.move) /= steps_[side];
    residual_[side].add(-weight, work_);
    jitters_[side].add(weight / 2, work_, step_.move);
    return dot(work_, step_.move) / 2;
  }

  FlatProblem<Scalar>& problem_;
  const EpochAverage<Scalar>& start_;
  Position<Scalar> at_;
  Sides<Scalar> steps_, linear_terms_;
  Sides<Scalar> offsets_, gradients_, residual_, jitters_;  // weighted sums
  std::array<Scalar, 2> heights_{};  // of the averaged tangents at the start, over the loss
  Vector work_;
  ProximalStep<Scalar> step_;
  std::int64_t length_;
  std::int64_t taken_ = 0;
  Scalar share_;
};

}  // namespace saddle::detail
