// The feasible set of the lasso's dual.
#pragma once

#include <Eigen/Core>
#include <concepts>
#include <utility>

#include "saddle/core/errors.hpp"
#include "saddle/core/rounding.hpp"
#include "saddle/linalg/operator.hpp"
#include "saddle/linalg/storage/entries.hpp"
#include "saddle/models/lasso/working_set.hpp"
#include "saddle/sets/conic/rows.hpp"
#include "saddle/sets/size_hint.hpp"
#include "saddle/solvers/driver.hpp"

namespace saddle {

/// abs(A'y) <= gamma, times the weights if there are any. The projection of v is v - Az, where z
/// solves the lasso with response v, so it costs as much as that problem, and allocates.
template <std::floating_point Scalar = double>
class LassoDualPolytope {
 public:
  LassoDualPolytope(Operator<Scalar> a, Scalar gamma, Eigen::VectorX<Scalar> weights = {})
      : data_{std::move(a), {}, false, std::move(weights)}, gamma_(gamma) {
    detail::require_positive("gamma", gamma);
  }

  void project(Eigen::VectorX<Scalar>& y) const;

  bool operator==(const LassoDualPolytope& other) const {
    return gamma_ == other.gamma_ && storage_of(data_.a) == storage_of(other.data_.a) &&
           data_.weights == other.data_.weights;
  }

  /// @cond INTERNAL
  template <class Term>
  void describe(const Term& term) const {
    detail::require_size("the point", term.size(), data_.a.rows(), "the rows of A");
    const Eigen::VectorX<Scalar> limits = gamma_ * data_.weights;
    detail::add_rows(term, detail::transpose_of(data_.a), Eigen::VectorX<Scalar>{-limits}, limits);
  }

  [[nodiscard]] auto size_hint() const { return detail::SizeHint<Scalar>{data_.a.rows()}; }
  /// @endcond

 private:
  detail::LassoData<Scalar> data_;
  Scalar gamma_;
};

template <std::floating_point Scalar>
void LassoDualPolytope<Scalar>::project(Eigen::VectorX<Scalar>& y) const {
  using Vector = Eigen::VectorX<Scalar>;
  detail::require_size("the point", y.size(), data_.a.rows(), "the rows of A");
  if (!detail::all_finite(y)) return;
  if ((detail::transpose_times(data_.a, y).array().abs() <= gamma_ * data_.weights.array()).all())
    return;
  detail::LassoData<Scalar> data = data_;
  data.b = y;
  detail::Driver driver{{.tolerance = static_cast<double>(detail::operation_rounding<Scalar>)}};
  detail::WorkingSetLasso<Scalar> method{data, Vector::Zero(data.a.cols())};
  method.aim(gamma_, driver);
  driver.run(method, {Method::coordinate_descent});
  // A gap at rounding level leaves an error of its square root in the point, so the run goes on.
  constexpr int polishing_sweeps = 100;
  method.advance(polishing_sweeps);
  Vector x;
  method.store(x, y);
  y = -y;
}

/// @cond INTERNAL
template <class Matrix>
LassoDualPolytope(Matrix&&, double, Eigen::VectorX<detail::MatrixScalarOf<Matrix>> = {})
    -> LassoDualPolytope<detail::MatrixScalarOf<Matrix>>;
/// @endcond

#ifdef SADDLE_COMPILED
extern template class LassoDualPolytope<double>;
#endif

}  // namespace saddle
