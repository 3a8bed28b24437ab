// --report
#include <algorithm>
#include <cmath>
#include <cstddef>
#include <string>
#include <vector>

#include "output/outputs.hpp"
#include "output/plots.hpp"
#include "text.hpp"

namespace cli {
namespace {

constexpr std::size_t most_report_rows = 40;

constexpr const char* page_head = R"(<!DOCTYPE html>
<html lang='en-GB'>
<meta charset='utf-8'>
<meta name='viewport' content='width=device-width, initial-scale=1'>
<meta http-equiv='Content-Security-Policy' content="default-src 'none'; style-src 'unsafe-inline'">
<style>
:root { color-scheme: light dark; --ink: #1c2330; --soft: #5a6474; --rule: #e1e5eb; --page: #fff }
@media (prefers-color-scheme: dark) {
  :root { --ink: #e6e9ef; --soft: #a3acba; --rule: #333a46; --page: #171b22 }
}
body { max-width: 720px; margin: 2rem auto; padding: 0 1rem; font: 15px/1.5 system-ui, sans-serif;
       color: var(--ink); background: var(--page); overflow-wrap: anywhere;
       print-color-adjust: exact }
h1 { margin: 0; font-size: 1.7rem }
h2 { margin: 2rem 0 .5rem; font-size: 1.1rem }
h1 + p { margin-top: .25rem }
h1 + p, dt, th, figcaption, .rest { color: var(--soft) }
figcaption, .rest, th { font-size: 13px; font-weight: normal }
dl { display: grid; grid-template-columns: fit-content(40%) 1fr; gap: .15rem 1.5rem }
dd, figure { margin: 0 }
ul { margin: 0; padding-left: 1.2rem }
.alert { margin: 1rem 0; padding: .5rem .8rem; border-left: 4px solid #d9730d;
         background: #d9730d1c }
table { width: 100%; border-collapse: collapse; font-variant-numeric: tabular-nums }
th, td { padding: .2rem .8rem .2rem 0; border-bottom: 1px solid var(--rule); text-align: left }
.number { width: 1%; text-align: right; white-space: nowrap }
.bar { width: 45% }
.bar div { height: .85rem; min-width: 1px; background: currentColor }
svg { width: 100%; height: auto }
text { font-size: 12px; fill: var(--soft) }
circle { fill: currentColor }
.grid { stroke: var(--rule) }
.axis, .level { stroke: var(--soft) }
.level { stroke-dasharray: 5 4 }
.line { fill: none; stroke: currentColor; stroke-width: 1.8; stroke-linejoin: round }
.key { display: inline-block; margin-right: 1rem }
.key i { display: inline-block; width: 1.1rem; margin-right: .35rem; border-top: 3px solid;
         vertical-align: middle }
.c0 { color: #2b7bc9 } .c1 { color: #d9730d } .c2 { color: #1a9970 } .c3 { color: #cc4f8f }
.c4 { color: #8a63d2 } .c5 { color: #b8a000 } .c6 { color: #45b8d8 } .c7 { color: #9c6644 }
.faint { color: #9aa3b0; stroke-width: .8 }
</style>
)";

std::string element(const std::string& tag, const std::string& text,
                    const std::string& style = "") {
  const std::string attribute = style.empty() ? "" : " class='" + style + "'";
  return "<" + tag + attribute + ">" + html_text(text) + "</" + tag + ">\n";
}

std::string facts_html(const std::vector<Fact>& facts) {
  std::string html = "<dl>\n";
  for (const Fact& fact : facts) html += element("dt", fact.label) + element("dd", fact.text);
  return html + "</dl>\n";
}

/// A bar from 0 to `value`, in a cell that spans `low` to `high`.
std::string bar_html(double value, double low, double high) {
  if (value == 0 || !std::isfinite(value)) return "<td class='bar'></td>\n";
  const auto percent = [&](double length) { return rounded(length / (high - low) * 100, 4) + "%"; };
  return std::string{"<td class='bar'><div class='"} + (value < 0 ? "c1" : "c0") +
         "' style='margin-left:" + percent(std::min(value, 0.0) - low) +
         ";width:" + percent(std::abs(value)) + "'></div></td>\n";
}

std::string table_html(const Listing& listing, const std::vector<std::size_t>& items) {
  const Numbers& drawn = listing.columns[listing.key_column].values;
  double low = 0;
  double high = 0;
  for (const std::size_t item : items) {
    low = std::min(low, drawn[item]);
    high = std::max(high, drawn[item]);
  }
  std::string html = "<table>\n<tr>" + element("th", listing.kind);
  for (const Column& column : listing.columns) {
    html += element("th", column.heading(), "number");
    if (&column.values == &drawn) html += "<td></td>\n";
  }
  html += "</tr>\n";
  for (const std::size_t item : items) {
    html += "<tr>" + element("td", shortened(listing.names[item], 120));
    for (const Column& column : listing.columns) {
      html += element("td", column.shown(item), "number");
      if (&column.values == &drawn) html += bar_html(drawn[item], low, high);
    }
    html += "</tr>\n";
  }
  return html + "</table>\n";
}

std::string listing_html(const Listing& listing) {
  const Selection selection = select_items(listing, most_report_rows);
  std::string html = element("h2", listing.title);
  html += selection.items.empty() ? element("p", "None.") : table_html(listing, selection.items);
  if (!selection.remainder.empty()) html += element("p", "(" + selection.remainder + ")", "rest");
  return html;
}

}  // namespace

std::string report_html(const Answer& answer, const Record& record) {
  std::string html = page_head + element("title", answer.title) + element("h1", answer.title) +
                     element("p", answer.statement);
  for (const std::string& warning : record.warnings) {
    html += element("p", "Warning: " + warning, "alert");
  }
  std::vector<Fact> facts = verdict_facts(answer, record);
  facts.insert(facts.end() - 1, answer.facts.begin(), answer.facts.end());
  html += facts_html(facts);

  if (answer.chosen) html += element("h2", "Validation") + validation_plot(answer);
  if (!answer.frontier.empty()) {
    html += element("h2", "Frontier") + frontier_plot(answer);
    html += element("h2", "Weights along the frontier") + weights_plot(answer);
  }
  if (answer.path.size() > 1) html += element("h2", "Path") + path_plot(answer);
  for (const Listing& listing : answer.listings) {
    if (!listing.title.empty()) html += listing_html(listing);
  }
  html += element("h2", "Convergence") + convergence_plot(answer, record);
  html += element("h2", "Input") + "<ul>\n";
  for (const std::string& note : record.notes) html += element("li", note);
  return html + "</ul>\n</html>\n";
}

}  // namespace cli
