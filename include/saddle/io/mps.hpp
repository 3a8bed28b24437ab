// Reads a linear or quadratic program in MPS format, fixed or free. The rules are in
// docs/formats.md.
#pragma once

#include <Eigen/Core>
#include <Eigen/SparseCore>
#include <cstddef>
#include <string>
#include <string_view>
#include <tuple>
#include <utility>
#include <vector>

#include "saddle/io/common/quadratic_terms.hpp"
#include "saddle/io/common/sparse_entries.hpp"
#include "saddle/io/mps/parser.hpp"
#include "saddle/io/read_error.hpp"
#include "saddle/models/linear_program/data.hpp"

namespace saddle {

struct MpsFile {
  /// The rows that are not of type N and at least one column, in the order of the file. The cost
  /// and offset are as stated, for a maximum too. Bounds may be crossed.
  LinearProgramData<double> data;
  std::string name;
  /// One for each row or column of `data`: the file's own text.
  std::vector<std::string> row_names, column_names;
  /// What was read or skipped, in words.
  std::vector<std::string> notes;
  /// Guesses and losses that the user must see.
  std::vector<std::string> warnings;
};

/// A program whose objective is x' hessian x / 2 plus that of `data`.
struct QpFile : MpsFile {
  /// Symmetric, with both triangles stored, and a row for each column of `data`. It is as stated,
  /// for a maximum too, and is not checked for convexity. A linear program's has no entries.
  Eigen::SparseMatrix<double> hessian;
};

namespace detail {

inline void copy_mps_rows(const MpsRows& rows, QpFile& file) {
  LinearProgramData<double>& data = file.data;
  data.row_lower.resize(rows.constraints());
  data.row_upper.resize(rows.constraints());
  file.row_names.reserve(static_cast<std::size_t>(rows.constraints()));
  for (const MpsRow& row : rows.all()) {
    if (row.index < 0) continue;
    std::tie(data.row_lower[row.index], data.row_upper[row.index]) = row.bounds();
    file.row_names.emplace_back(row.name);
  }
  const MpsRow* const objective = rows.objective();
  if (objective == nullptr) {
    file.warnings.emplace_back(file.hessian.nonZeros() == 0
                                   ? "no row is of type N, so the objective is zero"
                                   : "no row is of type N, so the objective has no linear part");
    return;
  }
  if (const std::size_t dropped = rows.all().size() - file.row_names.size() - 1; dropped > 0) {
    file.notes.push_back("took " + excerpt(objective->name) + " for the objective and dropped " +
                         counted(dropped, "other row") + " of type N");
  }
}

inline void copy_mps_columns(const MpsColumns& columns, MpsFile& file) {
  LinearProgramData<double>& data = file.data;
  const auto count = static_cast<Eigen::Index>(columns.all().size());
  data.cost.resize(count);
  data.column_lower.resize(count);
  data.column_upper.resize(count);
  file.column_names.reserve(columns.all().size());
  for (Eigen::Index j = 0; const MpsColumn& column : columns.all()) {
    data.cost[j] = column.cost;
    data.column_lower[j] = column.lower;
    data.column_upper[j] = column.upper;
    file.column_names.emplace_back(columns.names()[static_cast<std::size_t>(j++)]);
  }
}

inline void settle_mps_objective(const MpsContents& contents, QpFile& file) {
  const MpsRow* const row = contents.rows.objective();
  const MpsObjective objective = contents.dialect.objective(
      contents.maximise, row == nullptr ? 0 : row->rhs.value_or(0), file.warnings);
  file.data.sense = objective.maximise ? Sense::maximise : Sense::minimise;
  file.data.cost *= objective.cost_sign;
  file.hessian *= objective.cost_sign;
  file.data.offset = objective.constant;
}

inline void adopt_matrix(Eigen::SparseMatrix<double>&& matrix, MpsFile& file) {
  file.notes.insert(file.notes.begin(),
                    "read " + counted(file.row_names.size(), "row") + ", " +
                        counted(file.column_names.size(), "column") + " and " +
                        counted(static_cast<std::size_t>(matrix.nonZeros()), "nonzero"));
  file.data.matrix = std::move(matrix);
}

inline void adopt_quadratic_terms(const std::vector<ColumnProduct>& terms, QpFile& file) {
  file.hessian = hessian_of(terms, file.data.cost.size());
  if (terms.empty()) return;
  file.notes.push_back("the objective has " + counted(terms.size(), "quadratic term"));
}

inline QpFile read_mps_up_to(ObjectiveDegree degree, std::string_view text) {
  MpsContents contents = parse_mps(text, degree);
  contents.columns.sort_entries(contents.rows);
  contents.columns.settle_bounds(contents.remarks.warnings);

  QpFile file;
  file.name = contents.name;
  file.notes = std::move(contents.remarks.notes);
  file.warnings = std::move(contents.remarks.warnings);
  copy_mps_columns(contents.columns, file);
  adopt_quadratic_terms(contents.quadratic_terms, file);
  copy_mps_rows(contents.rows, file);
  settle_mps_objective(contents, file);

  Eigen::SparseMatrix<double> matrix(file.data.row_lower.size(), file.data.cost.size());
  fill_sparse(matrix, contents.columns.entries());
  adopt_matrix(std::move(matrix), file);
  return file;
}

}  // namespace detail

/// Reads the linear program in `text`, relaxing any integer columns with a warning.
/// Throws `ReadError` for text that is malformed or states more than a linear program.
inline MpsFile read_mps(std::string_view text) {
  return detail::read_mps_up_to(detail::ObjectiveDegree::linear, text);
}

/// As `read_mps`, but the objective may be quadratic.
inline QpFile read_quadratic_mps(std::string_view text) {
  return detail::read_mps_up_to(detail::ObjectiveDegree::quadratic, text);
}

}  // namespace saddle
