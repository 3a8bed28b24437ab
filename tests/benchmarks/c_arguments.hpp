// What saddle_calls.py passes to the C interfaces.
#pragma once

#include <Eigen/SparseCore>
#include <cstdint>

#include "saddle/core/options.hpp"
#include "saddle/linalg/operator.hpp"

/// Column-major; dense if `starts` is null.
struct Matrix {
  using Dense = Eigen::Map<const Eigen::MatrixXd>;
  using Sparse = Eigen::Map<const Eigen::SparseMatrix<double>>;

  std::int64_t rows, cols;
  const double* values;
  const int* row_of;
  const int* starts;

  [[nodiscard]] bool is_dense() const { return starts == nullptr; }
  [[nodiscard]] Dense dense() const { return {values, rows, cols}; }
  [[nodiscard]] Sparse sparse() const { return {rows, cols, starts[cols], starts, row_of, values}; }
};

inline saddle::Operator<double> borrowed(const Matrix& a) {
  return a.is_dense() ? saddle::borrow(a.dense()) : saddle::borrow(a.sparse());
}

inline void write(const Eigen::VectorXd& values, double* to) {
  Eigen::VectorXd::Map(to, values.size()) = values;
}

struct Settings {
  double tolerance, time_limit;
  std::int64_t max_iterations, threads;

  [[nodiscard]] saddle::Options options() const {
    return {tolerance, max_iterations, time_limit, static_cast<int>(threads)};
  }
};
