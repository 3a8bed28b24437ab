#include <Eigen/Core>
#include <vector>

#include "saddle/linalg/factors/min_norm_point.hpp"
#include "saddle/linalg/factors/triangular_factor.hpp"
#include "support/catch.hpp"
#include "support/random.hpp"

namespace small_factors_test {

using Eigen::MatrixXd;
using Eigen::VectorXd;
using Flat = saddle::detail::Flat<double>;

Flat flat(const VectorXd& v) { return {v.data(), v.size()}; }
VectorXd plain(const Flat& v) { return VectorXd::Map(v.data(), v.size()); }

TEST_CASE("a triangular factor follows its matrix through updates") {
  testing::Random random{1};
  for (const Eigen::Index n : {1, 2, 9}) {
    MatrixXd b = 2 * MatrixXd::Identity(n, n);
    saddle::detail::TriangularFactor<double> factor{Flat(n, 2)};
    for (int round = 0; round < 5; ++round) {
      const VectorXd u = random.vector(n);
      const VectorXd v = random.vector(n);
      factor.add_square(flat(v));
      b += v * v.transpose();
      const VectorXd w = plain(factor.root_transpose_times(flat(u)));
      factor.add_to_root(flat(u), flat(v));
      b += w * v.transpose() + v * w.transpose() + u.squaredNorm() * v * v.transpose();
      CHECK(plain(factor.diagonal()).isApprox(b.diagonal(), 1e-10));
      CHECK(plain(factor.solve(flat(b * u))).isApprox(u, 1e-8));
    }
  }
}

TEST_CASE("no corner of a polytope leads nearer the origin than its min-norm point") {
  testing::Random random{2};
  for (int trial = 0; trial < 40; ++trial) {
    MatrixXd corners = random.matrix(random.integer(1, 8), random.integer(1, 30));
    corners.row(0).array() += random.uniform(0, 3);
    std::vector<Flat> columns;
    columns.reserve(static_cast<std::size_t>(corners.cols()));
    for (Eigen::Index k = 0; k < corners.cols(); ++k) columns.push_back(flat(corners.col(k)));
    const VectorXd weights = plain(saddle::detail::MinNormPoint<double>::weights(columns));
    const VectorXd point = corners * weights;
    CHECK(weights.minCoeff() >= 0);
    CHECK(std::abs(weights.sum() - 1) < 1e-14);
    CHECK((corners.transpose() * point).minCoeff() >= point.squaredNorm() - 1e-12);
  }
}

}  // namespace small_factors_test
