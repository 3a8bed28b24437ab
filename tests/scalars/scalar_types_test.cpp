// Every model in float and long double, from row-major, mapped and fixed-size Eigen types.
#include <array>
#include <cmath>
#include <type_traits>

#include "saddle/saddle.hpp"
#include "support/catch.hpp"
#include "support/model_projections.hpp"

namespace scalar_types_test {

TEMPLATE_TEST_CASE("the models solve in any scalar type", "", float, long double) {
  using Scalar = TestType;
  using Vector = Eigen::VectorX<Scalar>;
  const double tolerance = std::is_same_v<Scalar, float> ? 1e-4 : 1e-17;
  saddle::Options options;
  if (!std::is_same_v<Scalar, float>) options.tolerance = tolerance;
  const auto check = [&](const auto& result, long double value) {
    CHECK(result.status == saddle::Status::optimal);
    CHECK(static_cast<double>(std::abs(result.value - value)) < 30 * tolerance);
  };
  const Eigen::Matrix<Scalar, 2, 2, Eigen::RowMajor> a{{1, 2}, {3, 1}};
  const std::array<Scalar, 2> storage{4, 6};
  const auto b = Vector::Map(storage.data(), 2);
  const auto identity = Eigen::Matrix2<Scalar>::Identity();

  check(solve(saddle::MatrixGame{saddle::borrow(a)}, options), 5.0L / 3);
  check(solve(saddle::LinearProgram{a, b, -Eigen::Vector2<Scalar>::Ones()}, options), -2.8L);
  check(solve(saddle::Lasso{identity, b / 4, 0.5}, options), 1);
  check(solve(saddle::RobustMarkowitz{b / 4, identity, 0, 0, 1}, options), 25.0L / 32);
  check(solve(saddle::Bilinear{saddle::SquaredNorm{1, b / 4}, identity,
                               saddle::Conjugate{saddle::L1Norm{0.5}}},
              options),
        1);

  testing::Random random{1};
  const Eigen::MatrixX<Scalar> large = random.matrix(120, 90).cast<Scalar>();
  const Vector positive = random.vector(120).cwiseAbs().cast<Scalar>();
  constexpr auto optimal = saddle::Status::optimal;
  CHECK(solve(saddle::MatrixGame{large}).status == optimal);
  CHECK(solve(saddle::LinearProgram{large, positive, -large.transpose() * positive}).status ==
        optimal);
  CHECK(solve(saddle::Lasso{large, positive, 1}).status == optimal);
  CHECK(solve(saddle::RobustMarkowitz{positive, large * large.transpose(), 0.1, 0.1, 1}).status ==
        optimal);
}

TEST_CASE("the models' sets project in float") {
  testing::check_dual_polytope<float>();
  testing::check_covariance_set<float>();
}

}  // namespace scalar_types_test
