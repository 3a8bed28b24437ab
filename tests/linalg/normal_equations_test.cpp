// The sparse factorisations, by the residuals of their solutions.
#include "saddle/linalg/factors/normal_equations.hpp"

#include <Eigen/Core>
#include <Eigen/SparseCore>
#include <cmath>
#include <cstdint>
#include <numeric>
#include <vector>

#include "support/catch.hpp"
#include "support/random.hpp"

namespace normal_equations_test {

using Eigen::Index;
using Eigen::MatrixXd;
using Eigen::VectorXd;

std::vector<Index> all_of(Index count) {
  std::vector<Index> all(static_cast<std::size_t>(count));
  std::iota(all.begin(), all.end(), 0);
  return all;
}

TEST_CASE("normal equations are solved whatever their pattern") {
  for (std::uint64_t seed = 0; seed < 12; ++seed) {
    testing::Random random{seed};
    const Index rows = seed == 0 ? 150 : random.integer(1, 90);
    saddle::detail::ColumnMajor<double> a =
        random.matrix(rows, random.integer(1, 120), seed % 2 == 0 ? 0.15 : 0.03);
    if (seed % 3 == 0) a.col(0) = random.vector(rows);  // a long column, for the border
    if (seed % 4 == 0) a.row(0) = random.vector(a.cols());
    const Eigen::SparseMatrix<double> sparse = a.sparseView();
    const VectorXd diagonal = random.vector(rows).cwiseAbs2().array() + 0.01;
    const VectorXd g = random.vector(rows);
    const auto miss = [&](const VectorXd& z) {
      return (a * (a.transpose() * z) + diagonal.cwiseProduct(z) - g).norm();
    };
    CAPTURE(seed);
    saddle::detail::NormalEquations<double> system{sparse};
    REQUIRE(std::isfinite(system.analyse(all_of(a.cols()), diagonal)));
    REQUIRE(system.factorise());
    CHECK(miss(system.solve(g)) < 1e-7);
  }
}

TEST_CASE("a dense column does not fill the factor") {
  MatrixXd a = MatrixXd::Identity(400, 401);
  a.col(400).setOnes();
  const Eigen::SparseMatrix<double> sparse = a.sparseView();
  saddle::detail::NormalEquations<double> system{sparse};
  system.analyse(all_of(401), VectorXd::Zero(400));
  CHECK(system.solve_cost() < 400 * 400 / 8.0);
}

TEST_CASE("an ordering gives up early on a factor that must be too large") {
  constexpr int size = 4000;
  testing::Random random{3};
  const Eigen::VectorXi ends = Eigen::VectorXi::NullaryExpr(
      10L * size, [&] { return static_cast<int>(random.integer(0, size - 1)); });
  const auto graph = saddle::detail::Graph::collected(size, [&](const auto& add) {
    for (int k = 0; k < ends.size(); ++k) add(k % size, ends(k)), add(ends(k), k % size);
  });
  int clocks = 0;  // one in 256 pivots
  const auto order = [&](double most_entries) {
    clocks = 0;
    return saddle::detail::MinimumFill::order(graph, most_entries, [&] { return ++clocks < 0; });
  };
  CHECK(order(size * size).size() == size);
  const int all_clocks = clocks;
  CHECK(order(50'000).size() == 0);
  CHECK(2 * clocks < all_clocks);
}

TEST_CASE("a well-mixed matrix is found too large to factor from some of its columns") {
  constexpr int rows = 24'000;
  constexpr int length = 12;
  testing::Random random{4};
  Eigen::SparseMatrix<double> a(rows, 2L * rows);
  a.reserve(length * a.cols());
  for (Index j = 0; j < a.cols(); ++j) {
    a.startVec(j);
    for (int k = 0; k < length; ++k)
      a.insertBack((k * rows + random.integer(0, rows - 1)) / length, j) = 1;
  }
  a.finalize();
  saddle::detail::NormalEquations<double> system{a};
  CHECK(std::isinf(system.analyse(all_of(a.cols()), VectorXd::Zero(rows))));
  const auto whole_pattern = static_cast<double>(a.nonZeros() * (length - 1));
  CHECK(system.work() < saddle::detail::NormalEquations<double>::ordering_cost(whole_pattern));
}

TEST_CASE("a repeated row is held at zero, and the others are solved") {
  const Eigen::SparseMatrix<double> a = MatrixXd{{1, 1, 0}, {1, 1, 0}, {0, 1, 1}}.sparseView();
  saddle::detail::NormalEquations<double> system{a};
  system.analyse(all_of(3), VectorXd::Zero(3));
  REQUIRE(system.factorise());
  const VectorXd g{{3, 3, 3}};
  CHECK((a * (a.transpose() * system.solve(g)) - g).norm() < 1e-12);
}

}  // namespace normal_equations_test
