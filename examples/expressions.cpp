// Problems written as mathematics: a fit that must do well in its four worst years, and the
// paper's four models.
#include <iostream>
#include <saddle/expressions.hpp>

#include "longley.hpp"

namespace {

using saddle::Variable;

bool show(const char* name, const saddle::ConvexProgramResult& result) {
  std::cout << name << ": " << result << '\n';
  return result.status == saddle::Status::optimal;
}

bool worst_years() {
  const Eigen::MatrixXd a = longley().leftCols(7);
  const Eigen::VectorXd b = longley().col(7);
  const saddle::Variable x{7}, y{16};
  const auto worst = max_over(y, dot(y, square(a * x - b)), {y >= 0, y <= 0.25, sum(y) == 1});
  const auto result = saddle::solve(saddle::minimise(worst));  // result[x], result[y]
  std::cout << "weights of the years: " << result[y].transpose() << '\n';
  return show("worst years", result);
}

bool linear_program() {
  const Eigen::MatrixXd a{{4, 1}, {2, 1}};
  const Eigen::VectorXd b{{100, 70}}, c{{50, 20}};
  const Variable x{2, "x"};
  const saddle::Constraint stock = a * x <= b;
  const auto plan = solve(maximise(dot(c, x), {stock, x >= 0}));
  std::cout << "make " << plan[x].transpose() << ", at prices " << plan[stock].transpose() << '\n';
  return show("linear program", plan);
}

bool lasso() {
  const Eigen::MatrixXd a{{1, 2, 0}, {0, 1, 3}};
  const Eigen::VectorXd b{{1, 2}};
  const Variable z{3};
  const auto fit = solve(minimise(sum_squares(a * z - b) / 2 + 0.1 * norm1(z)));
  return show("lasso", fit);
}

bool game() {
  const Eigen::MatrixXd c{{1, 2}, {3, 1}};
  const Variable x{2}, y{2};
  const auto loss = max_over(y, dot(x, c * y), {y >= 0, sum(y) == 1});
  const auto play = solve(minimise(loss, {x >= 0, sum(x) == 1}));
  return show("game", play);
}

bool portfolio() {
  const Eigen::VectorXd mean{{0.08, 0.05, 0.01}};
  const Eigen::MatrixXd nominal{{0.04, 0.01, 0.012}, {0.01, 0.02, 0.006}, {0.012, 0.006, 0.01}};
  const Variable w{3}, mu{3}, sigma{3, 3};
  const auto utility =
      min_over({mu, sigma}, dot(mu, w) - quad_form(w, sigma),
               {abs(mu - mean) <= 0.01, abs(sigma - nominal) <= 0.002, semidefinite(sigma)});
  const auto choice = solve(maximise(utility, {w >= 0, sum(w) == 1}));
  return show("portfolio", choice);
}

}  // namespace

int main() { return worst_years() && linear_program() && lasso() && game() && portfolio() ? 0 : 1; }
