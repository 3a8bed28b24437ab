// The paper's method on an expression, which supplies its own derivatives.
#include <iostream>
#include <saddle/expressions.hpp>
#include <saddle/sets/box.hpp>
#include <saddle/solvers/alternating_subgradient.hpp>

int main() {  // min over x, max over y >= 0 of x^2 + y (2 - x), which is 4 at (2, 4)
  const saddle::Variable x, y;
  saddle::AlternatingSubgradient run{make_problem(square(x) + y * (2 - x), x, y), saddle::Reals{},
                                     saddle::NonNegative{}, saddle::Constant{.5}};
  const Eigen::VectorXd zero{{0.0}};
  for (const auto& it : run.iterates(zero, zero, 30)) std::cout << it.value() << '\n';
}
