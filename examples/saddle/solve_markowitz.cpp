#include <algorithm>
#include <cmath>
#include <utility>

#include "saddle/models/robust_markowitz.hpp"
#include "saddle/sets/box_with_sum.hpp"
#include "solvers.hpp"
#include "subgradient.hpp"

namespace cli {
namespace {

Prospect prospect(const Eigen::VectorXd& weights, const Eigen::VectorXd& mean,
                  const Eigen::MatrixXd& covariance) {
  return {mean.dot(weights), std::sqrt(std::max(weights.dot(covariance * weights), 0.0))};
}

}  // namespace

Portfolio solve_markowitz(PortfolioProblem problem, const Method& method) {
  const saddle::RobustMarkowitz model{std::move(problem.mean),
                                      std::move(problem.covariance),
                                      problem.rho,
                                      problem.eta,
                                      problem.gamma,
                                      saddle::BoxWithSum{problem.min_weight, problem.max_weight}};
  Portfolio portfolio;
  if (method.steps) {
    portfolio.run = run_subgradient(model, *method.steps, method.options);
  } else {
    portfolio.run = saddle::solve(model, method.options);
  }
  const Eigen::VectorXd& weights = portfolio.run.y;
  const Eigen::VectorXd worst = model.worst_case(weights);
  portfolio.nominal = prospect(weights, model.nominal_mean(), model.nominal_covariance());
  portfolio.worst_case = prospect(weights, model.mean(worst), model.covariance(worst));
  return portfolio;
}

}  // namespace cli
