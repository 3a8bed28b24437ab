// The one loop that owns stopping, limits, callbacks and the result for every method.
#pragma once

#include <algorithm>
#include <chrono>
#include <cmath>
#include <cstdint>
#include <optional>
#include <utility>

#include "saddle/core/options.hpp"
#include "saddle/core/result.hpp"
#include "saddle/core/team.hpp"
#include "saddle/core/threads.hpp"

namespace saddle::detail {

/// What a method did between two checks.
struct Advance {
  std::int64_t iterations = 0;
  /// Set when the method cannot go on. `iteration_limit` means that rounding has stalled it.
  std::optional<Status> verdict = std::nullopt;
};

/// Lives for a whole solve, so that its clock and thread count cover the set-up too.
///
/// A method has the types `X` and `Y`, and:
/// - `assess()`, the Certificate of its current candidate;
/// - `store(x, y)`, which copies out the candidate last assessed;
/// - `advance(most)`, which takes up to `most` iterations, fewer once `out_of_time()`.
class Driver {
 public:
  /// With a team, every rank keeps the strictest of their limits, and all end together.
  explicit Driver(Options options, Team team = {})
      : team_(team), options_(agreed(std::move(options))), threads_(options_.threads) {}

  /// That y is spread over.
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

  /// Returns the best candidate seen. Successive runs share the limits and the iteration count.
  template <class Method>
  Result<typename Method::X, typename Method::Y> run(Method& method) {
    using Scalar = typename Method::X::Scalar;
    Result<typename Method::X, typename Method::Y> best;
    std::optional<Status> verdict;
    for (bool first = true;; first = false) {
      const Certificate<Scalar> current = method.assess();
      const bool proves_no_optimum = verdict == Status::infeasible || verdict == Status::unbounded;
      const bool improves = std::isfinite(current.value) && current.error <= best.error;
      if (first || improves || proves_no_optimum) {
        static_cast<Certificate<Scalar>&>(best) = current;
        if (std::isnan(best.error)) best.error = Certificate<Scalar>{}.error;
        method.store(best.x, best.y);
      }
      if (!team_.all(report(shows_values_ ? current : Certificate<Scalar>{}))) is_stopped_ = true;
      const bool optimal = std::isfinite(best.error) && best.error <= tolerance<Scalar>();
      if (optimal && !proves_no_optimum) verdict = Status::optimal;
      if (!verdict || verdict == Status::iteration_limit) {
        if (const std::optional<Status> limit = exhausted_limit()) verdict = limit;
      }
      if (verdict) break;
      const Advance advance = method.advance(aim_.max_iterations - iterations_);
      iterations_ += advance.iterations;
      verdict = advance.verdict;
    }
    best.status = *verdict;
    best.iterations = iterations_;
    best.seconds = seconds();
    return best;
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
    result.iterations = iterations_;
    result.seconds = seconds();
  }

  /// The result with the iterations and time of all runs so far.
  template <class Outcome>
  [[nodiscard]] Outcome with_cost(Outcome result) const {
    result.iterations = iterations_;
    result.seconds = seconds();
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
    return options;
  }

  template <class Scalar>
  [[nodiscard]] bool report(const Certificate<Scalar>& current) const {
    return !options_.callback ||
           options_.callback({.iterations = iterations_,
                              .seconds = seconds(),
                              .value = static_cast<double>(current.value),
                              .lower_bound = static_cast<double>(current.lower_bound),
                              .upper_bound = static_cast<double>(current.upper_bound),
                              .error = static_cast<double>(current.error)});
  }

  Team team_;
  Options options_;
  Aim aim_{options_.tolerance, options_.max_iterations};
  ThreadScope threads_;
  Clock::time_point start_ = Clock::now();
  std::int64_t iterations_ = 0;
  bool shows_values_ = true;
  bool is_stopped_ = false;
};

}  // namespace saddle::detail
