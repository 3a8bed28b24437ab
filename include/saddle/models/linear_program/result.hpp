// What solving a linear program returns.
#pragma once

#include <Eigen/Core>
#include <string>
#include <vector>

#include "saddle/core/result.hpp"
#include "saddle/models/linear_program/residuals.hpp"

namespace saddle {

/// `y` belongs to c'x + y'(Ax - b) for the minimising form. All else is in the caller's sense.
template <class Scalar = double>
struct LinearProgramResult : Result<Eigen::VectorX<Scalar>> {
  /// Ax
  Eigen::VectorX<Scalar> row_activities{};
  /// How fast the optimum rises with each row's binding bound.
  Eigen::VectorX<Scalar> shadow_prices{};
  /// c - A' shadow_prices: how fast the optimum rises with each variable's binding bound.
  Eigen::VectorX<Scalar> reduced_costs{};
  LinearProgramResiduals<Scalar> residuals{};
  /// If `infeasible`: row multipliers r, with r'Ax above r'b for every x within its bounds; all 0
  /// if bounds cross, which a warning then says. If `unbounded`: a direction in which the feasible
  /// `x` improves without end. Otherwise empty.
  Eigen::VectorX<Scalar> ray{};
  /// Rows and columns are given by index, counted from 0.
  std::vector<std::string> warnings{};
  /// Whether `find_vertex` has made x a vertex.
  bool is_vertex = false;
};

}  // namespace saddle
