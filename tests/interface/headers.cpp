// Every released header path, followed at once by the names that it declares. A header comes after
// those that it builds on, so a name that moves to a later one is caught.

template <class Model>
constexpr bool has_solve = requires(const Model& model) { solve(model); };

#include <saddle/core/concepts.hpp>
using saddle::Point, saddle::SaddleProblem, saddle::ConvexSet, saddle::BoundedSet,
    saddle::StepPolicyFor;

#include <saddle/core/options.hpp>
using saddle::Tolerance, saddle::Progress, saddle::Callback, saddle::Options;

#include <saddle/core/result.hpp>
using saddle::Status, saddle::to_string, saddle::Certificate, saddle::Result;

#include <saddle/core/problem.hpp>
using saddle::make_problem;

#include <saddle/core/check_derivatives.hpp>
using saddle::DerivativeReport, saddle::check_derivatives;

#include <saddle/linalg/matrix_free.hpp>
using saddle::LinearOperator;

#include <saddle/linalg/operator.hpp>
using saddle::Operator, saddle::borrow;

#include <saddle/sets/box.hpp>
using saddle::Reals, saddle::NonNegative, saddle::Box;

#include <saddle/sets/simplex.hpp>
using saddle::Simplex;

#include <saddle/sets/balls.hpp>
using saddle::Ball, saddle::L1Ball;

#include <saddle/sets/box_with_sum.hpp>
using saddle::BoxWithSum;

#include <saddle/sets/affine_set.hpp>
using saddle::AffineSet;

#include <saddle/sets/cones.hpp>
using saddle::SecondOrderCone, saddle::PositiveSemidefiniteCone;

#include <saddle/sets/half_space.hpp>
using saddle::HalfSpace;

#include <saddle/sets/intersection.hpp>
using saddle::Intersection;

#include <saddle/sets/product.hpp>
using saddle::Block, saddle::Product;

#include <saddle/prox/function.hpp>
using saddle::ProximalFunction;

#include <saddle/prox/conjugate.hpp>
using saddle::Conjugate;

#include <saddle/prox/linear.hpp>
using saddle::Linear;

#include <saddle/prox/norms.hpp>
using saddle::L1Norm, saddle::SquaredNorm, saddle::GroupNorm;

#include <saddle/steps/schedules.hpp>
using saddle::Constant, saddle::Harmonic, saddle::ReversedHarmonic, saddle::PowerLaw,
    saddle::Sequence;

#include <saddle/steps/adaptive.hpp>
using saddle::Normalised, saddle::Adaptive;

#include <saddle/solvers/solve.hpp>
using saddle::solve;

#include <saddle/solvers/alternating_subgradient.hpp>
using saddle::Update, saddle::AlternatingSubgradient;

#include <saddle/solvers/bilinear.hpp>
using saddle::Bilinear;
static_assert(has_solve<saddle::Bilinear<saddle::Reals, saddle::Reals>>);

#include <saddle/models/lasso/duality.hpp>
using saddle::Intercept;

#include <saddle/models/lasso/dual_polytope.hpp>
using saddle::LassoDualPolytope;

#include <saddle/models/lasso/model.hpp>
using saddle::Lasso;

#include <saddle/models/lasso.hpp>
using saddle::LassoResult, saddle::gamma_grid, saddle::solve_path;
static_assert(has_solve<saddle::Lasso<>>);

#include <saddle/models/linear_program/data.hpp>
using saddle::Sense, saddle::LinearProgramData;

#include <saddle/models/linear_program/residuals.hpp>
using saddle::LinearProgramResiduals;

#include <saddle/models/linear_program/result.hpp>
using saddle::LinearProgramResult;

#include <saddle/models/linear_program/model.hpp>
using saddle::LinearProgram;

#include <saddle/models/linear_program.hpp>
using saddle::describe;
static_assert(has_solve<saddle::LinearProgram<>>);

#include <saddle/models/matrix_game/model.hpp>
using saddle::MatrixGame;

#include <saddle/models/matrix_game.hpp>
static_assert(has_solve<saddle::MatrixGame<>>);

#include <saddle/models/robust_markowitz/covariance_set.hpp>
using saddle::CovarianceSet;

#include <saddle/models/robust_markowitz/model.hpp>
using saddle::RobustMarkowitz;

#include <saddle/models/robust_markowitz.hpp>
using saddle::RobustMarkowitzResult;
static_assert(has_solve<saddle::RobustMarkowitz<>>);

#include <saddle/saddle.hpp>

#include <saddle/io/read_error.hpp>
using saddle::ReadError;

#include <saddle/io/table_options.hpp>
using saddle::DateOrder, saddle::TableOptions;

#include <saddle/io/table.hpp>
using saddle::Table, saddle::read_table;

#include <saddle/io/libsvm.hpp>
using saddle::LibsvmFile, saddle::looks_like_libsvm, saddle::read_libsvm;

#include <saddle/io/mps.hpp>
using saddle::MpsFile, saddle::read_mps;

#include <saddle/io/nfg.hpp>
using saddle::NfgFile, saddle::looks_like_nfg, saddle::read_nfg;

int main() {}
