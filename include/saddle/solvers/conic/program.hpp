// A conic form, scaled and laid out for the interior-point method.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <vector>

#include "saddle/core/flat.hpp"
#include "saddle/linalg/scaling/magnitudes.hpp"
#include "saddle/linalg/storage/symmetric_matrix.hpp"
#include "saddle/sets/conic/form.hpp"
#include "saddle/solvers/conic/equilibration.hpp"

namespace saddle::detail {

/// A number for the side that minimises, and one for the side that maximises.
template <class Scalar>
using PerSide = std::array<Scalar, 2>;

/// The saddle point solves F(w) = G'z and s = G w + h, for complementary s and z in the cones and
/// their duals. F is each variable's gradient of its own side's loss, and each row of G picks one
/// variable. The rows are the finite bounds, and then the cones.
///
/// The variables are those of the form, less their `origin`, over their `units`. Those that
/// minimise come first.
template <class Scalar>
struct ConicProgram {
  using Vector = Flat<Scalar>;

  /// A row of G and h. A constant has the factor 0, beside some variable of its cone.
  struct Row {
    int variable;
    Scalar factor, offset;
  };

  struct Block {
    const Cone<Scalar>* cone;
    Index first, size;
  };

  /// Where each variable of the form stands here.
  Eigen::VectorXi place;
  Vector origin, units, lower, upper, cost, curvature, centre;
  /// The products of the Lagrangian.
  SymmetricMatrix<Scalar> matrix;
  std::vector<Row> rows;
  std::vector<Block> cones;
  /// The variables whose bounds coincide. They have no rows.
  std::vector<int> fixed;
  Scalar constant = 0;
  Index minimisers = 0;
  Index bound_count = 0;
  /// The bounds of the minimising variables come first too.
  Index minimisers_bounds = 0;
  /// The ordinary size that the bounds and costs suggest for each side's variables; 0 if none do.
  PerSide<Scalar> typical{};

  explicit ConicProgram(ConicForm<Scalar> form) : place(form.size()), constant(form.constant) {
    sort_by_side(form);
    matrix = SymmetricMatrix<Scalar>{size(), [&](const auto& add) {
                                       for (const auto& [i, j, value] : form.products)
                                         add(place(i), place(j), value);
                                     }};
    form.products = {};
    fix_isolated_variables(form);
    units = Equilibration<Scalar>::units(form, matrix);
    scale(form);
    list_rows(form);
    note_typical_sizes();
  }

  [[nodiscard]] Index size() const { return place.size(); }
  [[nodiscard]] Index row_count() const { return std::ssize(rows); }
  [[nodiscard]] const Row& row(Index k) const { return rows[static_cast<std::size_t>(k)]; }
  [[nodiscard]] std::size_t side(Index j) const { return j < minimisers ? 0 : 1; }
  [[nodiscard]] Scalar sign(Index j) const { return j < minimisers ? 1 : -1; }
  [[nodiscard]] Index begin(std::size_t side) const { return side == 0 ? 0 : minimisers; }
  [[nodiscard]] Index end(std::size_t side) const { return side == 0 ? minimisers : size(); }

  /// out = F(w)
  void gradient(const Vector& w, Vector& out) const {
    matrix.multiply(w, out);
    for (Index j = 0; j < size(); ++j) {
      out(j) = sign(j) * out(j) + cost(j) + curvature(j) * (w(j) - centre(j));
    }
  }

  /// L(w), where F is `gradient`.
  [[nodiscard]] Scalar value(const Vector& w, const Vector& gradient) const {
    Scalar twice = 0;
    for (Index j = 0; j < size(); ++j) {
      twice += sign(j) *
               (w(j) * (gradient(j) + cost(j)) - curvature(j) * (w(j) - centre(j)) * centre(j));
    }
    return constant + twice / 2;
  }

  /// out = F(d) - F(0)
  void gradient_change(const Vector& d, Vector& out) const {
    matrix.multiply(d, out);
    for (Index j = 0; j < size(); ++j) out(j) = sign(j) * out(j) + curvature(j) * d(j);
  }

  /// out += factor G'z, over the rows from `first` on.
  void add_normals(Scalar factor, const Vector& z, Vector& out, Index first = 0) const {
    for (Index k = first; k < row_count(); ++k)
      out(row(k).variable) += factor * row(k).factor * z(k);
  }

  /// The `count` variables of the form from `first` on, at the point w.
  [[nodiscard]] Vector unscaled(const Vector& w, Index first, Index count) const {
    Vector part = unscaled_direction(w, first, count);
    for (Index j = 0; j < count; ++j) part(j) += origin(place(first + j));
    return part;
  }

  [[nodiscard]] Vector unscaled_direction(const Vector& d, Index first, Index count) const {
    Vector part(count, 0);
    for (Index j = 0; j < count; ++j) part(j) = d(place(first + j)) * units(place(first + j));
    return part;
  }

  /// The inverse of `unscaled`, but for isolated variables, which their bounds bring back to 0.
  void set_unscaled(const Vector& part, Index first, Vector& w) const {
    for (Index j = 0; j < part.size(); ++j) w(place(first + j)) = part(j) / units(place(first + j));
  }

  /// The cost of the vector operations that go with a solve, in the entries that a product visits
  /// in the same time.
  [[nodiscard]] double pass_cost() const {
    constexpr double passes = 10;
    return passes * static_cast<double>(size() + row_count()) +
           static_cast<double>(matrix.entries()) / 2;
  }

 private:
  void sort_by_side(ConicForm<Scalar>& form) {
    minimisers = std::ranges::count_if(form.variables, [](const auto& v) { return v.sign > 0; });
    PerSide<int> next{0, static_cast<int>(minimisers)};
    for (Index j = 0; j < size(); ++j) place(j) = next[form[j].sign > 0 ? 0 : 1]++;
    const auto unsorted = form.variables;
    for (Index j = 0; const auto& variable : unsorted) form[place(j++)] = variable;
    for (Affine<Scalar>& entry : form.cone_entries) {
      if (!entry.is_constant()) entry.variable = place(entry.variable);
    }
  }

  /// Nothing gives a unit to a linear variable that is in no product and no cone, so it would upset
  /// every mean. Its best value becomes its origin, and it is fixed there.
  void fix_isolated_variables(ConicForm<Scalar>& form) {
    origin = Vector(size(), 0);
    std::vector<bool> is_in_cone(form.variables.size());
    for (const Affine<Scalar>& entry : form.cone_entries) {
      if (!entry.is_constant()) is_in_cone[static_cast<std::size_t>(entry.variable)] = true;
    }
    for (int j = 0; j < size(); ++j) {
      auto& own = form[j];
      const auto neighbours = matrix.pattern[j];
      if (neighbours.first != neighbours.last || own.curvature > 0 ||
          is_in_cone[static_cast<std::size_t>(j)])
        continue;
      const Scalar idle = std::min(std::max(Scalar{0}, own.lower), own.upper);
      const Scalar best = own.cost > 0 ? own.lower : own.cost < 0 ? own.upper : idle;
      if (std::isinf(best)) continue;
      origin(j) = best;
      constant += own.sign * own.cost * best;
      own = {.sign = own.sign, .lower = 0, .upper = 0};
    }
  }

  void scale(const ConicForm<Scalar>& form) {
    lower = upper = cost = curvature = centre = units;
    for (Index j = 0; j < size(); ++j) {
      const Scalar unit = units(j), inverse = 1 / unit;
      lower(j) = form[j].lower * inverse;
      upper(j) = form[j].upper * inverse;
      centre(j) = form[j].centre * inverse;
      cost(j) = form[j].cost * unit;
      curvature(j) = form[j].curvature * unit * unit;
      matrix.for_each_in_row(j, [&](int i, int k) { matrix.values(k) *= unit * units(i); });
    }
  }

  void list_rows(const ConicForm<Scalar>& form) {
    for (int j = 0; j < size(); ++j) {
      if (lower(j) == upper(j)) {
        fixed.push_back(j);
        continue;
      }
      if (std::isfinite(lower(j))) rows.push_back({j, 1, -lower(j)});
      if (std::isfinite(upper(j))) rows.push_back({j, -1, upper(j)});
      if (j < minimisers) minimisers_bounds = row_count();
    }
    bound_count = row_count();
    const Affine<Scalar>* first = form.cone_entries.data();
    for (const auto& [cone, length] : form.memberships) {
      cones.push_back({cone, row_count(), length});
      const Affine<Scalar>* const last = first + length;
      const auto* lead = std::find_if(first, last, [](const auto& a) { return !a.is_constant(); });
      const Scalar inverse =
          std::ldexp(Scalar{1}, -std::ilogb(lead->factor * units(lead->variable)));
      for (; first != last; ++first) {
        const Index j = first->is_constant() ? lead->variable : first->variable;
        rows.push_back(
            {static_cast<int>(j), first->factor * units(j) * inverse, first->offset * inverse});
      }
    }
  }

  /// A side's cost is a bound on the other side's activity.
  void note_typical_sizes() {
    std::array<Magnitudes<Scalar>, 2> sizes;
    for (const Row& each : rows) sizes[side(each.variable)].include(each.offset);
    for (const int j : fixed) sizes[side(j)].include(lower(j));
    for (Index j = 0; j < size(); ++j) sizes[1 - side(j)].include(cost(j));
    typical = {sizes[0].typical(), sizes[1].typical()};
  }
};

}  // namespace saddle::detail
