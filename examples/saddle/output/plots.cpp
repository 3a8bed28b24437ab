#include "output/plots.hpp"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <string>
#include <utility>
#include <vector>

#include "output/chart.hpp"
#include "text.hpp"

namespace cli {
namespace {

/// As many as the style sheet has colours.
constexpr std::size_t named_lines = 8;
constexpr std::size_t most_lines = 200;
constexpr std::size_t most_dots = 100;

std::string figure(const Chart& chart, const std::string& description, const std::string& caption) {
  return "<figure>\n" + chart.svg(description) + "<figcaption>" + caption +
         "</figcaption>\n</figure>\n";
}

/// The features that are ever nonzero on a path, those that enter first coming first.
std::vector<std::size_t> order_of_entry(const std::vector<PathPoint>& path) {
  std::vector<std::size_t> features;
  std::vector<bool> entered(path.front().coefficients.size());
  for (const PathPoint& point : path) {
    for (std::size_t j = 0; j < entered.size(); ++j) {
      if (entered[j] || !std::isnormal(point.coefficients[j])) continue;
      entered[j] = true;
      features.push_back(j);
    }
  }
  return features;
}

std::string legend_key(const std::string& colour, const std::string& label) {
  return "<span class='key'><i class='" + colour + "'></i><bdi>" + html_text(shortened(label, 40)) +
         "</bdi></span> ";
}

using Line = std::vector<ChartPoint>;

/// A linear axis that holds one coordinate of all the lines, and 0 too if `has_zero`.
Axis axis_for(const std::string& title, const std::vector<Line>& lines,
              double ChartPoint::* coordinate, bool has_zero = false) {
  Numbers values(has_zero ? 1 : 0, 0.0);
  for (const Line& line : lines) {
    for (const ChartPoint& point : line) values.push_back(point.*coordinate);
  }
  const auto [low, high] = std::ranges::minmax(values);
  return Axis::linear(title, low, high);
}

/// Draws the lines of the first items. The leading ones get colours and names, and
/// the `rest` are faint. Returns the legend.
std::string draw_items(Chart& chart, const std::vector<Line>& lines,
                       const std::vector<std::size_t>& items, const Names& names,
                       const std::string& rest) {
  const auto colour = [](std::size_t i) {
    return i < named_lines ? "c" + std::to_string(i) : "faint";
  };
  for (std::size_t i = lines.size(); i-- > 0;) chart.add_line(lines[i], "line " + colour(i));
  std::string legend;
  for (std::size_t i = 0; i < std::min(lines.size(), named_lines); ++i)
    legend += legend_key(colour(i), names[items[i]]);
  if (lines.size() > named_lines)
    legend += legend_key("faint", std::to_string(lines.size() - named_lines) + " " + rest);
  if (items.size() > lines.size())
    legend += "Not drawn: " + std::to_string(items.size() - lines.size()) + ".";
  return legend;
}

}  // namespace

std::string convergence_plot(const Answer& answer, const Record& record) {
  std::vector<ChartPoint> points;
  const auto add = [&points](const Standing& at) {
    if (std::isfinite(at.error)) points.push_back({static_cast<double>(at.iterations), at.error});
  };
  if (answer.path.empty()) std::ranges::for_each(record.trace, add);
  for (const PathPoint& point : answer.path) add(point.standing);
  const std::vector<ChartPoint> checks = points;
  if (!answer.has_no_solution()) add(answer.standing);
  if (points.empty()) return "<p>The solver checked no point with a finite error.</p>\n";

  double low = record.tolerance > 0 ? record.tolerance : 1;
  double high = low;
  double last = 0;
  bool reaches_zero = false;
  for (const ChartPoint& point : points) {
    if (point.y > 0) low = std::min(low, point.y);
    high = std::max(high, point.y);
    last = std::max(last, point.x);
    reaches_zero = reaches_zero || point.y <= 0;
  }
  // A long run does most of its improving early, which a linear axis would hide.
  const bool long_run = last > 10'000;
  Chart chart{long_run ? Axis::logarithmic("iterations", 1, last)
                       : Axis::linear("iterations", 0, last, true),
              Axis::logarithmic("relative error", std::max(low / 2, 1e-300), high)};
  if (record.tolerance > 0) chart.add_level(record.tolerance, "tolerance");
  chart.add_line(checks, "line c0");
  if (checks.size() <= most_dots) {
    for (const ChartPoint& point : checks) chart.add_dot(point, 2.5, "c0");
  }
  std::string caption = answer.path.empty() ? "The error at each point that the solver checked."
                                            : "The error reached at each gamma.";
  if (points.size() > checks.size()) {
    chart.add_dot(points.back(), 4.5, "c1");
    caption += " The large dot is the answer.";
  }
  if (reaches_zero) caption += " An error of 0 is drawn on the bottom edge.";
  return figure(chart, "Relative error against iterations, on a log scale", caption);
}

std::string path_plot(const Answer& answer) {
  const std::vector<PathPoint>& path = answer.path;
  const std::vector<std::size_t> features = order_of_entry(path);
  std::vector<Line> lines(std::min(features.size(), most_lines));
  for (std::size_t i = 0; i < lines.size(); ++i) {
    for (const PathPoint& point : path) {
      if (std::isfinite(point.coefficients[features[i]]))
        lines[i].push_back({point.gamma, point.coefficients[features[i]]});
    }
  }
  Chart chart{Axis::logarithmic("gamma", path.back().gamma, path.front().gamma),
              axis_for("coefficient", lines, &ChartPoint::y, true)};
  const std::string legend =
      draw_items(chart, lines, features, answer.listings.front().names, "that enter later");
  return figure(chart, "Coefficients against gamma", legend);
}

std::string validation_plot(const Answer& answer) {
  std::vector<Line> lines(3);  // one standard error below, the mean, and one above
  for (const PathPoint& point : answer.path) {
    if (!std::isfinite(point.validation_error + point.standard_error)) continue;
    for (double side = -1; Line & line : lines)
      line.push_back({point.gamma, point.validation_error + side++ * point.standard_error});
  }
  if (lines[1].empty()) return "<p>The run ended before any gamma was validated.</p>\n";
  Chart chart{Axis::logarithmic("gamma", answer.path.back().gamma, answer.path.front().gamma),
              axis_for("mean squared error", lines, &ChartPoint::y)};
  for (std::size_t i = 0; i < lines.size(); ++i)
    chart.add_line(lines[i], i == 1 ? "line c0" : "line faint");
  const PathPoint& chosen = answer.path[*answer.chosen];
  chart.add_dot({chosen.gamma, chosen.validation_error}, 4.5, "c1");
  return figure(chart, "Validation error against gamma",
                legend_key("c0", "mean over the folds") +
                    legend_key("faint", "one standard error each way") +
                    "The dot is the chosen gamma.");
}

std::string frontier_plot(const Answer& answer) {
  std::vector<Line> lines(2);
  for (const FrontierEntry& point : answer.frontier) {
    for (const std::size_t i : {0U, 1U}) lines[i].push_back({point.risks[i], point.returns[i]});
  }
  Chart chart{axis_for("risk (standard deviation)", lines, &ChartPoint::x),
              axis_for("return", lines, &ChartPoint::y)};
  for (const std::size_t i : {1U, 0U}) {
    const std::string colour = "c" + std::to_string(i);
    chart.add_line(lines[i], "line " + colour);
    for (const ChartPoint& point : lines[i].size() <= most_dots ? lines[i] : Line{})
      chart.add_dot(point, 2.5, colour);
  }
  return figure(chart, "Return against risk",
                legend_key("c0", "nominal") + legend_key("c1", "worst case") +
                    "Each portfolio has a point on both lines.");
}

std::string weights_plot(const Answer& answer) {
  const Names& names = answer.listings.front().names;
  Numbers largest(names.size());
  std::vector<std::size_t> assets;
  for (std::size_t j = 0; j < names.size(); ++j) {
    for (const FrontierEntry& point : answer.frontier)
      largest[j] = std::max(largest[j], std::abs(point.weights[j]));
    if (largest[j] > 0) assets.push_back(j);
  }
  std::ranges::sort(assets, [&](std::size_t a, std::size_t b) {
    return std::pair{-largest[a], a} < std::pair{-largest[b], b};
  });
  std::vector<Line> lines(std::min(assets.size(), most_lines));
  for (std::size_t i = 0; i < lines.size(); ++i) {
    for (const FrontierEntry& point : answer.frontier)
      lines[i].push_back({point.risks[0], point.weights[assets[i]]});
  }
  Chart chart{axis_for("nominal risk (standard deviation)", lines, &ChartPoint::x),
              axis_for("weight", lines, &ChartPoint::y, true)};
  const std::string legend = draw_items(chart, lines, assets, names, "with smaller weights");
  return figure(chart, "Weights against risk", legend);
}

}  // namespace cli
