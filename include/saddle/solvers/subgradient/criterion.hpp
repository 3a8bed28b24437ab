// The error of a subgradient run's points, on a problem that has no certificate of its own.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <optional>

#include "saddle/solvers/certificate/criterion.hpp"
#include "saddle/solvers/driver.hpp"
#include "saddle/solvers/quasi_newton/run.hpp"

namespace saddle::detail {

/// Subgradient steps cannot make a gradient as small as the TerminationCriterion's usual margin
/// asks. So a side's gain is taken within one length, and unless the sets' supports prove the
/// error, the point is then compared with a saddle point that the quasi-Newton method has found and
/// confirmed.
template <class Scalar>
class SubgradientCriterion {
 public:
  SubgradientCriterion(FlatProblem<Scalar>& problem, const Sides<Scalar>& start,
                       const Driver& driver)
      : problem_(problem),
        driver_(driver),
        criterion_(problem, driver.tolerance<Scalar>(), 1),
        start_(start) {}

  /// A cheap assessment, which serves to choose between candidates.
  Assessment<Scalar> estimate(const Position<Scalar>& at, const Minorants<Scalar>& below);

  /// `steps` is the length of the run so far, which limits the search for a reference point.
  Assessment<Scalar> operator()(const Position<Scalar>& at, const Minorants<Scalar>& below,
                                std::int64_t steps);

 private:
  /// The search for a reference may always take this many steps, which most problems need at most.
  static constexpr std::int64_t least_search = 4000;
  /// After a failed search the run must double its length, and take this many steps more.
  static constexpr std::int64_t least_wait = least_search / 8;
  /// The scales are measured each time the run has grown by this factor, so their cost fades.
  static constexpr std::int64_t measure_growth = 4;

  void find_reference(const Position<Scalar>& from, std::int64_t steps) {
    next_search_ = 2 * steps + least_wait;
    Driver driver = driver_.for_side_task(std::max(steps, least_search));
    QuasiNewtonRun<Scalar> method{problem_, from.point, driver};
    if (driver.run(method, {Method::quasi_newton}).status != Status::optimal) return;
    reference_ = method.candidate().at;
    const Scales<Scalar>& scales = method.criterion().scales();
    if (method.candidate().assessment.is_zero && scales.payoff <= scales.value_noise) {
      criterion_.set_unit_of_zero(unit_of_zero());
    }
  }

  /// The scale of the error when the value is 0 and no payoff is played. It is the change of the
  /// gradients along the way from the reference to the start, over at most 1 in each entry.
  Scalar unit_of_zero() {
    Position<Scalar> away;
    Sides<Scalar> moves;
    for (const Side side : both_sides) {
      const Flat<Scalar> way = start_[side] - reference_->point[side];
      moves[side] = way / std::max(max_norm(way), Scalar{1});
      away.point[side] = reference_->point[side] + moves[side];
      problem_.term(side).tidy(away.point[side]);
    }
    problem_.evaluate(away);
    Scalar unit = 0;
    for (const Side side : both_sides) {
      unit += dot((away.gradient[side] - reference_->gradient[side]).abs(), moves[side].abs());
    }
    return std::isfinite(unit) ? unit : 0;
  }

  /// How far the value, and each side's loss against the reference, are from the saddle value.
  Scalar distance(const Position<Scalar>& at) {
    if (!reference_) return std::max(Scalar{1}, 2 * criterion_.aimed_error());
    const Scalar saddle_value = problem_.total(*reference_);
    Scalar deviation = std::abs(problem_.total(at) - saddle_value);
    for (const Side side : both_sides) {
      Position<Scalar> mixed = *reference_;
      mixed.point[side] = at.point[side];
      mixed.value = problem_.value(mixed.point);
      deviation = std::max(deviation, std::abs(problem_.total(mixed) - saddle_value));
    }
    return relative(deviation, criterion_.unit(saddle_value));
  }

  FlatProblem<Scalar>& problem_;
  const Driver& driver_;
  TerminationCriterion<Scalar> criterion_;
  Sides<Scalar> start_;
  std::optional<Position<Scalar>> reference_;
  Scalar largest_gap_ = 0;
  std::int64_t next_measure_ = 0;
  std::int64_t next_search_ = 0;
};

// Defined apart, so that a project can compile them once.
template <class Scalar>
Assessment<Scalar> SubgradientCriterion<Scalar>::estimate(const Position<Scalar>& at,
                                                          const Minorants<Scalar>& below) {
  return criterion_.estimate(at, below);
}

template <class Scalar>
Assessment<Scalar> SubgradientCriterion<Scalar>::operator()(const Position<Scalar>& at,
                                                            const Minorants<Scalar>& below,
                                                            std::int64_t steps) {
  if (at.is_finite() && steps >= next_measure_ && steps > 0) {
    criterion_.measure_scales(at);
    next_measure_ = measure_growth * steps;
  }
  Assessment<Scalar> result = criterion_(at, below);
  if (!at.is_finite() || !result.has_prospect) return result;
  const Scalar gap = result.gains[0] + result.gains[1];
  if (std::isfinite(gap)) largest_gap_ = std::max(largest_gap_, gap);
  const bool passes = criterion_.passes(result);
  if (passes && (result.is_proven || gap == 0)) return result;
  const bool may_be_zero =
      std::max(gap, std::abs(result.certificate.value)) <= criterion_.aimed_error() * largest_gap_;
  if (!reference_ && (passes || may_be_zero) && steps >= next_search_) {
    find_reference(at, steps);
    if (reference_) result = criterion_(at, below);
  }
  if (criterion_.passes(result) && !result.is_proven) {
    result.certificate.error = std::max(result.certificate.error, distance(at));
  }
  return result;
}

#ifdef SADDLE_COMPILED
extern template class SubgradientCriterion<double>;
#endif

}  // namespace saddle::detail
