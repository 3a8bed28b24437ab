// A restarted extragradient method that needs only values and derivatives.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <limits>

#include "saddle/core/problem.hpp"
#include "saddle/core/result.hpp"
#include "saddle/solvers/averages.hpp"
#include "saddle/solvers/driver.hpp"
#include "saddle/solvers/gauge.hpp"
#include "saddle/solvers/restarts.hpp"

namespace saddle::detail {

/// With F = (grad_x, -grad_y), an iteration is middle = P(z - t F(z)), next = P(z - t F(middle)).
///
/// Backtracking keeps t below the local 1 / Lipschitz constant. At a kink that t collapses. The
/// method then accepts steps whose defect is within a slack, as in Nesterov's universal methods,
/// so the averaged cuts close to that slack. Each time they have halved the error, it restarts at
/// the average with half the slack.
template <class Problem, class SetX, class SetY>
class Extragradient {
 public:
  using X = typename Problem::X;
  using Y = typename Problem::Y;
  using Scalar = ScalarOf<Problem>;

  Extragradient(const Problem& problem, const SetX& set_x, const SetY& set_y,
                const Sample<Problem>& start, const Driver& driver)
      : problem_(problem),
        set_x_(set_x),
        set_y_(set_y),
        driver_(driver),
        gauge_(problem, set_x, set_y, start),
        current_(start),
        middle_(start),
        next_(start),
        average_(start),
        anchor_(start) {
    const Scalar size = length(start.x, start.y);
    const Scalar slope = slope_of(start.grad_x, start.grad_y);
    step_ = (size > 0 ? size : 1) / (100 * (slope > 0 ? slope : 1));
    averages_.reset(start, true, true);
  }

  Certificate<Scalar> assess() {
    Certificate<Scalar> best = gauge_.measure(current_);
    candidate_ = &current_;
    if (epoch_length_ > 0) {
      averages_.point(average_.x, average_.y);
      set_x_.project(average_.x);
      set_y_.project(average_.y);
      average_.evaluate(problem_);
      Certificate<Scalar> average = gauge_.measure(average_);
      if (at_kink()) {
        const Certificate<Scalar> by_cuts = gauge_.measure(average_, averages_.cut());
        if (by_cuts.error < average.error) average = by_cuts;
      }
      if (average.error < best.error) best = average, candidate_ = &average_;
    }
    error_ = best.error;
    hopeful_ = confirm(gauge_, *candidate_, driver_.tolerance<Scalar>(), best);
    return best;
  }

  void store(X& x, Y& y) const { x = candidate_->x, y = candidate_->y; }

  Advance advance(std::int64_t most) {
    if (!hopeful_ || !current_.is_finite()) return {.verdict = Status::diverged};
    if (restart_is_due()) restart();
    most = std::min(most, std::clamp<std::int64_t>(epoch_length_ / 4, 4, 64));
    Advance done;
    while (done.iterations < most && !done.verdict && !driver_.out_of_time()) {
      ++done.iterations;
      done.verdict = iterate();
    }
    return done;
  }

  [[nodiscard]] const Gauge<Problem, SetX, SetY>& gauge() const { return gauge_; }

 private:
  [[nodiscard]] bool at_kink() const { return slack_ > 0; }

  template <class A, class B>
  [[nodiscard]] Scalar length(const A& x, const B& y) const {
    return std::hypot(norm(x) * balance_, norm(y) / balance_);
  }

  template <class A, class B>
  [[nodiscard]] Scalar slope_of(const A& x, const B& y) const {
    return std::hypot(norm(x) / balance_, norm(y) * balance_);
  }

  bool step_along(const Sample<Problem>& slopes, Sample<Problem>& to) const {
    to.x = current_.x - (step_ / (balance_ * balance_)) * slopes.grad_x;
    to.y = current_.y + (step_ * balance_ * balance_) * slopes.grad_y;
    if (!all_finite(to.x) || !all_finite(to.y)) return false;
    set_x_.project(to.x);
    set_y_.project(to.y);
    to.evaluate(problem_);
    return to.is_finite();
  }

  /// The largest step that the trial point justifies.
  [[nodiscard]] Scalar step_limit() const {
    const Scalar moved = length(middle_.x - current_.x, middle_.y - current_.y);
    const Scalar change =
        slope_of(middle_.grad_x - current_.grad_x, middle_.grad_y - current_.grad_y);
    if (change == 0) return infinity<Scalar>;
    // The defect of a step is at most (t^2 change^2 - moved^2) / (2 t).
    const Scalar relaxed = slack_ / change;
    return (relaxed + std::hypot(relaxed, Scalar{0.875} * moved)) / change;
  }

  std::optional<Status> iterate() {
    constexpr int max_trials = 200;
    for (int trial = 0; trial < max_trials; ++trial) {
      const Scalar limit = step_along(current_, middle_) ? step_limit() : 0;
      if (step_ <= limit && step_along(middle_, next_)) return accept(limit);
      step_ = std::clamp(step_ <= limit ? 0 : Scalar{0.875} * limit, step_ / 16, step_ * 3 / 4);
      growth_ = Scalar{1.25};
      if (!at_kink() && 1000 * step_ < usual_step_) allow_slack();
    }
    return Status::diverged;
  }

  std::optional<Status> accept(Scalar limit) {
    const bool stuck = middle_.x == current_.x && middle_.y == current_.y;
    idle_ = stuck ? idle_ + 1 : 0;
    averages_.add(step_, middle_);
    current_.swap(next_);
    ++epoch_length_;
    ++total_length_;
    if (std::isfinite(limit) || usual_step_ == 0) usual_step_ = std::max(usual_step_, step_);
    step_ = std::min(growth_ * step_, at_kink() ? limit : Scalar{0.875} * limit);
    const Scalar huge = std::sqrt(std::sqrt(std::numeric_limits<Scalar>::max()));
    if (length(current_.x, current_.y) > huge * (1 + start_size_)) return Status::diverged;
    if (idle_ > 100) return Status::iteration_limit;
    return std::nullopt;
  }

  void allow_slack() {
    const Scalar error = std::min(gauge_.measure(current_).error, kink_error_);
    slack_ = slack_share * error * gauge_.unit(current_);
    if (!std::isfinite(slack_)) slack_ = 0;
    if (!at_kink()) return;
    begin_epoch(error);
  }

  bool restart_is_due() {
    const auto error = static_cast<double>(error_);
    if (total_length_ == 0) restarts_.begin_epoch(error);
    if (epoch_length_ == 0) return false;
    if (at_kink()) return 2 * error <= restarts_.at_start();
    return restarts_.is_due(error, epoch_length_, total_length_);
  }

  /// Goes to the candidate, and tries again without slack: the kink may lie behind.
  void restart() {
    if (candidate_ != &current_) current_ = average_;
    const Scalar moved_x = norm(current_.x - anchor_.x);
    const Scalar moved_y = norm(current_.y - anchor_.y);
    if (moved_x > 0 && moved_y > 0) {
      const Scalar wanted = std::sqrt(balance_ * std::sqrt(moved_y / moved_x));
      balance_ = std::clamp(std::clamp(wanted, balance_ / 2, balance_ * 2), scale_floor<Scalar>(),
                            1 / scale_floor<Scalar>());
    }
    if (at_kink()) kink_error_ = error_;
    slack_ = 0;
    usual_step_ = step_;
    begin_epoch(error_);
  }

  void begin_epoch(Scalar error) {
    anchor_ = current_;
    averages_.reset(current_, at_kink(), at_kink());
    restarts_.begin_epoch(static_cast<double>(error));
    epoch_length_ = 0;
  }

  static constexpr Scalar slack_share = Scalar{0.375};

  const Problem& problem_;
  const SetX& set_x_;
  const SetY& set_y_;
  const Driver& driver_;
  Gauge<Problem, SetX, SetY> gauge_;
  Sample<Problem> current_, middle_, next_, average_, anchor_;
  const Sample<Problem>* candidate_ = nullptr;
  Averages<Problem> averages_;
  RestartRule restarts_;

  Scalar balance_ = 1;  // x steps by t / balance^2, and y by t balance^2
  Scalar start_size_ = length(current_.x, current_.y);
  Scalar step_ = 0;
  Scalar usual_step_ = 0;
  Scalar growth_ = 4;
  Scalar slack_ = 0;
  Scalar error_ = infinity<Scalar>;
  Scalar kink_error_ = infinity<Scalar>;  // proven when the last epoch at a kink ended
  std::int64_t epoch_length_ = 0;
  std::int64_t total_length_ = 0;
  int idle_ = 0;
  bool hopeful_ = true;
};

}  // namespace saddle::detail
