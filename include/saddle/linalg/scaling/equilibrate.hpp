// Diagonal scaling of a sparse matrix for first-order methods.
#pragma once

#include <Eigen/Core>
#include <Eigen/SparseCore>
#include <algorithm>
#include <cmath>
#include <cstddef>
#include <vector>

#include "saddle/core/vector_ops.hpp"

namespace saddle::detail {

/// The scaled matrix is diag(rows) A diag(columns).
template <class Scalar>
struct Scaling {
  Eigen::VectorX<Scalar> rows, columns;
};

template <class Scalar>
struct LineSizes {
  Scalar least = infinity<Scalar>;
  Scalar most = 0;
  Scalar sum = 0;

  void include(Scalar size) {
    least = std::min(least, size);
    most = std::max(most, size);
    sum += size;
  }
};

/// The sizes in each column, over the rows of all ranks.
template <class Scalar>
std::vector<LineSizes<Scalar>> whole_columns(const Eigen::SparseMatrix<Scalar>& a, Team row_team) {
  Eigen::VectorX<Scalar> least(a.cols()), most(a.cols()), sum(a.cols());
  for (Index j = 0; j < a.cols(); ++j) {
    LineSizes<Scalar> own;
    for (int k = a.outerIndexPtr()[j]; k < a.outerIndexPtr()[j + 1]; ++k)
      own.include(std::abs(a.valuePtr()[k]));
    least(j) = own.least, most(j) = own.most, sum(j) = own.sum;
  }
  row_team.min_each(least.data(), a.cols());
  row_team.max_each(most.data(), a.cols());
  row_team.sum_each(sum.data(), a.cols());
  std::vector<LineSizes<Scalar>> columns(static_cast<std::size_t>(a.cols()));
  for (Index j = 0; j < a.cols(); ++j)
    columns[static_cast<std::size_t>(j)] = {least(j), most(j), sum(j)};
  return columns;
}

/// Divides each row and column by the square root of `size_of(its LineSizes)`. Returns false if
/// that changed next to nothing.
template <class Scalar, class SizeOf>
bool scale_lines(Eigen::SparseMatrix<Scalar>& a, Scaling<Scalar>& scaling, const SizeOf& size_of,
                 Team row_team) {
  const int* const starts = a.outerIndexPtr();
  const int* const row_of = a.innerIndexPtr();
  Scalar* const values = a.valuePtr();
  bool changed = false;
  const auto factor_for = [&](const LineSizes<Scalar>& line) {
    const Scalar size = line.most > 0 ? size_of(line) : 1;
    // Another pass would not repay a smaller change.
    constexpr Scalar least_change = Scalar{0.0625};
    changed = changed || std::abs(size - 1) > least_change;
    return size == 1 ? 1 : 1 / std::sqrt(size);
  };
  const std::vector<LineSizes<Scalar>> columns =
      row_team ? whole_columns(a, row_team) : std::vector<LineSizes<Scalar>>{};
  std::vector<LineSizes<Scalar>> rows(static_cast<std::size_t>(a.rows()));
  for (Index j = 0; j < a.cols(); ++j) {
    LineSizes<Scalar> column;
    for (int k = starts[j]; k < starts[j + 1]; ++k) {
      column.include(std::abs(values[k]));
      rows[static_cast<std::size_t>(row_of[k])].include(std::abs(values[k]));
    }
    const Scalar factor = factor_for(row_team ? columns[static_cast<std::size_t>(j)] : column);
    scaling.columns(j) *= factor;
    for (int k = starts[j]; k < starts[j + 1]; ++k) values[k] *= factor;
  }
  Eigen::VectorX<Scalar> factors(a.rows());
  std::transform(rows.begin(), rows.end(), factors.data(), factor_for);
  scaling.rows.array() *= factors.array();
  for (Index k = 0; k < a.nonZeros(); ++k) values[k] *= factors(row_of[k]);
  return row_team.any(changed);
}

/// Geometric-mean passes, Ruiz passes, and one Pock-Chambolle pass, after which the norm is at most
/// 1. The matrix is compressed and stores no zeros.
template <class Scalar, class Stop>
Scaling<Scalar> equilibrate(Eigen::SparseMatrix<Scalar>& a, const Stop& should_stop,
                            Team row_team = {}) {
  using Line = LineSizes<Scalar>;
  Scaling<Scalar> scaling{Eigen::VectorX<Scalar>::Ones(a.rows()),
                          Eigen::VectorX<Scalar>::Ones(a.cols())};
  const auto repeat = [&](int passes, const auto& size_of) {
    while (passes-- > 0 && !should_stop() && scale_lines(a, scaling, size_of, row_team)) {
    }
  };
  // Ruiz gets PDLP's ten passes, after a few that undo the caller's units.
  constexpr int geometric_passes = 4, ruiz_passes = 10;
  repeat(geometric_passes,
         [](const Line& line) { return std::sqrt(line.least) * std::sqrt(line.most); });
  repeat(ruiz_passes, [](const Line& line) { return line.most; });
  repeat(1, [](const Line& line) { return line.sum; });
  return scaling;
}

}  // namespace saddle::detail
