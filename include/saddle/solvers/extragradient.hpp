// A restarted extragradient method that needs only values and derivatives.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <limits>
#include <optional>

#include "saddle/core/problem.hpp"
#include "saddle/core/result.hpp"
#include "saddle/solvers/driver.hpp"
#include "saddle/solvers/gauge.hpp"
#include "saddle/solvers/halpern/restarts.hpp"
#include "saddle/solvers/subgradient/averages.hpp"

namespace saddle::detail {

/// With F = (grad_x, -grad_y), an iteration is middle = P(z - t F(z)), next = P(z - t F(middle)),
/// and backtracking keeps t below the local 1 / Lipschitz constant.
///
/// At a kink that t collapses. The method then takes plain subgradient steps, and judges their
/// average by the averaged cuts. That error is the steps' mean defect, which is proportional to t,
/// plus a rest that fades as the epoch grows. So t is steered to keep the defect below half the
/// error, and the method restarts at the average whenever the error has halved.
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
        anchor_(start),
        start_size_(length(start.x, start.y)) {
    const Scalar slope = slope_of(start.grad_x, start.grad_y);
    step_ = (start_size_ > 0 ? start_size_ : 1) / (100 * (slope > 0 ? slope : 1));
    averages_.reset(start, false, false);
  }

  Certificate<Scalar> assess() {
    Certificate<Scalar> best = gauge_.measure(current_);
    candidate_ = &current_;
    std::optional<Cut<Problem>> cut;
    if (epoch_length_ > 0) {
      averages_.point(average_.x, average_.y);
      set_x_.project(average_.x);
      set_y_.project(average_.y);
      average_.evaluate(problem_);
      const Certificate<Scalar> own = gauge_.measure(average_);
      if (own.error < best.error) best = own, candidate_ = &average_;
      if (at_kink_) {
        const Certificate<Scalar> by_cuts = gauge_.measure(average_, averages_.cut());
        if (by_cuts.error < best.error)
          best = by_cuts, candidate_ = &average_, cut = averages_.cut();
      }
    }
    error_ = best.error;
    excess_ = best.error * gauge_.unit(*candidate_, best);
    const Judgement<Scalar> judgement =
        judge(gauge_, *candidate_, cut, driver_.tolerance<Scalar>());
    hopeful_ = judgement.has_prospect;
    return judgement.certificate;
  }

  void store(X& x, Y& y) const { x = candidate_->x, y = candidate_->y; }

  Advance advance(std::int64_t most) {
    if (!hopeful_ || !current_.is_finite()) return {.verdict = Status::diverged};
    if (epoch_length_ == 0) {
      if (!at_kink_) restarts_.begin_epoch(static_cast<double>(error_));
    } else if (at_kink_) {
      if (2 * static_cast<double>(excess_) <= restarts_.at_start()) restart();
    } else if (restarts_.is_due(static_cast<double>(error_), epoch_length_, total_length_)) {
      restart();
    }
    most = std::min(most, std::clamp<std::int64_t>(epoch_length_ / 4, at_kink_ ? 16 : 4, 128));
    const Scalar huge = std::cbrt(std::numeric_limits<Scalar>::max());
    Advance done;
    while (done.iterations < most && !done.verdict && !driver_.out_of_time()) {
      ++done.iterations;
      done.verdict = iterate();
      if (!gauge_.bounded() && length(current_.x, current_.y) > huge * (1 + start_size_)) {
        done.verdict = Status::diverged;
      }
    }
    return done;
  }

  [[nodiscard]] const Gauge<Problem, SetX, SetY>& gauge() const { return gauge_; }

 private:
  [[nodiscard]] Scalar x_step() const { return step_ / (balance_ * balance_); }
  [[nodiscard]] Scalar y_step() const { return step_ * balance_ * balance_; }

  template <class A, class B>
  [[nodiscard]] Scalar length(const A& x, const B& y) const {
    return std::hypot(norm(x) * balance_, norm(y) / balance_);
  }

  template <class A, class B>
  [[nodiscard]] Scalar slope_of(const A& x, const B& y) const {
    return std::hypot(norm(x) / balance_, norm(y) * balance_);
  }

  /// The error in the units of f.
  [[nodiscard]] Scalar excess_at(const Sample<Problem>& at) const {
    const Certificate<Scalar> certificate = gauge_.measure(at);
    return certificate.error * gauge_.unit(at, certificate);
  }

  bool step_along(const Sample<Problem>& slopes, Sample<Problem>& to) const {
    to.x = current_.x - x_step() * slopes.grad_x;
    to.y = current_.y + y_step() * slopes.grad_y;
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
    return change > 0 ? Scalar{0.875} * moved / change : infinity<Scalar>;
  }

  std::optional<Status> iterate() {
    constexpr int max_trials = 200;
    for (int trial = 0; trial < max_trials; ++trial) {
      if (at_kink_) return step_at_kink();
      const Scalar limit = step_along(current_, middle_) ? step_limit() : 0;
      if (step_ <= limit && step_along(middle_, next_)) {
        const std::optional<Status> verdict = accept(middle_, middle_);
        if (std::isfinite(limit)) usual_step_ = std::max(usual_step_, step_);
        step_ = std::min(growth_ * step_, Scalar{0.875} * limit);
        return verdict;
      }
      if (usual_step_ == 0 && limit > 0) usual_step_ = limit;
      step_ = std::clamp(step_ <= limit ? 0 : Scalar{0.875} * limit, step_ / 16, step_ * 3 / 4);
      growth_ = Scalar{1.25};
      if (256 * step_ < usual_step_) {
        step_ = usual_step_ / 16;
        begin_epoch(true, excess_at(current_));
      }
    }
    return Status::diverged;
  }

  /// Moves to `next_`. `trial` is the step along the current point's own derivatives.
  std::optional<Status> accept(const Sample<Problem>& averaged, const Sample<Problem>& trial) {
    idle_ = trial.x == current_.x && trial.y == current_.y ? idle_ + 1 : 0;
    averages_.add(step_, averaged);
    current_.swap(next_);
    ++epoch_length_;
    ++total_length_;
    return idle_ > 1000 ? std::optional{Status::iteration_limit} : std::nullopt;
  }

  /// What a move adds to the gap that no length of epoch removes.
  template <class Slope, class Move>
  static Scalar defect(const Slope& downhill, const Move& move, Scalar step) {
    return std::max(dot(downhill, move) - norm(move) * (norm(move) / (2 * step)), Scalar{0});
  }

  std::optional<Status> step_at_kink() {
    const auto allowed = static_cast<Scalar>(restarts_.at_start() / 5);
    if (!step_along(current_, next_)) return step_ /= 4, std::nullopt;
    const Scalar of_x = defect(-current_.grad_x, next_.x - current_.x, x_step()) / allowed;
    const Scalar of_y = defect(current_.grad_y, next_.y - current_.y, y_step()) / allowed;
    const Scalar load = of_x + of_y;
    if (!(load <= 8)) return step_ /= 4, std::nullopt;
    const std::optional<Status> verdict = accept(current_, next_);
    x_load_ += of_x;
    y_load_ += of_y;
    step_ *= 1 + (1 - load) / (16 + static_cast<Scalar>(epoch_length_) / 8);
    return verdict;
  }

  /// Goes to the candidate. A point that needs no averaged cuts has left the kink behind.
  void restart() {
    if (candidate_ != &current_) current_ = average_;
    rebalance();
    if (2 * error_ <= usual_error_) usual_step_ = step_, usual_error_ = error_;
    const bool stays = at_kink_ && excess_at(current_) > 2 * excess_;
    begin_epoch(stays, stays ? excess_ : error_);
  }

  /// At a kink the two sides share the defect equally; otherwise steps follow the distances moved.
  /// In a short epoch those show only the steps themselves.
  void rebalance() {
    if (!at_kink_ && epoch_length_ < 32) return;
    const Scalar moved = norm(current_.y - anchor_.y) / norm(current_.x - anchor_.x);
    const Scalar ratio = at_kink_ ? std::sqrt(x_load_ / y_load_) : moved / (balance_ * balance_);
    if (!(ratio > 0 && std::isfinite(ratio))) return;
    const Scalar change = std::clamp(std::sqrt(std::sqrt(ratio)), 1 / Scalar{1.5}, Scalar{1.5});
    balance_ = std::clamp(balance_ * change, scale_floor<Scalar>(), 1 / scale_floor<Scalar>());
    if (at_kink_) step_ *= x_load_ > y_load_ ? change * change : 1 / (change * change);
  }

  void begin_epoch(bool at_kink, Scalar progress) {
    at_kink_ = at_kink;
    anchor_ = current_;
    averages_.reset(current_, at_kink, at_kink);
    restarts_.begin_epoch(static_cast<double>(progress));
    epoch_length_ = 0;
    x_load_ = y_load_ = 0;
  }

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
  Scalar start_size_;
  Scalar step_ = 0;
  Scalar growth_ = 4;
  Scalar usual_step_ = 0;  // the largest since the error was last halved, to usual_error_
  Scalar usual_error_ = infinity<Scalar>;
  Scalar error_ = infinity<Scalar>;
  Scalar excess_ = infinity<Scalar>;
  Scalar x_load_ = 0;
  Scalar y_load_ = 0;
  std::int64_t epoch_length_ = 0;
  std::int64_t total_length_ = 0;
  int idle_ = 0;
  bool at_kink_ = false;
  bool hopeful_ = true;
};

}  // namespace saddle::detail
