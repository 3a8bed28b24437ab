// A long-short portfolio of three assets whose means and covariances are uncertain.
#include <iostream>
#include <saddle/models/robust_markowitz.hpp>

int main() {
  const Eigen::VectorXd mean{{0.08, 0.05, 0.01}};
  const Eigen::MatrixXd covariance{{0.04, 0.01, 0.012}, {0.01, 0.02, 0.006}, {0.012, 0.006, 0.01}};
  const Eigen::VectorXd rho{{0.02, 0.01, 0.002}};
  const saddle::RobustMarkowitz portfolio{
      mean, covariance, rho, /*eta=*/0.1, /*gamma=*/0.5, saddle::BoxWithSum{-0.5, 1.0}};
  const auto result = saddle::solve(portfolio);
  std::cout << result << "\nweights: " << result.weights.transpose()
            << "\nworst-case mean: " << result.mean.transpose() << '\n';
  return result.status == saddle::Status::optimal ? 0 : 1;
}
