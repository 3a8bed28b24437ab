// AlternatingSubgradient as a method of the driver.
#pragma once

#include <algorithm>
#include <cstdint>
#include <optional>

#include "saddle/core/problem.hpp"
#include "saddle/core/result.hpp"
#include "saddle/sets/parameter.hpp"
#include "saddle/solvers/driver.hpp"
#include "saddle/solvers/gauge.hpp"

namespace saddle::detail {

template <class Problem>
concept has_certify =
    requires(const Problem& problem, const typename Problem::X& x, const typename Problem::Y& y) {
      problem.certify(x, y);
      problem.x_set();
      problem.y_set();
    };

/// Whether the problem's own certificate speaks of these sets.
template <class Problem, class SetX, class SetY>
bool certifies(const Problem& problem, const SetX& set_x, const SetY& set_y) {
  if constexpr (requires { certifies_on(problem, set_x, set_y); }) {
    return certifies_on(problem, set_x, set_y);
  } else if constexpr (has_certify<Problem>) {
    return same_set(problem.x_set(), set_x) && same_set(problem.y_set(), set_y);
  } else {
    return false;
  }
}

/// The candidate is the better of the weighted average and the iterate.
template <class Solver, class Problem, class SetX, class SetY>
class SubgradientRun {
 public:
  using X = typename Problem::X;
  using Y = typename Problem::Y;
  using Scalar = ScalarOf<Problem>;

  SubgradientRun(Solver& solver, const Driver& driver) : solver_(solver), driver_(driver) {
    if (!certifies(solver.problem_, solver.set_x_, solver.set_y_)) {
      gauge_.emplace(solver.problem_, solver.set_x_, solver.set_y_, solver.current_);
    }
  }

  Certificate<Scalar> assess() {
    candidate_ = &solver_.current_;
    Certificate<Scalar> best = measure_iterate();
    std::optional<Cut<Problem>> cut;
    if (solver_.k() > 0 && !solver_.diverged()) {
      solver_.update_average();
      if (gauge_) solver_.average_.evaluate(solver_.problem_);
      const Certificate<Scalar> own = measure(solver_.average_);
      if (own.error <= best.error) best = own, candidate_ = &solver_.average_;
      if (gauge_ && gauge_->bounded() &&
          gauge_->measure(solver_.average_, solver_.averages_.cut()).error < best.error) {
        candidate_ = &solver_.average_;
        cut = solver_.averages_.cut();
      }
    }
    if (!gauge_) return best;
    const Judgement<Scalar> judgement =
        judge(*gauge_, *candidate_, cut, driver_.tolerance<Scalar>());
    hopeful_ = judgement.has_prospect;
    return judgement.certificate;
  }

  [[nodiscard]] Certificate<Scalar> measure_iterate() const { return measure(solver_.current_); }

  void store(X& x, Y& y) const { x = candidate_->x, y = candidate_->y; }

  Advance advance(std::int64_t most) {
    if (!hopeful_) return {.verdict = Status::diverged};
    most = std::min(most, std::clamp<std::int64_t>(solver_.k() / 8, 1, 64));
    Advance done;
    while (done.iterations < most && !driver_.out_of_time()) {
      if (solver_.at_end_of_schedule()) return {done.iterations, Status::iteration_limit};
      if (!solver_.step()) return {done.iterations, Status::diverged};
      ++done.iterations;
    }
    return done;
  }

 private:
  [[nodiscard]] Certificate<Scalar> measure(const Sample<Problem>& at) const {
    if (gauge_) return gauge_->measure(at);
    if constexpr (has_certify<Problem>) {
      if (all_finite(at.x) && all_finite(at.y)) return solver_.problem_.certify(at.x, at.y);
    }
    return {};
  }

  Solver& solver_;
  const Driver& driver_;
  std::optional<Gauge<Problem, SetX, SetY>> gauge_;
  const Sample<Problem>* candidate_ = nullptr;
  bool hopeful_ = true;
};

}  // namespace saddle::detail
