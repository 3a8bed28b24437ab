// The natural sizes in a linear program, whatever units its rows and columns come in.
#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>

#include "saddle/linalg/scaling/equilibrate.hpp"
#include "saddle/linalg/scaling/magnitudes.hpp"
#include "saddle/linalg/storage/entries.hpp"
#include "saddle/solvers/linear_lagrangian/data.hpp"

namespace saddle::detail {

/// The least and the ordinary size of the nonzero numbers of one kind, and where the huge begin.
template <class Scalar>
struct Sizes {
  Scalar least = infinity<Scalar>;
  Scalar typical = 0;
  Scalar ceiling = infinity<Scalar>;

  Sizes() = default;
  explicit Sizes(const Magnitudes<Scalar>& of)
      : least(of.least()), typical(of.typical()), ceiling(of.ceiling()) {}
};

/// Bounds and costs are compared after a scaling that brings the matrix's entries near 1.
template <class Scalar>
struct ProgramUnits {
  using Vector = Eigen::VectorX<Scalar>;

  Scaling<Scalar> scaling;
  Sizes<Scalar> bounds, costs;

  ProgramUnits() = default;
  explicit ProgramUnits(const LinearProgramData<Scalar>& lp) : scaling(balance(lp.matrix)) {
    Magnitudes<Scalar> of_bounds, of_costs;
    Scalar binding = 0;  // the largest bound that shuts out the origin, and so surely matters
    const auto include = [&](Scalar lower, Scalar upper) {
      of_bounds.include(lower);
      if (upper != lower) of_bounds.include(upper);
      binding = std::max({binding, lower, -upper});
    };
    for (Index i = 0; i < scaling.rows.size(); ++i) {
      include(lp.row_lower(i) * scaling.rows(i), lp.row_upper(i) * scaling.rows(i));
    }
    of_bounds.merge(row_team(lp.matrix));
    binding = row_team(lp.matrix).max(binding);
    for (Index j = 0; j < scaling.columns.size(); ++j) {
      include(lp.column_lower(j) / scaling.columns(j), lp.column_upper(j) / scaling.columns(j));
      of_costs.include(lp.cost(j) * scaling.columns(j));
    }
    bounds = Sizes{of_bounds};
    costs = Sizes{of_costs};
    bounds.ceiling = std::max(bounds.ceiling, binding);
  }

  /// A value that is 0 has no size of its own, and is measured against this: far less than the
  /// least cost of the least amount that the data mention, and never more than 1.
  [[nodiscard]] Scalar unit_of_zero() const {
    return std::min(bounds.least * costs.least, Scalar{1}) / zero_divisor;
  }

 private:
  /// This keeps the unit of 0 well below any value that the data can produce.
  static constexpr Scalar zero_divisor = 1024;
  static constexpr int passes = 3;

  /// Scales the rows and columns by their geometric means. A matrix-free program is taken as it is.
  static Scaling<Scalar> balance(const Operator<Scalar>& a) {
    Scaling<Scalar> by{Vector::Ones(a.rows()), Vector::Ones(a.cols())};
    Vector least, most;
    for (int pass = 0; pass < 2 * passes && !storage_of(a).is_matrix_free(); ++pass) {
      const bool of_rows = pass % 2 == 0;
      Vector& factors = of_rows ? by.rows : by.columns;
      least.setConstant(factors.size(), infinity<Scalar>);
      most.setZero(factors.size());
      for_each_entry(a, [&](Index i, Index j, Scalar value) {
        if (value == 0) return;
        const Scalar size = std::abs(value) * (of_rows ? by.columns(j) : by.rows(i));
        const Index k = of_rows ? i : j;
        least(k) = std::min(least(k), size);
        most(k) = std::max(most(k), size);
      });
      const Team team = of_rows ? Team{} : row_team(a);
      team.min_each(least.data(), least.size());
      team.max_each(most.data(), most.size());
      for (Index k = 0; k < factors.size(); ++k) {
        const Scalar mean =
            least(k) == most(k) ? most(k) : std::sqrt(least(k)) * std::sqrt(most(k));
        if (std::isnormal(mean)) factors(k) = 1 / mean;
      }
    }
    return by;
  }
};

/// Whether a bound lies so far from x that it is as good as absent. `size` is a typical x.
template <class Scalar>
bool is_loose(Scalar bound, Scalar x, Scalar size) {
  constexpr Scalar remote = 65536;
  return !(std::abs(bound - x) <= remote * (std::abs(x) + size));
}

}  // namespace saddle::detail
