// The quadratic part of an objective, as both MPS and the LP format can state it.
#pragma once

#include <Eigen/SparseCore>
#include <cstdint>
#include <vector>

#include "saddle/io/common/sparse_entries.hpp"

namespace saddle::detail {

/// The most that the caller of a reader accepts.
enum class ObjectiveDegree : std::uint8_t { linear, quadratic };

/// The term `factor` x[first] x[second] of an objective.
struct ColumnProduct {
  int first;
  int second;
  double factor;
};

/// The symmetric P for which x'Px / 2 is the sum of `terms`.
inline Eigen::SparseMatrix<double> hessian_of(const std::vector<ColumnProduct>& terms,
                                              Eigen::Index size) {
  check_room(2 * terms.size(), "quadratic entries", 0);
  std::vector<Eigen::Triplet<double>> entries;
  entries.reserve(2 * terms.size());
  for (const auto& [first, second, factor] : terms) {
    entries.emplace_back(first, second, factor);
    entries.emplace_back(second, first, factor);
  }
  Eigen::SparseMatrix<double> hessian(size, size);
  hessian.setFromTriplets(entries.begin(), entries.end());
  hessian.prune([](Eigen::Index, Eigen::Index, double value) { return value != 0; });
  return hessian;
}

}  // namespace saddle::detail
