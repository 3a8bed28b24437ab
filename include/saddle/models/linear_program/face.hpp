// A face of a linear program's feasible set, and its vertex if it is one.
#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <optional>
#include <vector>

#include "saddle/linalg/storage/entries.hpp"
#include "saddle/models/linear_program/data.hpp"
#include "saddle/solvers/driver.hpp"
#include "saddle/solvers/interior_point/newton_system.hpp"

namespace saddle::detail {

/// A face is a program in which more bounds coincide. Its equations are the rows whose bounds do,
/// in the variables whose bounds do not. It is a vertex if they have one solution.
template <class Scalar>
class FaceEquations {
 public:
  using Vector = Eigen::VectorX<Scalar>;
  using Wide = AtLeastDouble<Scalar>;

  /// The face's one point, found from the nearby x. Nothing if the equations leave a direction
  /// free, or if their factor is too large or too late.
  static std::optional<Vector> vertex(const LinearProgramData<Scalar>& face, Vector x,
                                      const Driver& driver) {
    const auto count_fixed = [](const Vector& lower, const Vector& upper) {
      return (lower.array() == upper.array()).count();
    };
    const Index free = x.size() - count_fixed(face.column_lower, face.column_upper);
    if (free > count_fixed(face.row_lower, face.row_upper)) return std::nullopt;
    x = x.cwiseMax(face.column_lower).cwiseMin(face.column_upper);
    if (free == 0) return x;
    FaceEquations equations{face, driver};
    if (!equations.factorise() || !equations.has_one_solution()) return std::nullopt;
    const Wide start = equations.largest(x);
    equations.solve(x);
    equations.remove_rounding(x, std::max(start, equations.largest(x)));
    return x;
  }

 private:
  /// A step minimises |d|^2 + |A d - r|^2 / regularisation, in scaled units. Repeating it removes
  /// the error along each singular value that is well above the root of that.
  static constexpr auto regularisation = static_cast<Wide>(1e-13);
  static constexpr int most_steps = 24;
  /// A direction that the equations do not see keeps far more than this share of a random vector.
  static constexpr auto vanished = static_cast<Wide>(1e-8);

  FaceEquations(const LinearProgramData<Scalar>& face, const Driver& driver)
      : face_(face),
        program_(stated()),
        system_(program_, [&driver] { return driver.out_of_time(); }) {}

  /// The free variables, and then a multiplier for each equation that has one of them.
  ConicForm<Wide> stated() {
    ConicForm<Wide> form;
    Eigen::VectorX<Index> of_column = Eigen::VectorX<Index>::Constant(face_.matrix.cols(), -1);
    Eigen::VectorX<Index> of_row = Eigen::VectorX<Index>::Constant(face_.matrix.rows(), -1);
    for (Index j = 0; j < of_column.size(); ++j) {
      if (face_.column_lower(j) < face_.column_upper(j))
        of_column(j) = form.add_variables(1, 1), columns_.push_back(j);
    }
    for_each_entry(face_.matrix, [&](Index i, Index j, Scalar value) {
      if (of_column(j) < 0 || value == 0 || face_.row_lower(i) < face_.row_upper(i)) return;
      if (of_row(i) < 0) of_row(i) = form.add_variables(1, -1), rows_.push_back(i);
      form.add_product(of_column(j), of_row(i), value);
    });
    return form;
  }

  /// The two weights have the product `regularisation`.
  bool factorise() {
    const Wide weight = std::sqrt(regularisation);
    const auto no_cone = [](const auto& /*block*/) { return ConePair<Wide>{}; };
    return std::isfinite(system_.cost()) && system_.factorise({}, no_cone, {weight, weight});
  }

  /// The step that removes the residuals which `v` holds in the multipliers' places.
  void step(Flat<Wide>& v) {
    std::fill_n(v.data(), program_.minimisers, Wide{0});
    system_.solve(v);
    std::fill_n(v.data() + program_.minimisers, v.size() - program_.minimisers, Wide{0});
  }

  /// Solves A d = 0 from a random d, which must then vanish.
  bool has_one_solution() {
    Flat<Wide> d = probe_like(program_.units, 0), change;
    std::fill_n(d.data() + program_.minimisers, d.size() - program_.minimisers, Wide{0});
    for (int count = 0; count < most_steps && max_norm(d) > vanished; ++count) {
      program_.matrix.multiply(d, change);
      step(change);
      d += change;
    }
    return max_norm(d) <= vanished;
  }

  /// It goes on while the residuals fall, so that whole numbers come out whole.
  void solve(Vector& x) {
    Flat<Wide> change(program_.size(), 0);
    Wide least = infinity<Wide>;
    for (int count = 0; count < most_steps; ++count) {
      const Vector activity = times(face_.matrix, x);
      for (Index k = program_.minimisers; const Index i : rows_) {
        change(k) = program_.units(k) * (activity(i) - face_.row_lower(i));
        ++k;
      }
      const Wide residual = norm(change.segment(program_.minimisers, std::ssize(rows_)));
      if (!(residual < least)) break;
      least = residual;
      step(change);
      for (Index k = 0; const Index j : columns_) {
        x(j) += static_cast<Scalar>(program_.units(k) * change(k));
        ++k;
      }
    }
  }

  /// Of the free variables, in scaled units.
  [[nodiscard]] Wide largest(const Vector& x) const {
    Wide size = 0;
    for (Index k = 0; const Index j : columns_)
      size = std::max(size, std::abs(x(j)) / program_.units(k++));
    return size;
  }

  /// Puts a variable on a bound or a whole number that is within rounding of it.
  void remove_rounding(Vector& x, Wide size) const {
    for (Index k = 0; const Index j : columns_) {
      const Wide slack =
          sum_rounding<Scalar> * std::abs(x(j)) + epsilon<Scalar> * size * program_.units(k++);
      for (const Scalar exact : {std::round(x(j)), face_.column_lower(j), face_.column_upper(j)}) {
        if (std::abs(x(j) - exact) <= slack) x(j) = exact + 0;  // never -0
      }
    }
  }

  const LinearProgramData<Scalar>& face_;
  std::vector<Index> columns_, rows_;
  ConicProgram<Wide> program_;
  NewtonSystem<Wide> system_;
};

}  // namespace saddle::detail
