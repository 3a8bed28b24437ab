// Reduces an infeasible linear program to rows of which none can be dropped, by the deletion filter
// (Chinneck and Dravnieks, 1991). Rows are dropped in batches, and each new ray drops those that it
// does not use.
#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <utility>
#include <vector>

#include "saddle/linalg/storage/sparse_builder.hpp"
#include "saddle/models/linear_program.hpp"
#include "saddle/solvers/job.hpp"

namespace saddle {

/// Rows that no point within the variables' bounds can meet together.
template <class Scalar = double>
struct Conflict {
  /// In rising order. They are empty if bounds cross.
  std::vector<Eigen::Index> rows{};
  /// The variables whose lower, and whose upper, bound takes part.
  std::vector<Eigen::Index> lower_bounds{}, upper_bounds{};
  /// The proof, as in a LinearProgramResult. It is 0 outside `rows`.
  Eigen::VectorX<Scalar> ray{};
  /// The least sum of the rows' violations, or by how much bounds cross.
  Scalar violation = 0;
  /// Whether the others can be met without any one of the rows. It is false if a limit or rounding
  /// left that open; the rows then still conflict.
  bool is_irreducible = false;
  /// With those of the solve that found the program infeasible.
  std::int64_t iterations = 0;
  double seconds = 0;
  std::vector<Stage> route{};
};

namespace detail {

template <class Scalar>
class ConflictSearch {
 public:
  using Vector = Eigen::VectorX<Scalar>;
  using Rows = std::vector<Index>;

  /// It refers to its arguments.
  ConflictSearch(const LinearProgramData<Scalar>& lp, Job& job) : lp_(lp), job_(job) {}

  Conflict<Scalar> run(const Vector& ray) {
    Conflict<Scalar> conflict{.ray = ray, .is_irreducible = true};
    if (finds_crossed_bounds(conflict)) return conflict;
    list_entries(ray);
    Rows needed, open = support(ray);
    for (std::size_t batch = open.size() / 2; !open.empty() && !job_.exhausted_limit();) {
      batch = std::clamp<std::size_t>(batch, 1, open.size());
      Rows kept = needed;
      kept.insert(kept.end(), open.begin(), open.end() - static_cast<std::ptrdiff_t>(batch));
      const LinearProgramResult<Scalar> trial = kept.empty() ? feasible() : solve_part(kept, false);
      if (trial.status == Status::infeasible) {
        conflict.ray.setZero();
        for (Index k = 0; const Index i : kept) conflict.ray(i) = trial.ray(k++);
        for (Rows* rows : {&needed, &open})
          std::erase_if(*rows, [&](Index i) { return conflict.ray(i) == 0; });
        batch *= 2;
      } else if (batch > 1) {
        batch /= 2;
      } else {
        conflict.is_irreducible = conflict.is_irreducible && trial.status == Status::optimal;
        needed.push_back(open.back());
        open.pop_back();
      }
    }
    conflict.is_irreducible = conflict.is_irreducible && open.empty();
    complete(conflict);
    return conflict;
  }

 private:
  /// Enough for the interior-point method, and for a ray to show under PDHG.
  static constexpr std::int64_t trial_iterations = 20'000;

  static Rows support(const Vector& ray) {
    Rows rows;
    for (Index i = 0; i < ray.size(); ++i) {
      if (ray(i) != 0) rows.push_back(i);
    }
    return rows;
  }

  static LinearProgramResult<Scalar> feasible() { return {{{}, Status::optimal}}; }

  bool finds_crossed_bounds(Conflict<Scalar>& conflict) const {
    for (Index j = 0; j < lp_.column_lower.size(); ++j) {
      conflict.violation = lp_.column_lower(j) - lp_.column_upper(j);
      if (conflict.violation > 0) return conflict.lower_bounds = conflict.upper_bounds = {j}, true;
    }
    for (Index i = 0; i < lp_.row_lower.size(); ++i) {
      conflict.violation = lp_.row_lower(i) - lp_.row_upper(i);
      if (conflict.violation > 0) return conflict.rows = {i}, true;
    }
    return false;
  }

  void list_entries(const Vector& ray) {
    entries_.resize(static_cast<std::size_t>(ray.size()));
    for_each_entry(lp_.matrix, [&](Index i, Index j, Scalar value) {
      if (ray(i) != 0 && value != 0) entries_[static_cast<std::size_t>(i)].emplace_back(j, value);
    });
  }

  /// Solves these rows alone, in the variables that they have. If `is_elastic`, each row may be
  /// violated at a cost of 1.
  LinearProgramResult<Scalar> solve_part(const Rows& rows, bool is_elastic) {
    const Index count = std::ssize(rows);
    SparseBuilder<Scalar> matrix;
    std::vector<Scalar> lower, upper;
    std::vector<Index> places(static_cast<std::size_t>(lp_.matrix.cols()), -1);
    LinearProgramData<Scalar> part{.row_lower = Vector(count), .row_upper = Vector(count)};
    for (Index k = 0; const Index i : rows) {
      part.row_lower(k) = lp_.row_lower(i), part.row_upper(k) = lp_.row_upper(i);
      for (const auto& [j, value] : entries_[static_cast<std::size_t>(i)]) {
        Index& place = places[static_cast<std::size_t>(j)];
        if (place < 0)
          place = std::ssize(lower), lower.push_back(lp_.column_lower(j)),
          upper.push_back(lp_.column_upper(j));
        matrix.add(k, place, value);
      }
      ++k;
    }
    const Index elastic = is_elastic ? 2 * count : 0;
    for (Index k = 0; k < elastic; ++k) {
      matrix.add(k / 2, std::ssize(lower), k % 2 == 0 ? 1 : -1);
      lower.push_back(0), upper.push_back(infinity<Scalar>);
    }
    const Index size = std::ssize(lower);
    part.matrix = matrix.matrix(count, size);
    part.column_lower = Vector::Map(lower.data(), size),
    part.column_upper = Vector::Map(upper.data(), size);
    part.cost.setZero(size);
    std::fill_n(part.cost.data() + size - elastic, elastic, Scalar{1});
    Options options = job_.options();
    options.max_iterations = std::min(options.max_iterations, trial_iterations);
    if (options.tolerance > Tolerance{}) options.tolerance = {};
    return job_.counted(solve(LinearProgram<Scalar>{std::move(part)}, options));
  }

  /// The bounds that take part are those of the variables that the ray's combination still has. If
  /// no time is left to find the least violation, the ray gives a lower bound on it.
  void complete(Conflict<Scalar>& conflict) {
    conflict.rows = support(conflict.ray);
    const Vector image = transpose_times(lp_.matrix, conflict.ray);
    const Vector terms = term_sizes(transpose_of(lp_.matrix), conflict.ray);
    Scalar gap = 0;
    for (Index j = 0; j < image.size(); ++j) {
      const Scalar bound = (image(j) > 0 ? lp_.column_lower : lp_.column_upper)(j);
      if (std::abs(image(j)) <= ray_margin<Scalar> * ray_precision<Scalar>() * terms(j) ||
          std::isinf(bound))
        continue;
      (image(j) > 0 ? conflict.lower_bounds : conflict.upper_bounds).push_back(j);
      gap += image(j) * bound;
    }
    for (const Index i : conflict.rows)
      gap -= conflict.ray(i) * (conflict.ray(i) > 0 ? lp_.row_upper : lp_.row_lower)(i);
    conflict.violation = gap / max_norm(conflict.ray);
    if (job_.exhausted_limit()) return;
    const LinearProgramResult<Scalar> least = solve_part(conflict.rows, true);
    if (least.status == Status::optimal)
      conflict.violation = std::max(conflict.violation, least.value);
  }

  const LinearProgramData<Scalar>& lp_;
  Job& job_;
  std::vector<std::vector<std::pair<Index, Scalar>>> entries_;  // of the rows of the first ray
};

}  // namespace detail

/// The conflict behind the `infeasible` result of `solve`. A program may have several. The limits
/// include what that solve took.
template <class Scalar>
Conflict<Scalar> find_conflict(const LinearProgram<Scalar>& lp,
                               const LinearProgramResult<Scalar>& infeasible,
                               const Options& options = {}) {
  detail::Job job{options};
  if (infeasible.status != Status::infeasible)
    detail::reject("the status of the result", to_string(infeasible.status), "infeasible");
  detail::require_size("the result's ray", infeasible.ray.size(), lp.y_size(),
                       "the program's rows");
  job.continue_from(infeasible);
  Conflict<Scalar> conflict = detail::ConflictSearch<Scalar>{lp.data(), job}.run(infeasible.ray);
  job.write_cost(conflict);
  return conflict;
}

#ifdef SADDLE_COMPILED
extern template Conflict<double> find_conflict(const LinearProgram<>&,
                                               const LinearProgramResult<double>&, const Options&);
#endif

}  // namespace saddle
