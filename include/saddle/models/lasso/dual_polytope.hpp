// The feasible set of the lasso's dual.
#pragma once

#include <Eigen/Core>
#include <concepts>
#include <utility>

#include "saddle/core/errors.hpp"
#include "saddle/linalg/entries.hpp"
#include "saddle/linalg/operator.hpp"
#include "saddle/models/lasso/working_set.hpp"
#include "saddle/solvers/driver.hpp"

namespace saddle {

/// normInf(A'y) <= gamma. The projection of v is v - Az, where z solves the lasso with response v,
/// so it costs as much as that problem, and allocates.
template <std::floating_point Scalar = double>
class LassoDualPolytope {
 public:
  LassoDualPolytope(Operator<Scalar> a, Scalar gamma) : a_(std::move(a)), gamma_(gamma) {
    detail::require_positive("gamma", gamma);
  }

  void project(Eigen::VectorX<Scalar>& y) const;

  bool operator==(const LassoDualPolytope& other) const {
    return gamma_ == other.gamma_ && storage_of(a_) == storage_of(other.a_);
  }

 private:
  Operator<Scalar> a_;
  Scalar gamma_;
};

template <std::floating_point Scalar>
void LassoDualPolytope<Scalar>::project(Eigen::VectorX<Scalar>& y) const {
  using Vector = Eigen::VectorX<Scalar>;
  detail::require_size("the point", y.size(), a_.rows(), "the rows of A");
  if (!detail::all_finite(y) || detail::max_norm(detail::transpose_times(a_, y)) <= gamma_) return;
  const detail::LassoData<Scalar> data{.a = a_, .b = y};
  detail::Driver driver{{.tolerance = static_cast<double>(4 * detail::epsilon<Scalar>)}};
  detail::WorkingSetLasso<Scalar> method{data, Vector::Zero(a_.cols())};
  method.aim(gamma_, driver);
  driver.run(method);
  method.advance(100);  // a gap of rounding still leaves its square root in the point
  Vector x;
  method.store(x, y);
  y = -y;
}

/// @cond INTERNAL
template <class Matrix>
LassoDualPolytope(Matrix&&, double) -> LassoDualPolytope<detail::MatrixScalarOf<Matrix>>;
/// @endcond

}  // namespace saddle
