#include "output/chart.hpp"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <utility>

#include "text.hpp"

namespace cli {
namespace {

constexpr double chart_width = 720;
constexpr double chart_height = 320;
constexpr double plot_left = 76;
constexpr double plot_right = chart_width - 28;
constexpr double plot_top = 16;
constexpr double plot_bottom = chart_height - 48;
constexpr double most_intervals = 7;

/// The least of 1, 2 and 5 times a power of 10 that is at least `least`.
double round_step(double least) {
  const double power = std::pow(10.0, std::floor(std::log10(least)));
  for (const double factor : {1.0, 2.0, 5.0}) {
    if (factor * power >= least) return factor * power;
  }
  return 10 * power;
}

std::string power_of_ten(int exponent) {
  return exponent >= -3 && exponent <= 5 ? rounded(std::pow(10.0, exponent))
                                         : "1e" + std::to_string(exponent);
}

std::string coordinate(double pixels) { return rounded(std::round(10 * pixels) / 10); }

std::string svg_line(ChartPoint from, ChartPoint to, const std::string& style) {
  return "<path class='" + style + "' d='M" + coordinate(from.x) + " " + coordinate(from.y) + "L" +
         coordinate(to.x) + " " + coordinate(to.y) + "'/>\n";
}

std::string svg_text(ChartPoint at, const std::string& attributes, const std::string& text) {
  return "<text x='" + coordinate(at.x) + "' y='" + coordinate(at.y) + "' " + attributes + ">" +
         html_text(text) + "</text>\n";
}

/// Of the points in each column of pixels, keeps the first, highest, lowest and last.
std::vector<ChartPoint> thinned(const std::vector<ChartPoint>& pixels) {
  std::vector<ChartPoint> kept;
  for (auto first = pixels.begin(); first != pixels.end();) {
    const auto end = std::find_if(first + 1, pixels.end(), [first](const ChartPoint& point) {
      return std::floor(point.x) != std::floor(first->x);
    });
    const auto [top, bottom] = std::minmax_element(
        first, end, [](const ChartPoint& a, const ChartPoint& b) { return a.y < b.y; });
    for (auto point = first; point != end; ++point) {
      if (point == first || point == top || point == bottom || point + 1 == end) {
        kept.push_back(*point);
      }
    }
    first = end;
  }
  return kept;
}

}  // namespace

Axis Axis::linear(std::string title, double low, double high, bool whole) {
  const double least_step = high / most_intervals - low / most_intervals;
  const double step = round_step(std::max(least_step > 0 ? least_step : 1, whole ? 1 : 1e-300));
  const long first = std::lround(std::floor(low / step));
  const long last = std::max(std::lround(std::ceil(high / step)), first + 1);
  Axis axis;
  axis.title_ = std::move(title);
  axis.low_ = static_cast<double>(first) * step;
  axis.high_ = static_cast<double>(last) * step;
  for (long k = first; k <= last; ++k) {
    const double value = static_cast<double>(k) * step;
    axis.ticks_.push_back({value, rounded(value, whole ? 9 : 6)});
  }
  return axis;
}

Axis Axis::logarithmic(std::string title, double low, double high) {
  Axis axis;
  axis.title_ = std::move(title);
  axis.logarithmic_ = true;
  axis.low_ = std::floor(std::log10(low));
  axis.high_ = std::max(std::ceil(std::log10(high)), axis.low_ + 1);
  const auto step = static_cast<int>(std::ceil((axis.high_ - axis.low_) / most_intervals));
  for (auto exponent = static_cast<int>(axis.low_); exponent <= axis.high_; ++exponent) {
    if (exponent % step == 0)
      axis.ticks_.push_back({std::pow(10.0, exponent), power_of_ten(exponent)});
  }
  return axis;
}

double Axis::share(double value) const {
  const double share = ((logarithmic_ ? std::log10(value) : value) - low_) / (high_ - low_);
  return share > 0 ? std::min(share, 1.0) : 0;
}

Chart::Chart(Axis x, Axis y) : x_(std::move(x)), y_(std::move(y)) {
  for (const Tick& tick : x_.ticks()) {
    const double at = pixel({tick.value, 1}).x;
    body_ += svg_line({at, plot_top}, {at, plot_bottom}, "grid");
    body_ += svg_text({at, plot_bottom + 18}, "text-anchor='middle'", tick.label);
  }
  for (const Tick& tick : y_.ticks()) {
    const double at = pixel({1, tick.value}).y;
    body_ += svg_line({plot_left, at}, {plot_right, at}, "grid");
    body_ += svg_text({plot_left - 8, at + 4}, "text-anchor='end'", tick.label);
  }
  body_ += svg_line({plot_left, plot_bottom}, {plot_right, plot_bottom}, "axis");
  body_ += svg_text({(plot_left + plot_right) / 2, chart_height - 8}, "text-anchor='middle'",
                    x_.title());
  body_ += svg_text({-(plot_top + plot_bottom) / 2, 14},
                    "text-anchor='middle' transform='rotate(-90)'", y_.title());
}

void Chart::add_line(const std::vector<ChartPoint>& points, const std::string& style) {
  std::vector<ChartPoint> pixels;
  pixels.reserve(points.size());
  for (const ChartPoint& point : points) pixels.push_back(pixel(point));
  body_ += "<polyline class='" + style + "' points='";
  for (const ChartPoint& at : thinned(pixels)) {
    body_ += coordinate(at.x) + "," + coordinate(at.y) + " ";
  }
  body_ += "'/>\n";
}

void Chart::add_dot(ChartPoint point, double radius, const std::string& style) {
  const ChartPoint at = pixel(point);
  body_ += "<circle class='" + style + "' r='" + coordinate(radius) + "' cx='" + coordinate(at.x) +
           "' cy='" + coordinate(at.y) + "'/>\n";
}

void Chart::add_level(double y, const std::string& label) {
  const double at = pixel({1, y}).y;
  body_ += svg_line({plot_left, at}, {plot_right, at}, "level");
  body_ += svg_text({plot_left + 6, at - 5}, "", label);
}

std::string Chart::svg(const std::string& description) const {
  return "<svg viewBox='0 0 " + coordinate(chart_width) + " " + coordinate(chart_height) +
         "' role='img' aria-label='" + html_text(description) + "'>\n" + body_ + "</svg>\n";
}

ChartPoint Chart::pixel(ChartPoint point) const {
  return {std::lerp(plot_left, plot_right, x_.share(point.x)),
          std::lerp(plot_bottom, plot_top, y_.share(point.y))};
}

}  // namespace cli
