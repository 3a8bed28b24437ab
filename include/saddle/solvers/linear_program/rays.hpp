// Rays that prove a linear program infeasible or unbounded: their test, and their search.
#pragma once

#include <Eigen/Core>
#include <Eigen/SparseCore>
#include <algorithm>
#include <cmath>
#include <optional>
#include <vector>

#include "saddle/linalg/factors/normal_equations.hpp"
#include "saddle/solvers/conic/error.hpp"
#include "saddle/solvers/driver.hpp"
#include "saddle/solvers/linear_lagrangian/residuals.hpp"
#include "saddle/solvers/linear_program/prepared_program.hpp"
#include "saddle/solvers/linear_program/sign_cone.hpp"

namespace saddle::detail {

/// The directions in which a box has no end.
template <class Vector>
Vector recession_of(const Vector& bound) {
  return bound.array().isFinite().select(0, bound);
}

/// Whether y'Ax exceeds what the rows allow, for every x within its bounds.
template <class Scalar>
bool proves_infeasible(const LinearProgramData<Scalar>& lp, const Eigen::VectorX<Scalar>& y) {
  using Vector = Eigen::VectorX<Scalar>;
  const Vector terms = term_sizes(transpose_of(lp.matrix), y);
  Vector down = -transpose_times(lp.matrix, y);
  // Each entry is as uncertain as its terms are large, even where they cancel.
  Scalar magnitude = 0;
  for (Index j = 0; j < down.size(); ++j) {
    if (std::abs(down(j)) <= ray_precision<Scalar>() * terms(j)) down(j) = 0;
    magnitude +=
        terms(j) * std::abs(limiting_point(-down(j), lp.column_lower(j), lp.column_upper(j)));
  }
  const BoxSupport<Scalar> rows{y, lp.row_lower, lp.row_upper, row_team(lp.matrix)};
  const BoxSupport<Scalar> columns{down, lp.column_lower, lp.column_upper};
  return max_norm(rows.unbounded, row_team(lp.matrix)) == 0 && max_norm(columns.unbounded) == 0 &&
         -(rows.value + columns.value) >
             ray_margin<Scalar> * ray_precision<Scalar>() * (rows.magnitude + magnitude);
}

/// Whether d improves the objective, and keeps any feasible point feasible.
template <class Scalar>
bool is_improving_ray(const LinearProgramData<Scalar>& lp, const Eigen::VectorX<Scalar>& d) {
  using Vector = Eigen::VectorX<Scalar>;
  const Vector row_violations =
      violations(times(lp.matrix, d), recession_of(lp.row_lower), recession_of(lp.row_upper));
  return max_norm(violations(d, recession_of(lp.column_lower), recession_of(lp.column_upper))) ==
             0 &&
         row_team(lp.matrix).all(
             (row_violations.array() <= ray_precision<Scalar>() * term_sizes(lp.matrix, d).array())
                 .all()) &&
         -sign_of(lp) * dot(lp.cost, d) >
             ray_margin<Scalar> * ray_precision<Scalar>() * dot(lp.cost.cwiseAbs(), d.cwiseAbs());
}

/// Looks for rays of one kind among a method's steps. A ray d lies in a cone of signs, and so does
/// its image, which is A d for a primal ray and -A'd for a dual one.
template <class Scalar>
class RaySearch {
 public:
  using Vector = Eigen::VectorX<Scalar>;

  RaySearch(const LinearProgramData<Scalar>& original, const PreparedProgram<Scalar>& program,
            bool dual)
      : original_(original), program_(program), lp_(program.form()), dual_(dual) {
    if (!dual) {
      const auto is_absent = [](Scalar bound) { return std::isinf(bound); };
      cone_ = {lp_.lower, lp_.upper, is_absent};
      image_cone_ = {lp_.row_lower, lp_.row_upper, is_absent};
      return;
    }
    // A loose bound would magnify a ray's error, so the search aims to do without it.
    const auto tight = [&](const Vector& bounds, Scalar sign, bool of_rows) {
      Vector kept = program.without_loose(bounds, sign, of_rows);
      has_loose_bounds_ = has_loose_bounds_ || kept != bounds;
      return kept;
    };
    const auto is_present = [](Scalar bound) { return std::isfinite(bound); };
    cone_ = {tight(lp_.row_lower, -1, true), tight(lp_.row_upper, 1, true), is_present};
    image_cone_ = {tight(lp_.lower, -1, false), tight(lp_.upper, 1, false), is_present};
    has_loose_bounds_ = team_.any(has_loose_bounds_);
  }

  /// Returns a checked ray of the original program, if one lies near `move`. If the other side's
  /// point `other` were near a solution, the gain along `move` could not far exceed its violations
  /// weighted by `other`. So only a larger gain is followed up.
  std::optional<Vector> examine(const Vector& move, const Vector& other, double budget,
                                const Driver& driver) {
    if (dual_ && all_finite(move, team_) && work_ <= budget) {
      if (auto ray = by_loose_bounds(move)) return ray;
    }
    Vector d = cone_.projection(move);
    if (work_ > budget || !all_finite(d, team_) || max_norm(d, team_) == 0) return std::nullopt;
    d /= max_norm(d, team_);
    if (!dual_ && dot(lp_.cost, d) >= 0) return std::nullopt;
    Vector image = image_of(d);
    const Scalar explained = dot(image_cone_.violations(image), other.cwiseAbs(), image_team_);
    if (!(gain(d, image) > least_gain_ratio * explained)) return std::nullopt;
    if (auto ray = checked(d)) return ray;
    return refined(std::move(d), std::move(image), budget, driver);
  }

  std::optional<Vector> checked(const Vector& d) {
    work_ += check_cost * program_.iteration_cost();
    Vector ray = dual_ ? program_.original_y(d, 0) : program_.original_x(d, 0);
    if (!std::isnormal(max_norm(ray, team_))) return std::nullopt;
    ray /= max_norm(ray, team_);  // or the violations of a tiny ray could underflow
    if (!(dual_ ? proves_infeasible(original_, ray) : is_improving_ray(original_, ray)))
      return std::nullopt;
    return ray;
  }

 private:
  /// A candidate must gain this many times what its violations could explain.
  static constexpr Scalar least_gain_ratio = 4;
  /// A check in the original program costs about this many iterations.
  static constexpr double check_cost = 10;
  /// Each round holds more entries of the image at 0. Conjugate gradients cost more, and get few.
  static constexpr int most_rounds = 12;
  static constexpr int few_rounds = 4;
  /// Each round repeats its solve, as iterative refinement.
  static constexpr int direct_passes = 4;
  static constexpr int iterative_passes = 2;
  /// An entry of the image that is this near to a wrong sign is held at 0 too.
  static constexpr Scalar most_margin = Scalar{1} / 1'000'000;
  /// This diagonal keeps the normal equations definite when the held rows are dependent.
  static constexpr Scalar regularisation = 10'000 * epsilon<Scalar>;
  /// The move as it is, if it proves a conflict that takes a loose bound.
  std::optional<Vector> by_loose_bounds(const Vector& move) {
    if (!has_loose_bounds_) return std::nullopt;
    const Vector d = with_allowed_signs(move, lp_.row_lower, lp_.row_upper);
    return max_norm(d, team_) > 0 ? checked(d / max_norm(d, team_)) : std::nullopt;
  }

  [[nodiscard]] Vector image_of(const Vector& d) const {
    return dual_ ? Vector{-program_.product(true, d)} : program_.product(false, d);
  }

  [[nodiscard]] Scalar gain(const Vector& d, const Vector& image) const {
    if (!dual_) return -dot(lp_.cost, d);
    const Vector allowed = image_cone_.projection(image);
    return -BoxSupport<Scalar>{d, lp_.row_lower, lp_.row_upper, team_}.value -
           BoxSupport<Scalar>{allowed, lp_.lower, lp_.upper}.value;
  }

  /// The adjoint of `image_of`, on a support.
  [[nodiscard]] Vector adjoint_of(const Vector& z, const std::vector<Index>& support) const {
    const Vector whole = program_.product(!dual_, z);
    Vector back = zeros_like(whole);
    for (const Index j : support) back(j) = dual_ ? -whole(j) : whole(j);
    return back;
  }

  /// The shortest d on a support whose image matches `residual` where `diagonal` is finite, by
  /// conjugate gradients on the least-squares problem.
  Vector least_change(Vector residual, const Vector& diagonal, const std::vector<Index>& support,
                      const Driver& driver) {
    constexpr int most_steps = 400;
    const auto held = [&](Vector image) {
      for (Index i = 0; i < image.size(); ++i) image(i) = std::isinf(diagonal(i)) ? 0 : image(i);
      return image;
    };
    residual = held(std::move(residual));
    Vector direction = adjoint_of(residual, support);
    Vector change = zeros_like(direction);
    Scalar squared_gradient = dot(direction, direction, team_);
    const Scalar enough = sum_rounding<Scalar> * squared_gradient;
    for (int count = 0; count < most_steps && squared_gradient > enough && !driver.out_of_time();
         ++count) {
      work_ += 2 * program_.iteration_cost();
      const Vector image = held(image_of(direction));
      const Scalar step = squared_gradient / dot(image, image, image_team_);
      add_multiple(change.data(), step, direction.data(), direction.size());
      add_multiple(residual.data(), -step, image.data(), residual.size());
      Vector gradient = adjoint_of(residual, support);
      const Scalar before = std::exchange(squared_gradient, dot(gradient, gradient, team_));
      add_multiple(gradient.data(), squared_gradient / before, direction.data(), direction.size());
      direction = std::move(gradient);
    }
    return change;
  }

  /// Projects d, on its support, so that the image is 0 wherever it has been seen to violate its
  /// sign. Most early candidates are false, so a large program gives up once it has overrun its
  /// budget.
  std::optional<Vector> refined(Vector d, Vector image, double budget, const Driver& driver) {
    constexpr double trifling_work = 10'000'000;
    const double most_work = std::max(2 * budget, trifling_work);
    Eigen::SparseMatrix<Scalar> transposed;
    if (dual_ && program_.is_factorable()) transposed = -lp_.matrix.transpose();
    NormalEquations<Scalar> system{dual_ ? transposed : lp_.matrix,
                                   [&] { return driver.out_of_time(); }};
    Vector diagonal = Vector::Constant(image.size(), infinity<Scalar>);

    bool is_factored = true;
    std::optional<Vector> ray;
    for (int round = 0; round < most_rounds && !ray && (is_factored || round < few_rounds) &&
                        system.work() <= most_work && gain(d, image) > 0 && !driver.out_of_time();
         ++round) {
      const Scalar violation = max_norm(image_cone_.violations(image), image_team_);
      const Scalar margin = std::min(violation, most_margin);
      for (Index i = 0; i < image.size(); ++i) {
        const bool held =
            image(i) < image_cone_.lower(i) + margin || image(i) > image_cone_.upper(i) - margin;
        if (held) diagonal(i) = regularisation;
      }
      std::vector<Index> support;
      for (Index j = 0; j < d.size(); ++j) {
        if (d(j) != 0) support.push_back(j);
      }
      is_factored = program_.is_factorable() && std::isfinite(system.analyse(support, diagonal)) &&
                    system.factorise();
      for (int pass = 0; pass < (is_factored ? direct_passes : iterative_passes); ++pass) {
        d -= is_factored ? adjoint_of(system.solve(image), support)
                         : least_change(image, diagonal, support, driver);
        image = image_of(d);
      }
      d = cone_.projection(std::move(d));
      d = (d.array().abs() > ray_margin<Scalar> * ray_precision<Scalar>() * max_norm(d, team_))
              .select(d, 0);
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
  Team team_ = dual_ ? lp_.team : Team{};
  Team image_team_ = dual_ ? Team{} : lp_.team;
  bool has_loose_bounds_ = false;
  SignCone<Scalar> cone_, image_cone_;
  double work_ = 0;
};

}  // namespace saddle::detail
