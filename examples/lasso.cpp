// Finds the three features of 200 that explain a response, from 50 observations.
#include <iostream>
#include <saddle/models/lasso/cross_validation.hpp>

int main() {
  const Eigen::MatrixXd a = Eigen::MatrixXd::Random(50, 200);
  const Eigen::VectorXd b = (3 * a.col(7) - 2 * a.col(40) + a.col(111)).array() + 10;
  const saddle::Lasso lasso{saddle::borrow(a), b, 1.0, saddle::Intercept::fit};

  const auto fit = saddle::solve(lasso, {.tolerance = 1e-8});
  std::cout << fit << "\nintercept: " << fit.intercept << '\n';
  for (Eigen::Index j = 0; j < a.cols(); ++j) {
    if (fit.coefficients(j) != 0)
      std::cout << "feature " << j << ": " << fit.coefficients(j) << '\n';
  }

  for (const auto& point : saddle::solve_path(lasso, saddle::gamma_grid(lasso, 5))) {
    std::cout << "gamma " << point.gamma << " keeps " << (point.coefficients.array() != 0).count()
              << '\n';
  }

  const auto validated = saddle::cross_validate(lasso, saddle::gamma_grid(lasso, 20), {.count = 5});
  std::cout << "the best gamma is " << validated.path[validated.best].gamma << '\n';
  return fit.status == saddle::Status::optimal ? 0 : 1;
}
