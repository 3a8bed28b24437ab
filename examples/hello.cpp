#include <iostream>
#include <saddle/sets/box.hpp>
#include <saddle/solvers/alternating_subgradient.hpp>

int main() {  // min over x, max over y >= 0 of x^2 + y (2 - x), which is 4 at (2, 4)
  using V = Eigen::VectorXd;
  const auto f =
      saddle::make_problem([](const V& x, const V& y) { return x(0) * x(0) + y(0) * (2 - x(0)); },
                           [](const V& x, const V& y, V& dx) { dx(0) = 2 * x(0) - y(0); },
                           [](const V& x, const V& /*y*/, V& dy) { dy(0) = 2 - x(0); });
  saddle::AlternatingSubgradient run{f, saddle::Reals{}, saddle::NonNegative{},
                                     saddle::Constant{.5}};
  for (const auto& it : run.iterates(V{{0.0}}, V{{0.0}}, 30)) std::cout << it.value() << '\n';
}
