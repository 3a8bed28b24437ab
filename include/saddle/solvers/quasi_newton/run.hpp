// The leader-follower iteration as a method of the driver.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <limits>
#include <optional>

#include "saddle/core/result.hpp"
#include "saddle/solvers/certificate/averager.hpp"
#include "saddle/solvers/certificate/criterion.hpp"
#include "saddle/solvers/driver.hpp"
#include "saddle/solvers/quasi_newton/confirmation.hpp"
#include "saddle/solvers/quasi_newton/iteration.hpp"
#include "saddle/solvers/quasi_newton/roles.hpp"
#include "saddle/solvers/quasi_newton/subgradient_trial.hpp"

namespace saddle::detail {

/// Watches over the iteration, and begins it anew when it has misjudged the problem or stalled.
/// The candidate is the iterate, or an average that is certified better. Where it meets more
/// kinks than it can learn, subgradient steps take over for as long as they do better.
template <class Scalar>
class QuasiNewtonRun {
 public:
  using X = Flat<Scalar>;
  using Y = X;

  QuasiNewtonRun(FlatProblem<Scalar>& problem, const Sides<Scalar>& start, const Driver& driver)
      : problem_(problem),
        driver_(driver),
        criterion_(problem, driver.tolerance<Scalar>(),
                   collinearity_margin(driver.tolerance<Scalar>())),
        averager_(problem, criterion_, driver),
        current_{start, {}},
        start_size_(size_of(start)) {
    problem_.evaluate(current_);
    refuge_ = current_;
  }

  Certificate<Scalar> assess() {
    const Certificate<Scalar> certificate = subgradient_ ? assess_epoch() : assess_iterate();
    if (has_run_away_ || !criterion_.passes(best_.assessment) || best_.assessment.is_proven ||
        holds_up()) {
      return certificate;
    }
    best_.assessment.uncapped_error = best_.assessment.certificate.error =
        std::max<Scalar>(1, 2 * criterion_.aimed_error());
    return best_.assessment.certificate;
  }

  void store(X& x, Y& y) const { x = best_.at.point[0], y = best_.at.point[1]; }

  [[nodiscard]] const Candidate<Scalar>& candidate() const { return best_; }
  [[nodiscard]] TerminationCriterion<Scalar>& criterion() { return criterion_; }

  Advance advance(std::int64_t most) {
    if (subgradient_ && subgradient_gains()) return take_subgradient_steps(most);
    if (const std::optional<Status> verdict = steer()) return {.verdict = verdict};
    if (subgradient_) return take_subgradient_steps(most);
    most = std::min(most, std::clamp<std::int64_t>(steps_ / 4, least_batch, most_batch));
    const Scalar next_check = std::min(allowance(), iteration_->expected_gain() / check_factor);
    const std::int64_t last_reply_step = iteration_->inner().steps_taken() + most_reply_steps;
    Advance done;
    is_stuck_ = has_laboured_ = false;
    while (done.iterations < most && !is_stuck_ && !has_run_away_ && !driver_.out_of_time()) {
      ++done.iterations;
      ++steps_;
      is_stuck_ = !iteration_->step();
      has_laboured_ = has_laboured_ || iteration_->is_slow();
      has_run_away_ = runs_away();
      if (iteration_->inner().steps_taken() > last_reply_step) break;
      if (iteration_->expected_gain() < next_check && done.iterations >= steps_ / 16) break;
    }
    return done;
  }

 private:
  static constexpr std::int64_t least_batch = 8;
  static constexpr std::int64_t most_batch = 64;
  static constexpr std::int64_t most_reply_steps = 8192;  // so that a callback is not kept waiting
  /// Near the end, a check is due whenever the expected gain has fallen by this factor.
  static constexpr Scalar check_factor = 1024;
  /// Iterates that run away this often will do so again.
  static constexpr int most_retreats = 3;
  /// A run that stalls this often near its end has only rounding left.
  static constexpr int most_fruitless_restarts = 4;
  /// Units that were measured where f was this many times larger may not suit the way that is left.
  static constexpr Scalar outgrown_factor = 1024;
  /// The iteration has come to rest too early if it expects this share of the gain that is proven,
  /// which counts up to the given error.
  static constexpr Scalar resting_share = static_cast<Scalar>(1e-6);
  static constexpr Scalar largest_resting_error = static_cast<Scalar>(1e-3);

  static Scalar size_of(const Sides<Scalar>& point) {
    return std::max(max_norm(point[0]), max_norm(point[1]));
  }

  [[nodiscard]] Scalar value() const { return problem_.total(current_); }
  [[nodiscard]] Scalar allowance() const { return criterion_.allowance(value()); }

  [[nodiscard]] bool seems_close() const {
    const Scales<Scalar>& scales = criterion_.scales();
    const Scalar aim = criterion_.aimed_error();
    const bool tends_to_zero = std::abs(value()) < aim * aim * scales.objective_scale;
    return is_stuck_ || tends_to_zero ||
           iteration_->expected_gain() <= std::max(allowance(), scales.value_noise);
  }

  [[nodiscard]] bool is_huge(const Sides<Scalar>& point) const {
    return size_of(point) > std::cbrt(std::numeric_limits<Scalar>::max()) * (1 + start_size_);
  }
  [[nodiscard]] bool runs_away() const {
    return !iteration_->is_finite() || is_huge(iteration_->inner().point());
  }

  /// Of a run that has run away, which wild steps alone can make it do. The gradients F are
  /// monotone, so a saddle point z* has <F(z), z - z*> + h(z) - h(z*) >= 0 at every z. If that is
  /// clearly negative with the refuge in its place, there is no saddle point much nearer than z. A
  /// NaN at an ordinary point is the problem's fault too.
  bool is_problems_fault() {
    Position<Scalar> there{iteration_->inner().point(), {}};
    if (!all_finite(there.point[0]) || !all_finite(there.point[1])) return false;
    if (!is_huge(there.point)) return std::isnan(problem_.value(there.point));
    for (const Side side : both_sides) {  // the last step may have gone past the descent
      there.point[side] = refuge_.point[side] + (there.point[side] - refuge_.point[side]) / 4;
      problem_.term(side).tidy(there.point[side]);
    }
    problem_.evaluate(there);
    Scalar outward = 0, terms = 0;
    for (const Side side : both_sides) {
      const X way = there.point[side] - refuge_.point[side];
      outward +=
          dot(there.gradient[side], way) + problem_.term(side).change(refuge_.point[side], way);
      terms += dot_of_sizes(there.gradient[side], way);
    }
    return outward < -std::sqrt(epsilon<Scalar>) * terms;
  }

  Certificate<Scalar> assess_iterate() {
    if (iteration_ && !has_run_away_) iteration_->position(current_);
    has_run_away_ = has_run_away_ || !current_.is_finite();
    if (has_run_away_ && iteration_) return {};
    const bool is_close = iteration_ && seems_close();
    if (iteration_) refresh_scales(is_close);
    best_ = {current_, criterion_(current_, tangents_at(current_))};
    const Scalar ratio = best_.assessment.uncapped_error;
    idle_checks_ = is_close && !(ratio < last_ratio_ / 2) ? idle_checks_ + 1 : 0;
    if (idle_checks_ == 0) last_ratio_ = ratio;
    if (!is_close || !best_.assessment.has_prospect || criterion_.passes(best_.assessment)) {
      return best_.assessment.certificate;
    }
    if (is_stuck_ || iteration_->is_nonsmooth() || idle_checks_ > 1) {
      averager_.improve(best_, iteration_->outer(), steps_, is_stuck_);
    }
    if (best_.assessment.uncapped_error <= refuge_ratio_) {
      refuge_ = best_.at;
      refuge_ratio_ = best_.assessment.uncapped_error;
    }
    return best_.assessment.certificate;
  }

  Certificate<Scalar> assess_epoch() {
    if (!subgradient_->takes_new_epoch()) return best_.assessment.certificate;
    current_ = subgradient_->method().average();
    iteration_.reset();
    if (criterion_.is_stale(value())) criterion_.measure_scales(current_);
    best_ = {current_, criterion_(current_, subgradient_->method().below())};
    return best_.assessment.certificate;
  }

  /// If not, the iteration goes on from their last gain.
  bool subgradient_gains() {
    if (best_.assessment.uncapped_error < least_error_ / 2) {
      least_error_ = best_.assessment.uncapped_error;
      subgradient_->note_halved_error();
    }
    if (best_.assessment.has_prospect && !subgradient_->is_over()) return true;
    current_ = subgradient_->last_gain();
    subgradient_.reset();
    iteration_.reset();
    best_ = {current_, criterion_.estimate(current_, tangents_at(current_))};
    return false;
  }

  Advance take_subgradient_steps(std::int64_t most) {
    Advance done = subgradient_->advance(most, allowance(), driver_);
    done.method = Method::subgradient;
    return done;
  }

  bool tries_subgradient_steps() {
    if (steps_ < next_subgradient_trial_ || !driver_.allows(Method::subgradient)) return false;
    next_subgradient_trial_ = 4 * steps_;
    if (!SubgradientTrial<Scalar>::suits(problem_, current_, criterion_.scales())) return false;
    criterion_.measure_scales(current_);
    least_error_ =
        std::min(least_error_, criterion_.estimate(current_, tangents_at(current_)).uncapped_error);
    subgradient_.emplace(problem_, current_, criterion_.scales(), steps_);
    return true;
  }

  bool holds_up() {
    const bool is_average = subgradient_ || best_.at.point != current_.point;
    if (!iteration_) begin();
    return Confirmation<Scalar>{*iteration_, criterion_, best_.assessment, steps_, is_average}
        .holds(driver_, [&] { return has_run_away_ = runs_away(); });
  }

  /// Readies the iteration for the next batch, or says why there is none.
  std::optional<Status> steer() {
    if (has_run_away_) {
      if (!iteration_) return Status::diverged;
      if (++retreats_ > most_retreats)
        return is_problems_fault() ? Status::diverged : Status::iteration_limit;
      has_run_away_ = false;
      current_ = refuge_;
      iteration_.reset();
    }
    if (!best_.assessment.has_prospect) return Status::diverged;
    if (!iteration_ || has_misjudged() || is_outgrown()) return begin(), std::nullopt;
    if (tries_subgradient_steps()) return std::nullopt;
    if (has_stalled()) {
      if (seems_close() && ++fruitless_restarts_ > most_fruitless_restarts) {
        return Status::iteration_limit;
      }
      return begin(), std::nullopt;
    }
    const Scalar gain =
        std::min(best_.assessment.uncapped_error, largest_resting_error) * criterion_.unit(value());
    if (iteration_->is_nonsmooth() && iteration_->expected_gain() < resting_share * gain) {
      iteration_->restart_metric(gain);
    }
    const Scalar inner_gain = best_.assessment.gains[1 - iteration_->outer()];
    iteration_->set_inner_converged(inner_gain <= allowance() / 4);
    return std::nullopt;
  }

  void begin() {
    const auto& gains = best_.assessment.gains;
    const Scalar most_gain = (gains[0] + gains[1]) / criterion_.margin();
    const Scalar gain = iteration_ && seems_close() && std::isfinite(most_gain) ? most_gain : 0;
    iteration_.reset();
    const Roles<Scalar> roles =
        RoleFinder<Scalar>{problem_, current_, gain, steps_ == 0}.find(natures_);
    iteration_.emplace(problem_, roles, current_.point, averager_.bundles(), retreats_ > 0,
                       driver_);
    last_progress_ = steps_;
    least_gain_ = infinity<Scalar>;
    first_value_ = std::abs(value());
  }

  /// True if the follower's loss has turned out less simple than it was taken for.
  bool has_misjudged() {
    const Side side = 1 - iteration_->outer();
    const InnerProblem<Scalar>& inner = iteration_->inner();
    const Nature before = natures_[side];
    if (!inner.agrees_with(current_.gradient[side])) natures_[side] = Nature::curved;
    if (inner.is_nonsmooth()) natures_[side] = Nature::kinked;
    return natures_[side] != before;
  }

  [[nodiscard]] bool is_outgrown() const {
    const Scalar size = std::abs(value()) + iteration_->expected_gain();
    return has_laboured_ && size * outgrown_factor < first_value_;
  }

  /// True once neither the error nor, far from the end, the expected gain has halved for long.
  bool has_stalled() {
    if (best_.assessment.uncapped_error < least_error_ / 2) {
      least_error_ = best_.assessment.uncapped_error;
      fruitless_restarts_ = 0;
      last_progress_ = steps_;
    }
    if (const Scalar gain = iteration_->expected_gain(); gain < least_gain_ / 2) {
      least_gain_ = gain;
      if (!seems_close()) last_progress_ = steps_;
    }
    return is_stuck_ || steps_ - last_progress_ > 2 * most_batch + steps_ / 2;
  }

  void refresh_scales(bool is_close) {
    const Scales<Scalar>& scales = criterion_.scales();
    const Scalar ratio =
        std::max(criterion_.unit(value()), scales.value_noise) / scales.objective_scale;
    const bool is_fresh = steps_ < next_refresh_ && !criterion_.is_stale(value());
    if (is_close ? is_fresh : ratio < outgrown_factor * outgrown_factor) return;
    criterion_.measure_scales(current_);
    next_refresh_ = is_close ? 4 * steps_ : 0;
  }

  FlatProblem<Scalar>& problem_;
  const Driver& driver_;
  TerminationCriterion<Scalar> criterion_;
  Averager<Scalar> averager_;
  std::optional<ProximalPointIteration<Scalar>> iteration_;
  std::optional<SubgradientTrial<Scalar>> subgradient_;
  std::array<Nature, 2> natures_{};
  Position<Scalar> current_;
  Candidate<Scalar> best_;   // of the last check
  Position<Scalar> refuge_;  // to return to if the iterates run away
  Scalar refuge_ratio_ = infinity<Scalar>;
  Scalar start_size_;
  Scalar first_value_ = 0;                // of the present iteration
  Scalar least_gain_ = infinity<Scalar>;  // that it has expected
  Scalar least_error_ = infinity<Scalar>;
  Scalar last_ratio_ = infinity<Scalar>;  // of the iterate, when that last halved
  std::int64_t steps_ = 0;
  std::int64_t last_progress_ = 0;
  std::int64_t next_refresh_ = 0;
  std::int64_t next_subgradient_trial_ = 2 * most_batch;
  int idle_checks_ = 0;
  int fruitless_restarts_ = 0;
  int retreats_ = 0;
  bool has_run_away_ = false;
  bool is_stuck_ = false;
  bool has_laboured_ = false;
};

}  // namespace saddle::detail
