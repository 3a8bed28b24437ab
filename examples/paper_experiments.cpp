// Reruns the paper's five experiments. `example_paper_experiments FOLDER` draws one SVG for each
// there, and prints how each run ended.
#include <algorithm>
#include <cmath>
#include <cstdint>
#include <filesystem>
#include <functional>
#include <iostream>
#include <numbers>
#include <random>
#include <saddle/saddle.hpp>
#include <string>
#include <utility>
#include <vector>

#include "figure.hpp"

namespace {

using Eigen::MatrixXd;
using Eigen::VectorXd;
using Steps = std::function<double(std::int64_t)>;

/// Distances from the saddle value against k + 1.
class Figure {
 public:
  Figure(std::string name, double saddle_value) : name_(std::move(name)), value_(saddle_value) {
    std::cout << name_ << ", saddle value " << value_ << '\n';
  }

  template <class Problem, class SetX, class SetY>
  void add_run(const std::string& label, const Problem& f, const SetX& set_x, const SetY& set_y,
               const VectorXd& x0, const VectorXd& y0, const Steps& steps, std::int64_t last_k,
               saddle::Update update = saddle::Update::simultaneous) {
    saddle::AlternatingSubgradient solver{f, set_x, set_y, steps, update};
    lines_.push_back({label, {}});
    for (const auto& it : solver.iterates(x0, y0, last_k)) add_point(it.k(), it.weighted_value());
    std::cout << "  " << label << (solver.diverged() ? ": overflow after k = " : ": k = ")
              << solver.k() << ", value " << solver.value() << ", weighted "
              << solver.weighted_value() << ", at the average " << solver.value_at_average()
              << '\n';
  }

  /// `solve(options)` runs saddle::solve.
  template <class Solve>
  void add_solve(const Solve& solve) {
    lines_.push_back({"saddle::solve", {}});
    const auto result = solve({.tolerance = 1e-8, .callback = [&](const saddle::Progress& now) {
                                 add_point(now.iterations, now.value);
                               }});
    std::cout << "  saddle::solve: " << result << '\n';
  }

  void save(const std::filesystem::path& folder) const {
    figure::save(
        folder / (name_ + ".svg"), cli::Axis::logarithmic("k + 1", 1, last_),
        cli::Axis::logarithmic("distance from the saddle value", least, std::min(most_, 1e10)),
        lines_);
  }

 private:
  static constexpr double least = 1e-8;

  void add_point(std::int64_t k, double value) {
    const cli::ChartPoint point{static_cast<double>(k + 1),
                                std::max(std::abs(value - value_), least)};
    lines_.back().points.push_back(point);
    last_ = std::max(last_, point.x);
    most_ = std::max(most_, point.y);
  }

  std::string name_;
  double value_;
  std::vector<figure::Line> lines_;
  double last_ = 1;
  double most_ = least;
};

/// Standard-normal entries that are the same with every standard library.
MatrixXd normal(Eigen::Index rows, Eigen::Index cols, std::mt19937& engine) {
  const auto uniform = [&] { return (static_cast<double>(engine()) + 0.5) * 0x1p-32; };
  MatrixXd values(rows, cols);
  for (double& value : values.reshaped()) {
    const double radius = std::sqrt(-2 * std::log(uniform()));
    value = radius * std::cos(2 * std::numbers::pi * uniform());
  }
  return values;
}

template <class Model>
Figure figure_of(const std::string& name, const Model& model) {
  return {name, saddle::solve(model, {.tolerance = 1e-12}).value};
}

template <class Model>
Figure finished(Figure figure, const Model& model) {
  figure.add_solve([&](const saddle::Options& options) { return saddle::solve(model, options); });
  return figure;
}

Figure toy() {
  const auto f = saddle::make_problem(
      [](const auto& x, const auto& y) {
        return x(0) * x(0) * (1 + y(0)) - 6 * x(0) * y(0) + 8 * y(0) + 1;
      },
      [](const auto& x, const auto& y, auto& out) { out(0) = 2 * x(0) * (1 + y(0)) - 6 * y(0); },
      [](const auto& x, const auto& /*y*/, auto& out) { out(0) = x(0) * x(0) - 6 * x(0) + 8; });
  const VectorXd start{{0.0}};
  Figure others{"toy, not drawn", 5};
  const auto run = [&](Figure& to, const std::string& label, const Steps& steps, int last_k) {
    to.add_run(label, f, saddle::Reals{}, saddle::NonNegative{}, start, start, steps, last_k);
  };
  run(others, "constant 0.8", saddle::Constant{0.8}, 500);
  run(others, "constant 0.5", saddle::Constant{0.5}, 500);
  Figure figure{"toy", 5};
  run(figure, "reversed 200", saddle::ReversedHarmonic{200}, 200);
  run(figure, "reversed 500", saddle::ReversedHarmonic{500}, 500);
  run(figure, "constant 1", saddle::Constant{1}, 500);
  run(figure, "constant 0.1", saddle::Constant{0.1}, 500);
  run(figure, "constant 0.01", saddle::Constant{0.01}, 500);
  run(figure, "constant 0.0001", saddle::Constant{0.0001}, 500);
  figure.add_solve([&](const saddle::Options& options) {
    return saddle::solve(f, saddle::Reals{}, saddle::NonNegative{}, start, start, options);
  });
  return figure;
}

Figure linear_program(std::mt19937& engine) {
  const MatrixXd a = normal(100, 10, engine);
  const VectorXd inside = normal(10, 1, engine);
  const VectorXd b = a * inside + normal(100, 1, engine).cwiseAbs();
  const saddle::LinearProgram lp{a, b, -a.transpose() * normal(100, 1, engine).cwiseAbs()};
  Figure figure = figure_of("linear_program", lp);
  const auto run = [&](const std::string& label, const Steps& steps, int last_k,
                       saddle::Update update) {
    figure.add_run(label, lp, lp.x_set(), lp.y_set(), lp.initial_x(), lp.initial_y(), steps, last_k,
                   update);
  };
  run("reversed 100", saddle::ReversedHarmonic{100}, 100, saddle::Update::simultaneous);
  run("constant 0.05", saddle::Constant{0.05}, 10'000, saddle::Update::simultaneous);
  run("constant 0.05, sequential", saddle::Constant{0.05}, 10'000, saddle::Update::sequential);
  return finished(figure, lp);
}

Figure lasso(std::mt19937& engine) {
  const MatrixXd a = normal(100, 50, engine);
  const saddle::Lasso model{a, normal(100, 1, engine), 1};
  Figure figure = figure_of("lasso", model);
  const auto run = [&](const std::string& label, const Steps& steps, int last_k) {
    figure.add_run(label, model, model.x_set(), model.dual_polytope(), model.initial_x(),
                   model.initial_y(), steps, last_k);
  };
  run("reversed 500", saddle::ReversedHarmonic{500}, 500);
  run("0.05 / (k + 1)^0.6", saddle::PowerLaw{0.05, 0.6}, 3000);
  return finished(figure, model);
}

Figure game() {
  const saddle::MatrixGame model{MatrixXd{{1, 2}, {3, 1}}};
  Figure figure{"matrix_game", 5.0 / 3};
  for (const char* step : {"0.1", "0.01"}) {
    figure.add_run(std::string{"constant "} + step, model, model.x_set(), model.y_set(),
                   VectorXd{{0.2, 0.8}}, VectorXd{{0.9, 0.1}}, saddle::Constant{std::stod(step)},
                   1000);
  }
  return finished(figure, model);
}

/// The moments of 712 monthly returns, in percent, from Kenneth French's data library.
Figure portfolio() {
  const VectorXd mean{
      {0.5535674157, 0.2276544944, 0.3086095506, 0.2738764045, 0.2915449438, 0.3622050562}};
  const MatrixXd covariance{
      {20.20099794, 3.819501487, -2.800860715, -1.84247517, -3.370210442, -0.1022807325},
      {3.819501487, 9.128727402, -0.2284938425, -2.321063469, -0.5896043881, -0.0292344832},
      {-2.800860715, -0.2284938425, 8.857152072, 0.5910783933, 4.174277679, 0.05351291562},
      {-1.84247517, -2.321063469, 0.5910783933, 4.909240649, -0.1093706949, -0.005618405},
      {-3.370210442, -0.5896043881, 4.174277679, -0.1093706949, 4.20682377, 0.03117478824},
      {-0.1022807325, -0.0292344832, 0.05351291562, -0.005618405, 0.03117478824, 0.07180905494}};
  const saddle::RobustMarkowitz model{mean, covariance, 0.2, 0.2, 1};
  Figure figure = figure_of("robust_markowitz", model);
  const auto run = [&](const std::string& label, const Steps& steps) {
    figure.add_run(label, model, model.x_set(), model.y_set(), model.initial_x(), model.initial_y(),
                   steps, 1000);
  };
  run("reversed 1000", saddle::ReversedHarmonic{1000});
  run("constant 0.02", saddle::Constant{0.02});
  return finished(figure, model);
}

}  // namespace

int main(int argc, char** argv) try {
  const std::filesystem::path folder = argc > 1 ? argv[1] : ".";
  std::mt19937 engine{1};
  for (const Figure& figure : {toy(), linear_program(engine), lasso(engine), game(), portfolio()}) {
    figure.save(folder);
  }
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
