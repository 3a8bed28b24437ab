// The short summary that the program prints by default.
#include <algorithm>
#include <cmath>
#include <cstddef>
#include <set>
#include <string>
#include <utility>
#include <vector>

#include "output/outputs.hpp"
#include "text.hpp"

namespace cli {
namespace {

constexpr std::size_t most_summary_rows = 20;

/// Indented rows of printable cells, with the first column flush left and the rest flush right.
std::string aligned(const std::vector<Names>& rows) {
  std::vector<std::size_t> widths(rows.front().size());
  for (const Names& row : rows) {
    for (std::size_t j = 0; j < row.size(); ++j) {
      widths[j] = std::max(widths[j], display_width(row[j]));
    }
  }
  std::string text;
  for (const Names& row : rows) {
    for (std::size_t j = 0; j < row.size(); ++j) {
      const std::string padding(widths[j] - display_width(row[j]), ' ');
      text.append("  ").append(j == 0 ? row[j] + padding : padding + row[j]);
    }
    text += '\n';
  }
  return text;
}

std::string listing_text(const Listing& listing) {
  const Selection selection = select_items(listing, most_summary_rows);
  std::vector<Names> rows{{listing.kind}};
  for (const Column& column : listing.columns) rows.front().push_back(column.heading());
  for (const std::size_t item : selection.items) {
    Names& row = rows.emplace_back(Names{shortened(printable(listing.names[item]), 40)});
    for (const Column& column : listing.columns) row.push_back(column.shown(item));
  }
  std::string text = printable(listing.title) + '\n';
  text += selection.items.empty() ? "  none\n" : aligned(rows);
  if (!selection.remainder.empty()) text += "  (" + selection.remainder + ")\n";
  return text;
}

/// A table of evenly chosen rows of a series, among which is the row `kept`.
template <class Row>
std::string series_text(const std::string& title, Names headings, std::size_t count,
                        std::size_t kept, const Row& row_of) {
  const std::size_t shown = std::min(count, most_summary_rows);
  std::set<std::size_t> places{kept};
  for (std::size_t i = 0; i < shown; ++i) places.insert(i == 0 ? 0 : i * (count - 1) / (shown - 1));
  std::vector<Names> rows{std::move(headings)};
  for (const std::size_t place : places) rows.push_back(row_of(place));
  std::string text = title + '\n' + aligned(rows);
  if (places.size() < count)
    text += "  (not shown: " + std::to_string(count - places.size()) + " in between)\n";
  return text;
}

std::string path_text(const Answer& answer) {
  Names headings{"gamma", "nonzeros", "value", "status"};
  if (answer.chosen) headings.emplace_back("validation error");
  return series_text(
      "Path", headings, answer.path.size(), answer.chosen.value_or(0), [&](std::size_t i) {
        const PathPoint& point = answer.path[i];
        Names row{rounded(point.gamma), std::to_string(point.nonzeros()),
                  rounded(point.standing.value), saddle::to_string(point.status)};
        if (answer.chosen) {
          row.push_back(std::isnan(point.validation_error) ? "not reached"
                                                           : (answer.chosen == i ? "least: " : "") +
                                                                 rounded(point.validation_error));
        }
        return row;
      });
}

std::string frontier_text(const std::vector<FrontierEntry>& frontier) {
  const Names headings{"gamma", "risk", "return", "worst risk", "worst return", "held"};
  return series_text("Frontier", headings, frontier.size(), 0, [&](std::size_t i) {
    const FrontierEntry& point = frontier[i];
    return Names{
        rounded(point.gamma, 4),
        rounded(point.risks[0], 4),
        rounded(point.returns[0], 4),
        rounded(point.risks[1], 4),
        rounded(point.returns[1], 4),
        std::to_string(std::ssize(point.weights) - std::ranges::count(point.weights, 0.0))};
  });
}

std::string facts_text(const std::vector<Fact>& facts) {
  std::size_t width = 0;
  for (const Fact& fact : facts) width = std::max(width, fact.label.size());
  std::string text;
  for (const Fact& fact : facts) {
    text.append(fact.label).append(width + 2 - fact.label.size(), ' ');
    text += printable(fact.text) + '\n';
  }
  return text;
}

}  // namespace

std::string summary_text(const Answer& answer, const Record& record) {
  std::string text;
  for (const std::string& note : record.notes) text += printable(note) + '\n';
  text += '\n' + printable(answer.title) + '\n' + printable(answer.statement) + '\n';
  if (!answer.path.empty()) text += '\n' + path_text(answer);
  if (!answer.frontier.empty()) text += '\n' + frontier_text(answer.frontier);
  for (const Listing& listing : answer.listings) {
    if (!listing.title.empty()) text += '\n' + listing_text(listing);
  }
  if (!answer.facts.empty()) text += '\n' + facts_text(answer.facts);
  return text + '\n' + facts_text(verdict_facts(answer, record));
}

}  // namespace cli
