// A diagonal matrix as an operator.
#pragma once

#include <Eigen/Core>
#include <concepts>
#include <utility>

#include "saddle/linalg/operator.hpp"

namespace saddle {

/// Multiplies each entry by its own factor.
template <std::floating_point ScalarType = double>
class Diagonal {
 public:
  using Scalar = ScalarType;
  using In = typename Operator<Scalar>::In;
  using Out = typename Operator<Scalar>::Out;

  explicit Diagonal(Eigen::VectorX<Scalar> factors) : factors_(std::move(factors)) {}

  [[nodiscard]] Eigen::Index rows() const { return factors_.size(); }
  [[nodiscard]] Eigen::Index cols() const { return factors_.size(); }

  void apply(const In& x, Out out) const {
    detail::require_shape(*this, x.size(), out.size());
    out = factors_.cwiseProduct(x);
  }
  void apply_transpose(const In& y, const Out& out) const { apply(y, out); }

 private:
  Eigen::VectorX<Scalar> factors_;
};

/// @cond INTERNAL
template <class Vector>
  requires detail::DenseExpression<Vector>
Diagonal(Vector) -> Diagonal<typename Vector::Scalar>;
/// @endcond

}  // namespace saddle
