// The numbers that state a linear program.
#pragma once

#include <Eigen/Core>
#include <cstdint>

#include "saddle/linalg/operator.hpp"

namespace saddle {

enum class Sense : std::uint8_t { minimise, maximise };

/// Minimise or maximise cost'x + offset subject to row_lower <= matrix x <= row_upper and
/// column_lower <= x <= column_upper. Bounds may be infinite, and an empty vector means no bound.
template <class Scalar = double>
struct LinearProgramData {
  Operator<Scalar> matrix{};
  Eigen::VectorX<Scalar> cost{};
  Eigen::VectorX<Scalar> row_lower{};
  Eigen::VectorX<Scalar> row_upper{};
  Eigen::VectorX<Scalar> column_lower{};
  Eigen::VectorX<Scalar> column_upper{};
  Scalar offset = 0;
  Sense sense = Sense::minimise;
};

}  // namespace saddle
