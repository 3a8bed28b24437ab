// Small MPS files and a dense view of their matrix.
#pragma once

#include <limits>
#include <string>

#include "reader_checks.hpp"
#include "saddle/io/mps.hpp"

namespace mps_checks {

inline constexpr double inf = std::numeric_limits<double>::infinity();

/// Minimise -3x - 2y subject to x + 4y <= 0. `sections` starts on line 8.
inline std::string small(const std::string& sections) {
  return "NAME small\nROWS\n N cost\n L cap\nCOLUMNS\n x cost -3 cap 1\n y cost -2 cap 4\n" +
         sections + "ENDATA\n";
}

inline reader_checks::Rows matrix_of(const saddle::MpsFile& file) {
  const auto& matrix = file.data.matrix;
  Eigen::MatrixXd dense(matrix.rows(), matrix.cols());
  for (Eigen::Index j = 0; j < matrix.cols(); ++j) {
    matrix.apply(Eigen::VectorXd::Unit(matrix.cols(), j), dense.col(j));
  }
  return reader_checks::rows_of(dense);
}

}  // namespace mps_checks
