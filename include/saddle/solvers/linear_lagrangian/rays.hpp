// Rays that prove a linear program infeasible or unbounded: their test, and their search.
#pragma once

#include <Eigen/Core>
#include <Eigen/SparseCore>
#include <algorithm>
#include <cmath>
#include <optional>
#include <vector>

#include "saddle/linalg/normal_equations.hpp"
#include "saddle/solvers/driver.hpp"
#include "saddle/solvers/linear_lagrangian/prepared_program.hpp"
#include "saddle/solvers/linear_lagrangian/residuals.hpp"

namespace saddle::detail {

/// A ray must be exact for a matrix within this relative distance of A in every entry, about 1e-12
/// in double. Unlike a test on norms, no scaling of a solvable program passes that.
template <class Scalar>
Scalar ray_precision() {
  return static_cast<Scalar>(std::pow(epsilon<Scalar>, 0.75));
}

/// The directions in which a box has no end.
template <class Vector>
Vector recession_of(const Vector& bound) {
  return bound.array().isFinite().select(0, bound);
}

/// Whether y'Ax exceeds what the rows allow, for every x within its bounds.
template <class Scalar>
bool proves_infeasible(const LinearProgramData<Scalar>& lp, const Eigen::VectorX<Scalar>& y) {
  using Vector = Eigen::VectorX<Scalar>;
  const Vector slack = ray_precision<Scalar>() * term_sizes(transpose_of(lp.matrix), y);
  Vector down = -transpose_times(lp.matrix, y);
  down = (down.cwiseAbs().array() <= slack.array()).select(0, down);
  const BoxSupport<Scalar> rows{y, lp.row_lower, lp.row_upper};
  const BoxSupport<Scalar> columns{down, lp.column_lower, lp.column_upper};
  return max_norm(rows.unbounded) == 0 && max_norm(columns.unbounded) == 0 &&
         -(rows.value + columns.value) >
             16 * ray_precision<Scalar>() * (rows.magnitude + columns.magnitude);
}

/// Whether d improves the objective, and keeps any feasible point feasible.
template <class Scalar>
bool is_improving_ray(const LinearProgramData<Scalar>& lp, const Eigen::VectorX<Scalar>& d) {
  using Vector = Eigen::VectorX<Scalar>;
  const Vector misses =
      violations(times(lp.matrix, d), recession_of(lp.row_lower), recession_of(lp.row_upper));
  return max_norm(violations(d, recession_of(lp.column_lower), recession_of(lp.column_upper))) ==
             0 &&
         (misses.array() <= ray_precision<Scalar>() * term_sizes(lp.matrix, d).array()).all() &&
         -sign_of(lp) * dot(lp.cost, d) >
             16 * ray_precision<Scalar>() * dot(lp.cost.cwiseAbs(), d.cwiseAbs());
}

/// Looks for rays of one kind among a method's moves. A ray d lies in a box of signs, and so does
/// its image, which is A d for a primal ray and -A'd for a dual one.
template <class Scalar>
class RaySearch {
 public:
  using Vector = Eigen::VectorX<Scalar>;

  RaySearch(const LinearProgramData<Scalar>& original, const PreparedProgram<Scalar>& program,
            bool dual)
      : original_(original), program_(program), lp_(program.form()), dual_(dual) {
    if (!dual) {
      lower_ = recession_of(lp_.lower);
      upper_ = recession_of(lp_.upper);
      image_lower_ = recession_of(lp_.row_lower);
      image_upper_ = recession_of(lp_.row_upper);
      return;
    }
    // A loose bound would magnify a ray's error, so the search aims to do without it.
    const auto limit = [&](const Vector& bounds, Scalar sign, bool of_rows) {
      const Vector kept = program.without_loose(bounds, sign, of_rows);
      has_loose_bounds_ = has_loose_bounds_ || kept != bounds;
      return multiplier_limit(kept, sign);
    };
    lower_ = limit(lp_.row_lower, -1, true);
    upper_ = limit(lp_.row_upper, 1, true);
    image_lower_ = limit(lp_.lower, -1, false);
    image_upper_ = limit(lp_.upper, 1, false);
  }

  /// A checked ray of the original program, if one lies near `move`. Were `other`, the point on the
  /// other side, near a solution, then the move's gain could not far exceed its misses times that.
  std::optional<Vector> examine(const Vector& move, const Vector& other, double budget,
                                const Driver& driver) {
    if (dual_ && all_finite(move) && work_ <= budget) {
      if (auto ray = by_loose_bounds(move)) return ray;
    }
    Vector d = move.cwiseMax(lower_).cwiseMin(upper_);
    if (work_ > budget || !all_finite(d) || max_norm(d) == 0) return std::nullopt;
    d /= max_norm(d);
    if (!dual_ && dot(lp_.cost, d) >= 0) return std::nullopt;
    Vector image = image_of(d);
    const Scalar doubt = dot(violations(image, image_lower_, image_upper_), other.cwiseAbs());
    if (!(gain(d, image) > 4 * doubt)) return std::nullopt;
    if (auto ray = checked(d)) return ray;
    if (!program_.has_entries()) return std::nullopt;
    return refined(std::move(d), std::move(image), driver);
  }

  std::optional<Vector> checked(const Vector& d) {
    work_ += 10 * program_.iteration_cost();
    Vector ray = dual_ ? program_.original_y(d, 0) : program_.original_x(d, 0);
    if (!std::isnormal(max_norm(ray))) return std::nullopt;
    ray /= max_norm(ray);  // or what a tiny ray misses could underflow
    if (!(dual_ ? proves_infeasible(original_, ray) : is_improving_ray(original_, ray)))
      return std::nullopt;
    return ray;
  }

 private:
  /// The move as it is, if it proves a conflict that takes a loose bound.
  std::optional<Vector> by_loose_bounds(const Vector& move) {
    if (!has_loose_bounds_) return std::nullopt;
    const Vector d = with_allowed_signs(move, lp_.row_lower, lp_.row_upper);
    return max_norm(d) > 0 ? checked(d / max_norm(d)) : std::nullopt;
  }

  [[nodiscard]] Vector image_of(const Vector& d) const {
    return dual_ ? Vector{-program_.product(true, d)} : program_.product(false, d);
  }

  [[nodiscard]] Scalar gain(const Vector& d, const Vector& image) const {
    if (!dual_) return -dot(lp_.cost, d);
    const Vector allowed = image.cwiseMax(image_lower_).cwiseMin(image_upper_);
    return -BoxSupport<Scalar>{d, lp_.row_lower, lp_.row_upper}.value -
           BoxSupport<Scalar>{allowed, lp_.lower, lp_.upper}.value;
  }

  /// Projects d, on its support, so that the image is 0 wherever it has been seen to miss.
  std::optional<Vector> refined(Vector d, Vector image, const Driver& driver) {
    Eigen::SparseMatrix<Scalar> transposed;
    if (dual_) transposed = -lp_.matrix.transpose();
    NormalEquations<Scalar> system{dual_ ? transposed : lp_.matrix};
    Vector diagonal = Vector::Constant(image.size(), infinity<Scalar>);
    std::optional<Vector> ray;
    for (int round = 0; round < 12 && !ray && gain(d, image) > 0 && !driver.out_of_time();
         ++round) {
      const Scalar miss = max_norm(violations(image, image_lower_, image_upper_));
      const Scalar margin = std::min(miss, Scalar{1} / 1'000'000);
      for (Index i = 0; i < image.size(); ++i) {
        const bool held =
            image(i) < image_lower_(i) + margin || image(i) > image_upper_(i) - margin;
        if (held) diagonal(i) = 10'000 * epsilon<Scalar>;
      }
      std::vector<Index> support;
      for (Index j = 0; j < d.size(); ++j) {
        if (d(j) != 0) support.push_back(j);
      }
      if (!std::isfinite(system.analyse(support, diagonal)) || !system.factorise()) break;
      for (int pass = 0; pass < 4; ++pass) {
        const Vector back = program_.product(!dual_, system.solve(image));
        for (const Index j : support) d(j) += dual_ ? back(j) : -back(j);
        image = image_of(d);
      }
      d = d.cwiseMax(lower_).cwiseMin(upper_);
      d = (d.array().abs() > 16 * ray_precision<Scalar>() * max_norm(d)).select(d, 0);
      image = image_of(d);
      ray = checked(d);
    }
    work_ += system.work();
    return ray;
  }

  const LinearProgramData<Scalar>& original_;
  const PreparedProgram<Scalar>& program_;
  const StandardForm<Scalar>& lp_;
  bool dual_;
  bool has_loose_bounds_ = false;
  Vector lower_, upper_, image_lower_, image_upper_;
  double work_ = 0;
};

}  // namespace saddle::detail
