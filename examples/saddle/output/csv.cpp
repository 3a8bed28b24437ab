// --solution and --trace
#include <algorithm>
#include <cmath>
#include <cstddef>
#include <string>

#include "output/outputs.hpp"
#include "text.hpp"

namespace cli {
namespace {

/// A spreadsheet would take -inf for a formula, so what is not finite is left empty.
void append_cells(std::string& csv, const Numbers& numbers) {
  for (const double number : numbers) {
    csv += ',';
    if (std::isfinite(number)) csv += exact(number);
  }
}

std::string path_csv(const Answer& answer) {
  std::string csv = "gamma,status,value,intercept";
  for (const std::string& name : answer.listings.front().names) csv += ',' + csv_text(name);
  csv += answer.chosen ? ",validation_error,standard_error\n" : "\n";
  for (const PathPoint& point : answer.path) {
    csv += exact(point.gamma) + ',' + saddle::to_string(point.status);
    append_cells(csv, {point.standing.value, point.intercept});
    append_cells(csv, point.coefficients);
    if (answer.chosen) append_cells(csv, {point.validation_error, point.standard_error});
    csv += '\n';
  }
  return csv;
}

std::string frontier_csv(const Answer& answer) {
  std::string csv = "gamma,status,value,return,risk,worst_return,worst_risk";
  for (const std::string& name : answer.listings.front().names) csv += ',' + csv_text(name);
  csv += '\n';
  for (const FrontierEntry& point : answer.frontier) {
    csv += exact(point.gamma) + ',' + saddle::to_string(point.status);
    append_cells(csv, {point.standing.value, point.returns[0], point.risks[0], point.returns[1],
                       point.risks[1]});
    append_cells(csv, point.weights);
    csv += '\n';
  }
  return csv;
}

std::size_t place_of(const std::string& key, const Names& keys) {
  return static_cast<std::size_t>(std::ranges::find(keys, key) - keys.begin());
}

}  // namespace

std::string solution_csv(const Answer& answer) {
  if (!answer.path.empty()) return path_csv(answer);
  if (!answer.frontier.empty()) return frontier_csv(answer);
  std::string csv = "kind,name";
  Names keys;
  for (const Listing& listing : answer.listings) {
    if (!listing.is_in_solution) continue;
    for (const Column& column : listing.columns) {
      if (place_of(column.key, keys) < keys.size()) continue;
      keys.push_back(column.key);
      csv += ',' + column.key;
    }
  }
  csv += '\n';
  for (const Listing& listing : answer.listings) {
    if (!listing.is_in_solution) continue;
    Numbers cells(keys.size(), std::nan(""));
    for (std::size_t item = 0; item < listing.names.size(); ++item) {
      for (const Column& column : listing.columns) {
        cells[place_of(column.key, keys)] = column.values[item];
      }
      csv += listing.kind + ',' + csv_text(listing.names[item]);
      append_cells(csv, cells);
      csv += '\n';
    }
  }
  return csv;
}

std::string trace_csv(const Record& record) {
  std::string csv = "iterations,seconds,value,lower_bound,upper_bound,error\n";
  for (const Standing& at : record.trace) {
    csv += std::to_string(at.iterations);
    append_cells(csv, {at.seconds, at.value, at.lower_bound, at.upper_bound, at.error});
    csv += '\n';
  }
  return csv;
}

}  // namespace cli
