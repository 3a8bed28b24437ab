// The models over ranks, against one process and against planted answers.
#include <Eigen/Core>
#include <cmath>
#include <cstdint>
#include <cstdlib>
#include <stdexcept>

#include "mpi/world.hpp"
#include "saddle/mpi.hpp"
#include "support/disguised_models.hpp"

namespace mpi_models_test {

using Eigen::MatrixXd;
using Eigen::VectorXd;
using saddle::Status;
using testing::Share;
using testing::world;
using namespace testing::disguised_models;

MatrixXd entries_of(const saddle::Operator<double>& a) {
  MatrixXd dense(a.rows(), a.cols());
  for (Eigen::Index j = 0; j < a.cols(); ++j) a.apply(VectorXd::Unit(a.cols(), j), dense.col(j));
  return dense;
}

saddle::LinearProgramResult<double> spread_solve(const saddle::LinearProgram<>& whole,
                                                 std::uint64_t seed,
                                                 const saddle::Options& options) {
  const Share share{whole.y_size(), seed};
  saddle::LinearProgramData<double> own = whole.data();
  own.matrix =
      testing::stored_as(share.rows_of(entries_of(own.matrix)), static_cast<int>(seed % 5));
  own.row_lower = share.of(own.row_lower);
  own.row_upper = share.of(own.row_upper);
  auto result = saddle::mpi::solve(world().comm, saddle::LinearProgram{own}, options);
  result.y = share.gathered(result.y);
  if (result.status == Status::infeasible) result.ray = share.gathered(result.ray);
  return result;
}

saddle::LassoResult<double> spread_solve(const saddle::Lasso<>& whole, std::uint64_t seed,
                                         const saddle::Options& options) {
  const Share share{whole.y_size(), seed};
  const bool has_intercept = whole.x_size() > whole.y_size() + whole.matrix().cols();
  const saddle::Lasso own{
      testing::stored_as(share.rows_of(entries_of(whole.matrix())), static_cast<int>(seed % 5)),
      share.of(whole.response()), whole.gamma(),
      has_intercept ? saddle::Intercept::fit : saddle::Intercept::none, whole.weights()};
  auto result = saddle::mpi::solve(world().comm, own, options);
  result.y = share.gathered(result.y);
  return result;
}

saddle::Result<VectorXd> spread_solve(const saddle::MatrixGame<>& whole, std::uint64_t seed,
                                      const saddle::Options& options) {
  const Share share{whole.y_size(), seed};
  const MatrixXd own = share.rows_of(entries_of(whole.matrix()).transpose()).transpose();
  auto result = saddle::mpi::solve(
      world().comm, saddle::MatrixGame{testing::stored_as(own, static_cast<int>(seed % 5))},
      options);
  result.y = share.gathered(result.y);
  return result;
}

template <class Model>
void check_against_one_process(const Model& whole, std::uint64_t seed) {
  const auto alone = saddle::solve(whole);
  const auto spread = spread_solve(whole, seed, {});
  CAPTURE(seed, alone, spread);
  CHECK(testing::is_the_same_on_all_ranks(spread));
  CHECK(spread.status == Status::optimal);
  CHECK(std::abs(spread.value - alone.value) <= 1e-4 * std::abs(alone.value));
  CHECK(spread.lower_bound <= alone.upper_bound + 1e-9 * std::abs(alone.value));
  CHECK(spread.upper_bound >= alone.lower_bound - 1e-9 * std::abs(alone.value));
}

/// Returns how many were decided.
template <class Disguise>
std::uint64_t audit_disguised(std::uint64_t seeds) {
  std::uint64_t decided = 0;
  for (std::uint64_t seed = 0; seed < seeds; ++seed) {
    Draws draws{seed, 0.2};
    const Disguise problem{draws};
    const auto result = spread_solve(problem.model(), seed, {.max_iterations = 3000});
    const testing::Audit found = problem.audit(result, 1e-6);
    CAPTURE(seed, problem.description(), result);
    CHECK(testing::is_the_same_on_all_ranks(result));
    CAPTURE(found.faults);
    CHECK(found.faults.empty());
    decided += is_decided(result.status) ? 1U : 0U;
  }
  return decided;
}

TEST_CASE("a linear program over ranks agrees with one process") {
  for (std::uint64_t seed = 0; seed < 3; ++seed) {
    testing::Random random{seed};
    const MatrixXd a = random.matrix(seed == 1 ? 400 : 40, 12, 0.7);
    const VectorXd b = a * random.vector(12) + random.vector(a.rows()).cwiseAbs();
    const VectorXd c = -a.transpose() * random.vector(a.rows()).cwiseAbs();
    check_against_one_process(saddle::LinearProgram{a, b, c}, seed);
  }
}

TEST_CASE("a lasso over ranks agrees with one process") {
  for (std::uint64_t seed = 0; seed < 5; ++seed) {
    testing::Random random{seed};
    const MatrixXd a = random.matrix(30, 20, 0.4);
    VectorXd weights = random.vector(20).cwiseAbs();
    weights(3) = seed % 2 == 0 ? 0 : 1;
    const VectorXd b = random.vector(30).array() + 5;
    check_against_one_process(saddle::Lasso{a, b, 0.5, saddle::Intercept::fit, weights}, seed);
  }
}

TEST_CASE("a game over ranks agrees with one process") {
  for (const std::uint64_t seed : {0U, 1U, 5U}) {
    testing::Random random{seed};
    const MatrixXd c = random.matrix(seed == 5 ? 320 : 9, seed == 5 ? 320 : 13);
    check_against_one_process(saddle::MatrixGame{c}, seed);
  }
}

TEST_CASE("a share need not be a model by itself") {
  const MatrixXd c = testing::Random{2}.matrix(5, 12);
  const saddle::BoxWithSum capped{0.0, 0.1};  // empty on fewer than ten columns
  const Share share{12, 1};
  const MatrixXd own = share.rows_of(c.transpose()).transpose();
  const auto spread =
      saddle::mpi::solve(world().comm, saddle::MatrixGame{own, saddle::Simplex{}, capped});
  const auto alone = saddle::solve(saddle::MatrixGame{c, saddle::Simplex{}, capped});
  CHECK(spread.status == Status::optimal);
  CHECK(std::abs(spread.value - alone.value) < 1e-4);

  const saddle::MatrixGame narrow{MatrixXd{c.leftCols(3)}, saddle::Simplex{}, capped};
  CHECK_THROWS_AS(saddle::solve(narrow), std::invalid_argument);
  const saddle::Lasso no_rows{MatrixXd(0, 2), VectorXd{}, 1.0};
  CHECK_THROWS_AS(saddle::solve(no_rows), std::invalid_argument);
  CHECK_THROWS_AS(no_rows.certify(VectorXd::Zero(2), VectorXd{}), std::invalid_argument);
}

TEST_CASE("rays are found over ranks") {
  testing::Random random{4};
  MatrixXd a = random.matrix(12, 5);
  VectorXd b = VectorXd::Ones(12);
  a.row(11) = -(a.row(0) + 2 * a.row(6));
  b(11) = -4;
  const auto none = spread_solve(saddle::LinearProgram{a, b, VectorXd::Zero(5)}, 1, {});
  REQUIRE(none.status == Status::infeasible);
  CHECK((a.transpose() * none.ray).norm() < 1e-10);
  CHECK(none.ray.dot(b) < 0);
  const saddle::LinearProgram open{MatrixXd{a.cwiseAbs()}, VectorXd::Ones(12), VectorXd::Ones(5)};
  CHECK(spread_solve(open, 2, {}).status == Status::unbounded);
}

TEST_CASE("disguised models over ranks are never wrong") {
  CHECK(audit_disguised<DisguisedProgram>(12) >= 9);
  CHECK(audit_disguised<DisguisedGame>(12) >= 10);
  CHECK(audit_disguised<DisguisedLasso>(12) == 12);
}

TEST_CASE("a thousand disguised models of each kind over ranks", "[soak]") {
  WARN("programs: " << audit_disguised<DisguisedProgram>(1000));
  WARN("games: " << audit_disguised<DisguisedGame>(1000));
  WARN("lassos: " << audit_disguised<DisguisedLasso>(1000));
}

}  // namespace mpi_models_test
