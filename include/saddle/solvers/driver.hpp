// The one loop that owns stopping, limits, callbacks and the result for every method.
#pragma once

#include <algorithm>
#include <chrono>
#include <cmath>
#include <cstdint>
#include <initializer_list>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "saddle/core/options.hpp"
#include "saddle/core/result.hpp"
#include "saddle/core/team.hpp"
#include "saddle/core/threads.hpp"

namespace saddle::detail {

/// What a method did between two checks.
struct Advance {
  std::int64_t iterations = 0;
  /// Set when the method cannot go on. `iteration_limit` means that it has stalled, or that it
  /// gives way to another method. `Driver::exhausted_limit` tells either from a true limit.
  std::optional<Status> verdict = std::nullopt;
  /// Set when the iterations were not of the first method that the run offers.
  std::optional<Method> method = std::nullopt;
};

/// Lives for a whole solve, so that its clock and thread count cover the set-up too.
///
/// The state of a method has the types `X` and `Y`, and:
/// - `assess()`, the Certificate of its current candidate;
/// - `store(x, y)`, which copies out the candidate last assessed;
/// - `advance(most)`, which takes up to `most` iterations, fewer once `out_of_time()`.
class Driver {
 public:
  /// With a team, every rank keeps the strictest of their limits, and all end together.
  explicit Driver(Options options, Team team = {})
      : team_(team), options_(agreed(std::move(options))), threads_(options_.threads) {}

  /// The ranks over which y is spread.
  [[nodiscard]] Team team() const { return team_; }

  [[nodiscard]] double seconds() const {
    return std::chrono::duration<double>(Clock::now() - start_).count();
  }

  [[nodiscard]] bool out_of_time() const {
    return std::isfinite(options_.time_limit) && team_.any(seconds() >= options_.time_limit);
  }

  template <class Scalar>
  [[nodiscard]] Scalar tolerance() const {
    return static_cast<Scalar>(aim_.tolerance.for_scalar<Scalar>());
  }

  /// From here on, a method in a wider type also has the default tolerance of this one.
  template <class Scalar>
  void keep_tolerance_of() {
    aim_.tolerance = static_cast<double>(tolerance<Scalar>());
  }

  /// The limit on iterations or time that has been reached, or the callback's wish to stop.
  [[nodiscard]] std::optional<Status> exhausted_limit() const {
    if (is_stopped_) return Status::stopped;
    if (iterations_ >= aim_.max_iterations) return Status::iteration_limit;
    if (out_of_time()) return Status::time_limit;
    return std::nullopt;
  }

  /// Whether the options let this method run.
  [[nodiscard]] bool allows(Method method) const {
    return options_.method == Method::automatic || options_.method == method;
  }

  /// Returns the best candidate seen. Successive runs share the limits and the iteration count.
  /// `methods` are those that the state can run, of which the options must allow one.
  ///
  /// Each batch is followed by a check, even after a verdict. A ray decides the status first, then
  /// an error within the tolerance, then `diverged`, then an exhausted limit, and last a stall.
  template <class State>
  Result<typename State::X, typename State::Y> run(State& state,
                                                   std::initializer_list<Method> methods) {
    using Scalar = typename State::X::Scalar;
    require_one_of(methods);
    Result<typename State::X, typename State::Y> best;
    std::optional<Status> verdict;
    for (bool first = true;; first = false) {
      const Certificate<Scalar> current = state.assess();
      const bool proves_no_optimum = verdict == Status::infeasible || verdict == Status::unbounded;
      const bool improves = std::isfinite(current.value) && current.error <= best.error;
      if (first || improves || proves_no_optimum) {
        static_cast<Certificate<Scalar>&>(best) = current;
        if (std::isnan(best.error)) best.error = Certificate<Scalar>{}.error;
        state.store(best.x, best.y);
      }
      if (!team_.all(report(shows_values_ ? current : Certificate<Scalar>{}))) is_stopped_ = true;
      const bool optimal = std::isfinite(best.error) && best.error <= tolerance<Scalar>();
      if (optimal && !proves_no_optimum) verdict = Status::optimal;
      if (!verdict || verdict == Status::iteration_limit) {
        if (const std::optional<Status> limit = exhausted_limit()) verdict = limit;
      }
      if (verdict) break;
      const Advance advance = state.advance(aim_.max_iterations - iterations_);
      count(advance.method.value_or(*methods.begin()), advance.iterations);
      verdict = advance.verdict;
    }
    best.status = *verdict;
    return with_cost(std::move(best));
  }

  /// Until `resume_aim`, runs have this tolerance and at most `more` further iterations.
  template <class Scalar>
  void aim_at(Scalar tolerance, std::int64_t more) {
    aim_ = {static_cast<double>(tolerance), std::min(iterations_ + more, options_.max_iterations)};
  }
  void resume_aim() { aim_ = {options_.tolerance, options_.max_iterations}; }

  /// For a solve of its own within this one: silent, at least as accurate as the default, and bound
  /// by the time that is left.
  [[nodiscard]] Driver for_side_task(std::int64_t max_iterations) const {
    const double asked = options_.tolerance;
    return Driver{{.tolerance = asked < Tolerance{} ? options_.tolerance : Tolerance{},
                   .max_iterations = max_iterations,
                   .time_limit = std::max(options_.time_limit - seconds(), 0.0)},
                  team_};
  }

  /// From here on the runs solve an auxiliary problem, whose values would mislead the callback.
  void hide_values() { shows_values_ = false; }

  /// Gives `result` the status, certificate and cost of a run in other variables.
  template <class To, class From>
  void conclude(const From& run, To& result) const {
    static_cast<Certificate<decltype(result.value)>&>(result) = run;
    result.status = run.status;
    write_cost(result);
  }

  /// The result with the iterations, time and route of all runs so far.
  template <class Outcome>
  [[nodiscard]] Outcome with_cost(Outcome result) const {
    write_cost(result);
    return result;
  }

 private:
  using Clock = std::chrono::steady_clock;

  struct Aim {
    Tolerance tolerance;
    std::int64_t max_iterations;
  };

  [[nodiscard]] Options agreed(Options options) const {
    require_valid(options);
    if (!team_) return options;
    const double tolerance = team_.min(static_cast<double>(options.tolerance));
    const bool is_default = team_.all(options.tolerance.for_scalar<float>() != options.tolerance);
    options.tolerance = is_default ? Tolerance{} : Tolerance{tolerance};
    options.time_limit = team_.min(options.time_limit);
    options.max_iterations = team_.min(std::min(options.max_iterations, std::int64_t{1} << 52));
    options.method = static_cast<Method>(team_.max(static_cast<int>(options.method)));
    return options;
  }

  void require_one_of(std::initializer_list<Method> methods) const {
    std::string choices = to_string(Method::automatic);
    for (const Method method : methods) {
      if (allows(method)) return;
      choices += std::string{" or "} + to_string(method);
    }
    reject("method", to_string(options_.method), choices + " for this problem");
  }

  /// Adds a batch to the route. The time since the last batch counts as its own.
  void count(Method method, std::int64_t iterations) {
    if (iterations == 0) return;
    if (route_.empty() || route_.back().method != method) route_.push_back({method});
    const double now = seconds();
    route_.back().iterations += iterations;
    route_.back().seconds += now - std::exchange(counted_seconds_, now);
    iterations_ += iterations;
  }

  template <class Outcome>
  void write_cost(Outcome& result) const {
    result.iterations = iterations_;
    result.seconds = seconds();
    result.route = route_;
    if (!route_.empty()) result.route.back().seconds += result.seconds - counted_seconds_;
  }

  template <class Scalar>
  [[nodiscard]] bool report(const Certificate<Scalar>& current) const {
    return !options_.callback ||
           options_.callback({.iterations = iterations_,
                              .seconds = seconds(),
                              .value = static_cast<double>(current.value),
                              .lower_bound = static_cast<double>(current.lower_bound),
                              .upper_bound = static_cast<double>(current.upper_bound),
                              .error = static_cast<double>(current.error),
                              .method = route_.empty() ? Method::automatic : route_.back().method});
  }

  Team team_;
  Options options_;
  Aim aim_{options_.tolerance, options_.max_iterations};
  ThreadScope threads_;
  Clock::time_point start_ = Clock::now();
  std::int64_t iterations_ = 0;
  std::vector<Stage> route_;
  double counted_seconds_ = 0;  // that the route accounts for
  bool shows_values_ = true;
  bool is_stopped_ = false;
};

}  // namespace saddle::detail
