// The size of the payoffs that two strategies actually meet.
#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <cstdint>

#include "saddle/linalg/storage/entries.hpp"

namespace saddle::detail {

/// Returns |x|' |C - centre| |y|. For a matrix-free C it is a lower bound, from random signs.
template <class Scalar, class Vector = Eigen::VectorX<Scalar>>
Scalar payoff_played(const Operator<Scalar>& c, const Vector& x, const Vector& y, Scalar centre) {
  const Storage<Scalar>& s = storage_of(c);
  if (s.is_matrix_free()) {
    const Vector signed_y = y.cwiseProduct(probe_like(y, 0));
    return dot(x.cwiseAbs(), (times(c, signed_y).array() - centre * signed_y.sum()).abs().matrix());
  }
  const Vector inner = (s.transposed ? y : x).cwiseAbs();
  const Vector& outer = s.transposed ? x : y;
  const Scalar total = inner.sum();
  const auto line_of = [&](Index j) {
    Scalar line = 0;
    if (s.is_dense()) {
      line = dot((Vector::Map(s.dense.column(j), s.dense.rows).array() - centre).abs().matrix(),
                 inner);
    } else {
      Scalar on_zeros = total;
      for (int k = s.sparse.starts[j]; k < s.sparse.starts[j + 1]; ++k) {
        line += std::abs(s.sparse.values[k] - centre) * inner(s.sparse.row_of[k]);
        on_zeros -= inner(s.sparse.row_of[k]);
      }
      line += std::abs(centre) * std::max(on_zeros, Scalar{0});
    }
    return line;
  };
  const int parts = threads_for(s.work());
  Vector sums = Vector::Zero(parts);
  run_parts(parts, [&](int part) {
    const IndexRange lines = part_of(outer.size(), part, parts);
    Scalar sum = 0;
    for (Index j = lines.begin; j < lines.end; ++j) {
      if (outer(j) != 0) sum += std::abs(outer(j)) * line_of(j);
    }
    sums(part) = sum;
  });
  return sums.sum();
}

/// The least magnitude of a nonzero payoff, or `otherwise` if that is less. A matrix-free C shows
/// only the row and the column that are played most, so there the result is far less, to be safe.
template <class Scalar, class Vector = Eigen::VectorX<Scalar>>
Scalar least_payoff(const Operator<Scalar>& c, const Vector& x, const Vector& y, Scalar otherwise) {
  const auto include = [&](Scalar payoff) {
    if (payoff != 0) otherwise = std::min(otherwise, std::abs(payoff));
  };
  if (!storage_of(c).is_matrix_free()) {
    for_each_entry(c, [&](Index /*i*/, Index /*j*/, Scalar payoff) { include(payoff); });
    return otherwise;
  }
  const auto most_played = [](const Vector& strategy) -> Vector {
    return Vector::Unit(strategy.size(),
                        std::max_element(strategy.begin(), strategy.end()) - strategy.begin());
  };
  for (const Scalar payoff : times(c, most_played(y))) include(payoff);
  for (const Scalar payoff : transpose_times(c, most_played(x))) include(payoff);
  return std::sqrt(std::sqrt(epsilon<Scalar>)) * otherwise;
}

#ifdef SADDLE_COMPILED
extern template double payoff_played(const Operator<>&, const Eigen::VectorXd&,
                                     const Eigen::VectorXd&, double);
extern template double least_payoff(const Operator<>&, const Eigen::VectorXd&,
                                    const Eigen::VectorXd&, double);
#endif

}  // namespace saddle::detail
