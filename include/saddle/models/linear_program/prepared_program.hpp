// A linear program, presolved, scaled and laid out for iterating, with the ways back.
#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <numeric>
#include <optional>

#include "saddle/linalg/equilibrate.hpp"
#include "saddle/linalg/products.hpp"
#include "saddle/linalg/sliced_matrix.hpp"
#include "saddle/models/linear_program/presolve.hpp"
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
    by_rows_ = sliced<Scalar>(borrow(form_.matrix));
    by_columns_ = sliced<Scalar>(transpose_of(borrow(form_.matrix)));
  }

  [[nodiscard]] const StandardForm<Scalar>& form() const { return form_; }
  [[nodiscard]] bool has_entries() const { return by_rows_.has_value(); }
  [[nodiscard]] Index rows() const { return form_.row_lower.size(); }
  [[nodiscard]] Index cols() const { return form_.cost.size(); }
  /// A dual ray that the presolve proposes, or nothing.
  [[nodiscard]] const Vector& conflict() const { return conflict_; }
  /// The cost of an iteration, in matrix entries.
  [[nodiscard]] double iteration_cost() const {
    return static_cast<double>(2 * form_.matrix.nonZeros() + 3 * (rows() + cols()) + 50);
  }

  /// Calls `visit(first, block)` with the blocks of A v, or of A'v.
  template <class Visit>
  void for_each_block(bool transpose, const Vector& v, const Visit& visit) const {
    if (has_entries()) return (transpose ? by_columns_ : by_rows_)->for_each_block(v.data(), visit);
    whole_.resize(std::max(rows(), cols()));
    const Index size = transpose ? cols() : rows();
    (transpose ? transpose_of(original_.matrix) : original_.matrix).apply(v, whole_.head(size));
    visit(0, typename SlicedMatrix<Scalar>::BlockResult{whole_.data(), size});
  }

  [[nodiscard]] Vector product(bool transpose, const Vector& v) const {
    Vector out(transpose ? cols() : rows());
    for_each_block(transpose, v, [&](Index first, const auto& block) {
      out.segment(first, block.size()) = block;
    });
    return out;
  }

  /// For a point within the bounds of x and the signs of y.
  [[nodiscard]] ErrorEstimate<Scalar> estimate(const Vector& x, const Vector& y) const {
    const Vector misses = violations(product(false, x), form_.row_lower, form_.row_upper);
    const BoxSupport<Scalar> rows{y, form_.row_lower, form_.row_upper};
    const BoxSupport<Scalar> columns{-form_.cost - product(true, y), form_.lower, form_.upper};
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
  std::optional<SlicedMatrix<Scalar>> by_rows_, by_columns_;
  mutable Vector whole_;
};

/// A side of the Halpern iteration that finishes each block of its product at once.
template <class Scalar, bool Primal>
struct LinearProgramSide {
  using Vector = Eigen::VectorX<Scalar>;

  const PreparedProgram<Scalar>* program;

  template <class Visit>
  void step(const Vector& own, const Vector& other, Scalar size, const Visit& visit) const {
    const StandardForm<Scalar>& lp = program->form();
    program->for_each_block(Primal, other, [&](Index first, auto block) {
      const auto part = [&](const Vector& v) { return v.segment(first, block.size()); };
      if constexpr (Primal) {
        block = (part(own) - size * (block + part(lp.cost)))
                    .cwiseMax(part(lp.lower))
                    .cwiseMin(part(lp.upper));
      } else {
        block = part(own) + size * block;
        block -= block.cwiseMax(size * part(lp.row_lower)).cwiseMin(size * part(lp.row_upper));
      }
      visit(first, block);
    });
  }

  void multiply(const Vector& v, Vector& out) const { out = program->product(Primal, v); }
};

}  // namespace saddle::detail
