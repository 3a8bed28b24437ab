// The second-order and positive semidefinite cones.
#pragma once

#include <Eigen/Core>
#include <Eigen/Eigenvalues>
#include <cmath>

#include "saddle/core/errors.hpp"
#include "saddle/core/proximal.hpp"
#include "saddle/core/vector_ops.hpp"
#include "saddle/linalg/factors/definiteness.hpp"
#include "saddle/sets/conic/by_entries.hpp"
#include "saddle/sets/conic/matrices.hpp"
#include "saddle/sets/conic/second_order.hpp"

namespace saddle {
namespace detail {

/// The n of a point that is an n x n matrix, or a vector that lists the entries of one.
inline Index square_order(Index rows, Index cols, const char* name) {
  const auto n = static_cast<Index>(std::lround(std::sqrt(static_cast<double>(rows * cols))));
  if (n * n != rows * cols || (cols != 1 && rows != 1 && rows != n)) {
    reject(name, to_text(rows) + " x " + to_text(cols), "square, or a vector of n * n entries");
  }
  return n;
}

/// A square matrix as it is, or the one whose entries a vector lists.
template <class X>
Eigen::MatrixX<typename X::Scalar> as_square(const X& x, const char* name) {
  const Index n = square_order(x.rows(), x.cols(), name);
  Eigen::MatrixX<typename X::Scalar> matrix(n, n);
  for (Index i = 0; i < x.size(); ++i) matrix(i) = x(i);
  return matrix;
}

/// Moves a square matrix to the nearest symmetric positive semidefinite one.
template <class Scalar>
void project_semidefinite(Eigen::MatrixX<Scalar>& matrix) {
  using Matrix = Eigen::MatrixX<Scalar>;
  matrix = Matrix{(matrix + matrix.transpose()) / 2};
  if (!all_finite(matrix) || is_definite(matrix)) return;
  const Eigen::SelfAdjointEigenSolver<Matrix> eigen{matrix};
  const Matrix root =
      eigen.eigenvectors() * eigen.eigenvalues().cwiseMax(Scalar{0}).cwiseSqrt().asDiagonal();
  matrix.noalias() = root * root.transpose();
  matrix = Matrix{(matrix + matrix.transpose()) / 2};
}

}  // namespace detail

/// Vectors (t, v) with norm2(v) <= t; t is the first entry.
struct SecondOrderCone {
  template <class X>
  void project(X& x) const {
    require_fits(x.size());
    auto v = x.tail(x.size() - 1);
    const auto length = detail::norm(v);
    if (length <= x(0)) return;
    if (length <= -x(0)) {
      x.setZero();
      return;
    }
    x(0) = (x(0) + length) / 2;
    v *= x(0) / length;
  }

  /// @cond INTERNAL
  template <class Term>
  void describe(const Term& term) const {
    require_fits(term.size());
    term.template add_cone<detail::SecondOrderKind<typename Term::Scalar>>(term.arguments());
  }
  template <class Term>
  void describe_conjugate(const Term& term) const {
    describe(term.of(detail::negated_arguments(term)));
  }

  template <class X>
  typename X::Scalar conjugate(const X& d) const {
    require_fits(d.size());
    return detail::indicator_of_rounding(d(0) + detail::norm(d.tail(d.size() - 1)), -d(0));
  }
  template <class X>
  void conjugate_prox(X& d, typename X::Scalar /*step*/) const {
    d = -d;
    project(d);
    d = -d;
  }
  /// @endcond

 private:
  static void require_fits(Eigen::Index size) {
    detail::require(size > 0, "the size of a point of a cone", size, "at least 1");
  }
};

/// Symmetric positive semidefinite matrices, as square matrices or as vectors of n * n entries.
/// The projection allocates.
struct PositiveSemidefiniteCone {
  template <class X>
  void project(X& x) const {
    auto matrix = detail::as_square(x, point_name);
    detail::project_semidefinite(matrix);
    for (Eigen::Index i = 0; i < x.size(); ++i) x(i) = matrix(i);
  }

  /// @cond INTERNAL
  template <class Term>
  void describe(const Term& term) const {
    detail::add_semidefinite_arguments(term, detail::square_order(term.size(), 1, point_name));
  }
  template <class Term>
  void describe_conjugate(const Term& term) const {
    detail::add_semidefinite_multipliers(term, detail::square_order(term.size(), 1, point_name));
  }

  template <class X>
  typename X::Scalar conjugate(const X& d) const {
    auto outside = detail::as_square(d, point_name);
    detail::project_semidefinite(outside);
    return detail::indicator_of_rounding(detail::norm(outside), detail::norm(d));
  }
  /// The polar cone leaves the antisymmetric part free.
  template <class X>
  void conjugate_prox(X& d, typename X::Scalar /*step*/) const {
    const auto matrix = detail::as_square(d, point_name);
    Eigen::MatrixX<typename X::Scalar> negative = -matrix;
    detail::project_semidefinite(negative);
    negative -= (matrix - matrix.transpose()) / 2;
    for (Eigen::Index i = 0; i < d.size(); ++i) d(i) = -negative(i);
  }
  /// @endcond

 private:
  static constexpr const char* point_name = "a point of the semidefinite cone";
};

#ifdef SADDLE_COMPILED
namespace detail {
extern template void project_semidefinite(Eigen::MatrixXd&);
}  // namespace detail
#endif

}  // namespace saddle
