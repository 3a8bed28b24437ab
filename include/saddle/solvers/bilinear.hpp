// Problems with bilinear coupling, and their solve.
#pragma once

#include <Eigen/Core>
#include <cmath>
#include <utility>

#include "saddle/core/options.hpp"
#include "saddle/core/result.hpp"
#include "saddle/linalg/operator.hpp"
#include "saddle/linalg/storage/entries.hpp"
#include "saddle/prox/function.hpp"
#include "saddle/solvers/bilinear/conic_route.hpp"
#include "saddle/solvers/bilinear/lifted.hpp"
#include "saddle/solvers/bilinear/traits.hpp"
#include "saddle/solvers/driver.hpp"

namespace saddle {

/// min over x, max over y of f(x) + <Kx, y> - g(y), as in `Bilinear{f, K, g}`.
template <class F, class G, std::floating_point Scalar = double>
  requires ProximalFunction<F, Eigen::VectorX<Scalar>> &&
           ProximalFunction<G, Eigen::VectorX<Scalar>>
class Bilinear {
 public:
  using X = Eigen::VectorX<Scalar>;
  using Y = X;

  Bilinear(F f, Operator<Scalar> k, G g) : f_(std::move(f)), k_(std::move(k)), g_(std::move(g)) {
    detail::require_finite_entries("K", k_);
  }

  [[nodiscard]] const F& f() const { return f_; }
  [[nodiscard]] const Operator<Scalar>& matrix() const { return k_; }
  [[nodiscard]] const G& g() const { return g_; }
  [[nodiscard]] Eigen::Index x_size() const { return k_.cols(); }
  [[nodiscard]] Eigen::Index y_size() const { return k_.rows(); }

 private:
  F f_;
  Operator<Scalar> k_;
  G g_;
};

/// @cond INTERNAL
template <class F, class Matrix, class G>
Bilinear(F, Matrix&&, G) -> Bilinear<F, G, detail::MatrixScalarOf<Matrix>>;
/// @endcond

namespace detail {

/// Empty unless the function treats each of its `size` entries, or each group, on its own.
template <class Scalar, class Function>
BlockSteps<Scalar> block_steps([[maybe_unused]] const Function& h, [[maybe_unused]] Index size) {
  if constexpr (is_separable<Function>) {
    return {{[&h](Scalar* entries, Index first, Index count, Scalar step) {
               for (Index i = 0; i < count; ++i)
                 entries[i] = h.prox_at(first + i, entries[i], step);
             },
             size}};
  } else if constexpr (std::same_as<Function, Box<>> || std::same_as<Function, NonNegative>) {
    return {{[&h](Scalar* entries, Index /*first*/, Index count, Scalar /*step*/) {
               auto block = Eigen::VectorX<Scalar>::Map(entries, count);
               h.project(block);
             },
             size}};
  } else if constexpr (std::same_as<Function, Conjugate<GroupNorm>>) {
    return {{[&h](Scalar* entries, Index /*first*/, Index count, Scalar step) {
               auto groups = Eigen::VectorX<Scalar>::Map(entries, count);
               h.function().conjugate_prox(groups, step);
             },
             size, h.function().group_size()}};
  } else if constexpr (requires { h.for_each_block(size, [](const auto&) {}); }) {
    BlockSteps<Scalar> all;
    bool is_whole = true;
    h.for_each_block(size, [&](const auto& block) {
      const BlockSteps<Scalar> own = block_steps<Scalar>(block.set, block.size);
      is_whole = is_whole && !own.empty();
      all.insert(all.end(), own.begin(), own.end());
    });
    return is_whole ? all : BlockSteps<Scalar>{};
  } else {
    return {};
  }
}

/// Chooses the route (docs/methods.md, "Bilinear problems"). The interior-point method goes first
/// if the options demand it, or if proximal steps are costly. Otherwise, or if it fails, PDHG runs:
/// lifted, within a ConicRoute that may still hand over, or alone.
template <class F, class G, class Scalar, class Vector = Eigen::VectorX<Scalar>>
Result<Vector> solve_bilinear(const Bilinear<F, G, Scalar>& problem, const Vector& x0,
                              const Vector& y0, Driver& driver) {
  require_start(problem, x0, y0);
  const F& f = problem.f();
  const G& g = problem.g();
  const Operator<Scalar>& k = problem.matrix();
  const Coupling<Scalar> coupling{k};
  const auto parts_of = [&](FlatProblem<Scalar>& whole) -> BilinearParts<Scalar> {
    return {k,
            whole,
            {[&](Vector& p, Scalar step) { apply_prox(f, p, step); },
             [&](Vector& p, Scalar step) { apply_prox(g, p, step); }},
            {block_steps<Scalar>(f, x0.size()), block_steps<Scalar>(own_part_of(g), y0.size())},
            {is_set<F, Vector>, is_set<G, Vector>}};
  };
  const auto describe = [&](const auto& of_x, const auto& of_y) { of_x.add(f), of_y.add(g); };
  constexpr bool is_conic = has_conic_form<F, Scalar> && has_conic_form<G, Scalar>;
  // A lifted problem gives the rows of a polyhedron multipliers, so PDHG need not project on it.
  const bool is_lifted = !driver.team() && (has_many_rows(f) || has_many_rows(g));

  // The interior-point run that goes first. Its error stays infinite if there is none.
  Result<Vector> first{{}, Status::iteration_limit, x0, y0};
  bool has_tried_interior = false;
  if constexpr (is_conic) {
    const bool is_only_choice = !driver.allows(Method::pdhg);
    constexpr bool may_be_costly = has_iterative_step<F> || has_iterative_step<G>;
    has_tried_interior =
        is_only_choice ||
        (may_be_costly && (is_lifted || ConicRoute<Scalar>::has_costly_steps(k, describe)));
    if (has_tried_interior) {
      begin_run(f), begin_run(g);
      Flattened whole{coupling, f, g, x0, y0, false};
      first = better(
          first, ConicRoute<Scalar>{parts_of(whole), describe, driver}.solve_by_interior_point());
      const bool has_run = std::isfinite(first.error);
      if (first.status != Status::iteration_limit || (is_only_choice && has_run))
        return driver.with_cost(first);
    }
  }
  const Vector x = into_domain(f, x0);
  const Vector y = into_domain(g, y0);
  if constexpr (RowsOf<F>::exist || RowsOf<G>::exist) {
    if (is_lifted)
      return driver.with_cost(after_failure(first, solve_lifted_bilinear(f, k, g, x, y, driver)));
  }
  return driver.with_cost(
      after_failure(first, with_sets_recognised([&](bool recognises) {
                      Flattened whole{coupling, f, g, x, y, recognises};
                      if constexpr (is_conic) {
                        if (!has_tried_interior)
                          return ConicRoute<Scalar>{parts_of(whole), describe, driver}.solve(x, y);
                      }
                      return solve_by_first_order(parts_of(whole), x, y, driver);
                    })));
}

}  // namespace detail

/// Solves it by the method that suits its structure; K needs no scaling. `error` is what the two
/// sides could still gain, relative to the value (docs/results.md).
template <class F, class G, class Scalar>
Result<Eigen::VectorX<Scalar>> solve(const Bilinear<F, G, Scalar>& problem,
                                     const typename Bilinear<F, G, Scalar>::X& x0,
                                     const typename Bilinear<F, G, Scalar>::Y& y0,
                                     const Options& options = {}) {
  detail::Driver driver{options, detail::row_team(problem.matrix())};
  return detail::solve_bilinear(problem, x0, y0, driver);
}

/// Starts at the origin, or with x at the centre if f is a SquaredNorm.
template <class F, class G, class Scalar>
Result<Eigen::VectorX<Scalar>> solve(const Bilinear<F, G, Scalar>& problem,
                                     const Options& options = {}) {
  using Vector = Eigen::VectorX<Scalar>;
  Vector x0 = Vector::Zero(problem.x_size());
  if constexpr (requires { move_to_minimum(problem.f(), x0); }) move_to_minimum(problem.f(), x0);
  return solve(problem, x0, Vector::Zero(problem.y_size()), options);
}

}  // namespace saddle
