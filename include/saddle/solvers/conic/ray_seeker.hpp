// Settles whether a conic form is infeasible or unbounded, where its own run could not.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>
#include <span>
#include <utility>

#include "saddle/solvers/conic/rays.hpp"
#include "saddle/solvers/conic/residuals.hpp"
#include "saddle/solvers/driver.hpp"
#include "saddle/solvers/interior_point/phase.hpp"

namespace saddle::detail {

/// A problem in which the side of this sign keeps only the directions in which its set has no end,
/// and in which the other side has no objective. Equations keep those directions from meeting any
/// curvature. If there is no ray, the other side's solution meets its constraints.
template <class Scalar>
ConicForm<Scalar> ray_problem(ConicForm<Scalar> form, Scalar sign) {
  for (Index first = 0; const auto& membership : form.memberships) {
    const auto entries =
        std::span{form.cone_entries.data() + first, static_cast<std::size_t>(membership.size)};
    first += membership.size;
    const auto is_own = [&](const auto& a) {
      return !a.is_constant() && form[a.variable].sign == sign;
    };
    if (std::ranges::none_of(entries, is_own)) continue;
    for (Affine<Scalar>& entry : entries) entry.offset = 0;
  }
  const Index size = form.size();
  Eigen::VectorX<Index> equation_of = Eigen::VectorX<Index>::Constant(size, -1);
  for (Index j = 0; j < size; ++j) {
    const Scalar curvature = std::exchange(form[j].curvature, 0);
    form[j].cost -= curvature * std::exchange(form[j].centre, 0);
    if (form[j].sign != sign) form[j].cost = 0;
    for (Scalar* bound : {&form[j].lower, &form[j].upper}) {
      if (form[j].sign == sign && std::isfinite(*bound)) *bound = 0;
    }
    if (form[j].sign != sign || curvature == 0) continue;
    equation_of(j) = form.add_variables(1, -sign);
    form.add_product(j, equation_of(j), sign * curvature);
  }
  for (const auto& [i, j, value] : std::exchange(form.products, {})) {
    if (form[i].sign != form[j].sign) {
      form.add_product(i, j, value);
    } else if (equation_of(i) >= 0 && equation_of(j) >= 0) {
      form.add_product(i, equation_of(j), value), form.add_product(j, equation_of(i), value);
    }
  }
  return form;
}

/// Iterates that run out along a ray lose half their digits, which is often too many for its check.
/// But with its own side in a unit box, the `ray_problem` has the steepest ray as its solution, and
/// that is found to full accuracy. The other side then minimises its total violation.
template <class Scalar>
class RaySeeker {
 public:
  using Vector = Flat<Scalar>;

  struct Finding {
    std::optional<Vector> ray, feasible;
  };

  /// x and y are the form's first variables.
  RaySeeker(ConicForm<Scalar> form, Index x_size, Index y_size, const Driver& driver)
      : form_(std::move(form)), x_size_(x_size), y_size_(y_size), driver_(driver) {}

  [[nodiscard]] Finding ray_of_y_or_feasible_x() const { return find(1); }
  [[nodiscard]] std::optional<Vector> ray_of_x() const { return find(0).ray; }

 private:
  /// Where all rays lie on a cone's boundary, the method can stall short of their digits. The
  /// curvature 1 on the side's own variables then leads to a ray by another path.
  [[nodiscard]] Finding find(std::size_t side) const {
    const Finding found = run(side, 0);
    return found.ray || found.feasible ? found : run(side, 1);
  }

  [[nodiscard]] Finding run(std::size_t side, Scalar curvature) const {
    const Scalar sign = side == 0 ? 1 : -1;
    ConicForm<Scalar> form = ray_problem(form_, sign);
    const ConicProgram<Scalar> unboxed{form};
    for (Index j = 0; j < form.size(); ++j) {
      if (form[j].sign != sign) continue;
      const Scalar unit = unboxed.units(unboxed.place(j));
      form[j].curvature = curvature / (unit * unit);
      if (curvature > 0) continue;
      form[j].lower = std::max(form[j].lower, -unit), form[j].upper = std::min(form[j].upper, unit);
    }
    InteriorSolver<Scalar> solver{std::move(form), driver_};
    // The rows of the cones come last in both programs, and only those are read.
    const auto last_rows = [&](const Vector& rows) {
      return rows.segment(rows.size() - unboxed.row_count(), unboxed.row_count());
    };
    Vector w(unboxed.size(), 0);
    while (!driver_.exhausted_limit() && solver.iterate()) {
      const InteriorPoint<Scalar>& method = solver.method();
      unboxed.set_unscaled(solver.program().unscaled(method.w(), 0, w.size()), 0, w);
      const Vector z = last_rows(method.z());
      if (const auto ray = ConicRay<Scalar>::along(unboxed, side, w, z)) {
        const Index first = side == 0 ? 0 : x_size_, count = side == 0 ? x_size_ : y_size_;
        return {normalised(unboxed.unscaled_direction(*ray, first, count)), {}};
      }
      if (side == 0 || curvature > 0 || !method.has_converged()) continue;
      const ConicPoint<Scalar> at{unboxed, w, last_rows(method.s()), z, method.sizes()};
      if (at.error.of_constraints() <= ray_precision<Scalar>())
        return {{}, unboxed.unscaled(at.w, 0, x_size_)};
    }
    return {};
  }

  ConicForm<Scalar> form_;
  Index x_size_, y_size_;
  const Driver& driver_;
};

}  // namespace saddle::detail
