#include "saddle/models/linear_program/conflict.hpp"

#include <cmath>
#include <cstdint>
#include <vector>

#include "support/catch.hpp"
#include "support/lp_trials.hpp"

namespace conflict_test {

using Eigen::MatrixXd;
using Eigen::VectorXd;
using saddle::LinearProgram;
using saddle::Status;
using testing::unlimited;
using testing::vec;
using Data = saddle::LinearProgramData<double>;
using Places = std::vector<Eigen::Index>;

/// With only the conflict's bounds if `has_few_bounds`, and its rows but `dropped`.
Status status_of_part(const Data& whole, const saddle::Conflict<>& conflict, Eigen::Index dropped,
                      bool has_few_bounds) {
  Data part = whole;
  part.cost.setZero();
  part.row_lower.setConstant(-unlimited), part.row_upper.setConstant(unlimited);
  for (const Eigen::Index i : conflict.rows) {
    if (i != dropped)
      part.row_lower(i) = whole.row_lower(i), part.row_upper(i) = whole.row_upper(i);
  }
  if (has_few_bounds) {
    part.column_lower.setConstant(-unlimited), part.column_upper.setConstant(unlimited);
    for (const Eigen::Index j : conflict.lower_bounds) part.column_lower(j) = whole.column_lower(j);
    for (const Eigen::Index j : conflict.upper_bounds) part.column_upper(j) = whole.column_upper(j);
  }
  return solve(LinearProgram{part}).status;
}

TEST_CASE("a conflict is infeasible by itself, and feasible without any one of its rows") {
  for (std::uint64_t seed = 0; seed < 100; ++seed) {
    testing::Random random{seed};
    const LinearProgram lp{
        testing::KnownProgram{random, Status::infeasible}.data(static_cast<int>(seed % 3))};
    const auto conflict = find_conflict(lp, solve(lp));
    INFO("seed " << seed);
    CHECK(conflict.is_irreducible);
    CHECK(conflict.violation > 0);
    CHECK(status_of_part(lp.data(), conflict, -1, true) == Status::infeasible);
    for (const Eigen::Index i : conflict.rows)
      CHECK(status_of_part(lp.data(), conflict, i, false) == Status::optimal);
  }
}

TEST_CASE("a conflict names its bounds, and the amount that is missing") {
  // x0 + x1 >= 10 cannot hold with x0 <= 3 and x1 - x2 <= 1, if x2 <= 2.
  const LinearProgram lp{Data{MatrixXd{{1, 1, 0}, {1, 0, 1}, {0, 1, -1}}, VectorXd::Zero(3),
                              vec({10, -9, -unlimited}), vec({unlimited, 9, 1}), VectorXd::Zero(3),
                              vec({3, unlimited, 2})}};
  const auto conflict = find_conflict(lp, solve(lp));
  CHECK(conflict.rows == Places{0, 2});
  CHECK(conflict.upper_bounds == Places{0, 2});
  CHECK(conflict.lower_bounds.empty());
  CHECK(std::abs(conflict.violation - 4) < 1e-5);

  const auto hurried = find_conflict(lp, solve(lp), {.time_limit = 0});
  CHECK_FALSE(hurried.is_irreducible);
  CHECK(status_of_part(lp.data(), hurried, -1, true) == Status::infeasible);
}

TEST_CASE("a program that is not infeasible has no conflict") {
  const LinearProgram lp{Data{MatrixXd{{1.0}}, vec({1}), vec({1}), vec({2}), vec({0}), vec({3})}};
  CHECK(
      testing::contains(testing::message_of([&] { find_conflict(lp, solve(lp)); }), "infeasible"));
}

TEST_CASE("the rounding of terms that cancel proves no infeasibility") {
  // x = (1, 1) is feasible. The sums keep only five digits of the tiny weights.
  const Data lp{MatrixXd{{1, -1}, {-1, 1}, {1, -1}, {1, 0}},
                VectorXd::Zero(2),
                vec({0, 0, 0, 1}),
                vec({0, 0, 0, 1}),
                VectorXd::Ones(2),
                VectorXd::Ones(2)};
  for (int k = 1; k < 50; ++k) {
    const double tiny = 1e-11 * (1 + k / 7.0);
    CHECK_FALSE(saddle::detail::proves_infeasible(lp, vec({1, 1, tiny, tiny})));
  }
  // Here the tiny weight's one sum looks like a gain, and the other is within the precision of a
  // ray.
  const Data feasible{MatrixXd{{1, -1, 0}, {-1, 1, 0}, {-1, 0, 1}},
                      VectorXd::Zero(3),
                      VectorXd::Zero(3),
                      VectorXd::Zero(3),
                      VectorXd::Ones(3),
                      VectorXd::Constant(3, unlimited)};
  CHECK_FALSE(saddle::detail::proves_infeasible(feasible, vec({1, 1, 1e-13})));
}

}  // namespace conflict_test
