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
#include "saddle/models/linear_program/data.hpp"
#include "saddle/models/linear_program/result.hpp"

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

struct Fit {
  Run run;
  double gamma = 0;
  Eigen::VectorXd coefficients;
  double intercept = 0;
};

Fit solve_lasso(Regression regression, double gamma, const Plan& plan);

/// From the gamma that zeroes every coefficient downwards. A limit or Ctrl-C cuts the path short.
std::vector<Fit> solve_lasso_path(Regression regression, int count, const saddle::Options& options);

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
};

/// A portfolio's expected return and its standard deviation, in one market.
struct Prospect {
  double mean = 0;
  double deviation = 0;
};

struct Portfolio {
  Run run;  ///< `y` holds the weights.
  Prospect nominal;
  Prospect worst_case;
};

/// The rows of an EmptyPolyhedron are the limits, the sum of the weights, and the turnover.
Portfolio solve_markowitz(PortfolioProblem problem, const Plan& plan);

}  // namespace cli
