// The search for a solution or a ray of a prepared linear program.
#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <cstdint>
#include <optional>
#include <utility>

#include "saddle/linalg/normal_equations.hpp"
#include "saddle/solvers/driver.hpp"
#include "saddle/solvers/linear_lagrangian/active_iteration.hpp"
#include "saddle/solvers/linear_lagrangian/error.hpp"
#include "saddle/solvers/linear_lagrangian/interior_phase.hpp"
#include "saddle/solvers/linear_lagrangian/prepared_program.hpp"
#include "saddle/solvers/linear_lagrangian/rays.hpp"
#include "saddle/solvers/proximal_newton/polisher.hpp"
#include "saddle/solvers/stall_watch.hpp"

namespace saddle::detail {

/// The Halpern iteration goes first, and the interior-point method takes over if that is slow.
/// Where it cannot, or fails, the iteration goes on. Polishing then branches off it, as the ray
/// searches do, and they are paid from a share of its work.
template <class Scalar>
class LinearProgramSearch {
 public:
  using Vector = Eigen::VectorX<Scalar>;

  LinearProgramSearch(const LinearProgramData<Scalar>& lp, const ProgramUnits<Scalar>& units,
                      const Vector& x0, const Vector& y0, const Driver& driver)
      : driver_(driver),
        program_(lp, units, driver),
        x_(program_.reduced_x(x0)),
        y_(program_.reduced_y(y0)),
        iteration_(program_, x_, y_, driver),
        interior_(program_, driver),
        polish_(program_, [&driver] { return driver.out_of_time(); }),
        dual_rays_(lp, program_, true),
        primal_rays_(lp, program_, false),
        aim_(driver.tolerance<Scalar>()) {
    if (program_.conflict().size() > 0)
      conclude(dual_rays_.checked(program_.conflict()), Status::infeasible);
  }

  /// Returns once a point seems to meet the tolerance, or a check of the original is cheap beside
  /// the work since the last one. `unbounded` here means only that there is an improving ray.
  /// `true_error` is that of the last point, in the original program.
  Advance advance(std::int64_t most, Scalar true_error) {
    if (error_ <= aim_) {
      aim_ = error_ *
             std::clamp(driver_.tolerance<Scalar>() / true_error, least_aim_share, Scalar{0.5});
    }
    error_ = infinity<Scalar>;
    const std::int64_t done = interior_.is_running() ? step_inside(most) : iterate(most);
    if (error_ <= aim_ && program_.is_factorable()) {  // a small program ends on its exact vertex
      budget_.grant(vertex_work);
      if (budget_.method_work() + interior_.work() < 10 * vertex_work) {
        polish(Vector{x_}, Vector{y_}, error_, 1000 * epsilon<Scalar>);
      }
    }
    if (!verdict_ && stall_.is_stalled(true_error, iteration_.moves_by_rounding_only()))
      verdict_ = Status::iteration_limit;
    return {done, verdict_};
  }

  /// The best point of the last `advance`, in the original program.
  [[nodiscard]] Vector x() const { return program_.original_x(x_, 1); }
  [[nodiscard]] Vector y() const { return program_.original_y(y_, 1); }
  [[nodiscard]] const Vector& ray() const { return ray_; }

 private:
  /// The true error need not fall in step with the estimate, so it is looked at again this soon.
  static constexpr Scalar least_aim_share = Scalar{1} / 16;

  static constexpr double vertex_work = 500'000;
  /// Between checks of the original program: iterations of either method, and batches between
  /// searches for rays.
  static constexpr std::int64_t least_iterations = 64;
  static constexpr std::int64_t most_iterations = 512;
  static constexpr std::int64_t most_interior_iterations = 8;
  static constexpr std::int64_t batches_per_ray_search = 4;
  /// A batch's error estimate costs about this many iterations.
  static constexpr double estimate_cost = 3;

  struct Point {
    Vector x, y;
    Scalar error = infinity<Scalar>;
  };

  [[nodiscard]] bool goes_on(std::int64_t done, std::int64_t most) const {
    return !verdict_ && done < most && error_ > aim_ && (done == 0 || !driver_.out_of_time());
  }

  std::int64_t iterate(std::int64_t most) {
    most =
        std::min(most, std::clamp(iteration_.iterations() / 2, least_iterations, most_iterations));
    std::int64_t done = 0;
    while (goes_on(done, most) && !interior_.is_running()) {
      const std::int64_t batch = iteration_.iterate(most - done);
      done += batch;
      budget_.count_iterations(static_cast<double>(batch) * iteration_.share() + estimate_cost);
      if (!all_finite(iteration_.x()) || !all_finite(iteration_.y(), program_.team())) {
        verdict_ = Status::diverged;
        break;
      }
      offer(iteration_.x(), iteration_.y(), iteration_.error());
      if (error_ <= aim_) break;
      if (batches_++ % batches_per_ray_search == 0)
        look_for_rays(iteration_.x(), iteration_.y(), iteration_.x_move(), iteration_.y_move());
      if (may_polish()) {
        const bool from_inside = inside_.error < iteration_.error();
        const Point& at = inside_;
        polish(from_inside ? at.x : iteration_.x(), from_inside ? at.y : iteration_.y(),
               std::min(at.error, iteration_.error()), aim_);
      }
      iteration_.restart_if_due();
      if (!verdict_ && error_ > aim_)
        interior_.observe(budget_.method_work(), iteration_.error(), aim_);
    }
    return done;
  }

  /// From afar, polishing takes several times the factorisations of the interior-point method.
  [[nodiscard]] bool may_polish() const {
    return program_.is_factorable() &&
           (interior_.has_ended() || budget_.method_work() < InteriorPhase<Scalar>::least_work);
  }

  std::int64_t step_inside(std::int64_t most) {
    most = std::min(most, most_interior_iterations);
    std::int64_t done = 0;
    while (goes_on(done, most)) {
      ++done;
      if (!interior_.iterate()) {
        budget_.grant(interior_.work());
        break;
      }
      if (!interior_.is_close() && done < most) continue;
      for (const bool guessed : {true, false}) {
        if (error_ <= aim_) break;  // a guess lies on its bounds, and so is the tidier answer
        Point at{interior_.x(guessed), interior_.y(guessed)};
        at.error = program_.estimate(at.x, at.y).worst();
        offer(at.x, at.y, at.error);
        if (!guessed && done == most) look_for_rays(at.x, at.y, at.x, at.y);
        if (at.error < inside_.error) inside_ = std::move(at);
      }
    }
    return done;
  }

  void offer(const Vector& x, const Vector& y, Scalar error) {
    if (error > error_) return;
    x_ = x;
    y_ = y;
    error_ = error;
  }

  void conclude(std::optional<Vector> ray, Status status) {
    if (!ray) return;
    ray_ = std::move(*ray);
    verdict_ = status;
  }

  void look_for_rays(const Vector& x, const Vector& y, const Vector& x_move, const Vector& y_move) {
    const double budget = (budget_.method_work() + interior_.work() + polish_.work()) / 4;
    if (!verdict_) conclude(dual_rays_.examine(y_move, x, budget, driver_), Status::infeasible);
    if (!verdict_) conclude(primal_rays_.examine(x_move, y, budget, driver_), Status::unbounded);
  }

  void polish(const Vector& from_x, const Vector& from_y, Scalar from_error, Scalar enough) {
    const auto start = [&](auto& newton) {
      newton.start(from_x, from_y, iteration_.weight());
      if (interior_.has_ended()) inside_.error = infinity<Scalar>;
    };
    const auto judge = [&](const auto& newton) {
      const StandardForm<Scalar>& lp = program_.form();
      const Vector y = with_allowed_signs(newton.binding_y(), lp.row_lower, lp.row_upper);
      const Scalar error = program_.estimate(newton.x(), y).worst();
      offer(newton.x(), y, error);
      look_for_rays(newton.x(), y, newton.x_move(), newton.y_move());
      return error;
    };
    polish_.spend(budget_, from_error, start, judge,
                  [&] { return verdict_ || error_ <= enough || driver_.out_of_time(); });
  }

  const Driver& driver_;
  PreparedProgram<Scalar> program_;
  Vector x_, y_;
  ActiveIteration<Scalar> iteration_;
  InteriorPhase<Scalar> interior_;
  Point inside_;  // its best point, until polishing has tried it
  PolishBudget budget_{program_.iteration_cost()};
  Polisher<PreparedProgram<Scalar>, NormalEquations<Scalar>> polish_;
  RaySearch<Scalar> dual_rays_, primal_rays_;
  StallWatch stall_{50};
  Scalar aim_;
  Scalar error_ = infinity<Scalar>;
  std::int64_t batches_ = 0;
  std::optional<Status> verdict_;
  Vector ray_;
};

}  // namespace saddle::detail
