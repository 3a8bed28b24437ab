// Returns 0 if the answers are right when Eigen's matrices are row-major by default.
#define EIGEN_DEFAULT_TO_ROW_MAJOR
#include <saddle/io/nfg.hpp>
#include <saddle/io/table.hpp>
#include <saddle/models/lasso.hpp>

int main() {
  const Eigen::MatrixXd expected{{1, 2}, {3, 4}, {5, 7}};
  const auto game = saddle::read_nfg(R"(NFG 1 R "" {"a" "b"} {3 2} 1 -1 3 -3 5 -5 2 -2 4 -4 7 -7)");
  if (game.payoffs != expected) return 1;
  if (saddle::read_table("a,b\n1,2\n3,4\n5,7\n").values != expected) return 2;
  const Eigen::VectorXd b{{3, 1, 4}};
  const auto fit = saddle::solve(saddle::Lasso{expected, b, 0.01}, {.tolerance = 1e-12});
  const Eigen::VectorXd slope = expected.transpose() * (b - expected * fit.coefficients);
  return slope.isApprox(0.01 * fit.coefficients.cwiseSign(), 1e-3) ? 0 : 3;
}
