// A Cholesky factor from which variables can be removed.
#pragma once

#include <Eigen/Core>
#include <cmath>
#include <limits>
#include <utility>

#include "saddle/core/flat.hpp"
#include "saddle/linalg/cholesky/panel.hpp"

namespace saddle::detail {

/// Solves with a positive semidefinite matrix that is regularised at the level of rounding. Along a
/// null direction the solution is therefore huge, and an active-set step runs into a bound.
template <class Scalar>
class ShrinkingCholesky {
 public:
  using Vector = Eigen::VectorX<Scalar>;

  /// `fill(matrix)` writes the lower triangle. False if no slight regularisation makes it definite.
  template <class Fill>
  bool factorise(Index size, const Fill& fill) {
    factor_.resize(size, size);
    // The regularisation starts at the rounding of a pivot, and grows while the factorisation
    // fails.
    constexpr int attempts = 3;
    constexpr Scalar growth = 100;
    Scalar regularisation = static_cast<Scalar>(16 + size) * epsilon<Scalar>;
    for (int attempt = 0; attempt < attempts; ++attempt, regularisation *= growth) {
      fill(factor_);
      if (factorise_in_place(regularisation)) return true;
    }
    return false;
  }

  /// Makes row and column k those of the identity, in quadratic time.
  void remove(Index k) {
    const Index size = factor_.rows();
    Flat<Scalar> spill{&factor_(0, k), size};
    for (Index j = 0; j < size; ++j) (j < k ? factor_(k, j) : factor_(j, k)) = j == k ? 1 : 0;
    for (Index j = k + 1; j < size; ++j) {
      if (spill(j) == 0) continue;
      const Scalar length = std::hypot(factor_(j, j), spill(j));
      const Scalar cosine = factor_(j, j) / length;
      const Scalar sine = spill(j) / length;
      Scalar* const column = &factor_(0, j);
      Scalar* const rest = spill.data();
      using P = Pack<Scalar>;
      Index i = j;
      for (; i + P::size <= size; i += P::size) {
        P turned = P::filled(0), spilt = P::filled(0);
        turned.add_product(P::filled(cosine), P::load(column + i));
        turned.add_product(P::filled(sine), P::load(rest + i));
        spilt.add_product(P::filled(cosine), P::load(rest + i));
        spilt.add_product(P::filled(-sine), P::load(column + i));
        turned.store(column + i);
        spilt.store(rest + i);
      }
      for (; i < size; ++i) {
        const Scalar before = std::exchange(column[i], cosine * column[i] + sine * rest[i]);
        rest[i] = cosine * rest[i] - sine * before;
      }
    }
  }

  [[nodiscard]] Vector solve(Vector v) const {
    const Index size = factor_.rows();
    for (Index j = 0; j < size; ++j) {
      v(j) /= factor_(j, j);
      add_multiple(v.data() + j + 1, -v(j), &factor_(j, j) + 1, size - j - 1);
    }
    for (Index j = size - 1; j >= 0; --j) {
      v(j) = (v(j) - inner(&factor_(j, j) + 1, v.data() + j + 1, size - j - 1)) / factor_(j, j);
    }
    return v;
  }

 private:
  bool factorise_in_place(Scalar regularisation) {
    const Index size = factor_.rows();
    pivots_.resize(size);
    for (Index j = 0; j < size; ++j) {
      factor_(j, j) *= 1 + regularisation;
      pivots_(j) = std::numeric_limits<Scalar>::denorm_min();
    }
    factorise_panel({factor_.data(), size, size, size}, pivots_.data(), product_);
    for (Index j = 0; j < size; ++j) {
      factor_(j, j) = 1;
      const Scalar root = std::sqrt(pivots_(j));
      for (Index i = j; i < size; ++i) factor_(i, j) *= root;
    }
    return pivots_.least() > 0;
  }

  ColumnMajor<Scalar> factor_;
  Flat<Scalar> pivots_;
  BlockProduct<Scalar> product_;
};

}  // namespace saddle::detail
