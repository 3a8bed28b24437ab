// The program's only calls of the library's solvers. Each has a unit of its own.
#pragma once

#include <Eigen/Core>
#include <Eigen/SparseCore>
#include <optional>
#include <vector>

#include "arguments/step_rule.hpp"
#include "saddle/core/options.hpp"
#include "saddle/core/result.hpp"
#include "saddle/linalg/operator.hpp"
#include "saddle/models/lasso/cross_validation.hpp"
#include "saddle/models/linear_program/conflict.hpp"
#include "saddle/models/linear_program/data.hpp"
#include "saddle/models/linear_program/result.hpp"
#include "saddle/models/robust_markowitz/frontier.hpp"

namespace cli {

using Run = saddle::Result<Eigen::VectorXd>;

struct Plan {
  saddle::Options options;
  /// Set for the alternating subgradient method; otherwise the library chooses.
  std::optional<StepRule> steps;
};

/// The row player minimises.
Run solve_game(saddle::Operator<> payoffs, const Plan& plan);

/// Of a column. The readers let no row's bounds cross.
inline bool has_crossed_bounds(const saddle::LinearProgramData<>& data) {
  return (data.column_lower.array() > data.column_upper.array()).any();
}

saddle::LinearProgramResult<double> solve_lp(saddle::LinearProgramData<> data, const Plan& plan);

/// These go on from a result, within what it has left of the limits.
saddle::LinearProgramResult<double> move_to_vertex(saddle::LinearProgramData<> data,
                                                   saddle::LinearProgramResult<double> optimum,
                                                   const Plan& plan);
saddle::Conflict<> reduce_conflict(saddle::LinearProgramData<> data,
                                   const saddle::LinearProgramResult<double>& infeasible,
                                   const Plan& plan);

/// Adds x' hessian x / 2 to the objective of `data`. The callback sees the minimising form. Throws
/// std::invalid_argument, with the word "convex", if that form is not.
saddle::LinearProgramResult<double> solve_qp(saddle::LinearProgramData<> data,
                                             const Eigen::SparseMatrix<double>& hessian,
                                             const saddle::Options& options);

struct Regression {
  saddle::Operator<> features;
  Eigen::VectorXd response;
  bool has_intercept = false;
  bool standardises = false;
};

using Fit = saddle::LassoResult<double>;

Fit solve_lasso(Regression regression, double gamma, const Plan& plan);

/// From the gamma that zeroes every coefficient downwards. A limit or Ctrl-C cuts the path short.
/// With 0 folds there are no errors, and the best gamma is the last.
saddle::CrossValidation<> solve_lasso_path(Regression regression, int count, int folds,
                                           const saddle::Options& options);

/// lower <= coefficients w <= upper, and norm1(w - holdings) <= max_turnover.
struct PortfolioLimits {
  Eigen::MatrixXd coefficients;
  Eigen::VectorXd lower, upper;
  /// Empty if they are not known.
  Eigen::VectorXd holdings;
  std::optional<double> max_turnover;
};

struct PortfolioProblem {
  Eigen::VectorXd mean;
  Eigen::MatrixXd covariance;
  Eigen::VectorXd rho;
  double eta = 0;
  double gamma = 0;
  double min_weight = 0;
  double max_weight = 1;
  double kappa = 0;
  PortfolioLimits limits;
  /// The number of portfolios, in place of `gamma`; or 0.
  int frontier = 0;
};

/// For one gamma it has one point. Throws EmptyPolyhedron if the limits conflict.
saddle::Frontier<> solve_markowitz(PortfolioProblem problem, const Plan& plan);

/// Its rows are the limits, the sum of the weights, and the turnover. Its variables are the
/// weights.
saddle::Conflict<> conflict_of_limits(const PortfolioLimits& limits, double min_weight,
                                      double max_weight, const Plan& plan);

}  // namespace cli
