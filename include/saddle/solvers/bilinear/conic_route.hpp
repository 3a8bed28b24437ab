// The route of a bilinear problem that has a conic form: PDHG, and then the interior-point method.
#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <functional>
#include <limits>
#include <stdexcept>
#include <utility>

#include "saddle/sets/conic/term.hpp"
#include "saddle/sets/polyhedron/empty.hpp"
#include "saddle/solvers/bilinear/bounds.hpp"
#include "saddle/solvers/bilinear/first_order.hpp"
#include "saddle/solvers/conic/run.hpp"

namespace saddle::detail {

template <class Vector>
bool has_ray(const Result<Vector>& run) {
  return run.status == Status::infeasible || run.status == Status::unbounded;
}

/// Returns the run with the smaller error, with the status of the later run. A later run without a
/// point did not take place.
template <class Vector>
Result<Vector> better(Result<Vector> earlier, Result<Vector> later) {
  if (later.x.size() + later.y.size() < earlier.x.size() + earlier.y.size()) return earlier;
  earlier.status = later.status;
  return has_ray(later) || later.error <= earlier.error ? std::move(later) : std::move(earlier);
}

/// The better of an interior-point run that failed, and of the first-order run that followed it. A
/// problem that defeats the one can fool the other's residuals. So the later run's `optimal` counts
/// only if its bounds are no further apart than the magnitude of its value.
template <class Vector>
Result<Vector> after_failure(Result<Vector> inside, Result<Vector> later) {
  const bool is_proven = later.upper_bound - later.lower_bound <= std::abs(later.value);
  const bool has_run = std::isfinite(inside.error);
  if (has_run && later.status == Status::optimal && !is_proven) return inside;
  return better(std::move(inside), std::move(later));
}

/// The form is in double even for a problem in float, since a factorisation needs the digits.
template <class Scalar>
class ConicRoute {
 public:
  using Vector = Eigen::VectorX<Scalar>;
  using Wide = AtLeastDouble<Scalar>;
  /// Writes f into the first term, and g into the second.
  using Describe = std::function<void(const ConicTerm<Wide>&, const ConicTerm<Wide>&)>;

  ConicRoute(BilinearParts<Scalar> parts, Describe describe, Driver& driver);

  /// Whether proximal steps that are themselves iterations would cost more than the products with
  /// K. The interior-point method should then go first.
  static bool has_costly_steps(const Operator<Scalar>& k, const Describe& describe);

  /// PDHG goes first. The interior-point method follows if PDHG gives way, stalls or diverges, and
  /// PDHG goes on if that method fails. An error that no bounds prove could hide a narrow valley,
  /// so that method also confirms it where that is cheap.
  Result<Vector> solve(const Vector& x0, const Vector& y0);

  /// The interior-point method alone. The result has no point if the method is not possible.
  Result<Vector> solve_by_interior_point();

 private:
  using Point = PerSide<Flat<Wide>>;

  /// A step that is an iteration takes about this many passes over its term's data.
  static constexpr double passes_per_step = 256;

  /// The form of f and g, without the coupling <Kx, y>.
  static ConicForm<Wide> terms_alone(const Operator<Scalar>& k, const Describe& describe) {
    ConicForm<Wide> form;
    const ConicTerm<Wide> of_x{form, 1}, of_y{form, -1};
    const auto x = of_x.variables(k.cols()), y = of_y.variables(k.rows());
    return describe(of_x.of(x), of_y.of(y)), form;
  }

  [[nodiscard]] ConicForm<Wide> whole_form() const {
    ConicForm<Wide> form = terms_alone(parts_.k, describe_);
    for (Index j = 0; j < form.size(); ++j) {
      if (form[j].lower > form[j].upper) form.is_complete = false;  // a projection names the fault
    }
    if (!form.is_complete) return form;
    for_each_entry(parts_.k, [&](Index i, Index j, Scalar value) {
      form.add_product(j, parts_.k.cols() + i, static_cast<Wide>(value));
    });
    return form;
  }

  template <class To, class From = std::conditional_t<std::is_same_v<To, Scalar>, Wide, Scalar>>
  static Sides<To> converted(const Sides<std::type_identity_t<From>>& point) {
    Sides<To> out{Flat<To>(point[0].size(), 0), Flat<To>(point[1].size(), 0)};
    for (const Side side : both_sides) {
      for (Index j = 0; j < out[side].size(); ++j) out[side](j) = static_cast<To>(point[side](j));
    }
    return out;
  }

  template <class To, class From>
  static Certificate<To> converted(const Certificate<From>& c) {
    return {static_cast<To>(c.value), static_cast<To>(c.lower_bound),
            static_cast<To>(c.upper_bound), static_cast<To>(c.error)};
  }

  /// What the interior-point run needs to certify its points on the caller's own terms.
  [[nodiscard]] StatedProblem<Wide> stated() {
    StatedProblem<Wide> problem{parts_.k.cols(), parts_.k.rows(), [this] { return whole_form(); },
                                driver_.tolerance<Scalar>()};
    problem.settle = [this](Point& wide, const Point* wide_steps) {
      Sides<Scalar> point = converted<Scalar>(wide);
      if (!tries_to_project(point)) return false;
      if (wide_steps != nullptr) step_onto_kinks(converted<Scalar>(*wide_steps), point);
      return wide = converted<Wide>(point), true;
    };
    problem.bounds = [this](const Point& point, PerSide<Wide>& gains) {
      const Certificate<Scalar> certificate = bounds_(converted<Scalar>(point));
      gains = {bounds_.gains()[0], bounds_.gains()[1]};
      return converted<Wide>(certificate);
    };
    const auto widths_of = [&](Side side, Index size) {
      const Term<Scalar>& term = parts_.problem.term(side);
      return term.is_intersection() ? term.widths(size) : Flat<Scalar>{};
    };
    problem.widths = converted<Wide>({widths_of(0, problem.x_size), widths_of(1, problem.y_size)});
    if (parts_.is_game()) {
      problem.size_of_zero = [this](const Point& point) -> Wide {
        return share_of_payoffs(parts_.k, converted<Scalar>(point));
      };
    }
    return problem;
  }

  /// Throws if a set is empty.
  void project(Sides<Scalar>& point) const {
    for (const Side side : both_sides) {
      Vector inside = as_vector(point[side]);
      parts_.prox[side](inside, std::sqrt(std::numeric_limits<Scalar>::min()));
      point[side] = flattened(inside);
    }
  }

  /// A polyhedron's rows can be too nearly dependent for its own projection, though not for this
  /// method. The point then meets them only to the tolerance.
  bool tries_to_project(Sides<Scalar>& point) const {
    try {
      return project(point), true;
    } catch (const EmptyPolyhedron&) {
      return false;
    } catch (const std::runtime_error&) {
      return false;
    }
  }

  /// Takes a proximal gradient step in each side whose term is a function. An interior point only
  /// comes near a kink, such as a zero of the l1 norm, and the step puts it exactly there.
  void step_onto_kinks(Sides<Scalar> steps, Sides<Scalar>& point) const {
    Position<Scalar> at{point, {}};
    parts_.problem.evaluate(at);
    for (const Side side : both_sides) {
      const Term<Scalar>& term = parts_.problem.term(side);
      if (parts_.is_set[side] || term.is_intersection()) continue;
      term.conform(steps[side], 0);
      ProximalStep<Scalar> step;
      term.prox(at.point[side], -steps[side] * at.gradient[side], steps[side], step, nullptr);
      point[side] = std::move(step.point);
    }
  }

  BilinearParts<Scalar> parts_;
  Describe describe_;
  Driver& driver_;
  BilinearBounds<Scalar> bounds_;
  InteriorPhase<Wide> phase_;
};

// Defined outside the class, so that a user of saddle::compiled need not instantiate them.

template <class Scalar>
ConicRoute<Scalar>::ConicRoute(BilinearParts<Scalar> parts, Describe describe, Driver& driver)
    : parts_(std::move(parts)),
      describe_(std::move(describe)),
      driver_(driver),
      bounds_(parts_.problem, true),
      phase_([this] { return whole_form(); }, first_order_cost(parts_.k), listing_cost(parts_.k),
             driver) {}

template <class Scalar>
bool ConicRoute<Scalar>::has_costly_steps(const Operator<Scalar>& k, const Describe& describe) {
  const double data = static_cast<double>(std::ssize(terms_alone(k, describe).products) + k.cols());
  return passes_per_step * data > first_order_cost(k);
}

template <class Scalar>
auto ConicRoute<Scalar>::solve(const Vector& x0, const Vector& y0) -> Result<Vector> {
  BilinearRun<Scalar> first_order{parts_, x0, y0, driver_};
  Result<Vector> result = first_order.run(driver_, [&](double work, Scalar error) {
    return phase_.is_due(work, static_cast<double>(error),
                         static_cast<double>(driver_.tolerance<Scalar>()));
  });
  if (result.status == Status::optimal) {
    if (first_order.is_proven() || first_order.work() == 0 ||
        !phase_.is_affordable(std::max(first_order.work(), second_opinion_work)))
      return result;
    Result<Vector> second = solve_by_interior_point();
    // Even a second run that fails overrules PDHG if the values differ by more than the two errors
    // allow.
    const bool refutes =
        second.error * std::abs(second.value) + 2 * result.error * std::abs(result.value) <
            std::abs(second.value - result.value) &&
        second.error < 1;
    return second.status == Status::optimal || has_ray(second) || refutes ? second : result;
  }
  const bool has_failed =
      result.status == Status::iteration_limit || result.status == Status::diverged;
  if (!has_failed || driver_.exhausted_limit() || !phase_.is_possible()) return result;
  Result<Vector> inside = solve_by_interior_point();
  if (inside.status == Status::iteration_limit)
    inside = after_failure(std::move(inside), first_order.run(driver_));
  return better(std::move(result), std::move(inside));
}

template <class Scalar>
auto ConicRoute<Scalar>::solve_by_interior_point() -> Result<Vector> {
  if (!phase_.is_possible()) return {};
  driver_.keep_tolerance_of<Scalar>();
  const Result<Flat<Wide>> run = run_interior_point<Wide>(*phase_.take(), stated(), driver_);
  Sides<Scalar> point = converted<Scalar>({run.x, run.y});
  Certificate<Scalar> certificate = converted<Scalar>(run);
  if (has_ray(run)) {
    project(point);
    certificate = {.value = bounds_(point).value};
  }
  const Sides<Scalar> rays = converted<Scalar>({run.x_ray, run.y_ray});
  return {certificate, run.status, as_vector(point[0]), as_vector(point[1]),
          0,           0,          as_vector(rays[0]),  as_vector(rays[1])};
}

#ifdef SADDLE_COMPILED
extern template class ConicRoute<double>;
#endif

}  // namespace saddle::detail
