#include "input/mandate.hpp"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <limits>
#include <numeric>
#include <set>
#include <utility>

#include "commands/bridge.hpp"
#include "input/asset_names.hpp"
#include "input/source.hpp"
#include "text.hpp"

namespace cli {
namespace {

constexpr double no_limit = std::numeric_limits<double>::infinity();

std::string joined(const Names& parts) {
  std::string text;
  for (const std::string& part : parts) text += (text.empty() ? "" : ", ") + part;
  return text;
}

/// Where each asset stands among `names`.
std::vector<Eigen::Index> places_of(const Names& assets, const Names& names, const Source& source) {
  std::set<std::string> unused;
  for (const std::string& name : names) {
    if (!unused.insert(name).second) source.refuse("names " + in_quotes(name) + " twice");
  }
  std::vector<Eigen::Index> places = find_assets(assets, names, source);
  Names missing;
  for (std::size_t i = 0; i < assets.size(); ++i) {
    if (places[i] == no_place) {
      missing.push_back(assets[i]);
    } else {
      unused.erase(names[static_cast<std::size_t>(places[i])]);
    }
  }
  const auto first_of = [](const std::string& name, std::size_t count) {
    return in_quotes(name) +
           (count > 1 ? " and " + counted(std::ptrdiff_t(count) - 1, "other") : "");
  };
  Names faults;
  if (!unused.empty())
    faults.push_back("names the unknown asset " + first_of(*unused.begin(), unused.size()));
  if (!missing.empty())
    faults.push_back("has no entry for the asset " + first_of(missing[0], missing.size()));
  if (!faults.empty())
    source.refuse(joined(faults) + "; it must list the market's assets, with 0 for none");
  return places;
}

/// One row or column, in the order of the assets. Without names it is taken in its own order.
Eigen::VectorXd read_by_asset(Source& source, const Names& assets) {
  saddle::Table table = source.read_side_table({});
  Eigen::MatrixXd& values = table.values;
  if (values.cols() == 2 && values.rows() > 1 && table.row_names.empty()) {  // tickers of digits
    for (const double code : values.col(0)) table.row_names.push_back(exact(code));
    values = Eigen::MatrixXd{values.col(1)};
  }
  if (values.rows() > 1 && values.cols() > 1) {
    source.refuse("has " + counted(values.cols(), "column") +
                  " of numbers, but must have one number for each asset");
  }
  const bool is_column = values.cols() == 1 && (values.rows() > 1 || !table.row_names.empty());
  const Names& names = is_column ? table.row_names : table.column_names;
  if (!names.empty()) return values.reshaped()(places_of(assets, names, source));
  if (values.size() != std::ssize(assets)) {
    source.refuse("has " + counted(values.size(), "number") + " and no names, for " +
                  counted(std::ssize(assets), "asset"));
  }
  source.warn("names no asset; matched its numbers by position");
  return values.reshaped();
}

/// Takes the last column of this name, in any case, out of `columns`. A blank cell is `absent`.
Eigen::VectorXd take_bound(const saddle::Table& table, const std::string& name, double absent,
                           const Names& assets, std::vector<Eigen::Index>& columns) {
  const auto name_of = [&](Eigen::Index j) {
    return table.column_names[static_cast<std::size_t>(j)];
  };
  const auto found = std::find_if(columns.rbegin(), columns.rend(), [&](Eigen::Index j) {
    return name_of(j) == name ||
           (are_alike(name_of(j), name) && std::ranges::count(assets, name_of(j)) == 0);
  });
  if (found == columns.rend()) return Eigen::VectorXd::Constant(table.values.rows(), absent);
  const auto cells = table.values.col(*found);
  columns.erase(std::next(found).base());
  return cells.array().isNaN().select(absent, cells);
}

void read_limits(Source& source, const Names& assets, Mandate& mandate) {
  saddle::Table table = source.read_side_table({.header = true}, TableUse::limits);
  for (const std::string& asset : assets) {
    if ((are_alike(asset, "min") || are_alike(asset, "max")) &&
        std::ranges::count(table.column_names, asset) == 0) {
      source.refuse("must spell the asset " + in_quotes(asset) +
                    " exactly so, to tell it from a bound");
    }
  }
  std::vector<Eigen::Index> columns(static_cast<std::size_t>(table.values.cols()));
  std::iota(columns.begin(), columns.end(), 0);
  PortfolioLimits& limits = mandate.limits;
  limits.lower = take_bound(table, "min", -no_limit, assets, columns);
  limits.upper = take_bound(table, "max", no_limit, assets, columns);
  if (std::ssize(columns) == table.values.cols())
    source.refuse(R"(has no column named "min" or "max")");
  Names names;
  for (const Eigen::Index j : columns)
    names.push_back(table.column_names[static_cast<std::size_t>(j)]);
  const Eigen::MatrixXd cells = table.values(Eigen::seqN(0, table.values.rows()), columns);
  limits.coefficients = cells(Eigen::seqN(0, cells.rows()), places_of(assets, names, source));
  limits.coefficients = limits.coefficients.array().isNaN().select(0, limits.coefficients);
  mandate.limit_names = named(std::move(table.row_names), cells.rows(), "limit");
  for (Eigen::Index i = 0; const std::string& name : mandate.limit_names) {
    if (!limits.coefficients.row(i).allFinite())
      source.refuse("the limit " + in_quotes(name) + " has an infinite coefficient");
    if (limits.lower(i) > limits.upper(i) || limits.lower(i) == no_limit ||
        limits.upper(i) == -no_limit) {
      source.refuse("the limit " + in_quotes(name) + " contradicts itself: its min is " +
                    exact(limits.lower(i)) + " and its max " + exact(limits.upper(i)));
    }
    ++i;
  }
}

}  // namespace

Mandate read_mandate(const MarkowitzRequest& asked, const Names& assets, const Request& request,
                     Monitor& monitor) {
  Mandate mandate;
  mandate.rho.setConstant(std::ssize(assets), asked.rho);
  mandate.limits.coefficients.resize(0, std::ssize(assets));
  mandate.limits.max_turnover = asked.max_turnover;
  if (!asked.rho_file.empty()) {
    Source source{asked.rho_file, request, monitor};
    mandate.rho = read_by_asset(source, assets);
    if (Eigen::Index i = 0; mandate.rho.minCoeff(&i) < 0) {
      source.refuse("the rho of " + in_quotes(assets[static_cast<std::size_t>(i)]) + " is " +
                    exact(mandate.rho(i)) + ", but must be at least 0");
    }
  }
  if (!asked.limits_file.empty()) {
    Source source{asked.limits_file, request, monitor};
    read_limits(source, assets, mandate);
  }
  if (!asked.holdings_file.empty()) {
    Source source{asked.holdings_file, request, monitor};
    mandate.limits.holdings = read_by_asset(source, assets);
    constexpr double rounded_digits = 0.01;
    if (const double sum = mandate.limits.holdings.sum(); std::abs(sum - 1) > rounded_digits) {
      source.warn("the holdings sum to " + rounded(sum) +
                  ", not 1; the difference counts as turnover");
    }
  }
  return mandate;
}

std::string Mandate::describe_conflict(const saddle::Conflict<>& conflict,
                                       const Names& assets) const {
  Names parts;
  for (const Eigen::Index row : conflict.rows) {
    const auto count = std::ssize(limit_names);
    parts.push_back(row < count    ? in_quotes(limit_names[static_cast<std::size_t>(row)])
                    : row == count ? "the sum of 1"
                                   : "--max-turnover");
  }
  std::string text =
      "the limits contradict each other, so the portfolio is infeasible: no weights between "
      "--min-weight and --max-weight meet " +
      std::string{parts.size() > 1 ? "all of " : ""} + joined(parts);
  if (conflict.violation > 0)
    text += ". At best they miss by " + rounded(conflict.violation) + " in all";
  const auto add_bounds = [&](const char* flag, const std::vector<Eigen::Index>& places) {
    constexpr std::size_t most_listed = 6;
    Names names;
    for (std::size_t k = 0; k < std::min(places.size(), most_listed); ++k)
      names.push_back(in_quotes(assets[static_cast<std::size_t>(places[k])]));
    if (places.size() > most_listed)
      names.push_back(std::to_string(places.size() - most_listed) + " more");
    if (!names.empty()) text += std::string{"; "} + flag + " takes part for " + joined(names);
  };
  add_bounds("--min-weight", conflict.lower_bounds),
      add_bounds("--max-weight", conflict.upper_bounds);
  return text;
}

void Mandate::report(const Eigen::VectorXd& weights, double tolerance, Answer& answer) const {
  Names names = limit_names;
  Numbers values = to_numbers(limits.coefficients * weights);
  Numbers lower = to_numbers(limits.lower);
  Numbers upper = to_numbers(limits.upper);
  Numbers terms = to_numbers(limits.coefficients.cwiseAbs().rowwise().maxCoeff());
  if (limits.holdings.size() > 0) {
    names.emplace_back("turnover");
    values.push_back((weights - limits.holdings).lpNorm<1>());
    lower.push_back(-no_limit);
    upper.push_back(limits.max_turnover.value_or(no_limit));
    terms.push_back(1);
  }
  if (names.empty()) return;
  Names binding, in_words;
  for (std::size_t i = 0; i < names.size(); ++i) {
    const double room = std::min(values[i] - lower[i], upper[i] - values[i]);
    if (room > std::max(tolerance, 1e-12) * terms[i]) continue;
    binding.push_back(names[i]);
    in_words.push_back(names[i] + (room == upper[i] - values[i] ? " (max)" : " (min)"));
  }
  answer.listings.push_back({.title = "Limits",
                             .kind = "limit",
                             .names = names,
                             .columns = {{"value", values}, {"min", lower}, {"max", upper}},
                             .is_in_solution = false});
  answer.facts.push_back({"Binding limits", binding.empty() ? "none" : joined(in_words)});
  answer.fields.emplace_back("limit_names", std::move(names));
  answer.fields.emplace_back("limit_values", std::move(values));
  answer.fields.emplace_back("binding_limits", std::move(binding));
}

}  // namespace cli
