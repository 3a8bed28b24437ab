// A problem of one's own, or a bilinear one, whose y is spread over ranks.
#pragma once

#include <memory>
#include <utility>

#include "saddle/mpi/agreement.hpp"
#include "saddle/mpi/spread_term.hpp"
#include "saddle/mpi/summed_problem.hpp"
#include "saddle/mpi/together.hpp"
#include "saddle/solvers/alternating_subgradient.hpp"
#include "saddle/solvers/bilinear.hpp"
#include "saddle/solvers/solve.hpp"

namespace saddle {
namespace detail {

/// The function that a rank adds to the sum.
template <class Problem>
struct Summand {
  static const Problem& of(const Problem& own, Team /*team*/) { return own; }
};

}  // namespace detail

namespace mpi {

/// Finds a saddle point of the sum of the ranks' functions. Each rank passes all of x0 and its own
/// slice of y0, which may be empty. `set_y` describes the whole y. The result has all of x and this
/// rank's slice of y, and is otherwise the same on all ranks.
template <class Problem, class SetX, class SetY>
Result<typename Problem::X, typename Problem::Y> solve(MPI_Comm comm, const Problem& own_problem,
                                                       const SetX& set_x, const SetY& set_y,
                                                       const typename Problem::X& x0,
                                                       const typename Problem::Y& own_y0,
                                                       const Options& options = {}) {
  if constexpr (detail::RequiredSpreading<SetY>::is_met) {
    return detail::on_ranks(comm, own_y0.size(), [&](const auto& ranks, detail::Team team) {
      const Problem& summand = detail::Summand<Problem>::of(own_problem, team);
      return saddle::solve(
          detail::SummedProblem<const Problem&>{summand, ranks}, set_x,
          detail::SpreadTerm<SetY, typename Problem::Y>{set_y, ranks, own_y0.size()}, x0, own_y0,
          options);
    });
  } else {
    return {};
  }
}

/// Each rank passes the same f, and its own rows of K. g is a set of the whole y, or a function of
/// this rank's slice.
template <class F, class G, class Scalar>
Result<Eigen::VectorX<Scalar>> solve(MPI_Comm comm, const Bilinear<F, G, Scalar>& own,
                                     const Options& options = {}) {
  if constexpr (detail::RequiredSpreading<G>::is_met) {
    return detail::on_ranks(comm, own.y_size(), [&](const auto& ranks, detail::Team team) {
      using Whole = detail::SpreadTerm<G, Eigen::VectorX<Scalar>>;
      return saddle::solve(
          Bilinear<F, Whole, Scalar>{
              own.f(), detail::spread_rows(own.matrix(), team), {own.g(), ranks, own.y_size()}},
          options);
    });
  } else {
    return {};
  }
}

/// An AlternatingSubgradient on the sum of the ranks' functions, whose y is this rank's slice. All
/// ranks must make the same calls of it, and it must not outlive `comm`.
template <class Problem, class SetX, class SetY, class StepPolicy>
auto alternating_subgradient(MPI_Comm comm, const Problem& own_problem, SetX set_x, SetY set_y,
                             Eigen::Index own_y_size, StepPolicy steps,
                             Update update = Update::simultaneous) {
  static_assert(detail::RequiredSpreading<SetY>::is_met);
  return detail::on_ranks(comm, own_y_size, [&](const auto& ranks, detail::Team team) {
    return AlternatingSubgradient{
        detail::SummedProblem<Problem>{detail::Summand<Problem>::of(own_problem, team), ranks},
        std::move(set_x),
        detail::SpreadTerm<SetY, typename Problem::Y>{std::move(set_y), ranks, own_y_size},
        std::move(steps), update};
  });
}

}  // namespace mpi
}  // namespace saddle
