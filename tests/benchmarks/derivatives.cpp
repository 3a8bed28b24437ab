// The time of an expression's value and both derivatives, over that of hand-written ones.
#include <Eigen/Core>
#include <algorithm>
#include <chrono>
#include <cstdio>
#include <limits>
#include <stdexcept>

#include "general_functions.hpp"
#include "saddle/expressions.hpp"

namespace {

using general::Vector;
using saddle::Variable;

Matrix view_of(const Eigen::MatrixXd& a) {
  return {a.rows(), a.cols(), a.data(), nullptr, nullptr};
}

/// The least of several rounds, each at a new point.
void compare(const char* name, general::Function&& by_hand,
             const saddle::ExpressionProblem& problem) {
  constexpr int rounds = 200;
  Vector x(problem.x_size()), y(problem.y_size()), own_x = x, own_y = y, hand_x = x, hand_y = y;
  const auto keep_least = [](double& least, const auto& task) {
    const auto start = std::chrono::steady_clock::now();
    task();
    least = std::min(
        least, std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count());
  };
  double own = std::numeric_limits<double>::infinity(), hand = own;
  for (int round = 0; round < rounds; ++round) {
    x.setRandom(), y = Vector::Random(y.size()).cwiseAbs();
    keep_least(own, [&] { problem.evaluate(x, y, own_x, own_y); });
    keep_least(hand, [&] {
      by_hand.value(x, y), by_hand.grad_x(x, y, hand_x), by_hand.grad_y(x, y, hand_y);
    });
    if (!own_x.isApprox(hand_x) || !own_y.isApprox(hand_y))
      throw std::logic_error{"the derivatives differ"};
  }
  std::printf("| %s | %.3g | %.3g | %.2f |\n", name, own * 1e6, hand * 1e6, own / hand);
}

void logistic_fit(const char* name, Eigen::Index rows, Eigen::Index cols) {
  const Eigen::MatrixXd a = Eigen::MatrixXd::Random(rows, cols);
  const Variable x{cols}, y{rows};
  compare(name, general::Logistic{view_of(a), 0.005},
          make_problem(dot(y, logistic(-(a * x))) + 0.005 * sum_squares(x), x, y));
}

void tail_fit() {
  const Eigen::MatrixXd a = Eigen::MatrixXd::Random(16'560, 6);
  const Vector b = Vector::Random(a.rows());
  const Variable x{a.cols()}, y{a.rows()};
  compare("squared errors, 16,560 x 6", general::TailFit{view_of(a), b.data(), 0.1},
          make_problem(dot(y, square(a * x - b)) + 0.1 * norm1(x), x, y));
}

void quadratic_program() {
  const Eigen::MatrixXd a = Eigen::MatrixXd::Random(1000, 2000), p = a.transpose() * a;
  const Vector q = Vector::Random(a.cols()), b = Vector::Random(a.rows());
  const Variable x{a.cols()}, y{a.rows()};
  compare("a QP's Lagrangian, 1,000 x 2,000",
          general::QuadraticProgram{view_of(p), q.data(), view_of(a), b.data()},
          make_problem(quad_form(x, p) / 2 + dot(q, x) + dot(y, a * x - b), x, y));
}

}  // namespace

int main() {
  std::puts("| derivatives | expression, us | by hand, us | ratio |\n|---|---|---|---|");
  logistic_fit("logistic losses, 569 x 31", 569, 31);
  logistic_fit("logistic losses, 20,000 x 100", 20'000, 100);
  tail_fit();
  quadratic_program();
}
