// What the tests of expressions share.
#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <string>

#include "saddle/expressions.hpp"
#include "support/catch.hpp"
#include "support/random.hpp"

namespace testing {

inline bool is_close(const Eigen::MatrixXd& found, const Eigen::MatrixXd& truth,
                     double share = 1e-4) {
  return found.rows() == truth.rows() && found.cols() == truth.cols() &&
         (found - truth).norm() <= share * truth.norm();
}

/// Solves the program, which must be optimal at this value, within bounds that hold it.
inline saddle::ConvexProgramResult solved_at(double value, const saddle::ConvexProgram& program) {
  auto result = solve(program);
  INFO(result << ", for " << value);
  const double size = value == 0 ? 1 : std::abs(value);
  CHECK(result.status == saddle::Status::optimal);
  CHECK(std::abs(result.value - value) <= 1e-4 * size);
  CHECK(result.lower_bound <= value + 1e-9 * size);
  CHECK(result.upper_bound >= value - 1e-9 * size);
  return result;
}

}  // namespace testing
