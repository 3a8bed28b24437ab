// Regularised normal equations of a dense matrix.
#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <functional>
#include <limits>
#include <utility>

#include "saddle/core/flat.hpp"
#include "saddle/linalg/cholesky/panel.hpp"

namespace saddle::detail {

/// Solves (A W A' + D) z = g, as NormalEquations does for a sparse A. It refers to A.
template <class Scalar>
class DenseNormalEquations {
 public:
  using Vector = Eigen::VectorX<Scalar>;

  DenseNormalEquations(const ColumnMajor<Scalar>& a, std::function<bool()> should_stop)
      : a_(a), should_stop_(std::move(should_stop)) {}

  /// Of a factorisation, in the matrix entries that a product visits in the same time.
  static double cost(Index rows, Index columns) {
    const auto size = static_cast<double>(rows);
    return size * size * (static_cast<double>(columns) + size / 3) / 2 /
           BlockProduct<Scalar>::speed;
  }

  /// False if `should_stop()` ended it.
  bool factorise(const Scalar* weights, const Scalar* diagonal, Scalar ridge) {
    const Index size = a_.rows();
    const Flat<Scalar> negated = -Flat<Scalar>{weights, a_.cols()};
    factor_ = Flat<Scalar>(size * size, 0);
    pivots_.resize(size);
    for (Index first = 0; first < a_.cols(); first += columns_between_clocks) {
      if (should_stop_()) return false;
      const Operand<Scalar> part{a_.data() + first * size, size, 1, size};
      product_.subtract(part, part, &negated(first),
                        std::min(columns_between_clocks, a_.cols() - first),
                        {factor_.data(), size});
    }
    for (Index i = 0; i < size; ++i) {
      Scalar& pivot = factor_(i * size + i);
      pivots_(i) = least_pivot(pivot += ridge * pivot + diagonal[i]);
    }
    factorise_panel(panel(), pivots_.data(), product_, should_stop_);
    return !should_stop_();
  }

  [[nodiscard]] Vector solve(Vector g) {
    const Index size = g.size();
    for (Index j = 0; j < size; ++j) {
      add_multiple(g.data() + j + 1, -g(j), panel().column(j) + j + 1, size - j - 1);
    }
    for (Index j = size - 1; j >= 0; --j) {
      g(j) = (pivots_(j) != 0 ? g(j) / pivots_(j) : 0) -
             inner(g.data() + j + 1, panel().column(j) + j + 1, size - j - 1);
    }
    return g;
  }

 private:
  static constexpr Index columns_between_clocks = 256;

  [[nodiscard]] Panel<Scalar> panel() { return {factor_.data(), a_.rows(), a_.rows(), a_.rows()}; }

  const ColumnMajor<Scalar>& a_;
  std::function<bool()> should_stop_;
  Flat<Scalar> factor_, pivots_;
  BlockProduct<Scalar> product_;
};

}  // namespace saddle::detail
