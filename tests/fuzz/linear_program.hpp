// The contract of the readers of linear and quadratic programs.
#pragma once

#include <limits>
#include <set>
#include <string>
#include <vector>

#include "invariant.hpp"
#include "saddle/io/mps.hpp"

namespace fuzz {

inline void check_side(const std::vector<std::string>& names, const Eigen::VectorXd& lower,
                       const Eigen::VectorXd& upper, Eigen::Index size) {
  constexpr double infinity = std::numeric_limits<double>::infinity();
  const std::set<std::string> distinct(names.begin(), names.end());
  require(std::ssize(names) == size && distinct.size() == names.size());
  require(!distinct.contains(""));
  require(lower.size() == size && upper.size() == size);
  require((lower.array() < infinity).all() && (upper.array() > -infinity).all());
}

inline Eigen::VectorXd row_sums(const saddle::LinearProgramData<double>& lp) {
  Eigen::VectorXd sums(lp.matrix.rows());
  lp.matrix.apply(Eigen::VectorXd::Ones(lp.matrix.cols()), sums);
  return sums;
}

inline void check_readers(std::string_view text, saddle::MpsFile (*read_linear)(std::string_view),
                          saddle::QpFile (*read)(std::string_view)) {
  const auto file = try_read(text, read);
  const auto linear = try_read(text, read_linear);
  require(!linear ||
          (file && file->hessian.nonZeros() == 0 && file->data.cost == linear->data.cost));
  if (!file) return;
  const saddle::LinearProgramData<double>& lp = file->data;
  require(lp.matrix.cols() > 0 && lp.cost.size() == lp.matrix.cols());
  require(lp.cost.allFinite() && std::isfinite(lp.offset) && row_sums(lp).allFinite());
  check_side(file->row_names, lp.row_lower, lp.row_upper, lp.matrix.rows());
  check_side(file->column_names, lp.column_lower, lp.column_upper, lp.matrix.cols());
  require((lp.row_lower.array() <= lp.row_upper.array()).all());
  const Eigen::SparseMatrix<double> transposed = file->hessian.transpose();
  require(transposed.rows() == lp.cost.size() && transposed.cols() == lp.cost.size());
  require((file->hessian - transposed).norm() == 0);

  const saddle::MpsFile again = read(with_windows_line_ends(text));
  require(again.notes == file->notes && again.warnings == file->warnings);
  require(again.data.cost == lp.cost && row_sums(again.data) == row_sums(lp));
}

}  // namespace fuzz
