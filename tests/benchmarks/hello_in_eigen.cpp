// The loop of examples/hello.cpp with Eigen alone, to compare compile times.
#include <Eigen/Core>
#include <iostream>

int main() {
  using V = Eigen::VectorXd;
  V x{{0.0}};
  V y{{0.0}};
  V x_sum = x;
  V y_sum = y;
  V dx = x;
  V dy = y;
  for (int k = 0; k <= 30; ++k) {
    std::cout << x(0) * x(0) + y(0) * (2 - x(0)) << '\n';
    dx(0) = 2 * x(0) - y(0);
    dy(0) = 2 - x(0);
    x_sum += 0.5 * x;
    y_sum += 0.5 * y;
    x -= 0.5 * dx;
    y = (y + 0.5 * dy).cwiseMax(0.0);
  }
}
