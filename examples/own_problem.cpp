// A problem, a set and a step policy of one's own, under the paper's method and under solve.
#include <algorithm>
#include <cmath>
#include <cstdint>
#include <iostream>
#include <saddle/core/check_derivatives.hpp>
#include <saddle/sets/box.hpp>
#include <saddle/solvers/alternating_subgradient.hpp>
#include <saddle/solvers/solve.hpp>

struct Toy {  // f(x, y) = x^2 (1 + y) - 6xy + 8y + 1
  using X = Eigen::VectorXd;
  using Y = Eigen::VectorXd;

  static double value(const X& x, const Y& y) {
    return x(0) * x(0) * (1 + y(0)) - 6 * x(0) * y(0) + 8 * y(0) + 1;
  }
  static void grad_x(const X& x, const Y& y, X& out) { out(0) = 2 * x(0) * (1 + y(0)) - 6 * y(0); }
  static void grad_y(const X& x, const Y& /*y*/, Y& out) { out(0) = x(0) * x(0) - 6 * x(0) + 8; }
};

struct ZeroToTen {
  static void project(Eigen::VectorXd& y) { y(0) = std::clamp(y(0), 0.0, 10.0); }
  static double support(const Eigen::VectorXd& d) { return std::max(0.0, 10 * d(0)); }
};

struct HalveEveryHundred {
  double operator()(std::int64_t k) const { return std::ldexp(0.1, -static_cast<int>(k / 100)); }
};

int main() {
  const Eigen::VectorXd x0{{1.0}};
  const Eigen::VectorXd y0{{1.0}};
  std::cout << saddle::check_derivatives(Toy{}, x0, y0) << '\n';

  saddle::AlternatingSubgradient solver{Toy{}, saddle::Reals{}, ZeroToTen{}, HalveEveryHundred{}};
  for (const auto& it : solver.iterates(x0, y0, 400)) {
    if (it.k() % 100 == 0) std::cout << "k = " << it.k() << ": " << it.weighted_value() << '\n';
  }

  const auto result = saddle::solve(Toy{}, saddle::Reals{}, ZeroToTen{}, x0, y0);
  std::cout << result << "\nat (" << result.x << ", " << result.y << ")\n";

  using V = Eigen::VectorXd;
  const auto least = saddle::solve([](const V& x) { return x.array().exp().sum(); },
                                   [](const V& x) -> V { return x.array().exp(); },
                                   saddle::Box{0.0, 1.0}, V::Ones(3));
  std::cout << least << '\n';
  return result.status == saddle::Status::optimal && least.status == result.status ? 0 : 1;
}
