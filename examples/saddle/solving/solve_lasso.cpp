#include <utility>
#include <vector>

#include "saddle/models/lasso.hpp"
#include "solving/solvers.hpp"
#include "solving/subgradient.hpp"

namespace cli {
namespace {

saddle::Lasso<> make_lasso(Regression regression, double gamma) {
  Eigen::VectorXd weights;
  if (regression.standardises) weights = saddle::column_deviations(regression.features);
  return {std::move(regression.features), std::move(regression.response), gamma,
          regression.has_intercept ? saddle::Intercept::fit : saddle::Intercept::none,
          std::move(weights)};
}

}  // namespace

Fit solve_lasso(Regression regression, double gamma, const Plan& plan) {
  const saddle::Lasso<> lasso = make_lasso(std::move(regression), gamma);
  if (!plan.steps) return saddle::solve(lasso, plan.options);
  const Run run = run_subgradient(lasso, *plan.steps, plan.options);
  return {run, gamma, lasso.coefficients(run.x), lasso.intercept(run.x)};
}

saddle::CrossValidation<> solve_lasso_path(Regression regression, int count, int folds,
                                           const saddle::Options& options) {
  const bool standardises = regression.standardises;
  const saddle::Lasso<> lasso = make_lasso(std::move(regression), 1);
  const std::vector<double> gammas = saddle::gamma_grid(lasso, count);
  if (folds > 0) return cross_validate(lasso, gammas, {folds, standardises}, options);
  saddle::CrossValidation<> fits{solve_path(lasso, gammas, options)};
  for (const Fit& fit : fits.path) {
    if (fit.status != saddle::Status::optimal) fits.status = fit.status;
  }
  const Fit& last = fits.path[fits.best = fits.path.size() - 1];
  fits.iterations = last.iterations, fits.seconds = last.seconds, fits.route = last.route;
  return fits;
}

}  // namespace cli
