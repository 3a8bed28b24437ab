#include "input/market.hpp"

#include <algorithm>
#include <cstddef>
#include <iterator>
#include <numeric>
#include <string>
#include <utility>
#include <vector>

#include "input/asset_names.hpp"
#include "input/rounded_covariance.hpp"
#include "input/source.hpp"
#include "text.hpp"

namespace cli {
namespace {

/// The covariance grows with the square of this, however short the file.
constexpr Eigen::Index max_assets = 20'000;

void require_positive_prices(const saddle::Table& table, const Names& assets,
                             const Source& source) {
  Eigen::Index row = 0;
  Eigen::Index column = 0;
  const double lowest = table.values.minCoeff(&row, &column);
  if (lowest > 0) return;
  const Names periods = named(table.row_names, table.values.rows(), "row");
  source.refuse("the price of " + in_quotes(assets[static_cast<std::size_t>(column)]) + " at " +
                in_quotes(periods[static_cast<std::size_t>(row)]) + " is " + exact(lowest) +
                ", but must be above 0; leave out --prices if these are returns");
}

Market market_from_history(Source& source, bool prices) {
  saddle::Table table = source.read_history(prices);
  Eigen::MatrixXd& returns = table.values;
  const Eigen::Index count = returns.cols();
  const Eigen::Index periods = returns.rows() - (prices ? 1 : 0);
  if (count > max_assets) {
    source.refuse("has " + counted(count, "asset") + ", above the limit of " +
                  std::to_string(max_assets) + "; rows must be periods, and columns assets");
  }
  if (periods < 2) {
    source.refuse("gives " + counted(periods, "period") +
                  " of returns, but a covariance needs at least 2");
  }

  Market market;
  market.assets = named(std::move(table.column_names), count, "asset");
  if (prices) {
    require_positive_prices(table, market.assets, source);
    returns = Eigen::MatrixXd{(returns.bottomRows(periods) - returns.topRows(periods))
                                  .cwiseQuotient(returns.topRows(periods))};
    source.note("took simple returns over " + counted(periods, "period"));
  } else if (returns.minCoeff() > 0 && returns.mean() > 0.5) {
    source.warn("every return is positive; pass --prices if these are prices");
  }
  market.mean = returns.colwise().mean();
  returns.rowwise() -= market.mean.transpose();
  market.covariance = returns.transpose() * returns / static_cast<double>(periods - 1);
  if (!market.covariance.allFinite()) source.refuse("the returns are too large for a covariance");
  return market;
}

/// Where each of `wanted` stands among `names`. Lists that share no name, or of which one is
/// empty, are matched by position.
std::vector<Eigen::Index> match_assets(const Names& wanted, const Names& names, Eigen::Index count,
                                       const std::string& subject, const Source& source) {
  std::vector<Eigen::Index> places(static_cast<std::size_t>(count));
  std::iota(places.begin(), places.end(), 0);
  if (wanted.empty() || names.empty() || wanted == names) return places;

  std::vector<Eigen::Index> found = find_assets(wanted, names, source);
  if (std::ranges::count(found, no_place) == std::ssize(found)) {
    source.warn(subject + " share no name with the covariance's columns; matched them by position");
    return places;
  }
  for (std::size_t i = 0; i < wanted.size(); ++i) {
    if (found[i] == no_place) {
      source.refuse(subject + " have no match for the covariance's column " + in_quotes(wanted[i]));
    }
  }
  if (found != places) source.note("put " + subject + " in the order of the covariance's columns");
  return found;
}

Market market_from_moments(Source& mean_source, Source& covariance_source) {
  const saddle::Table means = mean_source.read_table();
  const saddle::Table table = covariance_source.read_table();
  const auto shape = [](const Eigen::MatrixXd& values) {
    return "has " + counted(values.rows(), "row") + " and " + counted(values.cols(), "column") +
           " of numbers, but ";
  };
  const Eigen::Index count = table.values.cols();
  if (table.values.rows() != count) {
    covariance_source.refuse(shape(table.values) + "a covariance must be square");
  }
  if (std::min(means.values.rows(), means.values.cols()) != 1 || means.values.size() != count) {
    mean_source.refuse(shape(means.values) + "must be one row or column of " +
                       counted(count, "mean") + " to match the covariance");
  }

  const Names& assets = table.column_names.empty() ? table.row_names : table.column_names;
  const Names& mean_names = means.values.cols() == 1 ? means.row_names : means.column_names;
  const auto rows = match_assets(assets, table.row_names, count, "the rows", covariance_source);
  const auto entries = match_assets(assets, mean_names, count, "the means", mean_source);
  Market market{.assets = named(assets.empty() ? mean_names : assets, count, "asset"),
                .mean = means.values.reshaped()(entries),
                .covariance = table.values(rows, Eigen::seqN(0, count))};
  forgive_rounding(market.covariance, covariance_source);
  return market;
}

}  // namespace

Market read_market(const MarkowitzRequest& asked, const Request& request, Monitor& monitor) {
  if (request.file.empty()) {
    Source mean{asked.mean_file, request, monitor};
    Source covariance{asked.covariance_file, request, monitor};
    return market_from_moments(mean, covariance);
  }
  Source history{request.file, request, monitor};
  return market_from_history(history, asked.prices);
}

}  // namespace cli
