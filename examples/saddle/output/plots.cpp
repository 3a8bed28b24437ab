#include "output/plots.hpp"

#include <algorithm>
#include <cmath>
#include <cstddef>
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
  std::vector<std::size_t> features = order_of_entry(path);
  const std::size_t entered = features.size();
  features.resize(std::min(entered, most_lines));

  std::vector<std::vector<ChartPoint>> lines;
  double low = 0;
  double high = 0;
  for (const std::size_t j : features) {
    std::vector<ChartPoint>& line = lines.emplace_back();
    for (const PathPoint& point : path) {
      if (!std::isfinite(point.coefficients[j])) continue;
      line.push_back({point.gamma, point.coefficients[j]});
      low = std::min(low, point.coefficients[j]);
      high = std::max(high, point.coefficients[j]);
    }
  }

  Chart chart{Axis::logarithmic("gamma", path.back().gamma, path.front().gamma),
              Axis::linear("coefficient", low, high)};
  const auto colour = [](std::size_t i) {
    return i < named_lines ? "c" + std::to_string(i) : "faint";
  };
  for (std::size_t i = lines.size(); i-- > 0;) chart.add_line(lines[i], "line " + colour(i));
  std::string legend;
  for (std::size_t i = 0; i < std::min(features.size(), named_lines); ++i) {
    legend += "<span class='key'><i class='" + colour(i) + "'></i><bdi>" +
              html_text(shortened(answer.listings.front().names[features[i]], 40)) +
              "</bdi></span> ";
  }
  if (entered > named_lines) {
    legend += "<span class='key'><i class='faint'></i>" +
              std::to_string(features.size() - named_lines) + " that enter later</span>";
  }
  if (entered > most_lines) legend += " Not drawn: " + std::to_string(entered - most_lines) + ".";
  return figure(chart, "Coefficients against gamma", legend);
}

}  // namespace cli
