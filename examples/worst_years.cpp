// A regression on raw data that must do well in its four worst years.
#include <iostream>
#include <saddle/sets/box.hpp>
#include <saddle/sets/box_with_sum.hpp>
#include <saddle/solvers/solve.hpp>

#include "longley.hpp"

int main() {
  using V = Eigen::VectorXd;
  const Eigen::MatrixXd a = longley().leftCols(7);  // a constant, prices, GNP, ..., the year
  const V b = longley().col(7);                     // the number employed
  const auto errors = [&](const V& x) -> V { return (a * x - b).cwiseAbs2(); };
  const auto f = saddle::make_problem(
      [&](const V& x, const V& y) { return y.dot(errors(x)); },
      [&](const V& x, const V& y) -> V { return 2 * a.transpose() * y.cwiseProduct(a * x - b); },
      [&](const V& x, const V& /*y*/) { return errors(x); });
  const saddle::BoxWithSum worst_four{0.0, 0.25};
  const auto result = saddle::solve(f, saddle::Reals{}, worst_four, V::Zero(7), V::Zero(16));
  std::cout << result << "\ncoefficients: " << result.x.transpose() << '\n';
  return result.status == saddle::Status::optimal ? 0 : 1;
}
