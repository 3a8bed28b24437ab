// Total-variation denoising through a matrix-free operator. `example_denoise out.pgm` also saves
// the noisy and the denoised image side by side.
#include <cmath>
#include <fstream>
#include <iostream>
#include <saddle/prox/conjugate.hpp>
#include <saddle/prox/norms.hpp>
#include <saddle/solvers/bilinear.hpp>

using Eigen::Index;
using Eigen::VectorXd;

/// Each pixel's differences to the next pixel and to the next row, on a torus.
struct Gradient {
  Index side;

  [[nodiscard]] Index rows() const { return 2 * cols(); }
  [[nodiscard]] Index cols() const { return side * side; }

  void apply(const VectorXd& image, VectorXd& out) const {
    for (Index p = 0; p < cols(); ++p) {
      out(2 * p) = image((p + 1) % cols()) - image(p);
      out(2 * p + 1) = image((p + side) % cols()) - image(p);
    }
  }

  void apply_transpose(const VectorXd& field, VectorXd& out) const {
    for (Index p = 0; p < cols(); ++p) {
      const Index left = (p + cols() - 1) % cols();
      const Index above = (p + cols() - side) % cols();
      out(p) = field(2 * left) - field(2 * p) + field(2 * above + 1) - field(2 * p + 1);
    }
  }
};

int main(int argc, char** argv) {
  constexpr Index side = 64;
  const VectorXd disc = VectorXd::NullaryExpr(side * side, [](Index p) {
    return std::hypot(p / side - side / 2, p % side - side / 2) < 20 ? 0.75 : 0.25;
  });
  const VectorXd noisy = disc + VectorXd::Random(disc.size()) / 4;

  // Minimise |x - noisy|^2 / 2 + 0.2 (the sum of the lengths of the gradient).
  const saddle::Bilinear problem{saddle::SquaredNorm{1, noisy}, Gradient{side},
                                 saddle::Conjugate{saddle::GroupNorm{0.2, 2}}};
  const auto result = saddle::solve(problem, {.tolerance = 1e-4});
  std::cout << result << "\ndistance to the true image: " << (noisy - disc).norm() << " before, "
            << (result.x - disc).norm() << " after\n";

  if (argc > 1) {
    std::ofstream file{argv[1]};
    file << "P2 " << 2 * side << ' ' << side << " 255\n";
    for (Index p = 0; p < disc.size(); p += side) {
      for (const double grey : noisy.segment(p, side)) file << std::lround(255 * grey) << '\n';
      for (const double grey : result.x.segment(p, side)) file << std::lround(255 * grey) << '\n';
    }
  }
  return result.status == saddle::Status::optimal ? 0 : 1;
}
