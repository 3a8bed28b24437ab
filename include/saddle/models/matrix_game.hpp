// MatrixGame and its solve.
#pragma once

#include <Eigen/Core>
#include <concepts>

#include "saddle/core/options.hpp"
#include "saddle/core/result.hpp"
#include "saddle/models/matrix_game/model.hpp"
#include "saddle/models/matrix_game/rescaled_run.hpp"
#include "saddle/models/matrix_game/simplex_run.hpp"
#include "saddle/sets/balls.hpp"
#include "saddle/solvers/bilinear.hpp"
#include "saddle/solvers/driver.hpp"

namespace saddle {
namespace detail {

template <class Game, class Vector>
Result<Vector> solve_as_bilinear(const Game& game, const Vector& x0, const Vector& y0,
                                 Driver& driver) {
  return solve_bilinear(Bilinear{game.x_set(), transpose_of(game.matrix()), game.y_set()}, x0, y0,
                        driver);
}

/// Games on these need not compile the methods for unbounded sets.
template <class Set>
inline constexpr bool is_always_bounded = std::same_as<Set, Simplex> || std::same_as<Set, L1Ball>;
template <class Centre>
inline constexpr bool is_always_bounded<Ball<Centre>> = true;

/// A game on bounded sets, whatever their types.
template <class Scalar>
struct ProjectedGame {
  const Operator<Scalar>& payoffs;
  typename ProximalSide<Scalar>::Prox project_x, project_y;
  typename HalpernRun<Scalar>::Certify certify;
};

template <class Scalar>
Result<Eigen::VectorX<Scalar>> solve_by_projections(const ProjectedGame<Scalar>& game,
                                                    const Eigen::VectorX<Scalar>& x0,
                                                    const Eigen::VectorX<Scalar>& y0,
                                                    Driver& driver) {
  const auto build = [&](const Eigen::VectorX<Scalar>& x, const Eigen::VectorX<Scalar>& y) {
    const Products<Scalar> k = products_of(game.payoffs).transposed();
    return make_halpern<Scalar>(k, step_norm(k, driver), game.project_x, game.project_y, x, y);
  };
  HalpernRun<Scalar> method{x0, y0, game.certify, build, driver};
  return driver.run(method, {Method::pdhg});
}

}  // namespace detail

/// An equilibrium, from a warm start. Polyhedra and unbounded sets get the error of a Bilinear
/// problem.
template <class Scalar, class SetX, class SetY>
Result<Eigen::VectorX<Scalar>> solve(const MatrixGame<Scalar, SetX, SetY>& game,
                                     const typename MatrixGame<Scalar, SetX, SetY>::X& x0,
                                     const typename MatrixGame<Scalar, SetX, SetY>::Y& y0,
                                     const Options& options = {}) {
  using Vector = Eigen::VectorX<Scalar>;
  const detail::Team team = detail::column_team(game.matrix());
  detail::Driver driver{options, team};
  require_complete(game);
  detail::require_start(game, x0, y0);
  if constexpr (std::same_as<SetX, Simplex> && std::same_as<SetY, Simplex>) {
    if (const auto ordinary = detail::ordinary_payoffs_if_outliers(game)) {
      detail::RescaledGameRun<Scalar> method{game, *ordinary, x0, y0, driver};
      return driver.run(method, {Method::pdhg, Method::interior_point});
    }
    detail::SimplexGameRun<Scalar> method{game, x0, y0, driver, driver.tolerance<Scalar>()};
    return driver.run(method, {Method::pdhg, Method::interior_point});
  } else if constexpr (detail::has_rows<SetX> || detail::has_rows<SetY>) {
    return detail::solve_as_bilinear(game, x0, y0, driver);
  } else {
    const Vector x = detail::projected(game.x_set(), x0);
    const Vector y = detail::projected(game.y_set(), y0);
    if constexpr (!detail::is_always_bounded<SetX> || !detail::is_always_bounded<SetY>) {
      if (!detail::is_bounded(game.x_set(), x) || !detail::is_bounded(game.y_set(), y)) {
        return detail::solve_as_bilinear(game, x, y, driver);
      }
    }
    return detail::solve_by_projections<Scalar>(
        {game.matrix(), [&](Vector& p, Scalar) { game.x_set().project(p); },
         [&](Vector& p, Scalar) { game.y_set().project(p); },
         [&](const Vector& a, const Vector& b) { return game.certify(a, b); }},
        x, y, driver);
  }
}

/// An equilibrium. `error` is that of `certify`.
template <class Scalar, class SetX, class SetY>
Result<Eigen::VectorX<Scalar>> solve(const MatrixGame<Scalar, SetX, SetY>& game,
                                     const Options& options = {}) {
  return solve(game, game.initial_x(), game.initial_y(), options);
}

#ifdef SADDLE_COMPILED
extern template Result<Eigen::VectorXd> solve(const MatrixGame<>&, const Eigen::VectorXd&,
                                              const Eigen::VectorXd&, const Options&);
extern template Result<Eigen::VectorXd> detail::solve_by_projections(
    const detail::ProjectedGame<double>&, const Eigen::VectorXd&, const Eigen::VectorXd&,
    detail::Driver&);
#endif

}  // namespace saddle
