// A long-short portfolio of three assets whose means and covariances are uncertain.
#include <iostream>
#include <saddle/models/robust_markowitz/frontier.hpp>
#include <saddle/sets/polyhedron.hpp>

int main() {
  const Eigen::VectorXd mean{{0.08, 0.05, 0.01}};
  const Eigen::MatrixXd covariance{{0.04, 0.01, 0.012}, {0.01, 0.02, 0.006}, {0.012, 0.006, 0.01}};
  const Eigen::VectorXd rho{{0.02, 0.01, 0.002}};
  const saddle::RobustMarkowitz portfolio{
      mean, covariance, rho, /*eta=*/0.1, /*gamma=*/0.5, saddle::BoxWithSum{-0.5, 1.0}};
  const auto result = saddle::solve(portfolio);
  std::cout << result << "\nweights: " << result.weights.transpose()
            << "\nworst-case mean: " << result.mean.transpose() << '\n';

  for (const auto& point : saddle::solve_frontier(portfolio, 5).points)
    std::cout << "risk " << point.nominal.deviation << ", return " << point.nominal.mean << '\n';

  // The first two assets hold at most 70%, and at most 40% of the present weights change hands.
  const saddle::Polyhedron sectors{Eigen::MatrixXd{{1, 1, 0}}, 0, 0.7, saddle::Simplex{}};
  const saddle::Shifted trades{saddle::L1Ball{0.4}, Eigen::VectorXd{{0.2, 0.2, 0.6}}};
  const saddle::RobustMarkowitz managed{
      mean, covariance, saddle::MeanEllipsoid{/*kappa=*/0.05, rho},
      0.1,  0.5,        saddle::Intersection{sectors, trades}};
  const auto limited = saddle::solve(managed);
  std::cout << "with limits: " << limited.weights.transpose() << '\n';
  return result.status == saddle::Status::optimal && limited.status == result.status ? 0 : 1;
}
