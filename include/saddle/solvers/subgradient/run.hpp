// AlternatingSubgradient as a method of the driver.
#pragma once

#include <algorithm>
#include <cstdint>
#include <optional>

#include "saddle/core/problem.hpp"
#include "saddle/core/result.hpp"
#include "saddle/sets/parameter.hpp"
#include "saddle/solvers/driver.hpp"
#include "saddle/solvers/subgradient/criterion.hpp"

namespace saddle::detail {

template <class Problem>
concept has_certify =
    requires(const Problem& problem, const typename Problem::X& x, const typename Problem::Y& y) {
      problem.certify(x, y);
      problem.x_set();
      problem.y_set();
    };

/// Whether the problem's own certificate is valid for these sets.
template <class Problem, class SetX, class SetY>
bool certifies(const Problem& problem, const SetX& set_x, const SetY& set_y) {
  if constexpr (requires { certifies_on(problem, set_x, set_y); }) {
    return certifies_on(problem, set_x, set_y);
  } else if constexpr (has_certify<Problem>) {
    return same_set(problem.x_set(), set_x) && same_set(problem.y_set(), set_y);
  } else {
    return false;
  }
}

/// The candidate is the better of the weighted average and the iterate.
template <class Solver, class Problem, class SetX, class SetY>
class SubgradientRun {
 public:
  using X = typename Problem::X;
  using Y = typename Problem::Y;
  using Scalar = ScalarOf<Problem>;

  SubgradientRun(Solver& solver, const Driver& driver) : solver_(solver), driver_(driver) {
    if constexpr (!is_sampled<Problem>) {
      if (!certifies(solver.problem_, solver.set_x_, solver.set_y_)) make_criterion(true);
    }
  }

  Certificate<Scalar> assess() {
    if constexpr (is_sampled<Problem>) {  // the value is an estimate, and nothing is proven
      solver_.update_average();
      candidate_ = &solver_.average_;
      return {.value = solver_.weighted_value()};
    } else {
      if (!criterion_) return assess_by_model();
      return with_sets_recognised([&](bool recognises) {
        if (!recognises) make_criterion(false);
        return assess_by_criterion();
      });
    }
  }

  /// The certificate of the last finite iterate, for a run that has overflowed.
  [[nodiscard]] Certificate<Scalar> measure_iterate() const {
    if (!criterion_ && !is_sampled<Problem>) return certify(solver_.current_);
    if (!driver_.team().all(solver_.current_.is_finite())) return {};
    return {.value = solver_.current_.value};
  }

  void store(X& x, Y& y) const { x = candidate_->x, y = candidate_->y; }

  Advance advance(std::int64_t most) {
    if (!has_prospect_) return {.verdict = Status::diverged};
    most =
        std::min(most, std::clamp<std::int64_t>(solver_.k() / steps_per_batch_step, 1, most_batch));
    Advance done;
    while (done.iterations < most && !driver_.out_of_time()) {
      if (solver_.at_end_of_schedule()) return {done.iterations, Status::iteration_limit};
      if (!solver_.step()) return {done.iterations, Status::diverged};
      ++done.iterations;
    }
    return done;
  }

 private:
  /// A batch adds an eighth to the run, up to a limit, so that checks are cheap and yet not late.
  static constexpr std::int64_t steps_per_batch_step = 8;
  static constexpr std::int64_t most_batch = 64;

  [[nodiscard]] Position<Scalar> position_of(const Sample<Problem>& at) const {
    return {{flattened(at.x), flattened(at.y, driver_.team())},
            {flattened(at.grad_x), -flattened(at.grad_y, driver_.team())},
            at.value};
  }

  void make_criterion(bool recognises) {
    const Sample<Problem>& at = solver_.current_;
    criterion_.reset();
    flat_.emplace(solver_.problem_, solver_.set_x_, solver_.set_y_, at.x, at.y, recognises);
    criterion_.emplace(*flat_, position_of(at).point, driver_);
  }

  [[nodiscard]] bool has_average() const { return solver_.k() > 0 && !solver_.diverged(); }

  [[nodiscard]] Certificate<Scalar> certify(const Sample<Problem>& at) const {
    if constexpr (has_certify<Problem>) {
      if (all_finite(at.x) && all_finite(at.y)) return solver_.problem_.certify(at.x, at.y);
    }
    return {};
  }

  Certificate<Scalar> assess_by_model() {
    candidate_ = &solver_.current_;
    const Certificate<Scalar> of_iterate = certify(solver_.current_);
    if (!has_average()) return of_iterate;
    solver_.update_average();
    const Certificate<Scalar> of_average = certify(solver_.average_);
    if (!(of_average.error <= of_iterate.error)) return of_iterate;
    candidate_ = &solver_.average_;
    return of_average;
  }

  /// On a bounded set the average also has the averaged planes, which close in at kinks too.
  Certificate<Scalar> assess_by_criterion() {
    candidate_ = &solver_.current_;
    Position<Scalar> at = position_of(solver_.current_);
    Minorants<Scalar> below = tangents_at(at);
    if (has_average()) {
      solver_.update_average();
      solver_.average_.evaluate(solver_.problem_);
      const Position<Scalar> average = position_of(solver_.average_);
      const auto gap_of = [](const auto& gains) { return gains[0] + gains[1]; };
      Minorants<Scalar> best = tangents_at(average);
      auto gains = criterion_->estimate(average, best).gains;
      if (solver_.x_bounded_ || solver_.y_bounded_) {
        const Minorants<Scalar> planes = averaged_planes(average);
        const auto by_planes = criterion_->estimate(average, planes).gains;
        for (const Side side : both_sides) {
          if (by_planes[side] < gains[side])
            gains[side] = by_planes[side], best[side] = planes[side];
        }
      }
      if (gap_of(gains) <= gap_of(criterion_->estimate(at, below).gains)) {
        candidate_ = &solver_.average_;
        at = average;
        below = best;
      }
    }
    const Assessment<Scalar> assessment = (*criterion_)(at, below, solver_.k());
    has_prospect_ = assessment.has_prospect;
    return assessment.certificate;
  }

  [[nodiscard]] Minorants<Scalar> averaged_planes(const Position<Scalar>& average) const {
    Minorants<Scalar> planes = tangents_at(average);
    const auto take = [&](Side side, const auto& plane) {
      const Flat<Scalar> gradient = flattened(plane.gradient, average.point[side].team());
      const Scalar below = average.value - plane.offset - dot(gradient, average.point[side]);
      planes[side] = {loss_of(side, Scalar{1}) * gradient, loss_of(side, below)};
    };
    if (solver_.x_bounded_) take(0, solver_.averages_.below());
    if (solver_.y_bounded_) take(1, solver_.averages_.above());
    return planes;
  }

  Solver& solver_;
  const Driver& driver_;
  std::optional<Flattened<Problem, SetX, SetY>> flat_;
  std::optional<SubgradientCriterion<Scalar>> criterion_;
  const Sample<Problem>* candidate_ = nullptr;
  bool has_prospect_ = true;
};

}  // namespace saddle::detail
