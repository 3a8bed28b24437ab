// Turns the squares of a cone program into cones, unless they occur only in its objective.
#pragma once

#include <Eigen/SparseCholesky>
#include <Eigen/SparseCore>
#include <cstddef>
#include <limits>
#include <utility>
#include <vector>

#include "saddle/expressions/conic/cone_program.hpp"
#include "saddle/linalg/storage/entries.hpp"
#include "saddle/linalg/storage/sparse_builder.hpp"

namespace saddle::detail::graph {

/// Replaces x'Px by the squares of L'x, where P = LL'. A singular P has such a factor once its
/// diagonal is raised by its rounding, or by what its printed digits leave open. The columns that
/// this alone makes are left out.
inline void factor_out_matrix(ConeProgram::Square& square) {
  if (square.matrix == nullptr) return;
  constexpr double growth = 64;  // of the share by which the diagonal is raised
  constexpr double least = std::numeric_limits<double>::min();
  const Operator<>& p = *std::exchange(square.matrix, nullptr);
  SparseBuilder<double> lower;
  for_each_entry(p, [&](Index i, Index j, double value) {
    if (i >= j && value != 0) lower.add(i, j, value);
  });
  for (Index i = 0; i < p.rows(); ++i) lower.add(i, i, least);
  const Eigen::SparseMatrix<double> matrix = lower.matrix(p.rows(), p.cols());
  Eigen::SimplicialLLT<Eigen::SparseMatrix<double>> factor;
  factor.analyzePattern(matrix);
  double share = epsilon<double>;
  do {
    factor.setShift(0, 1 + (share *= growth)).factorize(matrix);
  } while (factor.info() != Eigen::Success);
  const Eigen::SparseMatrix<double> root = factor.matrixL();
  LinearForms images;
  for (Index j = 0; j < root.cols(); ++j) {
    LinearForm image;
    bool is_only_shift = true;
    for (Eigen::SparseMatrix<double>::InnerIterator entry{root, j}; entry; ++entry) {
      const Index i = factor.permutationPinv().indices()(entry.row());
      image.add(entry.value(), square.x[static_cast<std::size_t>(i)]);
      is_only_shift &=
          entry.value() * entry.value() <= growth * (share * matrix.coeff(i, i) + least);
    }
    if (!is_only_shift) images.push_back(std::move(image));
  }
  square.x = std::move(images);
}

/// The squares that remain occur only in the objective.
inline void bound_constrained_squares(ConeProgram& program) {
  for (ConeProgram::Square& square : std::exchange(program.squares, {})) {
    if (!program.ledger.unknowns[square.unknown].is_constrained) {
      program.squares.push_back(std::move(square));
      continue;
    }
    factor_out_matrix(square);
    program.require(ConeKind::rotated, {LinearForm::of(square.unknown), 1}, std::move(square.x));
    program.memberships.back().atom = square.atom;
  }
}

/// Gives the unknowns of the remaining squares their values.
inline void evaluate_squares(const ConeProgram& program, std::vector<double>& point) {
  for (const auto& [unknown, x, matrix, atom] : program.squares) {
    Eigen::VectorXd values(std::ssize(x));
    for (Index k = 0; const LinearForm& entry : x) values(k++) = entry.value(point);
    point[unknown] = values.dot(matrix != nullptr ? times(*matrix, values) : values);
  }
}

}  // namespace saddle::detail::graph
