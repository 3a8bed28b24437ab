// The interior-point method on a conic form, as a method of the driver.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <optional>
#include <utility>

#include "saddle/core/result.hpp"
#include "saddle/solvers/conic/ray_seeker.hpp"
#include "saddle/solvers/conic/residuals.hpp"
#include "saddle/solvers/driver.hpp"
#include "saddle/solvers/interior_point/phase.hpp"

namespace saddle::detail {

/// A run that confirms another's result may always take this much work, about ten milliseconds.
inline constexpr double second_opinion_work = 1e7;

/// The problem that a form states, whose x and y are the form's first variables.
template <class Scalar>
struct StatedProblem {
  using Point = PerSide<Flat<Scalar>>;

  Index x_size = 0, y_size = 0;
  std::function<ConicForm<Scalar>()> state{};
  /// The tolerance of the problem's own scalar type.
  Scalar tolerance = 0;
  /// Moves a point into the problem's sets. Given steps, it then takes a proximal gradient step,
  /// which puts entries exactly on their kinks. False if the projection failed. It may be empty, as
  /// may the next.
  std::function<bool(Point&, const Point* steps)> settle{};
  /// The value and the bounds on the problem's own data. It also gives each side's proven gain.
  std::function<Certificate<Scalar>(const Point&, PerSide<Scalar>& gains)> bounds{};
  /// How far each entry of x and y can range; it may be empty.
  Point widths{};
  /// What a value that may be 0 is measured against; 0 if only rounding gives it a size.
  std::function<Scalar(const Point&)> size_of_zero{};
  /// The largest violation of the problem's own constraints, over their terms, at the point of the
  /// last `bounds`. It may be empty.
  std::function<Scalar()> violation{};
};

template <class Scalar>
class ConicRun {
 public:
  using X = Flat<Scalar>;
  using Y = X;
  using Point = PerSide<X>;

  /// It refers to its arguments.
  ConicRun(InteriorSolver<Scalar>& solver, const StatedProblem<Scalar>& problem,
           const Driver& driver)
      : solver_(solver), p_(solver.program()), problem_(problem), driver_(driver) {
    const X rows(p_.row_count(), 0);
    const ConicPoint<Scalar> start{p_, p_.centre, rows, rows, p_.typical};
    candidate_ = point_of(start.w);
    certificate_ = {.value = start.value, .error = std::max<Scalar>(1, 2 * problem.tolerance)};
  }

  [[nodiscard]] Certificate<Scalar> assess() const { return certificate_; }
  void store(X& x, Y& y) const { x = candidate_[0], y = candidate_[1]; }

  /// `unbounded` here means only that x has an improving ray.
  Advance advance(std::int64_t /*most*/) {
    if (!solver_.iterate()) {
      if (!driver_.out_of_time()) offer_at_end();
      return {1, Status::iteration_limit};
    }
    const InteriorPoint<Scalar>& method = solver_.method();
    has_diverged_ = has_diverged_ || method.is_diverging();
    for (const std::size_t side : {1U, 0U}) {
      if (!method.is_diverging()) break;
      if (const auto ray = ConicRay<Scalar>::along(p_, side, method.w(), method.z())) {
        ray_ = normalised(direction_of(*ray)[side]);
        return {1, side == 1 ? Status::infeasible : Status::unbounded};
      }
    }
    if (!method.is_close()) {
      if (certificate_.error < 1 || method.is_diverging()) return {1};
      candidate_ = point_of(method.w().max(p_.lower).min(p_.upper));
      certificate_.value = method.value();
      return {1};
    }
    certificate_ = {};
    if (p_.cones.empty()) offer(method.guess());  // it lies on its bounds, and so is tidier
    if (certificate_.error > problem_.tolerance) offer(method.w());
    return {1};
  }

  /// Gives the result of a run that failed the value and the bounds of its point, once settled.
  void conclude(Result<X>& result) const {
    Point point{result.x, result.y};
    if (!problem_.settle || !problem_.settle(point, nullptr)) return;
    const X w = with_point(zeros_like(p_.units), point);
    const X rows(p_.row_count(), 0);
    const Scalar rounding = ConicPoint<Scalar>{p_, w, rows, rows, p_.typical}.error.rounding();
    PerSide<Scalar> gains{};
    const Certificate<Scalar> found = problem_.bounds(point, gains);
    static_cast<Certificate<Scalar>&>(result) = {found.value, found.lower_bound - rounding,
                                                 found.upper_bound + rounding, result.error};
    result.x = std::move(point[0]), result.y = std::move(point[1]);
  }

  [[nodiscard]] const std::optional<X>& ray() const { return ray_; }
  [[nodiscard]] bool is_feasible_to_rounding() const {
    return best_.error.of_constraints() <= ray_precision<Scalar>();
  }

 private:
  /// The step of `settle`, beside the ratio of the sides' sizes. It is long enough to cross what
  /// the method leaves of an entry of 0, and too short to disturb the others.
  static constexpr Scalar short_step = Scalar{1} / 1024;
  /// One huge number can inflate the start, but not the typical data. So a size taken from the
  /// start counts for at most this many times the typical one.
  static constexpr Scalar most_inflation = 1024;

  [[nodiscard]] Point point_of(const X& w) const {
    return {p_.unscaled(w, 0, problem_.x_size), p_.unscaled(w, problem_.x_size, problem_.y_size)};
  }

  /// Returns w with its x and y replaced by those of the point, in the program's scaling.
  [[nodiscard]] X with_point(X w, const Point& point) const {
    p_.set_unscaled(point[0], 0, w);
    p_.set_unscaled(point[1], problem_.x_size, w);
    return w;
  }

  [[nodiscard]] Point direction_of(const X& d) const {
    return {p_.unscaled_direction(d, 0, problem_.x_size),
            p_.unscaled_direction(d, problem_.x_size, problem_.y_size)};
  }

  [[nodiscard]] Scalar error_of(const ResidualError<Scalar>& error, Scalar value,
                                const Point& point) const {
    const bool has_size = problem_.size_of_zero && error.may_be_zero(value);
    const Scalar plain =
        error.relative_to(std::max(std::abs(value), has_size ? problem_.size_of_zero(point) : 0));
    if (is_ending_) return std::min(plain, error.as_zero(value, first_size(), problem_.tolerance));
    // A slight conflict between constraints shows only as their violation falls, so the method goes
    // on while it can until they hold within the tolerance itself.
    return error.violation() > problem_.tolerance ? std::max(plain, 2 * problem_.tolerance) : plain;
  }

  [[nodiscard]] PerSide<Scalar> ordinary_sizes() const {
    PerSide<Scalar> sizes = solver_.method().sizes();
    for (const std::size_t side : {0U, 1U}) {
      if (p_.typical[side] > 0)
        sizes[side] = std::min(sizes[side], most_inflation * p_.typical[side]);
    }
    return sizes;
  }

  /// The size of the value at the start.
  [[nodiscard]] Scalar first_size() const {
    const Scalar typical = most_inflation * p_.typical[0] * p_.typical[1];
    return std::min(solver_.method().first_mu(), typical > 0 ? typical : infinity<Scalar>);
  }

  void offer(const X& w) {
    const InteriorPoint<Scalar>& method = solver_.method();
    ConicPoint<Scalar> at{p_, w, method.s(), method.z(), ordinary_sizes()};
    offer(at, method.s(), method.z());
    if (at.error.doubt() < best_.error.doubt()) {
      best_ = std::move(at), best_s_ = method.s(), best_z_ = method.z();
    }
  }

  /// A value that cannot be told from 0 has no relative error, and a constraint may never hold more
  /// closely than it must. For either, the method runs to its end.
  void offer_at_end() {
    is_ending_ = true;
    if (best_.w.size() > 0 && !has_diverged_) offer(best_, best_s_, best_z_);
  }

  /// A point that passes in the form is moved into the problem's sets, and certified there.
  void offer(const ConicPoint<Scalar>& at, const X& s, const X& z) {
    const auto keep_if_better = [&](const Certificate<Scalar>& certificate, Point&& point) {
      if (certificate.error <= certificate_.error)
        certificate_ = certificate, candidate_ = std::move(point);
    };
    Point point = point_of(at.w);
    const Scalar error = error_of(at.error, at.value, point);
    if (error > problem_.tolerance || !problem_.settle)
      return keep_if_better({.value = at.value, .error = error}, std::move(point));
    const Point steps = short_steps();
    for (const Point* with : {&steps, static_cast<const Point*>(nullptr)}) {
      Point settled = point;
      if (!problem_.settle(settled, with))
        return keep_if_better({.value = at.value, .error = error}, std::move(point));
      keep_if_better(certified(settled, at.w, s, z), std::move(settled));
      if (certificate_.error <= problem_.tolerance) return;
    }
  }

  /// Certifies a point of the problem's sets. w supplies the form's other variables.
  [[nodiscard]] Certificate<Scalar> certified(const Point& point, const X& w, const X& s,
                                              const X& z) const {
    const X widths = with_point(X(p_.size(), infinity<Scalar>), problem_.widths);
    ConicPoint<Scalar> at{p_, with_point(w, point), s, z, ordinary_sizes(), widths};
    Certificate<Scalar> certificate{.value = at.value,
                                    .error = error_of(at.error, at.value, point)};
    if (certificate.error > problem_.tolerance || !problem_.bounds) return certificate;
    PerSide<Scalar> gains{};
    certificate = problem_.bounds(point, gains);
    if (!std::isfinite(certificate.value)) certificate = {.value = at.value};
    if (std::isinf(certificate.lower_bound)) certificate.lower_bound = at.value - at.gains[0];
    if (std::isinf(certificate.upper_bound)) certificate.upper_bound = at.value + at.gains[1];
    certificate.lower_bound -= at.error.rounding(), certificate.upper_bound += at.error.rounding();
    certificate.value =
        std::clamp(certificate.value, std::min(certificate.lower_bound, certificate.upper_bound),
                   certificate.upper_bound);
    for (const std::size_t side : {0U, 1U}) at.error.include_gain(side, gains[side]);
    at.error.include_gap(std::abs(certificate.value - at.value));
    if (problem_.violation) at.error.include_violation(problem_.violation());
    certificate.error = error_of(at.error, certificate.value, point);
    return certificate;
  }

  [[nodiscard]] Point short_steps() const {
    const PerSide<Scalar>& sizes = solver_.method().sizes();
    const Point units = direction_of(X(p_.size(), 1));
    return {units[0].square() * (short_step * sizes[0] / sizes[1]),
            units[1].square() * (short_step * sizes[1] / sizes[0])};
  }

  InteriorSolver<Scalar>& solver_;
  const ConicProgram<Scalar>& p_;
  const StatedProblem<Scalar>& problem_;
  const Driver& driver_;
  bool is_ending_ = false;
  Point candidate_;
  Certificate<Scalar> certificate_;
  ConicPoint<Scalar> best_;  // the point of least uncertainty, with its s and z
  X best_s_, best_z_;
  std::optional<X> ray_;
  bool has_diverged_ = false;
};

/// An improving ray means `unbounded` only beside a feasible point. A run that fails without
/// showing a ray leaves the verdict to a RaySeeker. So does a cheap run whose constraints hold only
/// to the tolerance, since far from the origin that can hide a conflict. Beside a ray, the point
/// has not been settled.
template <class Scalar>
Result<Flat<Scalar>> run_interior_point(InteriorSolver<Scalar>& solver,
                                        const StatedProblem<Scalar>& problem, Driver& driver) {
  ConicRun<Scalar> run{solver, problem, driver};
  Result<Flat<Scalar>> result = driver.run(run, {Method::interior_point});
  std::optional<Flat<Scalar>> ray = run.ray();
  const bool is_solved = result.status == Status::optimal;
  const bool needs_confirming =
      is_solved && !run.is_feasible_to_rounding() && solver.work() <= second_opinion_work;
  if (needs_confirming || result.status == Status::unbounded ||
      result.status == Status::iteration_limit) {
    RaySeeker<Scalar> seeker{problem.state(), problem.x_size, problem.y_size, driver};
    auto [of_y, feasible] = seeker.ray_of_y_or_feasible_x();
    if (feasible && !ray && !is_solved) ray = seeker.ray_of_x();
    if (!is_solved) result.status = driver.exhausted_limit().value_or(Status::iteration_limit);
    if (feasible && ray) result.status = Status::unbounded, result.x = std::move(*feasible);
    if (of_y) result.status = Status::infeasible, ray = std::move(of_y);
  }
  if (result.status == Status::infeasible) {
    result.y_ray = *ray;
  } else if (result.status == Status::unbounded) {
    result.x_ray = *ray;
  } else if (result.status != Status::optimal) {
    run.conclude(result);
  }
  return result;
}

#ifdef SADDLE_COMPILED
extern template Result<Flat<double>> run_interior_point(InteriorSolver<double>&,
                                                        const StatedProblem<double>&, Driver&);
#endif

}  // namespace saddle::detail
