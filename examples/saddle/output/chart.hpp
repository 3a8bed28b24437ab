// A line chart as inline SVG. The report's style sheet gives it its colours.
#pragma once

#include <string>
#include <vector>

namespace cli {

struct Tick {
  double value;
  std::string label;
};

/// A range that is widened to round numbers, and its ticks.
class Axis {
 public:
  /// With `whole`, ticks fall on whole numbers only.
  static Axis linear(std::string title, double low, double high, bool whole = false);
  /// Needs 0 < low <= high.
  static Axis logarithmic(std::string title, double low, double high);

  [[nodiscard]] const std::string& title() const { return title_; }
  [[nodiscard]] const std::vector<Tick>& ticks() const { return ticks_; }
  /// From 0 at the low end to 1 at the high end. A value beyond an end is put on it.
  [[nodiscard]] double share(double value) const;

 private:
  std::string title_;
  bool logarithmic_ = false;
  double low_ = 0;  ///< an exponent of 10, if logarithmic
  double high_ = 1;
  std::vector<Tick> ticks_;
};

struct ChartPoint {
  double x;
  double y;
};

class Chart {
 public:
  Chart(Axis x, Axis y);

  /// `style` is a class of the style sheet. A long line is thinned to what can be seen of it.
  void add_line(const std::vector<ChartPoint>& points, const std::string& style);
  void add_dot(ChartPoint point, double radius, const std::string& style);
  /// A dashed line across the chart.
  void add_level(double y, const std::string& label);

  /// `description` is for those who cannot see it.
  [[nodiscard]] std::string svg(const std::string& description) const;

 private:
  [[nodiscard]] ChartPoint pixel(ChartPoint point) const;

  Axis x_, y_;
  std::string body_;
};

}  // namespace cli
