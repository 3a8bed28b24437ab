#include <saddle/sets/simplex.hpp>

int main() {
  Eigen::Vector2d x{3, 1};
  saddle::Simplex{}.project(x);
  return x == Eigen::Vector2d{1, 0} ? 0 : 1;
}
