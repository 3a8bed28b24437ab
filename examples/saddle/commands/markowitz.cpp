// saddle markowitz
#include <cstddef>
#include <limits>
#include <stdexcept>
#include <string>
#include <string_view>
#include <utility>

#include "commands/bridge.hpp"
#include "commands/commands.hpp"
#include "input/mandate.hpp"
#include "input/market.hpp"
#include "saddle/sets/polyhedron/empty.hpp"
#include "solving/solvers.hpp"
#include "text.hpp"

namespace cli {
namespace {

void require_weights_can_sum_to_one(const MarkowitzRequest& asked, std::ptrdiff_t assets) {
  constexpr double rounding = std::numeric_limits<double>::epsilon();
  const auto count = static_cast<double>(assets);
  const auto refuse = [&](const std::string& flag, double limit, const char* side) {
    throw std::invalid_argument(flag + " is " + exact(limit) + ", but must be at " + side + " " +
                                exact(1 / count) + " for the weights of " +
                                counted(assets, "asset") + " to sum to 1");
  };
  if (count * asked.max_weight < 1 - rounding) refuse("--max-weight", asked.max_weight, "least");
  if (count * asked.min_weight > 1 + rounding) refuse("--min-weight", asked.min_weight, "most");
}

/// Names the assets in a refusal of the library's that starts as "covariance(1, 0)" does.
std::string with_assets(const std::string& message, const Names& assets) {
  constexpr std::string_view opening = "covariance(";
  if (!message.starts_with(opening)) return message;
  const auto asset_at = [&](std::size_t place) {
    return in_quotes(assets.at(std::stoul(message.substr(place))));
  };
  return "the covariance of " + asset_at(opening.size()) + " and " +
         asset_at(message.find(',') + 1) + message.substr(message.find(')') + 1);
}

std::string both_cases(double nominal, double worst) {
  return rounded(nominal) + " nominal, " + rounded(worst) + " in the worst case";
}

}  // namespace

Answer run_command(const MarkowitzRequest& asked, const Request& request, Monitor& monitor) {
  Market market = read_market(asked, request, monitor);
  require_weights_can_sum_to_one(asked, market.mean.size());
  const Mandate mandate = read_mandate(asked, market.assets, request, monitor);
  const Plan plan = begin_solve(request, monitor);
  PortfolioProblem problem{.mean = std::move(market.mean),
                           .covariance = std::move(market.covariance),
                           .rho = mandate.rho,
                           .eta = asked.eta,
                           .gamma = asked.gamma,
                           .min_weight = asked.min_weight,
                           .max_weight = asked.max_weight,
                           .kappa = asked.kappa,
                           .limits = mandate.limits,
                           .frontier = asked.frontier};
  saddle::Frontier<> found;
  try {
    found = solve_markowitz(std::move(problem), plan);
  } catch (const saddle::EmptyPolyhedron& error) {
    saddle::Conflict<> conflict =
        conflict_of_limits(mandate.limits, asked.min_weight, asked.max_weight, plan);
    if (conflict.rows.empty()) conflict.rows = error.rows();
    throw std::invalid_argument(mandate.describe_conflict(conflict, market.assets));
  } catch (const std::invalid_argument& error) {
    throw std::invalid_argument(with_assets(error.what(), market.assets));
  }

  if (asked.frontier > 0 && found.status != saddle::Status::optimal)
    monitor.warn("the frontier is unfinished: portfolios may repeat, and stop short of its ends");
  const saddle::FrontierPoint<>& portfolio = found.points.back();
  const Numbers weights = to_numbers(portfolio.weights);
  Answer answer;
  answer.title = asked.frontier > 0 ? "Efficient frontier" : "Robust portfolio";
  answer.statement =
      "The value is return - " + (asked.frontier > 0 ? "gamma" : rounded(asked.gamma)) +
      " x variance in the worst market (rho " +
      (asked.rho_file.empty() ? rounded(asked.rho) : "by asset") + ", eta " + rounded(asked.eta) +
      (asked.kappa > 0 ? ", kappa " + rounded(asked.kappa) : "") + ").";
  answer.status = found.status;
  answer.route = found.route;
  answer.standing = standing_of(portfolio, found);
  for (const saddle::FrontierPoint<>& point : found.points) {
    if (asked.frontier == 0) break;
    answer.frontier.push_back({point.gamma,
                               point.status,
                               standing_of(point, found),
                               to_numbers(point.weights),
                               {point.nominal.mean, point.worst_case.mean},
                               {point.nominal.deviation, point.worst_case.deviation}});
  }
  answer.listings = {{.title = asked.frontier > 0 ? "Weights at the most return" : "Weights",
                      .kind = "asset",
                      .names = market.assets,
                      .columns = {{"weight", weights}}}};
  answer.facts = {
      {"Return per period", both_cases(portfolio.nominal.mean, portfolio.worst_case.mean)},
      {"Risk (standard deviation)",
       both_cases(portfolio.nominal.deviation, portfolio.worst_case.deviation)}};
  answer.fields.emplace_back("weights", weights);
  answer.fields.emplace_back("column_names", std::move(market.assets));
  mandate.report(portfolio.weights, plan.options.tolerance, answer);
  return answer;
}

}  // namespace cli
