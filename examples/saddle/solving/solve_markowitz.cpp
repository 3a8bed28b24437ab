#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>
#include <vector>

#include "saddle/linalg/storage/sparse_builder.hpp"
#include "saddle/models/robust_markowitz.hpp"
#include "saddle/sets/box_with_sum.hpp"
#include "saddle/sets/polyhedron.hpp"
#include "solving/solvers.hpp"
#include "solving/subgradient.hpp"

namespace cli {
namespace {

template <class Model>
saddle::Frontier<> solve_model(Model model, int count, const Plan& plan) {
  if (count > 0) return solve_frontier(std::move(model), count, plan.options);
  const Run run = plan.steps ? run_subgradient(model, *plan.steps, plan.options)
                             : Run{saddle::solve(model, plan.options)};
  const auto [nominal, worst_case] = prospects(model, run.y);
  return {{{run, run.status, model.gamma(), run.y, nominal, worst_case}},
          run.status,
          run.iterations,
          run.seconds,
          run.route};
}

}  // namespace

saddle::Frontier<> solve_markowitz(PortfolioProblem problem, const Plan& plan) {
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
    return solve_model(model_with(problem.rho, budget), problem.frontier, plan);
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
                     problem.frontier, plan);
}

/// The program's variables are each weight's rise and fall from the holdings. A weight's limits
/// are bounds on those.
saddle::Conflict<> conflict_of_limits(const PortfolioLimits& limits, double min_weight,
                                      double max_weight, const Plan& plan) {
  constexpr double none = std::numeric_limits<double>::infinity();
  const Eigen::Index assets = limits.coefficients.cols(), count = limits.coefficients.rows();
  saddle::detail::SparseBuilder<double> matrix;
  saddle::LinearProgramData<> data{.cost = Eigen::VectorXd::Zero(2 * assets)};
  data.column_lower = data.column_upper = data.cost;
  data.row_lower = data.row_upper = Eigen::VectorXd::Ones(count + 2);
  std::ranges::copy(limits.lower, data.row_lower.begin()),
      std::ranges::copy(limits.upper, data.row_upper.begin());
  data.row_lower(count + 1) = -none, data.row_upper(count + 1) = limits.max_turnover.value_or(none);
  for (Eigen::Index j = 0; j < assets; ++j) {
    const double held = limits.max_turnover ? limits.holdings(j) : min_weight;
    const double least = min_weight - held, most = max_weight - held;
    data.column_lower(j) = std::max(least, 0.0), data.column_upper(j) = std::max(most, 0.0);
    data.column_lower(assets + j) = std::max(-most, 0.0),
                               data.column_upper(assets + j) = std::max(-least, 0.0);
    for (Eigen::Index i = 0; i <= count; ++i) {
      const double entry = i < count ? limits.coefficients(i, j) : 1;
      matrix.add(i, j, entry), matrix.add(i, assets + j, -entry);
      data.row_lower(i) -= entry * held, data.row_upper(i) -= entry * held;
    }
    matrix.add(count + 1, j, 1), matrix.add(count + 1, assets + j, 1);
  }
  data.matrix = matrix.matrix(count + 2, 2 * assets);
  const Plan automatic{{.time_limit = plan.options.time_limit, .callback = plan.options.callback},
                       std::nullopt};
  const auto result = solve_lp(data, automatic);
  if (result.status != saddle::Status::infeasible) return {};
  saddle::Conflict<> conflict = reduce_conflict(data, result, automatic);
  std::vector<Eigen::Index> at_least, at_most;
  for (const Eigen::Index j : conflict.upper_bounds) {
    if (j < assets || limits.max_turnover) (j < assets ? at_most : at_least).push_back(j % assets);
  }
  for (const Eigen::Index j : conflict.lower_bounds) {
    if (data.column_lower(j) > 0 || (j < assets && !limits.max_turnover))
      (j < assets ? at_least : at_most).push_back(j % assets);
  }
  conflict.lower_bounds = std::move(at_least), conflict.upper_bounds = std::move(at_most);
  return conflict;
}

}  // namespace cli
