// A regression for the worst of four groups, over ten million rows that are generated as they are
// needed. `example_stream [ROWS [FOLDER]]` draws the error against passes over the data there.
#include <array>
#include <cstdint>
#include <iostream>
#include <random>
#include <saddle/saddle.hpp>
#include <string>

#include "figure.hpp"

namespace {

using Eigen::VectorXd;
using Row = Eigen::Vector<double, 5>;  // a constant, three features, and the response
constexpr int groups = 4;

/// The groups hold 80%, 15%, 4% and 1% of the rows, and follow different laws.
struct Table {
  std::uint64_t rows;

  [[nodiscard]] std::uint64_t size(int group) const {
    constexpr std::array<std::uint64_t, groups> percent{80, 15, 4, 1};
    return rows * percent.at(static_cast<std::size_t>(group)) / 100;
  }

  static Row row(int group, std::uint64_t i) {
    std::uint64_t state = i * groups + static_cast<std::uint64_t>(group);
    const auto uniform = [&] {
      for (int round = 0; round < 2; ++round)
        state = (state ^ (state >> 29U)) * 0x9E3779B97F4A7C15 + 1;
      return static_cast<double>(state >> 11U) * 0x1p-52 - 1;
    };
    Row r{1, uniform(), uniform(), uniform(), uniform()};
    r(4) = r(4) / 2 + 0.3 * group + r(1) + (group % 2) * r(2) - (group > 1 ? r(3) : 0);
    return r;
  }
};

/// The groups' mean squared errors, weighted by y, on eight random rows of each.
struct Sampled {
  using X = VectorXd;
  using Y = VectorXd;
  static constexpr bool is_sampled = true;

  Table table;
  std::array<Eigen::Matrix<double, 8, 5>, groups> batch{};

  void draw(std::uint64_t key) {
    std::minstd_rand random{static_cast<std::minstd_rand::result_type>(key >> 32U)};
    for (int g = 0; auto& rows : batch) {
      for (auto row : rows.rowwise()) row = Table::row(g, random() % table.size(g));
      ++g;
    }
  }

  [[nodiscard]] double value(const X& x, const Y& y) const {
    Y losses(groups);
    return grad_y(x, y, losses), y.dot(losses);
  }
  void grad_x(const X& x, const Y& y, X& out) const {
    out.setZero();
    for (int g = 0; const auto& rows : batch)
      out += y(g++) / 4 * rows.leftCols<4>().transpose() * errors(rows, x);
  }
  void grad_y(const X& x, const Y& /*y*/, Y& out) const {
    for (int g = 0; const auto& rows : batch) out(g++) = errors(rows, x).squaredNorm() / 8;
  }
  static Eigen::Vector<double, 8> errors(const Eigen::Matrix<double, 8, 5>& rows, const X& x) {
    return rows.leftCols<4>() * x.head<4>() - rows.col(4);
  }
};

/// The same on all rows. For a squared error one pass gives the moments, from which this answers as
/// a pass would; for other losses each call is a pass.
struct Full {
  using X = VectorXd;
  using Y = VectorXd;

  std::array<Eigen::Matrix<double, 5, 5>, groups> moments{};
  mutable double passes = 0;

  explicit Full(const Table& table) {
    for (int g = 0; auto& moment : moments) {
      moment.setZero();
      for (std::uint64_t i = 0; i < table.size(g); ++i) {
        const Row row = Table::row(g, i);
        moment += row * row.transpose();
      }
      moment /= static_cast<double>(table.size(g++));
    }
  }

  [[nodiscard]] Y losses(const X& x) const {
    const Row w{x(0), x(1), x(2), x(3), -1};
    Y all(groups);
    for (int g = 0; const auto& moment : moments) all(g++) = w.dot(moment * w);
    return all;
  }
  [[nodiscard]] double value(const X& x, const Y& y) const { return y.dot(losses(x)); }
  void grad_x(const X& x, const Y& y, X& out) const {
    const Row w{x(0), x(1), x(2), x(3), -1};
    out.setZero();
    for (int g = 0; const auto& moment : moments) out += 2 * y(g++) * (moment * w).head<4>();
    ++passes;
  }
  void grad_y(const X& x, const Y& /*y*/, Y& out) const { out = losses(x); }
};

}  // namespace

int main(int count, char** words) {
  const Table table{count > 1 ? std::stoull(words[1]) : 10'000'000};
  if (table.rows < 100) return std::cerr << "ROWS must be at least 100\n", 2;
  const VectorXd x0 = VectorXd::Zero(4), y0 = VectorXd::Constant(groups, 0.25);
  const Full full{table};
  const auto best =
      saddle::solve(full, saddle::Reals{}, saddle::Simplex{}, x0, y0, {.tolerance = 1e-9});
  std::cout << "solve, with full derivatives: " << best.value << " after " << full.passes
            << " passes\n";

  const auto trace = [&](const std::string& label, auto& solver, double passes_a_step,
                         double passes) {
    figure::Line line{label, {}};
    const auto last_k = static_cast<std::int64_t>(passes / passes_a_step);
    for (std::int64_t next = 0; const auto& it : solver.iterates(x0, y0, last_k)) {
      if (it.k() < next) continue;
      next = std::min(it.k() + 1 + it.k() / 16, last_k);
      line.points.push_back({static_cast<double>(it.k() + 1) * passes_a_step,
                             full.losses(it.x_hat()).maxCoeff() / best.value - 1});
    }
    std::cout << label << ": " << line.points.back().y << " off after " << passes << " passes\n";
    return line;
  };
  saddle::AlternatingSubgradient by_samples{Sampled{table}, saddle::Reals{}, saddle::Simplex{},
                                            saddle::PowerLaw{0.2, 0.55}};
  by_samples.seed(2026);
  saddle::AlternatingSubgradient by_passes{full, saddle::Reals{}, saddle::Simplex{},
                                           saddle::Constant{0.2}};
  const double rows_a_step = 8 * groups;
  const std::vector lines{
      trace("sampled derivatives", by_samples, rows_a_step / static_cast<double>(table.rows), 1),
      trace("full derivatives", by_passes, 1, 1000)};
  if (count > 2) {
    figure::save(std::string{words[2]} + "/stream.svg",
                 cli::Axis::logarithmic("passes over the data", 1e-6, 1e3),
                 cli::Axis::logarithmic("excess loss of the worst group, relative", 1e-4, 10),
                 lines);
  }
  return lines[0].points.back().y < lines[0].points.front().y / 10 ? 0 : 1;
}
