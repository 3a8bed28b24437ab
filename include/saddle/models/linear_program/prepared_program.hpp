// A linear program, presolved, scaled and laid out for iterating, with the ways back.
#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>

#include "saddle/linalg/equilibrate.hpp"
#include "saddle/models/linear_program/presolve.hpp"
#include "saddle/models/linear_program/sliced_program.hpp"
#include "saddle/solvers/driver.hpp"

namespace saddle::detail {

/// The original program's three errors, as far as the reduced one shows them.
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

  /// A large matrix-free program is taken as it is. Any other is copied into sparse form.
  PreparedProgram(const LinearProgramData<Scalar>& original, const Driver& driver)
      : original_(original),
        form_(original),
        postsolve_(original.matrix.rows(), original.matrix.cols()),
        primal_unit_(1 + norm(form_.rhs_sizes)),
        dual_unit_(1 + norm(original.cost)) {
    const Operator<Scalar>& a = original.matrix;
    const auto out_of_time = [&] { return driver.out_of_time(); };
    if (storage_of(a).is_matrix_free() && a.rows() * a.cols() > 4'000'000) {
      postsolve_.keep_everything();
      sliced_ = {form_, a};
      scaling_ = {Vector::Ones(a.rows()), Vector::Ones(a.cols())};
      return;
    }
    {
      Presolve<Scalar> presolve{a, form_, postsolve_};
      presolve.reduce(out_of_time);
      conflict_ = presolve.finish();
    }
    scaling_ = equilibrate(form_.matrix, out_of_time);
    form_.scale_vectors(scaling_);
    has_entries_ = true;
    // A large program leaves the sliced copies to the iteration, which soon needs only a part.
    sliced_ = form_.matrix.nonZeros() > 1'000'000
                  ? SlicedProgram<Scalar>{form_, borrow(form_.matrix)}
                  : SlicedProgram<Scalar>{form_};
  }

  [[nodiscard]] const StandardForm<Scalar>& form() const { return form_; }
  [[nodiscard]] bool has_entries() const { return has_entries_; }
  [[nodiscard]] Index rows() const { return form_.row_lower.size(); }
  [[nodiscard]] Index cols() const { return form_.cost.size(); }
  /// A dual ray that the presolve proposes, or nothing.
  [[nodiscard]] const Vector& conflict() const { return conflict_; }
  [[nodiscard]] const SlicedProgram<Scalar>& sliced() const { return sliced_; }
  [[nodiscard]] double iteration_cost() const { return sliced_.iteration_cost(); }
  [[nodiscard]] Vector product(bool transpose, const Vector& v) const {
    return sliced_.product(transpose, v);
  }

  /// For a point within the bounds of x and the signs of y.
  [[nodiscard]] ErrorEstimate<Scalar> estimate(const Vector& x, const Vector& y) const {
    return estimate(x, y, product(false, x), form_.cost + product(true, y));
  }

  [[nodiscard]] ErrorEstimate<Scalar> estimate(const Vector& x, const Vector& y,
                                               const Vector& activity,
                                               const Vector& reduced_costs) const {
    const Vector misses = violations(activity, form_.row_lower, form_.row_upper);
    const BoxSupport<Scalar> rows{y, form_.row_lower, form_.row_upper};
    const BoxSupport<Scalar> columns{-reduced_costs, form_.lower, form_.upper};
    const Scalar p = form_.offset + dot(form_.cost, x);
    const Scalar d = form_.offset - rows.value - columns.value;
    return {.primal = norm(misses.cwiseQuotient(scaling_.rows).eval()) / primal_unit_,
            .dual = norm(columns.unbounded.cwiseQuotient(scaling_.columns).eval()) / dual_unit_,
            .gap = std::abs(p - d) / (1 + std::abs(p) + std::abs(d))};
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
  const LinearProgramData<Scalar>& original_;
  StandardForm<Scalar> form_;
  Postsolve<Scalar> postsolve_;
  Scalar primal_unit_, dual_unit_;
  Scaling<Scalar> scaling_;
  Vector conflict_;
  SlicedProgram<Scalar> sliced_;
  bool has_entries_ = false;
};

}  // namespace saddle::detail
