// A linear program, presolved, scaled and laid out for iterating, with the ways back.
#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>

#include "saddle/linalg/scaling/equilibrate.hpp"
#include "saddle/solvers/driver.hpp"
#include "saddle/solvers/linear_program/presolve.hpp"
#include "saddle/solvers/linear_program/sliced_program.hpp"
#include "saddle/solvers/linear_program/units.hpp"

namespace saddle::detail {

/// The original program's three residuals, as far as the reduced one shows them.
template <class Scalar>
struct ErrorEstimate {
  Scalar primal = infinity<Scalar>;
  Scalar dual = infinity<Scalar>;
  Scalar gap = infinity<Scalar>;

  [[nodiscard]] Scalar worst() const {
    return std::isfinite(primal + dual + gap) ? std::max({primal, dual, gap}) : infinity<Scalar>;
  }
};

template <class Scalar>
class PreparedProgram {
 public:
  using Vector = Eigen::VectorX<Scalar>;

  /// A large matrix-free program is taken as it is. Any other is copied into sparse form, and
  /// presolved unless its rows are spread.
  PreparedProgram(const LinearProgramData<Scalar>& original, const ProgramUnits<Scalar>& units,
                  const Driver& driver)
      : original_(original),
        form_(original),
        postsolve_(original.matrix.rows(), original.matrix.cols()),
        unit_of_zero_(units.unit_of_zero()) {
    const Vector largest_bounds = units.bounds.ceiling / units.scaling.rows.array();
    const Vector largest_costs = units.costs.ceiling / units.scaling.columns.array();
    primal_unit_ = unit_from(
        bound_sizes(original.row_lower, original.row_upper).cwiseMin(largest_bounds), team());
    dual_unit_ = unit_from(original.cost.cwiseAbs().cwiseMin(largest_costs));
    const Operator<Scalar>& a = original.matrix;
    const auto out_of_time = [&] { return driver.out_of_time(); };
    if (storage_of(a).is_matrix_free() && team().whole(a.rows()) * a.cols() > most_copied_entries) {
      postsolve_.keep_everything();
      sliced_ = {form_, a};
      scaling_ = {Vector::Ones(a.rows()), Vector::Ones(a.cols())};
      note_sizes(units, largest_bounds, largest_costs);
      return;
    }
    {
      const Vector penalties = largest_costs.cwiseMin(penalty_factor * units.costs.typical *
                                                      units.scaling.columns.cwiseInverse());
      Presolve<Scalar> presolve{a, form_, penalties, postsolve_};
      if (!team()) presolve.reduce(out_of_time);
      conflict_ = presolve.finish();
    }
    scaling_ = equilibrate(form_.matrix, out_of_time, team());
    form_.scale_vectors(scaling_);
    note_sizes(units, largest_bounds, largest_costs);
    has_entries_ = true;
    // A large program leaves the sliced copies to the iteration, which soon needs only a part.
    sliced_ = SlicedProgram<Scalar>::is_large(form_)
                  ? SlicedProgram<Scalar>{form_, borrow(form_.matrix)}
                  : SlicedProgram<Scalar>{form_};
  }

  [[nodiscard]] const StandardForm<Scalar>& form() const { return form_; }
  [[nodiscard]] bool has_entries() const { return has_entries_; }
  [[nodiscard]] Team team() const { return form_.team; }
  /// Whether this process holds every entry.
  [[nodiscard]] bool is_factorable() const { return has_entries_ && !team(); }
  [[nodiscard]] Index rows() const { return form_.row_lower.size(); }
  [[nodiscard]] Index cols() const { return form_.cost.size(); }
  /// The size of the costs over that of the bounds, leaving out the huge ones.
  [[nodiscard]] double first_weight() const { return first_weight_; }
  /// The bounds of x, or of the rows, with the loose ones made infinite.
  [[nodiscard]] Vector without_loose(const Vector& bounds, Scalar sign, bool of_rows) const {
    Vector kept = bounds;
    for (Index k = 0; k < kept.size(); ++k) {
      const Scalar size = of_rows ? row_size_ : sizes_(k);
      if (sign * kept(k) > 0 && is_loose(kept(k), Scalar{0}, size))
        kept(k) = sign * infinity<Scalar>;
    }
    return kept;
  }
  /// A dual ray that the presolve proposes, or nothing.
  [[nodiscard]] const Vector& conflict() const { return conflict_; }
  [[nodiscard]] const SlicedProgram<Scalar>& sliced() const { return sliced_; }
  [[nodiscard]] double iteration_cost() const { return sliced_.iteration_cost(); }
  [[nodiscard]] Vector product(bool transpose, const Vector& v) const {
    return sliced_.product(transpose, v);
  }

  /// Estimates the residuals of a point that is within the bounds of x and the signs of y.
  [[nodiscard]] ErrorEstimate<Scalar> estimate(const Vector& x, const Vector& y) const {
    return estimate(x, y, product(false, x), form_.cost + product(true, y));
  }

  [[nodiscard]] ErrorEstimate<Scalar> estimate(const Vector& x, const Vector& y,
                                               const Vector& activity,
                                               const Vector& reduced_costs) const {
    const Vector row_violations = violations(activity, form_.row_lower, form_.row_upper);
    const BoxSupport<Scalar> rows{y, form_.row_lower, form_.row_upper, team()};
    const Scalar p = form_.offset + dot(form_.cost, x);
    const Scalar noise = step_rounding<Scalar> * max_norm(y, team());
    Scalar gap = rows.value - dot(y, activity, team());
    Vector dual_residual =
        zeros_like(x);  // reduced costs that point at no bound, or at a loose one
    for (Index j = 0; j < x.size(); ++j) {
      const Scalar reduced = reduced_costs(j);
      const Scalar bound = (reduced > 0 ? form_.lower : form_.upper)(j);
      const bool is_residual = std::abs(reduced) <= noise || is_loose(bound, x(j), sizes_(j));
      if (is_residual) dual_residual(j) = reduced / scaling_.columns(j);
      gap += reduced * (x(j) - (std::isinf(bound) ? 0 : is_residual ? x(j) : bound));
    }
    const Scalar both = std::abs(p) + std::abs(p - gap);
    const Scalar rounding = std::sqrt(epsilon<Scalar>) * rows.magnitude;
    return {
        .primal = norm(row_violations.cwiseQuotient(scaling_.rows).eval(), team()) / primal_unit_,
        .dual = norm(dual_residual) / dual_unit_,
        .gap = std::abs(gap) / (both + unit_of_zero_ + rounding)};
  }

  [[nodiscard]] Vector reduced_x(const Vector& x) const {
    const Vector kept = x(postsolve_.kept_columns);
    return kept.cwiseQuotient(scaling_.columns).cwiseMax(form_.lower).cwiseMin(form_.upper);
  }

  [[nodiscard]] Vector reduced_y(const Vector& y) const {
    return with_allowed_signs(Vector{postsolve_.reduced_dual(y).cwiseQuotient(scaling_.rows)},
                              form_.row_lower, form_.row_upper);
  }

  /// `weight` is 1 for a point and 0 for a ray.
  [[nodiscard]] Vector original_x(const Vector& x, Scalar weight) const {
    Vector full = postsolve_.primal(x.cwiseProduct(scaling_.columns), weight);
    if (weight == 0) return full;
    return full.cwiseMax(original_.column_lower).cwiseMin(original_.column_upper);
  }

  [[nodiscard]] Vector original_y(const Vector& y, Scalar weight) const {
    const Vector reduced_costs =
        (weight * form_.cost + product(true, y)).cwiseQuotient(scaling_.columns);
    return with_allowed_signs(postsolve_.dual(y.cwiseProduct(scaling_.rows), reduced_costs, weight),
                              original_.row_lower, original_.row_upper);
  }

 private:
  /// A matrix-free program with more rows times columns is too costly to copy.
  static constexpr Index most_copied_entries = 4'000'000;
  /// A cost of this many typical ones is a penalty to the presolve.
  static constexpr Scalar penalty_factor = 1024;

  /// The denominator of a residual is 1 + the norm, but less for tiny data, which the 1 would hide.
  static Scalar unit_from(const Vector& sizes, Team team = {}) {
    const Scalar length = norm(sizes, team);
    return length > 0 ? length + std::min(length, Scalar{1}) : 1;
  }

  void note_sizes(const ProgramUnits<Scalar>& units, const Vector& largest_bounds,
                  const Vector& largest_costs) {
    const auto ordinary = [](const Vector& sizes, const Vector& largest, const Vector& scales,
                             Team team) {
      return static_cast<double>(norm(Vector{sizes.cwiseMin(largest.cwiseProduct(scales))}, team));
    };
    const double bounds = ordinary(bound_sizes(form_.row_lower, form_.row_upper),
                                   largest_bounds(postsolve_.kept_rows), scaling_.rows, team());
    const double costs = ordinary(form_.cost.cwiseAbs(), largest_costs(postsolve_.kept_columns),
                                  scaling_.columns, {});
    sizes_ = units.bounds.typical * Vector{units.scaling.columns(postsolve_.kept_columns)};
    sizes_.array() /= scaling_.columns.array();
    row_size_ = max_norm(sizes_);
    const auto size = static_cast<double>(row_size_);
    first_weight_ = (costs > 0 ? costs : 1) / (bounds > 0 ? bounds : size > 0 ? size : 1);
  }

  const LinearProgramData<Scalar>& original_;
  StandardForm<Scalar> form_;
  Postsolve<Scalar> postsolve_;
  Scalar primal_unit_ = 1, dual_unit_ = 1, unit_of_zero_;
  Vector sizes_;  // of a typical x
  Scalar row_size_ = 0;
  double first_weight_ = 1;
  Scaling<Scalar> scaling_;
  Vector conflict_;
  SlicedProgram<Scalar> sliced_;
  bool has_entries_ = false;
};

}  // namespace saddle::detail
