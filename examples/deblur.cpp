// Sharpens a blurred and noisy image whose greys lie in [0, 1]. `example_deblur out.pgm` also saves
// the true, the blurred and the restored image, one below the other.
#include <fstream>
#include <iostream>
#include <saddle/saddle.hpp>

int main(int argc, char** argv) {
  using namespace saddle;
  constexpr Eigen::Index side = 48;
  const Eigen::VectorXd truth = Eigen::VectorXd::NullaryExpr(side * side, [](Eigen::Index p) {
    return std::hypot(p / side - 22, p % side - 28) < 14 || (p % side / 4 == 1) ? 1.0 : 0.0;
  });
  const Convolution blur{Eigen::MatrixXd::Constant(7, 7, 1.0 / 49), side, side};
  Eigen::VectorXd seen(truth.size()), all(3 * truth.size());
  blur.apply(truth, seen);
  seen += Eigen::VectorXd::Random(seen.size()) / 20;

  const auto result = solve(Box{0.0, 1.0} + Composed{SquaredNorm{1, seen}, blur} +
                                Composed{GroupNorm{0.005, 2}, Differences{side, side}},
                            {.tolerance = 1e-2});
  std::cout << result << "\ndistance to the true image: " << (seen - truth).norm() << " before, "
            << (result.x - truth).norm() << " after\n";
  if (argc > 1) {
    all << truth, seen.cwiseMax(0).cwiseMin(1), result.x;
    std::ofstream{argv[1]} << "P2 48 144 255\n" << (255 * all).cast<int>() << '\n';
  }
  return result.status == Status::optimal ? 0 : 1;
}
