// Lines with a legend, as an SVG file.
#pragma once

#include <cstddef>
#include <filesystem>
#include <fstream>
#include <string>
#include <vector>

#include "output/chart.hpp"

namespace figure {

struct Line {
  std::string label;
  std::vector<cli::ChartPoint> points;
};

/// Up to seven lines, of which the last is black.
inline void save(const std::filesystem::path& path, const cli::Axis& x, const cli::Axis& y,
                 const std::vector<Line>& lines) {
  const std::vector<std::string> colours{"#0072b2", "#d55e00", "#009e73",
                                         "#cc79a7", "#e69f00", "#56b4e9"};
  cli::Chart chart{x, y};
  std::string style;
  std::string legend;
  for (std::size_t i = 0; i < lines.size(); ++i) {
    const std::string name = "line" + std::to_string(i);
    const std::string colour = i + 1 == lines.size() ? "black" : colours.at(i);
    chart.add_line(lines[i].points, name);
    style += "." + name + "{fill:none;stroke-width:1.6;stroke:" + colour + "}";
    legend += "<tspan dx='14' style='fill:" + colour + "'>" + lines[i].label + "</tspan>";
  }
  std::ofstream file{path};
  file.exceptions(std::ios::failbit);
  file << "<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 760 380'>\n<style>" << style
       << "text{font:12px sans-serif}.grid{stroke:#e4e4e4}.axis{stroke:#666}</style>\n"
       << "<rect width='760' height='380' fill='white'/>\n<text x='50' y='374'>" << legend
       << "</text>\n"
       << "<g transform='translate(0 -14)'>" << chart.svg(path.stem().string()) << "</g></svg>\n";
}

}  // namespace figure
