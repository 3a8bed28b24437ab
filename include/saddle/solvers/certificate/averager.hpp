// Certifies an average of points at kinks, where no single subgradient is small.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <utility>

#include "saddle/solvers/certificate/bundle.hpp"
#include "saddle/solvers/certificate/criterion.hpp"
#include "saddle/solvers/driver.hpp"

namespace saddle::detail {

template <class Scalar>
struct Candidate {
  Position<Scalar> at;
  Assessment<Scalar> assessment;
};

/// A side whose gain exceeds the tolerance takes the aggregate cut of its bundle as its minorant.
/// The other side moves to the same average of its own points, at which that cut is valid.
template <class Scalar>
class Averager {
 public:
  Averager(FlatProblem<Scalar>& problem, TerminationCriterion<Scalar>& criterion,
           const Driver& driver)
      : problem_(problem),
        criterion_(criterion),
        driver_(driver),
        bundles_{{{problem, 0}, {problem, 1}}} {}

  [[nodiscard]] std::array<Bundle<Scalar>, 2>& bundles() { return bundles_; }

  /// Replaces `best`, which starts as the iterate, by a better average, and samples more cuts if
  /// that does not pass. Unless the iteration is stuck, the work is limited in proportion to its
  /// `steps`, so that it cannot outweigh an easy solve. The bundle of `outer` holds the recent
  /// iterates.
  void improve(Candidate<Scalar>& best, Side outer, std::int64_t steps, bool is_stuck) {
    if (!is_stuck && steps < next_average_) return;
    const Position<Scalar> iterate = best.at;
    const Scalar iterate_error = best.assessment.uncapped_error;
    falls_short_ = {};
    note_failing_sides(best.assessment);
    try_average(iterate, best);
    if (criterion_.passes(best.assessment) || bundles_[outer].size() == 0) return;
    const Index count = samples_needed(iterate);
    if (count == 0) {  // no side falls short, or its bundle is too small for all its kinks
      if (!(best.assessment.uncapped_error < std::min(iterate_error, least_error_) / 2))
        next_average_ = 2 * steps;
      least_error_ = std::min(least_error_, best.assessment.uncapped_error);
      return;
    }
    if (steps < next_sampling_ || (!is_stuck && count > samples_per_step * steps)) return;
    sample_around(iterate, outer, count);
    try_average(iterate, best);
    next_sampling_ =
        steps + std::max<std::int64_t>(steps / steps_per_wait, count / samples_per_wait);
  }

 private:
  /// The sizes of the random moves, as shares of the tolerance. They cross near and farther kinks.
  static constexpr Scalar near_share = Scalar{1} / 16;
  static constexpr Scalar far_share = 4;
  /// An entry with room to move weighs more in an average, but not so much as to hide the others.
  static constexpr Scalar most_room = 16384;
  /// A step costs a few gradients, so this many samples for each at most double the work.
  static constexpr Index samples_per_step = 4;
  /// The next sampling waits one step for every so many steps or samples, which bounds its cost.
  static constexpr std::int64_t steps_per_wait = 16;
  static constexpr Index samples_per_wait = 8;
  /// About 2 n random gradients surround 0 in n dimensions, and a small n needs a few more.
  static constexpr Index spare_samples = 4;

  void note_failing_sides(const Assessment<Scalar>& assessment) {
    const Scalar allowed = criterion_.allowance(assessment.certificate.value) / 2;
    for (const Side side : both_sides) falls_short_[side] |= assessment.gains[side] > allowed;
  }

  /// Enough random gradients to surround 0; none if a bundle could not hold them.
  [[nodiscard]] Index samples_needed(const Position<Scalar>& at) const {
    Index count = 0;
    for (const Side side : both_sides) {
      if (!falls_short_[side]) continue;
      const Index needed = 2 * at.point[side].whole_size() + spare_samples;
      if (needed > bundles_[side].capacity(at.point)) return 0;
      count = std::max(count, 2 * needed);
    }
    return count;
  }

  /// Recent iterates differ along the kinks, where a move costs little. They and their mirror
  /// images get a short random move across the kinks.
  void sample_around(const Position<Scalar>& at, Side outer, Index count) {
    const auto past = bundles_[outer].points();
    Prober<Scalar> prober{problem_, at, seed_};
    seed_ += 2 * static_cast<std::uint64_t>(count);
    Position<Scalar> sample;
    for (Index k = 0; k < count && !driver_.out_of_time(); ++k) {
      const auto& other = past[static_cast<std::size_t>(k / 2 * std::ssize(past) / (count / 2))];
      const Scalar weight = k % 4 == 0 ? 0 : k % 2 == 0 ? 1 : -1;
      const Scalar share = criterion_.aimed_error() * (k % 4 == 0 ? far_share : near_share);
      for (const Side side : both_sides) {
        const Flat<Scalar>& scaling = criterion_.scales().scaling[side];
        const Flat<Scalar> shift =
            weight * (other[side] - at.point[side]) + share * prober.random(scaling);
        sample.point[side] = prober.shifted(side, shift, scaling)[side];
      }
      problem_.evaluate(sample);
      for (const Side side : both_sides) {
        bundles_[side].add(sample.point, sample.gradient[side], sample.value);
      }
    }
  }

  /// Cuts from distant iterates can cancel to a plane that is all rounding. The rounding of an
  /// aggregate must cost less than the allowance, or leave half the digits of the gradient's terms.
  [[nodiscard]] bool is_exact_enough(Side side, Scalar allowance) const {
    const Scales<Scalar>& scales = criterion_.scales();
    const Flat<Scalar> excused =
        scales.gradient_noise[side] *
        (std::sqrt(epsilon<Scalar>) / ScaleFinder<Scalar>::gradient_rounding);
    const Flat<Scalar> excess = (bundles_[side].rounding() - excused).max(Scalar{0});
    return dot(excess, scales.scaling[side].max(scales.room[side])) <= allowance;
  }

  void try_average(const Position<Scalar>& iterate, Candidate<Scalar>& best) {
    const Scales<Scalar>& scales = criterion_.scales();
    std::array<const typename Bundle<Scalar>::Cut*, 2> cuts{};
    Position<Scalar> average{iterate.point, {}};
    for (const Side side : both_sides) {
      if (!falls_short_[side] || bundles_[side].size() < 2) continue;
      const Flat<Scalar> scaling = scales.scaling[side].max(
          (scales.room[side] / criterion_.margin()).min(most_room * scales.scaling[side]));
      cuts[side] = &bundles_[side].average(iterate.point[side], scaling, criterion_.margin(),
                                           scales.objective_scale);
      if (!is_exact_enough(side, criterion_.allowance(best.assessment.certificate.value)))
        return bundles_[side].forget_average();
      average.point[1 - side] = cuts[side]->point[1 - side];
    }
    if (cuts[0] == nullptr && cuts[1] == nullptr) return;
    problem_.evaluate(average);
    Minorants<Scalar> below = tangents_at(average);
    for (const Side side : both_sides) {
      const auto* cut = cuts[side];
      if (cut == nullptr) continue;
      const Scalar loss =
          loss_of(side, average.value) - problem_.term(1 - side).value(average.point[1 - side]);
      const Scalar height = cut->loss + dot(cut->gradient, average.point[side] - cut->point[side]);
      below[side] = {cut->gradient, loss - height};
    }
    const Assessment<Scalar> assessment = criterion_(average, below);
    note_failing_sides(assessment);
    if (criterion_.passes(assessment) ||
        assessment.uncapped_error < best.assessment.uncapped_error) {
      best = {std::move(average), assessment};
    }
  }

  FlatProblem<Scalar>& problem_;
  TerminationCriterion<Scalar>& criterion_;
  const Driver& driver_;
  std::array<Bundle<Scalar>, 2> bundles_;
  std::array<bool, 2> falls_short_{};
  Scalar least_error_ = infinity<Scalar>;
  std::int64_t next_average_ = 0;
  std::int64_t next_sampling_ = 0;
  std::uint64_t seed_ = 0;
};

}  // namespace saddle::detail
