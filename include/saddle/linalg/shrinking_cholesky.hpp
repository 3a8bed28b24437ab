// A Cholesky factor from which variables can be removed.
#pragma once

#include <Eigen/Cholesky>
#include <Eigen/Core>
#include <cmath>

#include "saddle/core/vector_ops.hpp"

namespace saddle::detail {

/// Solves with a positive semidefinite matrix plus a ridge at the level of rounding. Along a null
/// direction the solution is therefore huge, and an active-set step runs into a bound.
template <class Scalar>
class ShrinkingCholesky {
 public:
  using Vector = Eigen::VectorX<Scalar>;

  /// `fill(matrix)` writes the lower triangle. False if no small ridge makes it definite.
  template <class Fill>
  bool factorise(Index size, const Fill& fill) {
    factor_.resize(size, size);
    Scalar ridge = static_cast<Scalar>(16 + size) * epsilon<Scalar>;
    for (int attempt = 0; attempt < 3; ++attempt, ridge *= 100) {
      fill(factor_);
      factor_.diagonal() *= 1 + ridge;
      const Eigen::LLT<Eigen::Ref<ColumnMajor<Scalar>>> in_place{factor_};
      if (in_place.info() == Eigen::Success) return true;
    }
    return false;
  }

  /// Makes row and column k those of the identity, in quadratic time.
  void remove(Index k) {
    const Index size = factor_.rows();
    Vector spill = factor_.col(k);
    Vector old_column(size);
    factor_.row(k).head(k).setZero();
    factor_.col(k).tail(size - k).setZero();
    factor_(k, k) = 1;
    for (Index j = k + 1; j < size; ++j) {
      if (spill(j) == 0) continue;
      const Scalar length = std::hypot(factor_(j, j), spill(j));
      const Scalar cosine = factor_(j, j) / length;
      const Scalar sine = spill(j) / length;
      auto column = factor_.col(j).tail(size - j);
      auto before = old_column.tail(size - j);
      before = column;
      column = cosine * before + sine * spill.tail(size - j);
      spill.tail(size - j) = cosine * spill.tail(size - j) - sine * before;
    }
  }

  [[nodiscard]] Vector solve(Vector v) const {
    const Index size = factor_.rows();
    for (Index j = 0; j < size; ++j) {
      v(j) /= factor_(j, j);
      v.tail(size - j - 1) -= v(j) * factor_.col(j).tail(size - j - 1);
    }
    for (Index j = size - 1; j >= 0; --j) {
      v(j) = (v(j) - factor_.col(j).tail(size - j - 1).dot(v.tail(size - j - 1))) / factor_(j, j);
    }
    return v;
  }

 private:
  ColumnMajor<Scalar> factor_;
};

}  // namespace saddle::detail
