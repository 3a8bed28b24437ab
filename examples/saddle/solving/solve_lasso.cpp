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

Fit to_fit(saddle::LassoResult<double>&& result) {
  Fit fit{.run = {},
          .gamma = result.gamma,
          .coefficients = std::move(result.coefficients),
          .intercept = result.intercept};
  fit.run = std::move(result);
  return fit;
}

}  // namespace

Fit solve_lasso(Regression regression, double gamma, const Plan& plan) {
  const saddle::Lasso<> lasso = make_lasso(std::move(regression), gamma);
  if (!plan.steps) return to_fit(saddle::solve(lasso, plan.options));
  const Run run = run_subgradient(lasso, *plan.steps, plan.options);
  return {run, gamma, lasso.coefficients(run.x), lasso.intercept(run.x)};
}

std::vector<Fit> solve_lasso_path(Regression regression, int count,
                                  const saddle::Options& options) {
  const saddle::Lasso<> lasso = make_lasso(std::move(regression), 1);
  std::vector<Fit> fits;
  for (auto& result : saddle::solve_path(lasso, saddle::gamma_grid(lasso, count), options)) {
    fits.push_back(to_fit(std::move(result)));
  }
  return fits;
}

}  // namespace cli
