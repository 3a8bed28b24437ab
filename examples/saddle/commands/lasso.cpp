// saddle lasso
#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <iterator>
#include <string>
#include <utility>
#include <vector>

#include "commands/bridge.hpp"
#include "commands/commands.hpp"
#include "input/source.hpp"
#include "solving/solvers.hpp"
#include "text.hpp"

namespace cli {
namespace {

struct NamedRegression {
  Regression regression;
  Names feature_names;
};

/// A name comes before a number, which counts the columns of numbers from 1.
Eigen::Index find_target(const Names& names, const std::string& target, const Source& source) {
  const auto matches = std::ranges::count(names, target);
  if (matches == 1) return std::ranges::find(names, target) - names.begin();
  if (matches > 1) {
    source.refuse(counted(matches, "column") + " are named " + in_quotes(target) +
                  "; give --target a number");
  }
  const double number = to_number(target);
  if (is_count(number) && number >= 1 && number <= static_cast<double>(names.size())) {
    return std::lround(number) - 1;
  }
  constexpr std::size_t most_listed = 12;
  std::string choices;
  for (std::size_t j = 0; j < std::min(names.size(), most_listed); ++j) {
    choices.append(j == 0 ? "" : ", ").append(in_quotes(names[j]));
  }
  source.refuse("--target is " + in_quotes(target) + ", but must be a number from 1 to " +
                std::to_string(names.size()) + " or name a column of numbers: " + choices +
                (names.size() > most_listed ? ", ..." : ""));
}

/// Such a code is data for all that the reader knows, unless it lies far below the rest.
void warn_of_missing_codes(const Eigen::MatrixXd& values, const Names& names,
                           const Source& source) {
  for (Eigen::Index j = 0; j < values.cols(); ++j) {
    const auto column = values.col(j).array();
    const double lowest = column.minCoeff();
    if (saddle::detail::is_missing_code(lowest) &&
        (column == lowest || column > lowest / 2).all()) {
      source.warn("read " + exact(lowest) + " in " + in_quotes(names[static_cast<std::size_t>(j)]) +
                  " as a number; if it marks missing cells, empty them and pass --drop-incomplete");
    }
  }
}

NamedRegression regression_from_table(Source& source, const LassoRequest& asked) {
  saddle::Table table = source.read_table();
  Eigen::MatrixXd& values = table.values;
  const Eigen::Index last = values.cols() - 1;
  if (last == 0) {
    source.refuse("has one column of numbers, but a regression needs a response and a feature");
  }
  Names names = named(std::move(table.column_names), values.cols(), "column");
  warn_of_missing_codes(values, names, source);
  const Eigen::Index target = asked.target ? find_target(names, *asked.target, source) : last;

  NamedRegression data;
  data.regression.response = values.col(target);
  source.note("took " + in_quotes(names[static_cast<std::size_t>(target)]) + " for the response");
  for (Eigen::Index j = target; j < last; ++j) values.col(j) = values.col(j + 1);
  values.conservativeResize(Eigen::NoChange, last);
  names.erase(names.begin() + target);
  data.regression.features = std::move(values);
  data.feature_names = std::move(names);
  return data;
}

NamedRegression regression_from_libsvm(Source& source, const LassoRequest& asked) {
  if (asked.target) source.refuse("--target is for tables; a LIBSVM row starts with its response");
  saddle::LibsvmFile file = source.read_libsvm();
  NamedRegression data;
  data.feature_names = named({}, file.features.cols(), "feature", file.first_index);
  data.regression.features = std::move(file.features);
  data.regression.response = std::move(file.response);
  return data;
}

/// A path keeps a whole point for each gamma, so its memory is not bounded by the file's size.
void require_path_fits(int length, const saddle::Operator<>& features) {
  constexpr Eigen::Index max_path_numbers = 500'000'000;
  const Eigen::Index longest = max_path_numbers / (features.rows() + features.cols());
  if (length <= longest) return;
  refuse_flag("--path", std::to_string(length),
              "at most " + std::to_string(longest) + " for " + counted(features.rows(), "row") +
                  " and " + counted(features.cols(), "feature"));
}

void add_path(const saddle::CrossValidation<>& fits, const LassoRequest& asked, Answer& answer,
              Monitor& monitor) {
  for (std::size_t g = 0; const Fit& fit : fits.path) {
    PathPoint& point = answer.path.emplace_back(PathPoint{
        fit.gamma, fit.status, standing_of(fit), to_numbers(fit.coefficients), fit.intercept});
    if (asked.folds > 0)
      point.validation_error = fits.errors[g], point.standard_error = fits.standard_errors[g];
    ++g;
  }
  if (std::ssize(fits.path) < asked.path_length) {
    monitor.warn("the path ended after " + std::to_string(fits.path.size()) + " of " +
                 counted(asked.path_length, "gamma"));
  }
  if (asked.folds == 0) return;
  answer.chosen = fits.best;
  const auto validated =
      std::ranges::count_if(fits.errors, [](double error) { return !std::isnan(error); });
  if (validated == 0) {
    monitor.warn("no gamma was validated in every fold, so none was chosen; the last is shown");
  } else if (validated < asked.path_length) {
    monitor.warn("only " + std::to_string(validated) + " of " +
                 counted(asked.path_length, "gamma") + " were validated");
  } else if (fits.best + 1 == fits.path.size() && fits.best > 0) {
    monitor.note("the least gamma is the best, so these data may need no penalty");
  }
  if (validated == 0) return;
  answer.facts.push_back({"Validation error", rounded(fits.errors[fits.best]) +
                                                  " (standard error " +
                                                  rounded(fits.standard_errors[fits.best]) + ", " +
                                                  std::to_string(asked.folds) + " folds)"});
}

}  // namespace

Answer run_command(const LassoRequest& asked, const Request& request, Monitor& monitor) {
  Source source{request.file, request, monitor};
  NamedRegression data = source.format() == Format::libsvm ? regression_from_libsvm(source, asked)
                                                           : regression_from_table(source, asked);
  data.regression.has_intercept = asked.intercept;
  data.regression.standardises = asked.standardise;
  const auto rows = static_cast<double>(data.regression.response.size());
  const Plan plan = begin_solve(request, monitor);

  Answer answer;
  Fit fit;
  if (asked.path_length > 0) {
    require_path_fits(asked.path_length, data.regression.features);
    if (asked.folds > rows) {
      refuse_flag("--cross-validate", std::to_string(asked.folds),
                  "at most the number of rows, " + exact(rows) + ", since each fold needs one");
    }
    auto fits =
        solve_lasso_path(std::move(data.regression), asked.path_length, asked.folds, plan.options);
    add_path(fits, asked, answer, monitor);
    fit = std::move(fits.path[fits.best]);
    answer.status = fits.status, answer.standing = standing_of(fit, fits),
    answer.route = fits.route;
  } else {
    const double gamma = asked.alpha > 0 ? rows * asked.alpha : asked.gamma;
    fit = solve_lasso(std::move(data.regression), gamma, plan);
    answer.status = fit.status, answer.standing = standing_of(fit), answer.route = fit.route;
  }

  const Numbers coefficients = to_numbers(fit.coefficients);
  answer.title = "Lasso";
  answer.statement =
      std::string{"The value is (sum of squared errors) / 2 + gamma x (l1 norm of "} +
      (asked.standardise ? "coefficients x their columns' deviations)." : "coefficients).");
  answer.listings = {{.title = answer.path.empty() ? "Nonzero coefficients"
                               : answer.chosen     ? "Nonzero coefficients at the chosen gamma"
                                                   : "Nonzero coefficients at the last gamma",
                      .kind = "feature",
                      .names = data.feature_names,
                      .columns = {{"coefficient", coefficients}},
                      .nonzeros_only = true}};
  if (asked.intercept) {
    answer.listings.push_back({.title = "",
                               .kind = "intercept",
                               .names = {"intercept"},
                               .columns = {{"coefficient", {fit.intercept}}}});
  }
  answer.facts.push_back(
      {"Intercept", asked.intercept ? rounded(fit.intercept) : "none; --intercept fits one"});
  answer.facts.push_back(
      {"Gamma", rounded(fit.gamma) + " (alpha " + rounded(fit.gamma / rows) + ")"});
  answer.fields.emplace_back("coefficients", coefficients);
  answer.fields.emplace_back("intercept", fit.intercept);
  answer.fields.emplace_back("gamma", fit.gamma);
  answer.fields.emplace_back("column_names", std::move(data.feature_names));
  return answer;
}

}  // namespace cli
