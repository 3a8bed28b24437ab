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

  /// @cond INTERNAL
  friend double listed_count_of(const Diagonal& d) { return static_cast<double>(d.rows()); }
  friend void list_entries_of(const Diagonal& d, const detail::EntryVisitor<Scalar>& visit) {
    for (Eigen::Index i = 0; i < d.rows(); ++i) visit(i, i, d.factors_(i));
  }
  /// @endcond

 private:
  Eigen::VectorX<Scalar> factors_;
};

/// @cond INTERNAL
template <class Vector>
  requires detail::DenseExpression<Vector>
Diagonal(Vector) -> Diagonal<typename Vector::Scalar>;
/// @endcond

}  // namespace saddle
