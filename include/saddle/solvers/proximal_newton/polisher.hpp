// Decides when ProximalNewton polishes the iterates of a first-order method, and for how long.
#pragma once

#include <algorithm>
#include <cmath>
#include <functional>

#include "saddle/core/vector_ops.hpp"
#include "saddle/solvers/proximal_newton/iteration.hpp"

namespace saddle::detail {

/// Polishing takes some hundred Newton iterations. It is paid from a share of the method's work,
/// which grows as that work nears their cost, up to a limit that is higher where they are cheap.
/// Work is counted, not timed, so a run repeats exactly.
class PolishBudget {
 public:
  explicit PolishBudget(double iteration_cost) : iteration_cost_(iteration_cost) {}

  /// In iterations on the whole problem.
  void count_iterations(double iterations) { earned_ += iterations * iteration_cost_; }
  /// Adds a fixed amount of work to the share.
  void grant(double work) { granted_ += work; }
  /// A factor that is too large now is tried again much later.
  void set_newton_cost(double cost) { newton_cost_ = std::isinf(cost) ? earned_ / 8 : cost; }

  [[nodiscard]] double method_work() const { return earned_; }
  [[nodiscard]] double total() const {
    return granted_ +
           earned_ * std::min(earned_ / (200 * unit()), 1 + 200 * iteration_cost_ / unit());
  }
  [[nodiscard]] bool is_worth_starting(double spent) const {
    return total() - spent >= 10 * unit();
  }

 private:
  [[nodiscard]] double unit() const { return std::max(newton_cost_, 10 * iteration_cost_); }

  double iteration_cost_;
  double newton_cost_ = 0;
  double earned_ = 0;
  double granted_ = 0;
};

template <class Program, class System>
class Polisher {
 public:
  using Scalar = typename Program::Vector::Scalar;

  Polisher(const Program& program, const std::function<bool()>& out_of_time)
      : newton_(program, out_of_time) {}

  [[nodiscard]] double work() const { return newton_.work(); }

  /// Goes on where it left off, unless the method's iterate has overtaken it or it has long made no
  /// gain: then `start(newton)` begins afresh. `judge(newton)` returns the error of each new point.
  template <class Start, class Judge, class Stop>
  void spend(PolishBudget& budget, Scalar iterate_error, const Start& start, const Judge& judge,
             const Stop& should_stop) {
    if (!budget.is_worth_starting(work()) || !std::isfinite(10 * iterate_error)) return;
    if (10 * iterate_error < error_ || work() > 10 * work_at_gain_) {
      start(newton_);
      error_ = iterate_error;
      work_at_gain_ = budget.total();
    }
    while (error_ > 4 * epsilon<Scalar> && !should_stop()) {
      const double cost = newton_.next_cost();
      budget.set_newton_cost(cost);
      if (std::isinf(cost)) error_ = infinity<Scalar>;
      if (work() + cost > budget.total()) return;
      if (!newton_.iterate()) continue;
      if (const Scalar error = judge(newton_); 2 * error < error_) {
        error_ = error;
        work_at_gain_ = std::max(work_at_gain_, work());
      }
    }
  }

 private:
  ProximalNewton<Program, System> newton_;
  Scalar error_ = infinity<Scalar>;
  double work_at_gain_ = 0;
};

}  // namespace saddle::detail
