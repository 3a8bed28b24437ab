// Detects iterates that run away, and keeps a point to retreat to.
#pragma once

#include <algorithm>
#include <cmath>
#include <limits>

#include "saddle/solvers/certificate/averager.hpp"
#include "saddle/solvers/quasi_newton/iteration.hpp"

namespace saddle::detail {

template <class Scalar>
class RunawayGuard {
 public:
  RunawayGuard(FlatProblem<Scalar>& problem, const Position<Scalar>& start)
      : problem_(problem), fallback_(start), start_size_(size_of(start.point)) {}

  [[nodiscard]] bool has_run_away() const { return has_run_away_; }
  [[nodiscard]] bool has_retreated() const { return retreats_ > 0; }
  [[nodiscard]] bool may_retreat() const { return retreats_ < most_retreats; }

  /// Checks the iteration after a step, and returns whether it has run away.
  bool check(const ProximalPointIteration<Scalar>& iteration) {
    return has_run_away_ = !iteration.is_finite() || is_huge(iteration.inner().point());
  }

  void check_finite(const Position<Scalar>& at) {
    has_run_away_ = has_run_away_ || !at.is_finite();
  }

  /// Makes the candidate the fallback, unless its error is larger.
  void offer(const Candidate<Scalar>& candidate) {
    if (!(candidate.assessment.uncapped_error <= fallback_error_)) return;
    fallback_ = candidate.at;
    fallback_error_ = candidate.assessment.uncapped_error;
  }

  /// Returns the fallback, from which the run goes on.
  const Position<Scalar>& retreat() {
    ++retreats_;
    has_run_away_ = false;
    return fallback_;
  }

  /// Whether the problem, and not just a bad step, made the run end at `last`. The gradients F are
  /// monotone, so a saddle point z* has <F(z), z - z*> + h(z) - h(z*) >= 0 at every z. If that is
  /// clearly negative with the fallback in place of z*, no saddle point is much nearer than z. A
  /// NaN at an ordinary point is the problem's fault too.
  bool is_problems_fault(const Sides<Scalar>& last) {
    Position<Scalar> there{last, {}};
    if (!all_finite(there.point[0]) || !all_finite(there.point[1])) return false;
    if (!is_huge(there.point)) return std::isnan(problem_.value(there.point));
    for (const Side side : both_sides) {
      there.point[side] =
          fallback_.point[side] + (there.point[side] - fallback_.point[side]) / overshoot;
      problem_.term(side).tidy(there.point[side]);
    }
    problem_.evaluate(there);
    Scalar outward = 0, terms = 0;
    for (const Side side : both_sides) {
      const Flat<Scalar> way = there.point[side] - fallback_.point[side];
      outward +=
          dot(there.gradient[side], way) + problem_.term(side).change(fallback_.point[side], way);
      terms += dot_of_sizes(there.gradient[side], way);
    }
    return outward < -std::sqrt(epsilon<Scalar>) * terms;
  }

 private:
  /// Iterates that run away this often will do so again.
  static constexpr int most_retreats = 3;
  /// The last step may have gone past the end of the descent by about this factor.
  static constexpr Scalar overshoot = 4;

  static Scalar size_of(const Sides<Scalar>& point) {
    return std::max(max_norm(point[0]), max_norm(point[1]));
  }

  [[nodiscard]] bool is_huge(const Sides<Scalar>& point) const {
    return size_of(point) > std::cbrt(std::numeric_limits<Scalar>::max()) * (1 + start_size_);
  }

  FlatProblem<Scalar>& problem_;
  Position<Scalar> fallback_;
  Scalar fallback_error_ = infinity<Scalar>;
  Scalar start_size_;
  int retreats_ = 0;
  bool has_run_away_ = false;
};

}  // namespace saddle::detail
