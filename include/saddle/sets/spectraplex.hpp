// The matrices whose eigenvalues lie in a simplex.
#pragma once

#include <Eigen/Core>
#include <Eigen/Eigenvalues>

#include "saddle/sets/cones.hpp"
#include "saddle/sets/simplex.hpp"

namespace saddle {

/// Symmetric positive semidefinite matrices with this trace, as square matrices or as vectors of
/// n * n entries. The projection allocates.
class Spectraplex {
 public:
  Spectraplex() = default;
  explicit Spectraplex(double trace) : trace_(trace) {
    detail::require_positive("Spectraplex: trace", trace);
  }

  template <class X, class Scalar = typename X::Scalar>
  void project(X& x) const {
    if (!detail::all_finite(x)) return;
    const auto eigen = decomposed(x, Eigen::ComputeEigenvectors);
    Eigen::VectorX<Scalar> values = eigen.eigenvalues();
    Simplex{trace_}.project(values);
    const Eigen::MatrixX<Scalar> root = eigen.eigenvectors() * values.cwiseSqrt().asDiagonal();
    const Eigen::MatrixX<Scalar> product = root * root.transpose();
    const Eigen::MatrixX<Scalar> matrix = (product + product.transpose()) / 2;
    for (Eigen::Index i = 0; i < x.size(); ++i) x(i) = matrix(i);
  }

  template <class X, class Scalar = typename X::Scalar>
  Scalar support(const X& d) const {
    if (!detail::all_finite(d)) return detail::infinity<Scalar>;
    return static_cast<Scalar>(trace_) *
           decomposed(d, Eigen::EigenvaluesOnly).eigenvalues().maxCoeff();
  }

  bool operator==(const Spectraplex&) const = default;

  /// @cond INTERNAL
  template <class Term>
  void describe(const Term& term) const {
    require_entries(term.size());
    const Eigen::Index n = detail::square_order(term.size(), 1, point_name);
    detail::add_semidefinite_arguments(term, n);
    const auto trace = term.add_row(trace_, trace_);
    for (Eigen::Index i = 0; i < n; ++i) term.add_product(trace, term[i + n * i], 1);
  }
  template <class Term>
  void describe_conjugate(const Term& term) const {
    require_entries(term.size());
    const auto diagonal = detail::add_semidefinite_multipliers(
        term, detail::square_order(term.size(), 1, point_name));
    detail::add_one_row(term.opposite().of(diagonal), 1.0, trace_, trace_);
  }
  /// @endcond

 private:
  static constexpr const char* point_name = "a point of a spectraplex";

  static void require_entries(Eigen::Index size) {
    detail::require(size > 0, "the size of a point of a spectraplex", size, "at least 1");
  }

  template <class X, class Matrix = Eigen::MatrixX<typename X::Scalar>>
  static Eigen::SelfAdjointEigenSolver<Matrix> decomposed(const X& x, int options) {
    require_entries(x.size());
    const Matrix matrix = detail::as_square(x, point_name);
    return Eigen::SelfAdjointEigenSolver<Matrix>{Matrix{(matrix + matrix.transpose()) / 2},
                                                 options};
  }

  double trace_ = 1;
};

}  // namespace saddle
