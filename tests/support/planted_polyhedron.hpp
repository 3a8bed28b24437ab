// A random polyhedron with a point on its boundary, and an outward normal there.
#pragma once

#include <Eigen/Core>
#include <Eigen/SparseCore>
#include <algorithm>
#include <cmath>
#include <limits>
#include <vector>

#include "saddle/sets/box.hpp"
#include "saddle/sets/polyhedron.hpp"
#include "support/random.hpp"

namespace testing {

/// Rows are equations, tight on either side, or slack, in units that span `digits` either way. More
/// of them may be tight than the point has entries.
struct PlantedPolyhedron {
  using Vector = Eigen::VectorXd;

  Eigen::SparseMatrix<double> a;
  Vector point, normal, lower, upper, row_lower, row_upper;

  PlantedPolyhedron(Random& random, int rows, int size, double density, double digits)
      : a(rows, size),
        point(random.vector(size)),
        normal(size),
        lower(size),
        upper(size),
        row_lower(rows),
        row_upper(rows) {
    for (int j = 0; j < size; ++j) normal(j) = surround(random, point(j), 1, lower(j), upper(j));
    std::vector<Eigen::Triplet<double>> entries;
    for (int i = 0; i < rows; ++i) {
      const double unit = random.scale(digits);
      const auto first = std::ssize(entries);
      double activity = 0;
      for (int k = 0; k <= density * size; ++k) {
        const auto& entry =
            entries.emplace_back(i, random.integer(0, size - 1), unit * random.normal());
        activity += entry.value() * point(entry.col());
      }
      const double price = surround(random, activity, unit, row_lower(i), row_upper(i)) / unit;
      for (auto e = entries.begin() + first; e != entries.end(); ++e)
        normal(e->col()) += price * e->value();
    }
    a.setFromTriplets(entries.begin(), entries.end());
  }

  [[nodiscard]] saddle::Polyhedron<double, saddle::Box<Vector>> set() const {
    return {a, row_lower, row_upper, {lower, upper}};
  }

  /// Relative to each constraint's terms.
  [[nodiscard]] double violation(const Vector& x) const {
    const Vector activity = a * x;
    const Vector terms = a.cwiseAbs() * (x.cwiseAbs().array() + 1).matrix();
    const Vector of_rows =
        (row_lower - activity).cwiseMax(activity - row_upper).cwiseQuotient(terms);
    return std::max(of_rows.maxCoeff(), (lower - x).cwiseMax(x - upper).maxCoeff());
  }

 private:
  /// Draws bounds for a value, and returns a multiplier that they allow.
  static double surround(Random& random, double value, double unit, double& low, double& high) {
    constexpr double none = std::numeric_limits<double>::infinity();
    low = random.chance(0.5) ? -none : value - unit * random.uniform(0.1, 2);
    high = random.chance(0.5) ? none : value + unit * random.uniform(0.1, 2);
    const double kind = random.uniform();
    if (kind < 0.05) return low = high = value, random.normal();
    if (kind < 0.2) return low = value, -random.uniform();
    if (kind < 0.35) return high = value, random.uniform();
    return 0;
  }
};

}  // namespace testing
