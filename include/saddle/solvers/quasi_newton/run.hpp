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
#include "saddle/solvers/certificate/judge.hpp"
#include "saddle/solvers/driver.hpp"
#include "saddle/solvers/quasi_newton/iteration.hpp"
#include "saddle/solvers/quasi_newton/restarted_subgradient.hpp"
#include "saddle/solvers/quasi_newton/roles.hpp"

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
        judge_(problem, driver.tolerance<Scalar>(),
               collinearity_margin(driver.tolerance<Scalar>())),
        averager_(problem, judge_, driver),
        current_{start, {}},
        start_size_(size_of(start)) {
    problem_.evaluate(current_);
    refuge_ = current_;
  }

  Certificate<Scalar> assess() {
    const Certificate<Scalar> certificate = subgradient_ ? judge_epoch() : judge_iterate();
    if (has_run_away_ || !judge_.passes(best_.judgement) || best_.judgement.is_proven ||
        holds_up()) {
      return certificate;
    }
    best_.judgement.ratio = best_.judgement.certificate.error =
        std::max<Scalar>(1, 2 * judge_.aimed_error());
    return best_.judgement.certificate;
  }

  void store(X& x, Y& y) const { x = best_.at.point[0], y = best_.at.point[1]; }

  [[nodiscard]] const Candidate<Scalar>& candidate() const { return best_; }
  [[nodiscard]] Judge<Scalar>& judge() { return judge_; }

  Advance advance(std::int64_t most) {
    if (subgradient_ && subgradient_gains()) return take_subgradient_steps(most);
    if (const std::optional<Status> verdict = steer()) return {.verdict = verdict};
    if (subgradient_) return take_subgradient_steps(most);
    most = std::min(most, std::clamp<std::int64_t>(steps_ / 4, least_batch, most_batch));
    const Scalar next_check = std::min(allowance(), iteration_->expected_gain() / check_factor);
    const std::int64_t last_reply_step = iteration_->follower().steps_taken() + most_reply_steps;
    Advance done;
    is_stuck_ = has_laboured_ = false;
    while (done.iterations < most && !is_stuck_ && !has_run_away_ && !driver_.out_of_time()) {
      ++done.iterations;
      ++steps_;
      is_stuck_ = !iteration_->step();
      has_laboured_ = has_laboured_ || iteration_->is_labouring();
      has_run_away_ = runs_away();
      if (iteration_->follower().steps_taken() > last_reply_step) break;
      if (iteration_->expected_gain() < next_check && done.iterations >= steps_ / 16) break;
    }
    return done;
  }

 private:
  static constexpr std::int64_t least_batch = 8;
  static constexpr std::int64_t most_batch = 64;
  static constexpr std::int64_t most_reply_steps = 8192;  // so that a callback is not kept waiting
  /// Enough steps for a few entries to find their way into a valley and along it.
  static constexpr std::int64_t least_trial = 24;
  /// Near the end, a check is due whenever the expected gain has fallen by this factor.
  static constexpr Scalar check_factor = 1024;
  /// Iterates that run away this often do so because there is no saddle point.
  static constexpr int most_retreats = 3;
  /// A run that stalls this often near its end has only rounding left.
  static constexpr int most_fruitless_restarts = 4;
  /// Units that were measured where f was this many times larger may not suit the way that is left.
  static constexpr Scalar outgrown_factor = 1024;
  /// The iteration has come to rest too early if it expects this share of the gain that is proven,
  /// which counts up to the given error.
  static constexpr Scalar resting_share = static_cast<Scalar>(1e-6);
  static constexpr Scalar largest_resting_error = static_cast<Scalar>(1e-3);

  /// Subgradient steps are judged after this many, and this many more for each quasi-Newton step.
  static constexpr std::int64_t least_subgradient_trial = 1024;
  static constexpr std::int64_t subgradient_steps_per_step = 4;

  static Scalar size_of(const Sides<Scalar>& point) {
    return std::max(max_norm(point[0]), max_norm(point[1]));
  }

  [[nodiscard]] Scalar value() const { return problem_.total(current_); }
  [[nodiscard]] Scalar allowance() const { return judge_.allowance(value()); }

  [[nodiscard]] bool seems_close() const {
    const Scales<Scalar>& scales = judge_.scales();
    const Scalar aim = judge_.aimed_error();
    const bool tends_to_zero = std::abs(value()) < aim * aim * scales.energy;
    return is_stuck_ || tends_to_zero ||
           iteration_->expected_gain() <= std::max(allowance(), scales.value_noise);
  }

  [[nodiscard]] bool runs_away() const {
    const Scalar huge = std::cbrt(std::numeric_limits<Scalar>::max());
    return !iteration_->is_finite() ||
           size_of(iteration_->follower().point()) > huge * (1 + start_size_);
  }

  Certificate<Scalar> judge_iterate() {
    if (iteration_ && !has_run_away_) iteration_->position(current_);
    has_run_away_ = has_run_away_ || !current_.is_finite();
    if (has_run_away_ && iteration_) return {};
    const bool is_close = iteration_ && seems_close();
    if (iteration_) refresh_scales(is_close);
    best_ = {current_, judge_(current_, tangents_at(current_))};
    const Scalar ratio = best_.judgement.ratio;
    idle_checks_ = is_close && !(ratio < last_ratio_ / 2) ? idle_checks_ + 1 : 0;
    if (idle_checks_ == 0) last_ratio_ = ratio;
    if (!is_close || !best_.judgement.has_prospect || judge_.passes(best_.judgement)) {
      return best_.judgement.certificate;
    }
    if (is_stuck_ || iteration_->is_rough() || idle_checks_ > 1) try_averages();
    if (best_.judgement.ratio <= refuge_ratio_) {
      refuge_ = best_.at;
      refuge_ratio_ = best_.judgement.ratio;
    }
    return best_.judgement.certificate;
  }

  Certificate<Scalar> judge_epoch() {
    if (!std::exchange(has_new_epoch_, false)) return best_.judgement.certificate;
    current_ = subgradient_->average();
    iteration_.reset();
    if (judge_.is_stale(value())) judge_.measure_scales(current_);
    best_ = {current_, judge_(current_, subgradient_->below())};
    return best_.judgement.certificate;
  }

  Advance take_subgradient_steps(std::int64_t most) {
    const Scalar allowed = allowance();
    Advance done;
    while (done.iterations < std::min(most, most_reply_steps / 8) && !has_new_epoch_ &&
           !driver_.out_of_time()) {
      ++done.iterations;
      has_new_epoch_ = subgradient_->step(allowed);
    }
    subgradient_trial_ -= done.iterations;
    return done;
  }

  /// They must halve the error before their number has grown fourfold. If not, the iteration goes
  /// on from their last gain.
  bool subgradient_gains() {
    const bool has_halved = best_.judgement.ratio < least_ratio_ / 2;
    if (has_halved) {
      least_ratio_ = best_.judgement.ratio;
      subgradient_trial_ = std::max(subgradient_trial_, 3 * subgradient_->steps_taken());
      before_subgradient_ = current_;
    }
    if (best_.judgement.has_prospect && subgradient_trial_ > 0) return true;
    subgradient_.reset();
    iteration_.reset();
    current_ = before_subgradient_;
    best_ = {current_, judge_.estimate(current_, tangents_at(current_))};
    return false;
  }

  /// Starts them, if a side has kinks and is too large for a full metric.
  bool tries_subgradient_steps() {
    const auto is_large = [&](Side side) {
      return current_.point[side].whole_size() > largest_full_size;
    };
    if (steps_ < next_subgradient_trial_ || !(is_large(0) || is_large(1))) return false;
    next_subgradient_trial_ = 4 * steps_;
    Prober<Scalar> prober{problem_, current_};
    const auto has_many_kinks = [&](Side side) {
      return is_large(side) && prober.finds_kinks(side, judge_.scales().lengths[side]);
    };
    if (!has_many_kinks(0) && !has_many_kinks(1)) return false;
    subgradient_trial_ = least_subgradient_trial + subgradient_steps_per_step * steps_;
    before_subgradient_ = current_;
    judge_.measure_scales(current_);
    least_ratio_ = std::min(least_ratio_, judge_.estimate(current_, tangents_at(current_)).ratio);
    subgradient_.emplace(problem_, current_, judge_.scales());
    return true;
  }

  /// A valley can be narrower than any margin allows for. So an error that nothing proves must also
  /// survive further steps, with curvature measured anew, in which the value stays where it is.
  bool holds_up() {
    if (!iteration_) begin();
    const Scalar claimed = best_.judgement.certificate.value;
    const Scalar plain = judge_.plain_change(claimed);
    const Scalar rounding = std::pow(16 * epsilon<Scalar>, Scalar{2}) * judge_.scales().energy;
    iteration_->set_follower_content(false);
    // Where rounding is near the tolerance already, it could hide a valley in a flat direction.
    const bool is_noisy = 4 * judge_.scales().value_noise > judge_.allowance(claimed);
    if (!best_.judgement.is_zero && iteration_->remeasure(plain).has_flat && is_noisy) return false;
    int at_rounding = 0;
    Scalar highest = iteration_->expected_gain();  // gains that grow are a valley opening up
    for (std::int64_t count = 0; count < least_trial + steps_ / 8 && at_rounding < 2; ++count) {
      if (driver_.out_of_time()) return false;
      const bool moved = iteration_->step();
      has_run_away_ = runs_away();
      if (has_run_away_ || std::abs(iteration_->value() - claimed) > plain) return false;
      if (iteration_->expected_gain() > 4 * highest)
        highest = iteration_->expected_gain(), count = 0;
      at_rounding = !moved || iteration_->expected_gain() <= rounding ? at_rounding + 1 : 0;
    }
    return true;
  }

  /// Readies the iteration for the next batch, or says why there is none.
  std::optional<Status> steer() {
    if (has_run_away_) {
      if (!iteration_ || ++retreats_ > most_retreats) return Status::diverged;
      has_run_away_ = false;
      current_ = refuge_;
      iteration_.reset();
    }
    if (!best_.judgement.has_prospect) return Status::diverged;
    if (!iteration_ || has_misjudged() || is_outgrown()) return begin(), std::nullopt;
    if (tries_subgradient_steps()) return std::nullopt;
    if (has_stalled()) {
      if (seems_close() && ++fruitless_restarts_ > most_fruitless_restarts) {
        return Status::iteration_limit;
      }
      return begin(), std::nullopt;
    }
    const Scalar gain =
        std::min(best_.judgement.ratio, largest_resting_error) * judge_.unit(value());
    if (iteration_->is_rough() && iteration_->expected_gain() < resting_share * gain) {
      iteration_->unsettle(gain);
    }
    const Scalar of_follower = best_.judgement.gains[1 - iteration_->leader()];
    iteration_->set_follower_content(of_follower <= allowance() / 4);
    return std::nullopt;
  }

  void begin() {
    const auto& gains = best_.judgement.gains;
    const Scalar most_gain = (gains[0] + gains[1]) / judge_.margin();
    const Scalar gain = iteration_ && seems_close() && std::isfinite(most_gain) ? most_gain : 0;
    iteration_.reset();
    const Roles<Scalar> roles = RoleFinder<Scalar>{problem_, current_, gain}.find(natures_);
    iteration_.emplace(problem_, roles, current_.point, averager_.bundles(), retreats_ > 0,
                       driver_);
    last_progress_ = steps_;
    least_gain_ = infinity<Scalar>;
    first_value_ = std::abs(value());
  }

  /// True if the follower's loss has turned out less simple than it was taken for.
  bool has_misjudged() {
    const Side side = 1 - iteration_->leader();
    const Follower<Scalar>& follower = iteration_->follower();
    const Nature before = natures_[side];
    if (!follower.agrees_with(current_.slope[side])) natures_[side] = Nature::curved;
    if (follower.is_rough()) natures_[side] = Nature::kinked;
    return natures_[side] != before;
  }

  [[nodiscard]] bool is_outgrown() const {
    const Scalar size = std::abs(value()) + iteration_->expected_gain();
    return has_laboured_ && size * outgrown_factor < first_value_;
  }

  /// True once neither the error nor, far from the end, the expected gain has halved for long.
  bool has_stalled() {
    if (best_.judgement.ratio < least_ratio_ / 2) {
      least_ratio_ = best_.judgement.ratio;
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
    const Scales<Scalar>& scales = judge_.scales();
    const Scalar ratio = std::max(judge_.unit(value()), scales.value_noise) / scales.energy;
    const bool is_fresh = steps_ < next_refresh_ && !judge_.is_stale(value());
    if (is_close ? is_fresh : ratio < outgrown_factor * outgrown_factor) return;
    judge_.measure_scales(current_);
    next_refresh_ = is_close ? 4 * steps_ : 0;
  }

  /// Sampling is paid from a multiple of the steps taken, so that it cannot outweigh an easy solve.
  void try_averages() {
    const Index budget = is_stuck_ ? std::numeric_limits<Index>::max() : 4 * steps_;
    const Index spent =
        averager_.improve(best_, iteration_->leader(), steps_ >= next_sampling_ ? budget : 0);
    if (spent > 0) next_sampling_ = steps_ + std::max<std::int64_t>(steps_ / 16, spent / 8);
  }

  FlatProblem<Scalar>& problem_;
  const Driver& driver_;
  Judge<Scalar> judge_;
  Averager<Scalar> averager_;
  std::optional<LeaderFollower<Scalar>> iteration_;
  std::optional<RestartedSubgradient<Scalar>> subgradient_;
  Position<Scalar> before_subgradient_;
  std::int64_t subgradient_trial_ = 0;  // the steps that are left of it
  std::int64_t next_subgradient_trial_ = 2 * most_batch;
  bool has_new_epoch_ = false;
  std::array<Nature, 2> natures_{};
  Position<Scalar> current_;
  Candidate<Scalar> best_;   // of the last check
  Position<Scalar> refuge_;  // to return to if the iterates run away
  Scalar refuge_ratio_ = infinity<Scalar>;
  Scalar start_size_;
  Scalar first_value_ = 0;                // of the present iteration
  Scalar least_gain_ = infinity<Scalar>;  // that it has expected
  Scalar least_ratio_ = infinity<Scalar>;
  Scalar last_ratio_ = infinity<Scalar>;  // of the iterate, when that last halved
  std::int64_t steps_ = 0;
  std::int64_t last_progress_ = 0;
  std::int64_t next_refresh_ = 0;
  std::int64_t next_sampling_ = 0;
  int idle_checks_ = 0;
  int fruitless_restarts_ = 0;
  int retreats_ = 0;
  bool has_run_away_ = false;
  bool is_stuck_ = false;
  bool has_laboured_ = false;
};

}  // namespace saddle::detail
