// A task that is made of several solves, which share its limits, its callback and its route.
#pragma once

#include <algorithm>
#include <chrono>
#include <cstdint>
#include <optional>
#include <utility>
#include <vector>

#include "saddle/core/options.hpp"
#include "saddle/core/result.hpp"

namespace saddle::detail {

class Job {
 public:
  explicit Job(Options options) : options_(std::move(options)) { require_valid(options_); }

  Job(const Job&) = delete;
  Job& operator=(const Job&) = delete;
  ~Job() = default;

  [[nodiscard]] double seconds() const {
    return seconds_before_ +
           std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count();
  }

  /// The limit that has been reached, or the callback's wish to stop.
  [[nodiscard]] std::optional<Status> exhausted_limit() const {
    if (is_stopped_) return Status::stopped;
    if (iterations_ >= options_.max_iterations) return Status::iteration_limit;
    if (seconds() >= options_.time_limit) return Status::time_limit;
    return std::nullopt;
  }

  /// From here on the callback sees this in place of the solves' own values, which would mislead.
  template <class Scalar>
  void show(const Certificate<Scalar>& shown) {
    shown_ = {static_cast<double>(shown.value), static_cast<double>(shown.lower_bound),
              static_cast<double>(shown.upper_bound), static_cast<double>(shown.error)};
  }

  /// Makes an earlier solve the job's beginning, so that it counts against the limits too.
  template <class Outcome>
  void continue_from(const Outcome& earlier) {
    show(earlier);
    iterations_ = earlier.iterations, route_ = earlier.route, seconds_before_ = earlier.seconds;
  }

  /// For the next solve: what is left of the limits, and a callback that counts from the job's
  /// start. They refer to the job.
  [[nodiscard]] Options options() {
    Options next = options_;
    next.max_iterations = std::max<std::int64_t>(options_.max_iterations - iterations_, 0);
    next.time_limit = std::max(options_.time_limit - seconds(), 0.0);
    if (options_.callback) next.callback = [this](const Progress& now) { return report(now); };
    return next;
  }

  /// Adds a solve's iterations and route to the job's, and passes its result on. The route has
  /// one stage for each method.
  template <class Outcome>
  Outcome counted(Outcome result) {
    iterations_ += result.iterations;
    for (const Stage& stage : result.route) {
      auto same = std::ranges::find(route_, stage.method, &Stage::method);
      if (same == route_.end()) same = route_.insert(same, {stage.method});
      same->iterations += stage.iterations;
      same->seconds += stage.seconds;
    }
    return result;
  }

  /// Gives a result the cost of the whole job.
  template <class Outcome>
  void write_cost(Outcome& result) const {
    result.iterations = iterations_;
    result.seconds = seconds();
    result.route = route_;
  }

 private:
  bool report(Progress now) {
    now.iterations += iterations_;
    now.seconds = seconds();
    if (shown_) {
      now.value = shown_->value, now.error = shown_->error;
      now.lower_bound = shown_->lower_bound, now.upper_bound = shown_->upper_bound;
    }
    is_stopped_ = is_stopped_ || !options_.callback(now);
    return !is_stopped_;
  }

  Options options_;
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
  std::optional<Certificate<>> shown_;
  std::vector<Stage> route_;
  std::int64_t iterations_ = 0;
  double seconds_before_ = 0;
  bool is_stopped_ = false;
};

}  // namespace saddle::detail
