#include "saddle/models/linear_program/vertex.hpp"

#include <Eigen/LU>
#include <cstdint>
#include <vector>

#include "support/catch.hpp"
#include "support/lp_trials.hpp"

namespace vertex_test {

using Eigen::MatrixXd;
using Eigen::VectorXd;
using saddle::LinearProgram;
using saddle::Status;
using testing::unlimited;
using testing::vec;
using Data = saddle::LinearProgramData<double>;

/// Ships each supply and meets each demand exactly, at costs that are 1, 2 or 3.
Data tied_transport(testing::Random& random, const VectorXd& amounts) {
  const Eigen::Index n = amounts.size();
  MatrixXd a = MatrixXd::Zero(2 * n, n * n);
  VectorXd cost(n * n), totals(2 * n);
  for (Eigen::Index k = 0; k < n * n; ++k)
    a(k / n, k) = a(n + k % n, k) = 1, cost(k) = random.integer(1, 3);
  totals << amounts, amounts.reverse();
  return {testing::stored_as(a, 2),
          cost,
          totals,
          totals,
          VectorXd::Zero(n * n),
          VectorXd::Constant(n * n, unlimited)};
}

/// The rank of a matrix of small whole numbers whose rows and columns have been scaled.
Eigen::Index rank_of(MatrixXd a) {
  for (int pass = 0; pass < 8; ++pass) {
    for (auto line : a.colwise()) line.normalize();
    for (auto line : a.rowwise()) line.normalize();
  }
  return a.fullPivLu().rank();
}

/// Whether the bounds and rows leave no line in the feasible set.
bool has_vertex(const testing::KnownProgram& lp) {
  const auto is_bounded = [](const VectorXd& lower, const VectorXd& upper) -> VectorXd {
    return (lower.array().isFinite() || upper.array().isFinite()).cast<double>();
  };
  MatrixXd normals(lp.a.rows() + lp.a.cols(), lp.a.cols());
  normals << is_bounded(lp.row_lower, lp.row_upper).asDiagonal() * lp.a,
      MatrixXd{is_bounded(lp.lower, lp.upper).asDiagonal()};
  return rank_of(normals) == lp.a.cols();
}

/// The rank of the bounds that x lies on exactly, and the rows that it meets up to rounding.
Eigen::Index active_rank(const testing::KnownProgram& lp, const VectorXd& x) {
  const Eigen::Index rows = lp.a.rows(), cols = x.size();
  MatrixXd active = MatrixXd::Zero(rows + cols, cols);
  for (Eigen::Index j = 0; j < cols; ++j)
    active(rows + j, j) = x(j) == lp.lower(j) || x(j) == lp.upper(j) ? 1 : 0;
  for (Eigen::Index i = 0; i < rows; ++i) {
    const double value = lp.a.row(i).dot(x),
                 slack = 1e-9 * lp.a.row(i).cwiseAbs().dot(x.cwiseAbs());
    if (std::abs(value - lp.row_lower(i)) <= slack || std::abs(value - lp.row_upper(i)) <= slack)
      active.row(i) = lp.a.row(i);
  }
  return rank_of(active);
}

TEST_CASE("assignments and transports with tied costs end in whole numbers") {
  for (std::uint64_t seed = 0; seed < 8; ++seed) {
    testing::Random random{seed};
    VectorXd amounts = VectorXd::Ones(seed < 2 ? 30 : 9);
    if (seed % 2 == 1) amounts = (20 * random.vector(amounts.size())).array().abs().ceil();
    const LinearProgram lp{tied_transport(random, amounts)};
    const auto optimum = solve(lp);
    const auto vertex = find_vertex(lp, optimum);
    INFO("seed " << seed);
    REQUIRE(vertex.is_vertex);
    CHECK_FALSE(optimum.is_vertex);
    CHECK((vertex.x.array() == vertex.x.array().round()).all());
    CHECK(vertex.row_activities == lp.data().row_lower);
    CHECK(vertex.value == std::round(optimum.value));
    CHECK(vertex.iterations >= optimum.iterations);
  }
}

TEST_CASE("a vertex is optimal, and is fixed by the constraints that it lies on") {
  for (std::uint64_t seed = 0; seed < 100; ++seed) {
    testing::Random random{seed};
    const testing::KnownProgram known{random, Status::optimal};
    const bool maximises = seed % 2 == 1;
    const LinearProgram lp{known.data(static_cast<int>(seed % 3), maximises)};
    const auto result = find_vertex(lp, solve(lp));
    INFO("seed " << seed);
    CHECK(result.status == Status::optimal);
    CHECK(std::abs((maximises ? -1 : 1) * result.value - known.optimum) <=
          1e-5 * (1 + std::abs(known.optimum)));
    CHECK(result.is_vertex == has_vertex(known));
    if (result.is_vertex) CHECK(active_rank(known, result.x) == lp.x_size());
  }
}

TEST_CASE("without a vertex, or the time to find one, the optimum comes back") {
  const VectorXd everywhere = VectorXd::Constant(2, unlimited);
  const LinearProgram line{
      Data{MatrixXd{{1, 1}}, vec({1, 1}), vec({2}), vec({unlimited}), -everywhere, everywhere}};
  testing::Random random{0};
  const LinearProgram tied{tied_transport(random, VectorXd::Ones(9))};
  for (const auto& [lp, limit] : {std::pair{&line, unlimited}, {&tied, 0.0}}) {
    const auto optimum = solve(*lp);
    const auto result = find_vertex(*lp, optimum, {.time_limit = limit});
    CHECK_FALSE(result.is_vertex);
    CHECK(result.status == Status::optimal);
    CHECK(result.x == optimum.x);
  }
}

}  // namespace vertex_test
