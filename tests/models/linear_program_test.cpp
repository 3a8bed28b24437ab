#include "saddle/models/linear_program.hpp"

#include <Eigen/SparseCore>
#include <cmath>
#include <stdexcept>
#include <vector>

#include "saddle/core/check_derivatives.hpp"
#include "support/catch.hpp"
#include "support/lp_trials.hpp"

namespace linear_program_test {

using Eigen::MatrixXd;
using Eigen::VectorXd;
using saddle::LinearProgram;
using saddle::Status;
using testing::contains;
using testing::unlimited;
using testing::vec;
using Data = saddle::LinearProgramData<double>;

TEST_CASE("presolve changes no objective and no certificate") {
  Eigen::Index removed = 0;
  for (std::uint64_t seed = 0; seed < 300; ++seed) {
    testing::Random random{seed};
    const testing::KnownProgram known{random, Status::optimal};
    const LinearProgram lp{known.data(2)};
    const saddle::detail::Driver driver{{}};
    const saddle::detail::PreparedProgram<double> prepared{lp.data(), units_of(lp), driver};
    removed += lp.x_size() - prepared.cols();

    // Any point of the reduced program keeps both its objectives, solution or not.
    const VectorXd x = prepared.reduced_x(random.vector(lp.x_size()));
    const VectorXd y = prepared.reduced_y(random.vector(lp.y_size()));
    const auto reduced = prepared.estimate(x, y);
    const auto original = lp.residuals(prepared.original_x(x, 1), prepared.original_y(y, 1));
    INFO("seed " << seed);
    if (reduced.primal == 0) CHECK(original.primal < 1e-7);
    if (reduced.dual == 0) CHECK(original.dual < 1e-13);
    const double p = original.primal_objective, d = original.dual_objective;
    const double unit = std::abs(p) + std::abs(d) + units_of(lp).unit_of_zero();
    if (reduced.primal == 0 && reduced.dual == 0)
      CHECK(std::abs(std::abs(p - d) / unit - reduced.gap) < 1e-6);

    const auto result = solve(lp, {.tolerance = 1e-11, .max_iterations = 20'000});
    CHECK(std::abs(result.value - known.optimum) <=
          1e-7 * (1 + std::abs(known.optimum) + known.cost.norm()));
  }
  CHECK(removed > 1000);
}

TEST_CASE("a maximum has the prices of the textbook") {
  const LinearProgram lp{Data{.matrix = MatrixXd{{1, 0, 1}, {0, 2, 1}, {3, 2, 1}},
                              .cost = vec({3, 5, 1}),
                              .row_upper = vec({4, 12, 18}),
                              .column_lower = vec({0, 0, 0}),
                              .offset = 100,
                              .sense = saddle::Sense::maximise}};
  const auto result = solve(lp);
  CHECK(result.status == Status::optimal);
  CHECK(std::abs(result.value - 136) < 1e-8);
  CHECK((result.x - vec({2, 6, 0})).norm() < 1e-8);
  CHECK((result.row_activities - vec({2, 12, 18})).norm() < 1e-8);
  CHECK((result.shadow_prices - vec({0, 1.5, 1})).norm() < 1e-8);
  CHECK((result.reduced_costs - vec({0, 0, -1.5})).norm() < 1e-8);
  CHECK(std::abs(lp.value(result.x, result.y) + 136) < 1e-8);
  CHECK(solve(lp, result.x, result.y).iterations == 0);

  const auto start = lp.certify(lp.initial_x(), vec({9, 9, 0}));
  CHECK(start.lower_bound == 100);
  CHECK(start.upper_bound == 244);
}

TEST_CASE("two-sided rows give a Lagrangian with the right derivatives") {
  const LinearProgram lp{
      Data{MatrixXd{{1, 1}, {1, -1}, {2, 1}}, vec({1, 2}), vec({1, -1, 0}), vec({3, 1, 9})}};
  CHECK(saddle::check_derivatives(lp, vec({0.3, 2}), vec({-1, 2, 0})).ok);
  CHECK(lp.value(vec({0, 0}), vec({-1, 2, 0})) == -1);
}

TEST_CASE("a feasible program whose points are all huge is not called infeasible") {
  constexpr int n = 18;  // x(0) >= 1 and x(j + 1) >= 10 x(j), with a loose row that stops presolve
  MatrixXd a = MatrixXd::Zero(n + 1, n);
  a.diagonal().setConstant(-1);
  a.diagonal(-1).setConstant(10);
  a.row(n).setConstant(-1);
  VectorXd b = VectorXd::Zero(n + 1);
  b(0) = -1;
  CHECK(solve(LinearProgram{a, b, VectorXd::Ones(n)}, {.max_iterations = 20'000}).status !=
        Status::infeasible);

  const MatrixXd wedge{{-1, 1}, {1, -1 - 1e-10}};
  CHECK(solve(LinearProgram{wedge, vec({-1, 0}), vec({1, 1})}, {.max_iterations = 20'000}).status !=
        Status::infeasible);
}

TEST_CASE("no rows, no columns and crossed bounds all work") {
  const auto boxed = solve(LinearProgram{Data{.matrix = MatrixXd(0, 2),
                                              .cost = vec({1, -1}),
                                              .column_lower = vec({-2, 0}),
                                              .column_upper = vec({5, 3})}});
  CHECK(boxed.lower_bound == -5);
  CHECK(boxed.upper_bound == -5);
  const auto open = solve(LinearProgram{MatrixXd(0, 1), VectorXd{}, vec({2})});
  CHECK(open.status == Status::unbounded);
  CHECK(open.ray == vec({-1}));
  CHECK(solve(LinearProgram{MatrixXd(1, 0), vec({-1}), VectorXd{}}).status == Status::infeasible);
  const auto crossed = solve(LinearProgram{Data{.matrix = MatrixXd{{1}},
                                                .cost = vec({1}),
                                                .column_lower = vec({2}),
                                                .column_upper = vec({1})}});
  CHECK(crossed.status == Status::infeasible);
  CHECK(crossed.warnings.at(0) == "column 0 has the lower bound 2, above its upper bound 1");
}

TEST_CASE("a huge right-hand side that hides a violated row brings a warning") {
  const LinearProgram lp{MatrixXd{{1, 0}, {0, 1}}, vec({1e12, -1}), vec({0, 0})};
  const auto result = describe(
      lp, {lp.certify(vec({0, 0}), vec({0, 0})), Status::optimal, vec({0, 0}), vec({0, 0})});
  CHECK(result.residuals.largest_violation == 1);
  CHECK(contains(result.warnings.at(0), "row 1 is violated by 1"));
}

TEST_CASE("a huge cost or bound does not pass the origin off as the optimum") {
  const auto status_and_value = [](const MatrixXd& a, const VectorXd& b, const VectorXd& c) {
    const auto result = solve(
        LinearProgram{Data{.matrix = a, .cost = c, .row_upper = b, .column_lower = vec({0, 0})}});
    return std::pair{result.status, std::round(result.value)};
  };
  CHECK(status_and_value(MatrixXd{{1, 1}}, vec({100}), vec({1e7, -1})) ==
        std::pair{Status::optimal, -100.0});
  CHECK(status_and_value(MatrixXd{{1, 0}}, vec({100}), vec({1e7, -1})).first == Status::unbounded);
  CHECK(status_and_value(MatrixXd{{1, 1}, {-1, -1}}, vec({1e12, -5}), vec({1, 2})) ==
        std::pair{Status::optimal, 5.0});
  CHECK(status_and_value(MatrixXd{{1, 1}, {1, 2}}, vec({1e12, -5}), vec({1, 2})).first ==
        Status::infeasible);
}

TEST_CASE("a large matrix-free program is solved through its products alone") {
  struct Differences {  // x(i) - x(i + 1) on a ring
    static Eigen::Index rows() { return 2500; }
    static Eigen::Index cols() { return 2500; }
    static void apply(const VectorXd& x, VectorXd& out) {
      for (Eigen::Index i = 0; i < rows(); ++i) out(i) = x(i) - x((i + 1) % cols());
    }
    static void apply_transpose(const VectorXd& y, VectorXd& out) {
      for (Eigen::Index j = 0; j < cols(); ++j) out(j) = y(j) - y((j + rows() - 1) % rows());
    }
  };
  const VectorXd ones = VectorXd::Ones(2500);
  const VectorXd zigzag =
      VectorXd::NullaryExpr(2500, [](Eigen::Index j) { return j % 2 == 0 ? -1.0 : 2.0; });
  const auto result =
      solve(LinearProgram{Data{Differences{}, zigzag, -ones, ones, 0 * ones, 5 * ones}});
  CHECK(result.status == Status::optimal);
  CHECK(std::abs(result.value + 1250) < 0.01);
}

TEST_CASE("an ill-conditioned program is solved long before the iteration would converge") {
  constexpr int n = 8;
  const MatrixXd a = MatrixXd::NullaryExpr(
      4, n, [](Eigen::Index i, Eigen::Index j) { return 1 / static_cast<double>(i + j + 1); });
  const VectorXd x = vec({1, 0, 2, 0, 3, 0, 0, 4});
  const VectorXd cost = a.transpose() * vec({1, -2, 3, -1}) + vec({0, 1, 0, 1, 0, 1, 1, 0});
  const auto result = solve(LinearProgram{Data{a, cost, a * x, a * x, VectorXd::Zero(n)}},
                            {.tolerance = 1e-10, .max_iterations = 5000});
  CHECK(result.status == Status::optimal);
  CHECK((result.x - x).norm() < 1e-3);
}

TEST_CASE("a wide program is solved on its active part, the same on every run") {
  constexpr int n = 60;  // an assignment with costs (i - j)^2, whose best is to shift by 7
  std::vector<Eigen::Triplet<double>> entries;
  constexpr int pairs = n * n;
  constexpr int lines = 2 * n;
  VectorXd cost(pairs);
  for (int k = 0; k < pairs; ++k) {
    entries.emplace_back(k / n, k, 1);
    entries.emplace_back(n + k % n, k, 1);
    const int row = k / n;
    cost(k) = std::pow((row + 7) % n - k % n, 2) + row + 0.5 * (k % n);
  }
  Eigen::SparseMatrix<double> a(lines, pairs);
  a.setFromTriplets(entries.begin(), entries.end());
  const VectorXd ones = VectorXd::Ones(lines);
  const LinearProgram lp{Data{a, cost, ones, ones, VectorXd::Zero(pairs)}};
  const auto result = solve(lp, {.tolerance = 1e-9});
  CHECK(result.status == Status::optimal);
  CHECK(std::abs(result.value - 1.5 * n * (n - 1) / 2) < 1e-4);
  CHECK(solve(lp, {.tolerance = 1e-9}).x == result.x);
}

TEST_CASE("a program too large to copy twice reaches its planted value") {
  testing::Random random{6};
  const MatrixXd a = random.matrix(32, 32'000);
  const VectorXd chosen = random.vector(a.cols());
  const VectorXd x = chosen.cwiseMax(0);
  const VectorXd cost = a.transpose() * random.vector(a.rows()) + (-chosen).cwiseMax(0);
  const auto result = solve(LinearProgram{Data{a, cost, a * x, a * x, VectorXd::Zero(a.cols())}},
                            {.tolerance = 1e-3, .threads = 2});
  CHECK(result.status == Status::optimal);
  CHECK(std::abs(result.value / cost.dot(x) - 1) < 1e-2);
}

TEST_CASE("the distance of an interior point from bounds that bind is not taken for room") {
  const VectorXd one = vec({1});
  const LinearProgram lp{
      Data{MatrixXd{{1, 0, 0, 0}}, vec({0, 1, 1, 1}), one, one, VectorXd::Zero(4), {}, 1}};
  CHECK(lp.certify(vec({1 + 1e-12, 1e-11, 1e-11, 1e-11}), 0 * lp.initial_y()).error < 1e-9);
}

TEST_CASE("an objective that overflows is not optimal") {
  const LinearProgram lp{MatrixXd{{1, 2}, {3, 1}}, vec({4e160, 6e160}), vec({-1e160, -1e160})};
  CHECK(solve(lp, {.max_iterations = 2000}).status != Status::optimal);
}

TEST_CASE("many bounds on one column are presolved in linear time") {
  constexpr int rows = 100'000;
  const auto result =
      solve(LinearProgram{MatrixXd::Ones(rows, 1), VectorXd::LinSpaced(rows, rows, 1), vec({-1})});
  CHECK(result.value == -1);
}

TEST_CASE("bad programs are refused") {
  const MatrixXd a{{1, 2}};
  CHECK(testing::message_of([&] { LinearProgram{a, vec({1, 2}), vec({1, 1})}; }) ==
        "the size of b is 2, but must be 1 to match the rows of A");
  CHECK(testing::message_of([&] { LinearProgram{a, vec({NAN}), vec({1, 1})}; }) ==
        "b(0) is nan, but must be finite or inf");
  CHECK_THROWS_AS((LinearProgram{a, vec({1}), vec({unlimited, 1})}), std::invalid_argument);
}

TEST_CASE("a program of running totals is solved to many digits") {
  // What is made up to each day covers the demand up to it, so each day's is made at the least
  // cost so far.
  constexpr int days = 160;
  testing::Random random{8};
  const Eigen::VectorXd demand = random.vector(days).cwiseAbs();
  const Eigen::VectorXd cost =
      Eigen::VectorXd::LinSpaced(days, 9, 1) + random.vector(days).cwiseAbs();
  const Eigen::MatrixXd totals = Eigen::MatrixXd::Ones(days, days).triangularView<Eigen::Lower>();
  double expected = 0;
  for (int day = 0; day < days; ++day) expected += demand(day) * cost.head(day + 1).minCoeff();
  const saddle::LinearProgramData<double> data{totals,
                                               cost,
                                               totals * demand,
                                               Eigen::VectorXd::Constant(days, unlimited),
                                               Eigen::VectorXd::Zero(days),
                                               Eigen::VectorXd::Constant(days, unlimited)};
  const auto result = saddle::solve(saddle::LinearProgram{data}, {.tolerance = 1e-10});
  CHECK(result.status == saddle::Status::optimal);
  CHECK(std::abs(result.value / expected - 1) < 1e-8);
}

}  // namespace linear_program_test
