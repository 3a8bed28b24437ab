// Runs any model under the alternating subgradient method, with one instantiation for all steps.
#pragma once

#include <Eigen/Core>
#include <cstdint>
#include <functional>
#include <limits>

#include "arguments/step_rule.hpp"
#include "saddle/core/options.hpp"
#include "saddle/solvers/alternating_subgradient.hpp"
#include "saddle/steps/adaptive.hpp"
#include "saddle/steps/schedules.hpp"
#include "solving/solvers.hpp"

namespace cli {

/// Any bundled step policy. A copy has its own state, as the solver requires.
class AnySteps {
 public:
  using Point = const Eigen::VectorXd&;

  explicit AnySteps(const StepRule& rule) {
    switch (rule.kind) {
      case StepRule::Kind::adaptive:
        policy_ = saddle::Adaptive{};
        break;
      case StepRule::Kind::normalised:
        policy_ = saddle::Normalised{rule.scale};
        break;
      case StepRule::Kind::constant:
        follow(saddle::Constant{rule.scale});
        break;
      case StepRule::Kind::harmonic:
        follow(saddle::Harmonic{rule.scale});
        break;
      case StepRule::Kind::power:
        follow(saddle::PowerLaw{rule.scale, rule.exponent});
        break;
      case StepRule::Kind::reversed:
        follow(saddle::ReversedHarmonic{rule.last_index});
        last_index_ = rule.last_index;
        break;
    }
  }

  double operator()(std::int64_t k, Point x, Point y, Point grad_x, Point grad_y) {
    return policy_(k, x, y, grad_x, grad_y);
  }

  [[nodiscard]] std::int64_t last_index() const { return last_index_; }

 private:
  template <class Schedule>
  void follow(Schedule schedule) {
    policy_ = [schedule](std::int64_t k, Point, Point, Point, Point) { return schedule(k); };
  }

  std::function<double(std::int64_t, Point, Point, Point, Point)> policy_;
  std::int64_t last_index_ = std::numeric_limits<std::int64_t>::max();
};

template <class Model>
Run run_subgradient(const Model& model, const StepRule& steps, const saddle::Options& options) {
  saddle::AlternatingSubgradient solver{model, model.x_set(), model.y_set(), AnySteps{steps}};
  return solver.solve(model.initial_x(), model.initial_y(), options);
}

}  // namespace cli
