// The solutions of linear equations.
#pragma once

#include <Eigen/Core>
#include <Eigen/QR>
#include <cmath>
#include <utility>

#include "saddle/core/errors.hpp"
#include "saddle/core/proximal.hpp"
#include "saddle/core/vector_ops.hpp"
#include "saddle/sets/conic/rows.hpp"
#include "saddle/sets/size_hint.hpp"

namespace saddle {

/// A x = b, for a dense A. Dependent rows are fine if they are consistent.
template <class Scalar = double>
class AffineSet {
 public:
  AffineSet(Eigen::MatrixX<Scalar> a, Eigen::VectorX<Scalar> b) {
    detail::require_size("AffineSet: b", b.size(), a.rows(), "the rows of A");
    detail::require_finite("AffineSet: A", a);
    detail::require_finite("AffineSet: b", b);
    basis_.resize(a.cols(), 0);
    equations_.first.resize(0, a.cols());
    if (a.size() == 0) return;
    for (Eigen::Index i = 0; i < a.rows(); ++i) {  // so that rank does not depend on row scale
      const Scalar length = detail::norm(a.row(i));
      if (length > 0) a.row(i) /= length, b(i) /= length;
    }
    const Eigen::ColPivHouseholderQR<Eigen::MatrixX<Scalar>> qr{a.transpose()};
    const Eigen::Index rank = qr.rank();
    basis_ = qr.householderQ() * Eigen::MatrixX<Scalar>::Identity(a.cols(), rank);
    const Eigen::VectorX<Scalar> ordered = qr.colsPermutation().transpose() * b;
    coordinates_ = qr.matrixR()
                       .topLeftCorner(rank, rank)
                       .template triangularView<Eigen::Upper>()
                       .transpose()
                       .solve(ordered.head(rank));
    const Scalar residual = detail::norm(Eigen::VectorX<Scalar>{a * (basis_ * coordinates_) - b});
    detail::require(residual <= std::sqrt(detail::epsilon<Scalar>) * detail::norm(b),
                    "AffineSet: the residual of A x = b", residual, "0, or the set is empty");
    // Sparse rows are worth keeping; dense ones are better conditioned as the basis.
    if (4 * (a.array() != 0).count() > a.size()) {
      equations_ = {basis_.transpose(), coordinates_};
    } else {
      equations_ = {a(qr.colsPermutation().indices().head(rank), Eigen::seqN(0, a.cols())),
                    ordered.head(rank)};
    }
  }

  template <class X>
  void project(X& x) const {
    require_fits(x.size());
    for (Eigen::Index k = 0; k < basis_.cols(); ++k) {
      x += (coordinates_(k) - detail::dot(basis_.col(k), x)) * basis_.col(k);
    }
  }

  /// @cond INTERNAL
  friend const auto& equations_of(const AffineSet& set) { return set.equations_; }

  template <class Term>
  void describe(const Term& term) const {
    detail::add_rows(term, borrow(equations_.first), equations_.second, equations_.second);
  }

  template <class X>
  typename X::Scalar conjugate(const X& d) const {
    require_fits(d.size());
    const Eigen::VectorX<Scalar> along = basis_.transpose() * d;
    const Eigen::VectorX<Scalar> outside = d - basis_ * along;
    return detail::dot(along, coordinates_) +
           detail::indicator_of_rounding(detail::norm(outside), detail::norm(d));
  }
  template <class X>
  void conjugate_prox(X& d, typename X::Scalar step) const {
    require_fits(d.size());
    const Eigen::VectorX<Scalar> along = basis_.transpose() * d - step * coordinates_;
    d = basis_ * along;
  }

  [[nodiscard]] auto size_hint() const { return detail::SizeHint<Scalar>{basis_.rows()}; }
  /// @endcond

 private:
  void require_fits(Eigen::Index size) const {
    detail::require_size("the point", size, basis_.rows(), "the columns of the affine set's A");
  }

  std::pair<Eigen::MatrixX<Scalar>, Eigen::VectorX<Scalar>> equations_;  // independent ones
  Eigen::MatrixX<Scalar> basis_;        // orthonormal, of the row space
  Eigen::VectorX<Scalar> coordinates_;  // that every solution has in it
};

/// @cond INTERNAL
template <class Matrix, class Vector>
AffineSet(Matrix, Vector) -> AffineSet<typename Matrix::Scalar>;
/// @endcond

}  // namespace saddle
