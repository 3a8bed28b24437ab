// Each call of saddle::mpi in 1.1.0, on two ranks.
#include <saddle/mpi/together.hpp>
using saddle::mpi::together;

#include <saddle/mpi/problems.hpp>
using saddle::mpi::alternating_subgradient;

#include <saddle/mpi/models.hpp>
// The main header has all of them.
#include <saddle/mpi.hpp>

#include "../expect.hpp"

using namespace saddle;
using V = Eigen::VectorXd;
using M = Eigen::MatrixXd;

int main(int count, char** words) {
  MPI_Init(&count, &words);
  MPI_Comm comm = MPI_COMM_WORLD;
  int rank = 0;
  MPI_Comm_rank(comm, &rank);
  const M row = together(comm, [&]() -> M { return M::Identity(2, 2).row(rank); });
  const V one = V::Ones(1), zero = V::Zero(2);

  const LinearProgramResult<> plan = mpi::solve(comm, LinearProgram{row, one, V{{-1, -2}}});
  EXPECT(is_solved(plan, -3) && is_near(plan.shadow_prices(0), -1 - rank));
  const LassoResult<> fit = mpi::solve(comm, Lasso{row, 3 * one, 1.0}, {.threads = 1});
  EXPECT(is_solved(fit, 5) && fit.x.size() == 2);
  EXPECT(is_solved(mpi::solve(comm, MatrixGame{row.transpose()}), 0.5));
  EXPECT(is_solved(mpi::solve(comm, Bilinear{Simplex{}, row, Simplex{}}), 0.5));

  const auto own =
      make_problem([&](const V& x, const V& y) { return x(rank) * y(0); },
                   [&](const V& /*x*/, const V& y) -> V { return V::Unit(2, rank) * y(0); },
                   [&](const V& x, const V& /*y*/) -> V { return x.segment(rank, 1); });
  EXPECT(is_solved(mpi::solve(comm, own, Simplex{}, Simplex{}, zero, one), 0.5));
  {
    auto solver = alternating_subgradient(comm, own, Simplex{}, Simplex{}, 1, Constant{0.1});
    solver.start(zero, one);
    EXPECT(solver.step() && is_near(solver.value(), 0.5));
  }
  MPI_Finalize();
}
