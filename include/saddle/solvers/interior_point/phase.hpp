// The interior-point method's part in a solve that a first-order method begins.
#pragma once

#include <algorithm>
#include <cmath>
#include <functional>
#include <memory>
#include <utility>

#include "saddle/solvers/driver.hpp"
#include "saddle/solvers/interior_point/hand_over.hpp"
#include "saddle/solvers/interior_point/iteration.hpp"

namespace saddle::detail {

/// A conic program with its ordered system, and the method on them.
template <class Scalar>
class InteriorSolver {
 public:
  InteriorSolver(ConicForm<Scalar> form, const Driver& driver);
  InteriorSolver(ConicProgram<Scalar> program, const Driver& driver);

  InteriorSolver(const InteriorSolver&) = delete;
  InteriorSolver& operator=(const InteriorSolver&) = delete;
  ~InteriorSolver();

  /// The predicted cost of a whole run, in the entries that a sparse product visits in the same
  /// time. It is infinite if the factor would be too large.
  [[nodiscard]] double cost() const { return usual_iterations * iteration_cost_; }
  [[nodiscard]] double work() const { return work_; }
  [[nodiscard]] const ConicProgram<Scalar>& program() const { return program_; }
  /// The method exists only after the first `iterate`.
  [[nodiscard]] const InteriorPoint<Scalar>& method() const { return *method_; }

  /// Takes one step. Returns false once the method can go no further.
  bool iterate();

 private:
  static constexpr double usual_iterations = 20;
  static constexpr double usual_solves = 5;
  /// A corrector costs a solve, so there are more of them where a factorisation costs many solves.
  static constexpr double most_correctors = 4;

  ConicProgram<Scalar> program_;
  NewtonSystem<Scalar> system_;
  std::unique_ptr<InteriorPoint<Scalar>> method_;
  double iteration_cost_ = infinity<double>;
  double work_ = 0;
  int correctors_ = 0;
};

// Defined outside the class, so that a user of saddle::compiled need not instantiate them.

template <class Scalar>
InteriorSolver<Scalar>::InteriorSolver(ConicForm<Scalar> form, const Driver& driver)
    : InteriorSolver(ConicProgram<Scalar>{std::move(form)}, driver) {}

template <class Scalar>
InteriorSolver<Scalar>::InteriorSolver(ConicProgram<Scalar> program, const Driver& driver)
    : program_(std::move(program)), system_(program_, [&driver] { return driver.out_of_time(); }) {
  if (std::isinf(system_.cost())) return;
  const double solve = system_.solve_cost() + program_.pass_cost();
  iteration_cost_ = system_.cost() + usual_solves * solve;
  correctors_ = static_cast<int>(
      std::clamp(1 + std::log2(system_.cost() / std::max(solve, 1.0)), 1.0, most_correctors));
}

template <class Scalar>
InteriorSolver<Scalar>::~InteriorSolver() = default;

template <class Scalar>
bool InteriorSolver<Scalar>::iterate() {
  if (std::isinf(iteration_cost_)) return false;
  if (!method_) method_ = std::make_unique<InteriorPoint<Scalar>>(program_, system_, correctors_);
  work_ += iteration_cost_;
  return method_->iterate();
}

#ifdef SADDLE_COMPILED
extern template class InteriorSolver<double>;
#endif

/// Decides when the method takes over. Its cost is known only once the problem has been stated and
/// its factor ordered. That analysis waits until the other method has done half as much work as it
/// would take, unless it is small.
template <class Scalar>
class InteriorPhase {
 public:
  using Statement = std::function<ConicForm<Scalar>()>;

  /// A run that costs less, about two milliseconds, is not worth waiting for another method.
  static constexpr double small_work = 2'000'000;

  /// `state` is empty if the problem has no conic form. `iteration_cost` is that of the first-order
  /// method, and `entries` about the number of the form's products.
  InteriorPhase(Statement state, double iteration_cost, double entries, const Driver& driver)
      : state_(std::move(state)),
        driver_(driver),
        iteration_cost_(iteration_cost),
        analysis_cost_(QuasiDefiniteOrder<Scalar>::cost(2 * entries)),
        cost_(state_ && driver.allows(Method::interior_point) &&
                      entries < QuasiDefiniteOrder<Scalar>::most_entries
                  ? least_iterations * iteration_cost
                  : infinity<double>) {}

  /// Call it before each batch of the first-order method, with all its work so far. Returns true
  /// once that method should give way.
  bool is_due(double work, double error, double aim) {
    if (is_affordable(small_work)) return true;
    if (work == 0) return false;
    hand_over_.observe(work, error);
    const auto is_slower = [&] { return hand_over_.is_due(cost_, least_share(), aim); };
    // `is_possible` replaces the lower bound in `cost_` by the prediction, so the test is repeated.
    return work >= analysis_cost_ / 2 && is_slower() && is_possible() && is_slower();
  }

  /// Whether the method can run, which the first call finds out.
  bool is_possible() {
    if (std::isfinite(cost_) && !solver_) {
      ConicForm<Scalar> form = state_();
      if (form.is_complete) {
        solver_ = std::make_unique<InteriorSolver<Scalar>>(std::move(form), driver_);
      }
      cost_ = solver_ ? solver_->cost() : infinity<double>;
      if (std::isinf(cost_)) solver_.reset();
    }
    return std::isfinite(cost_);
  }

  /// Whether it can run for this much work.
  bool is_affordable(double work) {
    return (solver_ || analysis_cost_ <= work) && is_possible() && cost_ <= work;
  }

  /// Hands over the solver, once it `is_possible`. The phase has only one to give.
  std::unique_ptr<InteriorSolver<Scalar>> take() {
    return cost_ = infinity<double>, std::move(solver_);
  }

 private:
  /// The first-order method first gets a share of the cost. That share is largest where the cost is
  /// ample for it to finish.
  static constexpr double shortest_wait = 0.08;
  static constexpr double longest_wait = 0.25;
  static constexpr double ample_iterations = 5000;
  /// No run costs less than this many first-order iterations.
  static constexpr double least_iterations = 800;

  [[nodiscard]] double least_share() const {
    return std::clamp(longest_wait * cost_ / iteration_cost_ / ample_iterations, shortest_wait,
                      longest_wait);
  }

  Statement state_;
  const Driver& driver_;
  double iteration_cost_, analysis_cost_;
  double cost_;  // a lower bound, until the system has been ordered
  HandOver hand_over_;
  std::unique_ptr<InteriorSolver<Scalar>> solver_;
};

}  // namespace saddle::detail
