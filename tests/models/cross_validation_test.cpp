#include "saddle/models/lasso/cross_validation.hpp"

#include <cmath>
#include <cstddef>
#include <thread>
#include <vector>

#include "support/catch.hpp"
#include "support/random.hpp"
#include "support/storages.hpp"

namespace cross_validation_test {

using Eigen::MatrixXd;
using Eigen::VectorXd;
using saddle::Intercept;
using saddle::Status;

struct Regression {
  testing::Random random{3};
  MatrixXd a = random.matrix(41, 25, 0.5) * random.vector(25).array().exp().matrix().asDiagonal();
  VectorXd b = a.leftCols(3).rowwise().sum() + random.vector(41) + VectorXd::Constant(41, 5);

  /// The mean squared error on one fold, from a cold fit of the other rows.
  [[nodiscard]] double refitted(double gamma, saddle::Folds folds, int fold) const {
    std::vector<int> kept, held;
    for (int i = 0; i < a.rows(); ++i) (i % folds.count == fold ? held : kept).push_back(i);
    const MatrixXd part = a(kept, Eigen::all);
    const VectorXd deviations = (part.rowwise() - part.colwise().mean()).colwise().norm() /
                                std::sqrt(static_cast<double>(part.rows()));
    const double share = static_cast<double>(part.rows()) / static_cast<double>(a.rows());
    const auto fit =
        solve(saddle::Lasso{part, VectorXd{b(kept)}, gamma * share, Intercept::fit,
                            folds.standardise ? deviations : VectorXd::Ones(a.cols()).eval()},
              {.tolerance = 1e-12});
    return ((a(held, Eigen::all) * fit.coefficients - b(held)).array() + fit.intercept)
        .square()
        .mean();
  }
};

TEST_CASE("validation errors are those of refits, in every storage") {
  const Regression data;
  for (int storage = 0; storage < 4; ++storage) {
    const saddle::Folds folds{4, storage % 2 == 1};
    const saddle::Lasso lasso{
        testing::stored_as(data.a, storage), data.b, 1, Intercept::fit,
        folds.standardise ? saddle::column_deviations(data.a) : VectorXd::Ones(25).eval()};
    const std::vector<double> gammas = gamma_grid(lasso, 8, 0.01);
    const auto result = cross_validate(lasso, gammas, folds, {.tolerance = 1e-12});
    REQUIRE(result.status == Status::optimal);
    for (std::size_t g = 0; g < gammas.size(); ++g) {
      Eigen::Array4d errors;
      for (int fold = 0; fold < 4; ++fold) errors(fold) = data.refitted(gammas[g], folds, fold);
      CHECK(std::abs(result.errors[g] / errors.mean() - 1) < 1e-5);
      CHECK(std::abs(result.standard_errors[g] - std::sqrt((errors - errors.mean()).square().sum() /
                                                           12)) < 1e-5 * errors.mean());
      CHECK(result.errors[result.best] <= result.errors[g]);
    }
    CHECK(result.best > 0);
  }
}

TEST_CASE("folds on two threads give the same errors, and call back on the calling thread") {
  testing::Random random{4};
  const MatrixXd a = random.matrix(300, 40);
  const saddle::Lasso lasso{a, VectorXd{a.col(0) + random.vector(300)}, 1};
  const std::vector<double> gammas = gamma_grid(lasso, 8);
  const auto is_caller = [caller = std::this_thread::get_id()](const saddle::Progress&) {
    return std::this_thread::get_id() == caller;
  };
  const auto shared = cross_validate(lasso, gammas, {}, {.threads = 2, .callback = is_caller});
  CHECK(shared.status == Status::optimal);
  CHECK(shared.errors == cross_validate(lasso, gammas, {}, {.threads = 1}).errors);
}

TEST_CASE("cross-validation refuses bad folds, and its limits cover all of them") {
  const Regression data;
  const saddle::Lasso lasso{data.a, data.b, 1, Intercept::fit};
  const std::vector<double> gammas = gamma_grid(lasso, 8);
  for (const int count : {1, 42})
    CHECK(testing::contains(testing::message_of([&] { cross_validate(lasso, gammas, {count}); }),
                            "from 2 to the number of rows"));

  const auto of_path = solve_path(lasso, gammas).back().iterations;
  const auto limited = cross_validate(lasso, gammas, {}, {.max_iterations = of_path + 1});
  CHECK(limited.status == Status::iteration_limit);
  CHECK(std::isnan(limited.errors.back()));
  const auto stop_in_folds = [&](const saddle::Progress& now) { return now.iterations <= of_path; };
  CHECK(cross_validate(lasso, gammas, {}, {.callback = stop_in_folds}).status == Status::stopped);
}

}  // namespace cross_validation_test
