// The linear program, the lasso and the game, spread over ranks.
#pragma once

#include <Eigen/Core>
#include <concepts>
#include <utility>

#include "saddle/models/lasso.hpp"
#include "saddle/models/linear_program.hpp"
#include "saddle/models/matrix_game.hpp"
#include "saddle/mpi/problems.hpp"

namespace saddle {
namespace detail {

inline const bool shares_are_allowed = (models_may_be_shares = true);

/// The costs count once.
template <class Scalar>
struct Summand<LinearProgram<Scalar>> {
  static LinearProgram<Scalar> of(const LinearProgram<Scalar>& own, Team team) {
    LinearProgramData<Scalar> data = own.data();
    if (data.sense == Sense::maximise) {
      reject("the sense", "maximise",
             "minimise in a sum of functions; negate the costs, or use mpi::solve(comm, lp)");
    }
    require_same_entries(team, "cost", flattened(data.cost));
    if (team.rank() > 0) data.cost.setZero(), data.offset = 0;
    return LinearProgram<Scalar>{std::move(data)};
  }
};

template <class Scalar>
struct Summand<Lasso<Scalar>> {
  static_assert(sizeof(Scalar) == 0,
                "a Lasso's x holds a residual for each row, so the ranks cannot share it; use "
                "mpi::solve(comm, lasso)");
};

}  // namespace detail

namespace mpi {

/// Each rank passes its own rows with their bounds, and the same costs and bounds of x. What a
/// result has for each row is for this rank's.
template <class Scalar>
LinearProgramResult<Scalar> solve(MPI_Comm comm, const LinearProgram<Scalar>& own,
                                  const Options& options = {}) {
  return detail::on_ranks(comm, own.y_size(), [&](const auto& /*ranks*/, detail::Team team) {
    LinearProgramData<Scalar> data = own.data();
    data.matrix = detail::spread_rows(data.matrix, team);
    detail::require_same_entries(team, "cost", detail::flattened(data.cost));
    detail::require_same_entries(team, "column_lower", detail::flattened(data.column_lower));
    detail::require_same_entries(team, "column_upper", detail::flattened(data.column_upper));
    detail::require_same(team, "offset", data.offset);
    detail::require_same(team, "the sense", static_cast<int>(data.sense));
    return saddle::solve(LinearProgram<Scalar>{std::move(data)}, options);
  });
}

/// Each rank passes its own rows and responses. `x` is the coefficients and then any intercept,
/// without the residuals.
template <class Scalar>
LassoResult<Scalar> solve(MPI_Comm comm, const Lasso<Scalar>& own, const Options& options = {}) {
  return detail::on_ranks(comm, own.y_size(), [&](const auto& /*ranks*/, detail::Team team) {
    const bool has_intercept = data_of(own).has_intercept;
    const Operator<Scalar> a = detail::spread_rows(own.matrix(), team);
    detail::require_same(team, "gamma", own.gamma());
    detail::require_same(team, "the number of intercepts", has_intercept ? 1 : 0);
    detail::require_same_entries(team, "weights", detail::flattened(own.weights()));
    LassoResult<Scalar> result = saddle::solve(
        Lasso<Scalar>{a, own.response(), own.gamma(),
                      has_intercept ? Intercept::fit : Intercept::none, own.weights()},
        options);
    result.x.conservativeResize(a.cols() + (has_intercept ? 1 : 0));
    if (has_intercept) result.x(a.cols()) = result.intercept;
    return result;
  });
}

/// Each rank passes its own columns. On other sets than two simplices it is a Bilinear problem.
template <class Scalar, class SetX, class SetY>
Result<Eigen::VectorX<Scalar>> solve(MPI_Comm comm, const MatrixGame<Scalar, SetX, SetY>& own,
                                     const Options& options = {}) {
  if constexpr (std::same_as<SetX, Simplex> && std::same_as<SetY, Simplex>) {
    return detail::on_ranks(comm, own.y_size(), [&](const auto& /*ranks*/, detail::Team team) {
      detail::require_same(team, "the number of rows of C", own.x_size());
      detail::require_same(team, "the total of x", own.x_set().total());
      detail::require_same(team, "the total of y", own.y_set().total());
      detail::require_same_storage(team, own.matrix());
      return saddle::solve(
          MatrixGame<Scalar>{detail::with_teams(own.matrix(), {}, team), own.x_set(), own.y_set()},
          options);
    });
  } else {
    return mpi::solve(comm, Bilinear{own.x_set(), detail::transpose_of(own.matrix()), own.y_set()},
                      options);
  }
}

}  // namespace mpi
}  // namespace saddle
