// Ouyang's alternating subgradient method, exactly as the paper states it.
#pragma once

#include <cmath>
#include <concepts>
#include <cstdint>
#include <optional>
#include <stdexcept>
#include <utility>

#include "saddle/core/concepts.hpp"
#include "saddle/core/options.hpp"
#include "saddle/core/problem.hpp"
#include "saddle/core/proximal.hpp"
#include "saddle/core/result.hpp"
#include "saddle/solvers/driver.hpp"
#include "saddle/solvers/subgradient/averages.hpp"
#include "saddle/solvers/subgradient/iterates.hpp"
#include "saddle/solvers/subgradient/run.hpp"
#include "saddle/steps/schedules.hpp"

namespace saddle {

/// Where the derivative in y is taken.
enum class Update : std::uint8_t {
  simultaneous,  ///< At (x_k, y_k), as in the paper and its theorems.
  sequential,    ///< At (x_{k+1}, y_k).
};

/// x_{k+1} = P_X(x_k - t_k g_k) and y_{k+1} = P_Y(y_k + t_k d_k), with averages weighted by t_k.
/// It owns its arguments, and its memory does not grow with k.
template <SaddleProblem Problem, ConvexSet<typename Problem::X> ProjX,
          ConvexSet<typename Problem::Y> ProjY, StepPolicyFor<Problem> StepPolicy>
class AlternatingSubgradient {
 public:
  using X = typename Problem::X;
  using Y = typename Problem::Y;
  using Scalar = typename X::Scalar;

  AlternatingSubgradient(Problem problem, ProjX set_x, ProjY set_y, StepPolicy steps,
                         Update update = Update::simultaneous)
      : problem_(std::move(problem)),
        set_x_(std::move(set_x)),
        set_y_(std::move(set_y)),
        fresh_steps_(std::move(steps)),
        update_(update) {}

  /// For a sampled problem. Runs with the same seed draw the same samples; the default is 0.
  void seed(std::uint64_t seed) { seed_ = seed; }

  /// Begins a run at k = 0. A start outside a set is projected.
  void start(const X& x0, const Y& y0) {
    team().together([&] { begin(x0, y0); });
  }

  /// Moves from k to k + 1. After an overflow or a NaN it returns false instead, and stays at the
  /// last finite point. Throws std::out_of_range past the end of a finite schedule.
  bool step() {
    if constexpr (is_spread) return team().together([&] { return take_step(); });
    return take_step();
  }

  /// Starts a run, and gives this solver at k = 0 ... last_k as an input range.
  [[nodiscard]] auto iterates(const X& x0, const Y& y0, std::int64_t last_k) & {
    team().together([&] { detail::require(last_k >= 0, "last_k", last_k, "at least 0"); });
    start(x0, y0);
    return detail::Iterates<AlternatingSubgradient>{*this, last_k};
  }

  /// Runs until the tolerance, a limit or the end of the schedule, and returns the best average or
  /// iterate that it checked; after an overflow, the last finite iterate. A bundled model on its
  /// own sets is judged by its own `certify`. A sampled problem runs to a limit, and gives its
  /// average.
  Result<X, Y> solve(const X& x0, const Y& y0, const Options& options = {}) {
    return team().together([&] {
      detail::Driver driver{options, team()};
      start(x0, y0);
      Run run{*this, driver};
      Result<X, Y> result = driver.run(run, {Method::subgradient});
      if (result.status == Status::diverged && diverged_) {
        static_cast<Certificate<Scalar>&>(result) = run.measure_iterate();
        result.x = x();
        result.y = y();
      }
      return result;
    });
  }

  [[nodiscard]] std::int64_t k() const { return require_started(), k_; }
  [[nodiscard]] bool diverged() const { return diverged_; }
  /// t_k
  [[nodiscard]] Scalar step_size() const { return require_started(), step_size_; }
  [[nodiscard]] const X& x() const { return require_started(), current_.x; }
  [[nodiscard]] const Y& y() const { return require_started(), current_.y; }
  /// The average of x_0 ... x_k, weighted by t_0 ... t_k.
  [[nodiscard]] const X& x_hat() const { return update_average(), average_.x; }
  [[nodiscard]] const Y& y_hat() const { return update_average(), average_.y; }

  /// f(x_k, y_k)
  [[nodiscard]] Scalar value() const { return require_started(), current_.value; }
  /// The average of f(x_i, y_i), weighted by t_i.
  [[nodiscard]] Scalar weighted_value() const { return require_started(), averages_.value(); }
  /// f(x_hat, y_hat); it costs one evaluation.
  [[nodiscard]] Scalar value_at_average() const {
    return static_cast<Scalar>(problem_.value(x_hat(), y_hat()));
  }

  /// At most min f(., y_hat), and so at most the saddle value; minus infinity if X is unbounded
  /// or the problem is sampled.
  [[nodiscard]] Scalar lower_bound() const {
    require_started();
    return x_bounded_ ? detail::lowest_on(set_x_, averages_.below()) : -detail::infinity<Scalar>;
  }
  /// At least max f(x_hat, .), and so at least the saddle value; infinity if Y is unbounded
  /// or the problem is sampled.
  [[nodiscard]] Scalar upper_bound() const {
    require_started();
    return y_bounded_ ? detail::highest_on(set_y_, averages_.above()) : detail::infinity<Scalar>;
  }

 private:
  using Run = detail::SubgradientRun<AlternatingSubgradient, Problem, ProjX, ProjY>;
  friend Run;

  static constexpr bool is_finite_schedule = requires(StepPolicy& steps) { steps.last_index(); };

  static constexpr bool is_spread = std::derived_from<Problem, detail::IsSpread>;

  [[nodiscard]] detail::Team team() const { return detail::team_of(problem_); }

  void begin(const X& x0, const Y& y0) {
    detail::require_start(problem_, x0, y0);
    next_ = {x0, y0};
    k_ = -1;
    draws_ = 0;
    detail::begin_run(set_x_);
    detail::begin_run(set_y_);
    set_x_.project(next_.x);
    set_y_.project(next_.y);
    current_ = average_ = next_;
    x_bounded_ = !detail::is_sampled<Problem> && detail::is_bounded(set_x_, next_.x);
    y_bounded_ = !detail::is_sampled<Problem> && detail::is_bounded(set_y_, next_.y);
    averages_.reset(next_, x_bounded_, y_bounded_, team());
    steps_.emplace(fresh_steps_);
    if (move_to_next()) return;
    k_ = 0;
    x_bounded_ = y_bounded_ = false;  // nothing is proven
    current_ = next_;
    averages_.add(1, current_);
    average_is_current_ = false;
  }

  bool take_step() {
    require_started();
    if (diverged_) return false;
    if constexpr (is_finite_schedule) detail::require_scheduled(k_ + 1, steps_->last_index());
    next_.x = current_.x - step_size_ * current_.grad_x;
    set_x_.project(next_.x);
    const bool sequential = update_ == Update::sequential;
    if (sequential) draw(), problem_.grad_y(next_.x, current_.y, next_.grad_y);
    next_.y = current_.y + step_size_ * (sequential ? next_.grad_y : current_.grad_y);
    set_y_.project(next_.y);
    return move_to_next();
  }

  /// Every point gets a fresh sample, since it depends on those before, which would be biased
  /// there.
  void draw() {
    if constexpr (detail::is_sampled<Problem>) {
      static_assert(
          requires { problem_.draw(seed_); }, "a sampled problem needs draw(std::uint64_t key)");
      problem_.draw(detail::scrambled(detail::scrambled(seed_) + draws_++));
    }
  }

  void require_started() const {
    if (k_ < 0) throw std::logic_error("AlternatingSubgradient: call start(x0, y0) first");
  }

  [[nodiscard]] bool at_end_of_schedule() {
    if constexpr (is_finite_schedule) return k_ >= steps_->last_index();
    return false;
  }

  Scalar next_step_size() {
    if constexpr (is_spread &&
                  std::invocable<StepPolicy&, std::int64_t, X, Y, X, Y, detail::Team>) {
      return static_cast<Scalar>(
          (*steps_)(k_ + 1, next_.x, next_.y, next_.grad_x, next_.grad_y, team()));
    } else if constexpr (detail::steps_from_point<StepPolicy, Problem>) {
      return static_cast<Scalar>((*steps_)(k_ + 1, std::as_const(next_.x), std::as_const(next_.y),
                                           std::as_const(next_.grad_x),
                                           std::as_const(next_.grad_y)));
    } else {
      return static_cast<Scalar>((*steps_)(k_ + 1));
    }
  }

  /// Changes nothing that a caller sees until all that can fail has passed.
  bool move_to_next() {
    draw();
    next_.evaluate(problem_);
    const Scalar step =
        team().all(next_.is_finite()) ? team().min(next_step_size()) : detail::infinity<Scalar>;
    diverged_ = !std::isfinite(step * next_.value);
    if (diverged_) return false;
    if (k_ < 0) detail::require_positive("the first step", step);
    detail::require(step >= 0, "a step", step, "at least 0");
    current_.swap(next_);
    step_size_ = step;
    ++k_;
    averages_.add(step, current_);
    average_is_current_ = false;
    return true;
  }

  void update_average() const {
    require_started();
    if (!average_is_current_) averages_.point(average_.x, average_.y);
    average_is_current_ = true;
  }

  Problem problem_;
  ProjX set_x_;
  ProjY set_y_;
  StepPolicy fresh_steps_;
  std::optional<StepPolicy> steps_;
  Update update_;

  std::uint64_t seed_ = 0, draws_ = 0;
  std::int64_t k_ = -1;
  Scalar step_size_ = 0;
  bool diverged_ = false;
  bool x_bounded_ = false;
  bool y_bounded_ = false;
  detail::Sample<Problem> current_, next_;
  detail::Averages<Problem> averages_;
  mutable detail::Sample<Problem> average_;
  mutable bool average_is_current_ = false;
};

#ifdef __clang__  // which would not say why the deduction fails
template <class Problem, class ProjX, class ProjY, class StepPolicy,
          bool = detail::RequiredSets<Problem, ProjX, ProjY>::present>
AlternatingSubgradient(Problem, ProjX, ProjY, StepPolicy, Update = Update::simultaneous)
    -> AlternatingSubgradient<Problem, ProjX, ProjY, StepPolicy>;
#endif

}  // namespace saddle
