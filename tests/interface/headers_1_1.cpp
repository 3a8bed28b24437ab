// The header paths that 1.1.0 added, followed at once by the names that each declares, and the
// names that it added to earlier headers. mpi/ has those for MPI.

template <class Problem>
constexpr bool has_solve = requires(const Problem& problem) { solve(problem); };

#include <saddle/linalg/diagonal.hpp>
using saddle::Diagonal;

#include <saddle/linalg/differences.hpp>
using saddle::Differences;

#include <saddle/linalg/convolution.hpp>
using saddle::Convolution;

#include <saddle/linalg/stack.hpp>
using saddle::stack;

#include <saddle/sets/ellipsoid.hpp>
using saddle::Ellipsoid;

#include <saddle/sets/spectraplex.hpp>
using saddle::Spectraplex;

#include <saddle/sets/shifted.hpp>
using saddle::Shifted;

#include <saddle/sets/polyhedron/empty.hpp>
using saddle::EmptyPolyhedron;

#include <saddle/sets/polyhedron.hpp>
using saddle::Polyhedron;

#include <saddle/prox/losses.hpp>
using saddle::Huber, saddle::Hinge, saddle::Entropy;

#include <saddle/prox/nuclear_norm.hpp>
using saddle::NuclearNorm;

#include <saddle/prox/weighted.hpp>
using saddle::Weighted;

#include <saddle/solvers/linear_lagrangian/data.hpp>
using saddle::Sense, saddle::LinearProgramData;

#include <saddle/solvers/linear_lagrangian/residuals.hpp>
using saddle::LinearProgramResiduals;

#include <saddle/solvers/composite.hpp>
using saddle::Composed, saddle::Sum;
static_assert(has_solve<Composed<Huber>> && has_solve<Sum<Hinge, double, Huber>>);

#include <saddle/models/lasso.hpp>
using saddle::column_deviations;

#include <saddle/models/robust_markowitz/model.hpp>
using saddle::MeanEllipsoid, saddle::Means;

#include <saddle/io/table.hpp>
using saddle::read_market_history, saddle::read_payoff_table;

#include <saddle/io/lp.hpp>
using saddle::LpFile, saddle::looks_like_lp, saddle::read_lp;

int main() {}
