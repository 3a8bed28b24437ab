// The search for a solution or a ray of a prepared linear program.
#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <cstdint>
#include <memory>
#include <optional>
#include <utility>

#include "saddle/sets/conic/term.hpp"
#include "saddle/solvers/driver.hpp"
#include "saddle/solvers/interior_point/phase.hpp"
#include "saddle/solvers/linear_program/active_iteration.hpp"
#include "saddle/solvers/linear_program/error.hpp"
#include "saddle/solvers/linear_program/prepared_program.hpp"
#include "saddle/solvers/linear_program/rays.hpp"
#include "saddle/solvers/stall_watch.hpp"

namespace saddle::detail {

/// States a linear program as a conic form, whose first variables are x and then the rows'
/// multipliers. A row may be violated at the cost of `penalty` for each unit.
template <class Scalar, class Wide = AtLeastDouble<Scalar>>
ConicForm<Wide> conic_form(const StandardForm<Scalar>& lp, Wide penalty = infinity<Wide>) {
  ConicForm<Wide> form;
  form.constant = lp.offset;
  const ConicTerm<Wide> term{form, 1};
  for (Index j = 0; j < lp.cost.size(); ++j) {
    term.add_linear(term.variable(lp.lower(j), lp.upper(j)), lp.cost(j));
  }
  for (Index i = 0; const auto& y : term.opposite().variables(lp.row_lower.size())) {
    term.opposite().add_bounds(y, -penalty, penalty);
    term.opposite().add_support(y, lp.row_lower(i), lp.row_upper(i)), ++i;
  }
  for_each_entry(borrow(lp.matrix), [&](Index i, Index j, Scalar value) {
    form.add_product(j, lp.cost.size() + i, value);
  });
  return form;
}

/// The Halpern iteration goes first, and the interior-point method takes over if that is slow.
/// If that fails, or there are no costs, it seeks a conflict of the constraints. Then the iteration
/// goes on. The ray searches branch off both, and are paid from a share of their work.
template <class Scalar>
class LinearProgramSearch {
 public:
  using Vector = Eigen::VectorX<Scalar>;
  using Wide = AtLeastDouble<Scalar>;

  LinearProgramSearch(const LinearProgramData<Scalar>& lp, const ProgramUnits<Scalar>& units,
                      const Vector& x0, const Vector& y0, const Driver& driver)
      : driver_(driver),
        program_(lp, units, driver),
        x_(program_.reduced_x(x0)),
        y_(program_.reduced_y(y0)),
        iteration_(program_, x_, y_, driver),
        phase_([this] { return interior_form(); }, program_.iteration_cost(),
               program_.is_factorable() && program_.rows() > 0
                   ? static_cast<double>(program_.form().matrix.nonZeros())
                   : infinity<double>,
               driver),
        dual_rays_(lp, program_, true),
        primal_rays_(lp, program_, false),
        target_(driver.tolerance<Scalar>()) {
    if (program_.conflict().size() > 0)
      conclude(dual_rays_.checked(program_.conflict()), Status::infeasible);
  }

  /// Returns once a point seems to meet the tolerance, or a check of the original is cheap beside
  /// the work since the last one. `unbounded` here means only that there is an improving ray.
  /// `true_error` is that of the last point, in the original program.
  Advance advance(std::int64_t most, Scalar true_error) {
    if (error_ <= target_) {
      target_ = error_ * std::clamp(driver_.tolerance<Scalar>() / true_error, least_target_share,
                                    most_target_share);
    }
    error_ = infinity<Scalar>;
    const bool may_iterate = driver_.allows(Method::pdhg) || program_.rows() == 0;
    if (work_ == 0 && !verdict_) begin(may_iterate);
    if (!interior_ && !may_iterate) return {0, verdict_.value_or(Status::iteration_limit)};
    const Method method = interior_ ? Method::interior_point : Method::pdhg;
    const std::int64_t done = interior_ ? iterate_interior(most, target_) : iterate(most);
    if (error_ <= target_) polish();
    if (!verdict_ && stall_.is_stalled(true_error, iteration_.moves_by_rounding_only()))
      verdict_ = Status::iteration_limit;
    return {done, verdict_, method};
  }

  /// The best point of the last `advance`, in the original program.
  [[nodiscard]] Vector x() const { return program_.original_x(x_, 1); }
  [[nodiscard]] Vector y() const { return program_.original_y(y_, 1); }
  [[nodiscard]] const Vector& ray() const { return ray_; }

 private:
  static constexpr double small_work = InteriorPhase<Wide>::small_work;
  /// The true error need not fall in step with the estimate, so it is looked at again this soon.
  static constexpr Scalar least_target_share = Scalar{1} / 16;
  static constexpr Scalar most_target_share = Scalar{0.5};

  /// These limit the iterations of either method between checks of the original program, and the
  /// batches between searches for rays.
  static constexpr std::int64_t least_iterations = 64;
  static constexpr std::int64_t most_iterations = 512;
  static constexpr std::int64_t most_interior_iterations = 8;
  static constexpr std::int64_t batches_per_ray_search = 4;
  /// Each ray search may take this share of the methods' work.
  static constexpr double ray_share = 0.25;
  /// The run ends after this many checks in which only rounding has moved the point.
  static constexpr std::int64_t stall_patience = 50;
  /// A batch's error estimate costs about this many iterations.
  static constexpr double estimate_cost = 3;

  [[nodiscard]] bool goes_on(std::int64_t done, std::int64_t most, Scalar target) const {
    return !verdict_ && done < most && error_ > target && (done == 0 || !driver_.out_of_time());
  }

  /// A small program goes straight to the interior-point method.
  void begin(bool may_iterate) {
    if (may_iterate ? phase_.is_affordable(small_work) : phase_.is_possible()) {
      interior_ = phase_.take();
    } else if (!may_iterate && !driver_.out_of_time()) {
      reject("method", to_string(Method::interior_point),
             "automatic or pdhg for a program that cannot be factored");
    }
  }

  std::int64_t iterate(std::int64_t most) {
    most =
        std::min(most, std::clamp(iteration_.iterations() / 2, least_iterations, most_iterations));
    std::int64_t done = 0;
    while (goes_on(done, most, target_) && !interior_) {
      const std::int64_t batch = iteration_.iterate(most - done);
      done += batch;
      work_ += (static_cast<double>(batch) * iteration_.share() + estimate_cost) *
               program_.iteration_cost();
      if (!all_finite(iteration_.x()) || !all_finite(iteration_.y(), program_.team())) {
        verdict_ = Status::diverged;
        break;
      }
      offer(iteration_.x(), iteration_.y(), iteration_.error());
      if (error_ <= target_) break;
      if (batches_++ % batches_per_ray_search == 0)
        look_for_rays(iteration_.x(), iteration_.y(), iteration_.x_move(), iteration_.y_move());
      iteration_.restart_if_due();
      const auto error = static_cast<double>(iteration_.error());
      if (!verdict_ && phase_.is_due(work_, error, static_cast<double>(target_)))
        interior_ = phase_.take();
    }
    return done;
  }

  /// Takes interior-point steps. The method's guess of a solution lies on its bounds, and so is
  /// offered before its iterate.
  std::int64_t iterate_interior(std::int64_t most, Scalar target) {
    std::int64_t done = 0;
    while (goes_on(done, std::min(most, most_interior_iterations), target)) {
      ++done;
      const double before = interior_->work();
      if (!interior_->iterate()) return end_interior_run(), done;
      work_ += interior_->work() - before;
      const auto& method = interior_->method();
      if (seeks_conflict_ && method.is_close()) {
        const Vector y = point_of(method.w()).second;
        conclude(dual_rays_.examine(y, zeros_like(x_), work_, driver_), Status::infeasible);
      }
      if (!method.is_close() && !method.is_diverging() && done < most_interior_iterations) continue;
      for (const bool guessed : {true, false}) {
        if (error_ <= target || (guessed && !method.is_close())) continue;
        const auto [x, y] = point_of(guessed ? method.guess() : method.w());
        offer(x, y, program_.estimate(x, y).worst());
        if (!guessed && method.is_diverging()) look_for_rays(x, y, x, y);
      }
    }
    return done;
  }

  /// A conflict that is slight beside the bounds defeats the embedding, whose iterates run out
  /// until rounding hides it. The least total violation always exists, and its multipliers are the
  /// ray.
  [[nodiscard]] ConicForm<Wide> interior_form() const {
    if (!seeks_conflict_) return conic_form(program_.form());
    StandardForm<Scalar> elastic = program_.form();
    elastic.cost.setZero();
    elastic.offset = 0;
    return conic_form(elastic, Wide{1});
  }

  void end_interior_run() {
    interior_.reset();
    if (!std::exchange(seeks_conflict_, true) && !driver_.out_of_time())
      interior_ = std::make_unique<InteriorSolver<Wide>>(interior_form(), driver_);
  }

  /// Maps an interior iterate to a point within the bounds of x and the signs of y.
  [[nodiscard]] std::pair<Vector, Vector> point_of(const Flat<Wide>& w) const {
    const StandardForm<Scalar>& lp = program_.form();
    const auto part = [&](Index first, Index count) -> Vector {
      return as_vector(interior_->program().unscaled(w, first, count)).template cast<Scalar>();
    };
    return {part(0, program_.cols()).cwiseMax(lp.lower).cwiseMin(lp.upper),
            with_allowed_signs(part(program_.cols(), program_.rows()), lp.row_lower, lp.row_upper)};
  }

  /// A small program is solved to rounding, so that it shows its round numbers.
  void polish() {
    constexpr int batches = 2;  // the last digits take only a few iterations
    for (int count = 0; count < batches && interior_ && interior_->cost() <= small_work; ++count)
      iterate_interior(most_interior_iterations, solve_rounding<Scalar>);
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
    const double budget = ray_share * work_;
    if (!verdict_) conclude(dual_rays_.examine(y_move, x, budget, driver_), Status::infeasible);
    if (!verdict_) conclude(primal_rays_.examine(x_move, y, budget, driver_), Status::unbounded);
  }

  const Driver& driver_;
  PreparedProgram<Scalar> program_;
  Vector x_, y_;
  ActiveIteration<Scalar> iteration_;
  InteriorPhase<Wide> phase_;
  std::unique_ptr<InteriorSolver<Wide>> interior_;  // while it runs
  RaySearch<Scalar> dual_rays_, primal_rays_;
  StallWatch stall_{stall_patience};
  Scalar target_;
  Scalar error_ = infinity<Scalar>;
  double work_ = 0;
  std::int64_t batches_ = 0;
  bool seeks_conflict_ = max_norm(program_.form().cost) == 0;
  std::optional<Status> verdict_;
  Vector ray_;
};

}  // namespace saddle::detail
