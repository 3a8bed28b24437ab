// Moves an optimal point of a linear program to an optimal vertex, without a simplex method.
//
// The multipliers show which variables and rows lie on a bound in every solution. Fixing those
// leaves the optimal face. Under random costs it has one best point, which is a vertex (Ge, Wang,
// Xiong and Ye, arXiv 2102.09420).
#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <cstdint>
#include <new>
#include <optional>
#include <utility>

#include "saddle/models/linear_program.hpp"
#include "saddle/models/linear_program/face.hpp"
#include "saddle/solvers/job.hpp"

namespace saddle {
namespace detail {

template <class Scalar>
class VertexSearch {
 public:
  using Vector = Eigen::VectorX<Scalar>;
  using Face = LinearProgramData<Scalar>;

  /// It refers to the program and the job.
  VertexSearch(const LinearProgram<Scalar>& lp, const Result<Vector>& optimum, Job& job)
      : lp_(lp),
        optimum_(optimum),
        job_(job),
        tolerance_(
            std::max(static_cast<Scalar>(job.options().tolerance.template for_scalar<Scalar>()),
                     optimum.error)),
        most_iterations_(least_iterations + patience * optimum.iterations) {}

  /// If the optimum is too rough to show its face, it is solved for again, closely.
  std::optional<Result<Vector>> run() {
    if (auto found = descend()) return found;
    if (job_.exhausted_limit()) return std::nullopt;
    Result<Vector> closer = solve_closely(lp_);
    if (!(closer.error < optimum_.error)) return std::nullopt;
    optimum_ = std::move(closer);
    return descend();
  }

 private:
  /// Each round leaves a smaller face, and the first nearly always leaves a point.
  static constexpr std::uint64_t most_rounds = 4;
  /// A bound is fixed for good if the distance to it is this share of its multiplier, both beside
  /// their usual sizes.
  static constexpr auto clear_share = static_cast<Scalar>(1e-3);
  /// A distance below this share of the usual one is within the error of a close solve.
  static constexpr auto noise = static_cast<Scalar>(1e-9);
  /// A vertex meets each row within this share of its terms. Data of eight digits leave vertices
  /// that are closer together than a solve can tell.
  static constexpr Scalar feasibility = std::max(static_cast<Scalar>(1e-7), solve_rounding<Scalar>);
  /// The random costs are together worth this share of the tolerance.
  static constexpr auto cost_share = static_cast<Scalar>(0.25);
  /// A face is solved to this many times the rounding of a solve, for its bounds to stand out.
  static constexpr double closeness = 256;
  /// A face is no harder than the whole, so a run that takes far longer is held up by rounding.
  static constexpr std::int64_t patience = 4, least_iterations = 2000;

  /// Goes to smaller faces until one is a vertex. Nothing if it runs out of rounds or limits, or
  /// has fixed a bound that the solutions do not lie on.
  std::optional<Result<Vector>> descend() {
    Face face = minimising_form();
    Result<Vector> at = optimum_;
    for (std::uint64_t round = 0;; ++round) {
      const Complementarity pairs = complementarity(face, at);
      if (auto found = vertex_of(fixed(face, pairs, true), at.x)) return found;
      if (round == most_rounds || job_.exhausted_limit()) return std::nullopt;
      face = fixed(std::move(face), pairs, false);
      perturb(face, pairs, at.y, round);
      at = solve_closely(LinearProgram<Scalar>{face});
      if (!(at.error < tolerance_ && lp_.certify(at.x, optimum_.y).error <= tolerance_))
        return std::nullopt;
    }
  }

  /// The variables, and then the rows, in the units of the scaled program.
  struct Complementarity {
    /// To the nearer bound, and the multiplier that presses against it; below 0 if it pulls away.
    Flat<Scalar> distances, multipliers;
    /// 1 where the nearer bound is the lower, and -1 where it is the upper.
    Flat<Scalar> sides;
    Scalar usual_size = 0, usual_multiplier = 0;
  };

  [[nodiscard]] Face minimising_form() const {
    Face face = lp_.data();
    face.cost *= sign_of(face), face.offset = 0, face.sense = Sense::minimise;
    return face;
  }

  /// Calls `visit(k, lower, upper, unit)` for each variable and then each row.
  template <class AnyFace, class Visit>
  void for_each_bounded(AnyFace& face, const Visit& visit) const {
    const Scaling<Scalar>& by = units_of(lp_).scaling;
    const Index n = lp_.x_size();
    for (Index j = 0; j < n; ++j)
      visit(j, face.column_lower(j), face.column_upper(j), by.columns(j));
    for (Index i = 0; i < lp_.y_size(); ++i)
      visit(n + i, face.row_lower(i), face.row_upper(i), 1 / by.rows(i));
  }

  [[nodiscard]] Complementarity complementarity(const Face& face, const Result<Vector>& at) const {
    const Index n = lp_.x_size();
    const Vector activity = times(face.matrix, at.x), image = transpose_times(face.matrix, at.y);
    const Flat<Scalar> zeros(n + lp_.y_size(), 0);
    Complementarity pairs{zeros, zeros, zeros};
    Scalar size_sum = 0, multiplier_sum = 0, count = 0;
    for_each_bounded(face, [&](Index k, Scalar lower, Scalar upper, Scalar unit) {
      const Scalar value = k < n ? at.x(k) : activity(k - n);
      const Scalar multiplier = k < n ? face.cost(k) + image(k) : -at.y(k - n);
      pairs.sides(k) = value - lower <= upper - value ? 1 : -1;
      pairs.distances(k) = std::max<Scalar>(std::min(value - lower, upper - value), 0) / unit;
      pairs.multipliers(k) = pairs.sides(k) * multiplier * unit;
      if (lower == upper || std::isinf(pairs.distances(k))) return;
      size_sum +=
          std::min(pairs.distances(k), std::abs(value) / unit + units_of(lp_).bounds.typical),
          multiplier_sum += std::abs(pairs.multipliers(k)), ++count;
    });
    pairs.usual_size = size_sum / std::max<Scalar>(count, 1);
    pairs.usual_multiplier = multiplier_sum / std::max<Scalar>(count, 1);
    return pairs;
  }

  /// Fixes the bounds that their multipliers clearly press against. A `guess` fixes those that are
  /// merely more likely than not, and those that the point lies on.
  [[nodiscard]] Face fixed(Face face, const Complementarity& pairs, bool guess) const {
    for_each_bounded(face, [&](Index k, Scalar& lower, Scalar& upper, Scalar /*unit*/) {
      const Scalar distance = relative(pairs.distances(k), pairs.usual_size);
      const Scalar multiplier =
          relative(std::max<Scalar>(pairs.multipliers(k), 0), pairs.usual_multiplier);
      if (std::isinf(pairs.distances(k))) return;
      if (guess ? distance <= std::max(multiplier, noise)
                : distance + noise <= clear_share * multiplier)
        lower = upper = pairs.sides(k) > 0 ? lower : upper;
    });
    return face;
  }

  /// On the face the costs are nearly a combination of its equations, so that part is taken out.
  /// Random costs on the distances to the bounds are then added, which are together worth a share
  /// of the tolerance. They cannot make the face unbounded.
  void perturb(Face& face, const Complementarity& pairs, const Vector& y,
               std::uint64_t seed) const {
    const Index n = lp_.x_size();
    Flat<Scalar> costs = probe_like(pairs.sides, seed).abs();
    Scalar worth = 0;
    for_each_bounded(face, [&](Index k, Scalar lower, Scalar upper, Scalar unit) {
      if (lower == upper || std::isinf(pairs.distances(k))) return void(costs(k) = 0);
      const Scalar scale = pairs.distances(k) + pairs.usual_size;
      worth += costs(k) * relative(pairs.distances(k), scale);
      costs(k) *= scale > 0 ? pairs.sides(k) / (scale * unit) : 0;
    });
    const Scalar budget =
        cost_share * tolerance_ * std::max(std::abs(optimum_.value), units_of(lp_).unit_of_zero());
    const Scalar weight = budget / std::max<Scalar>(worth, 1);
    Vector of_rows(lp_.y_size());
    for (Index i = 0; i < of_rows.size(); ++i)
      of_rows(i) = face.row_lower(i) == face.row_upper(i) ? y(i) : weight * costs(n + i);
    face.cost += transpose_times(face.matrix, of_rows);
    for (Index j = 0; j < n; ++j)
      face.cost(j) =
          face.column_lower(j) == face.column_upper(j) ? 0 : face.cost(j) + weight * costs(j);
    face.cost /= weight;
  }

  Result<Vector> solve_closely(const LinearProgram<Scalar>& lp) {
    Options options = job_.options();
    options.tolerance = closeness * static_cast<double>(solve_rounding<Scalar>);
    options.max_iterations = std::min(options.max_iterations, most_iterations_);
    return job_.counted(solve(lp, options));
  }

  /// The face's vertex, if it has one that meets the bounds and is optimal.
  std::optional<Result<Vector>> vertex_of(const Face& face, const Vector& x) {
    std::optional<Vector> found = FaceEquations<Scalar>::vertex(face, x, Driver{job_.options()});
    if (!found) return std::nullopt;
    const Vector inside = found->cwiseMax(face.column_lower).cwiseMin(face.column_upper);
    const Vector activity = times(face.matrix, inside), terms = term_sizes(face.matrix, inside);
    const Scaling<Scalar>& by = units_of(lp_).scaling;
    const Scalar largest = max_norm(Vector{terms.cwiseProduct(by.rows)});
    for (Index i = 0; i < activity.size(); ++i) {
      const Scalar violation =
          std::max(face.row_lower(i) - activity(i), activity(i) - face.row_upper(i));
      if (violation > feasibility * terms(i) + operation_rounding<Scalar> * largest / by.rows(i))
        return std::nullopt;
    }
    // A row with slack gets a price of exactly 0, unless the proof needs what it had.
    Vector prices = optimum_.y;
    for (Index i = 0; i < prices.size(); ++i) {
      if (face.row_lower(i) < face.row_upper(i)) prices(i) = 0;
    }
    for (const Vector* y : {&prices, &optimum_.y}) {
      const Certificate<Scalar> certificate = lp_.certify(inside, *y);
      if (certificate.error <= tolerance_)
        return Result<Vector>{certificate, Status::optimal, inside.array() + 0, *y};
    }
    return std::nullopt;
  }

  const LinearProgram<Scalar>& lp_;
  Result<Vector> optimum_;
  Job& job_;
  Scalar tolerance_;
  std::int64_t most_iterations_;
};

}  // namespace detail

/// An optimal vertex, from the optimal result of `solve`. Its variables lie exactly on the bounds
/// that define it. If there is no vertex, or a limit or
/// the memory runs out first, `optimum` comes back with `is_vertex` false. So does any result that
/// is not optimal. The limits, like the iterations, seconds and route, include what `optimum` took.
template <class Scalar>
LinearProgramResult<Scalar> find_vertex(const LinearProgram<Scalar>& lp,
                                        LinearProgramResult<Scalar> optimum,
                                        const Options& options = {}) {
  detail::Job job{options};
  detail::require_sizes(lp, optimum.x, optimum.y);
  if (optimum.status != Status::optimal) return optimum;
  job.continue_from(optimum);
  try {
    if (auto vertex = detail::VertexSearch<Scalar>{lp, optimum, job}.run()) {
      optimum = describe(lp, std::move(*vertex));
      optimum.is_vertex = true;
    }
  } catch (const std::bad_alloc&) {
    optimum.is_vertex = false;
  }
  job.write_cost(optimum);
  return optimum;
}

#ifdef SADDLE_COMPILED
extern template LinearProgramResult<double> find_vertex(const LinearProgram<>&,
                                                        LinearProgramResult<double>,
                                                        const Options&);
#endif

}  // namespace saddle
