#include <algorithm>
#include <cmath>
#include <utility>

#include "saddle/models/robust_markowitz.hpp"
#include "saddle/sets/box_with_sum.hpp"
#include "saddle/sets/polyhedron.hpp"
#include "solving/solvers.hpp"
#include "solving/subgradient.hpp"

namespace cli {
namespace {

Prospect prospect(const Eigen::VectorXd& weights, const Eigen::VectorXd& mean,
                  const Eigen::MatrixXd& covariance) {
  return {mean.dot(weights), std::sqrt(std::max(weights.dot(covariance * weights), 0.0))};
}

template <class Model>
Portfolio solve_model(const Model& model, const Plan& plan) {
  Portfolio portfolio;
  if (plan.steps) {
    portfolio.run = run_subgradient(model, *plan.steps, plan.options);
  } else {
    portfolio.run = saddle::solve(model, plan.options);
  }
  const Eigen::VectorXd& weights = portfolio.run.y;
  const Eigen::VectorXd worst = model.worst_case(weights);
  portfolio.nominal = prospect(weights, model.nominal_mean(), model.nominal_covariance());
  portfolio.worst_case = prospect(weights, model.mean(worst), model.covariance(worst));
  return portfolio;
}

}  // namespace

Portfolio solve_markowitz(PortfolioProblem problem, const Plan& plan) {
  const saddle::BoxWithSum budget{problem.min_weight, problem.max_weight};
  const auto model_with = [&](const auto& rho, const auto& set) {
    return saddle::RobustMarkowitz{std::move(problem.mean),
                                   std::move(problem.covariance),
                                   rho,
                                   problem.eta,
                                   problem.gamma,
                                   set};
  };
  const PortfolioLimits& limits = problem.limits;
  if (problem.kappa == 0 && limits.lower.size() == 0 && !limits.max_turnover) {
    return solve_model(model_with(problem.rho, budget), plan);
  }
  // Without a limit on the turnover, the ball holds every portfolio.
  const auto assets = problem.mean.size();
  const double widest =
      2 * static_cast<double>(assets) * std::max(-problem.min_weight, problem.max_weight);
  const saddle::Shifted trades{
      saddle::L1Ball{limits.max_turnover.value_or(widest)},
      limits.max_turnover ? limits.holdings : Eigen::VectorXd{Eigen::VectorXd::Zero(assets)}};
  const saddle::Polyhedron rows{limits.coefficients, limits.lower, limits.upper, budget};
  return solve_model(model_with(saddle::MeanEllipsoid{problem.kappa, problem.rho},
                                saddle::Intersection{rows, trades}),
                     plan);
}

}  // namespace cli
