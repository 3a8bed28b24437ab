// The covariances that a robust portfolio guards against.
#pragma once

#include <Eigen/Core>
#include <cmath>
#include <concepts>
#include <memory>
#include <utility>

#include "saddle/core/errors.hpp"
#include "saddle/core/vector_ops.hpp"
#include "saddle/linalg/factors/definiteness.hpp"
#include "saddle/sets/box.hpp"
#include "saddle/sets/cones.hpp"
#include "saddle/sets/intersection.hpp"
#include "saddle/sets/size_hint.hpp"

namespace saddle {
namespace detail {

/// Forgives asymmetry and negative eigenvalues at the level of rounding, relative to the variances.
template <class Scalar>
Eigen::MatrixX<Scalar> checked_covariance(Eigen::MatrixX<Scalar> covariance) {
  const Index n = covariance.rows();
  require(n > 0, "the number of assets", n, "at least 1");
  require_size("a row of the covariance", covariance.cols(), n, "its columns");
  if (!all_finite(covariance)) require_finite("covariance", covariance);
  const Eigen::VectorX<Scalar> deviations = covariance.diagonal().cwiseAbs().cwiseSqrt();
  bool semidefinite = true;
  for (Index j = 0; j < n; ++j) {
    for (Index i = j + 1; i < n; ++i) {
      const Scalar below = covariance(i, j);
      const Scalar above = covariance(j, i);
      const Scalar scale = deviations(i) * deviations(j);
      semidefinite = semidefinite && (scale > 0 || below == 0);
      if (below == above) continue;
      if (std::abs(below - above) > std::sqrt(epsilon<Scalar>) * scale) {
        reject(entry_name("covariance", i, j), to_text(below),
               "equal to its mirror image, " + to_text(above) + ", to be symmetric");
      }
      covariance(i, j) = covariance(j, i) = (below + above) / 2;
    }
  }
  Eigen::MatrixX<Scalar> factor = covariance;
  // The rounding of a Cholesky factorisation grows with the order of the matrix.
  const Scalar regularisation = static_cast<Scalar>(64 + 4 * n) * epsilon<Scalar>;
  factor.diagonal() =
      (deviations.array() > 0).select((1 + regularisation) * covariance.diagonal(), 1);
  if (!semidefinite || !is_definite(std::move(factor))) {
    const auto shown_accuracy = static_cast<Scalar>(1e-8);
    reject("the smallest eigenvalue of the covariance",
           to_text(smallest_eigenvalue(covariance, shown_accuracy)), "at least 0");
  }
  return covariance;
}

}  // namespace detail

/// Positive semidefinite matrices within eta s_i s_j of a nominal one in each entry, s being its
/// standard deviations. A point is an n x n matrix, or a vector of its entries.
template <std::floating_point Scalar = double>
class CovarianceSet {
 public:
  using Matrix = Eigen::MatrixX<Scalar>;

  CovarianceSet(Matrix nominal, double eta) : eta_(static_cast<Scalar>(eta)) {
    detail::require(eta >= 0 && eta < 1, "eta", eta, "at least 0 and below 1");
    nominal_ = std::make_shared<const Matrix>(detail::checked_covariance(std::move(nominal)));
    deviations_ = nominal_->diagonal().cwiseSqrt();
  }

  [[nodiscard]] const Matrix& nominal() const { return *nominal_; }
  [[nodiscard]] const Eigen::VectorX<Scalar>& deviations() const { return deviations_; }
  [[nodiscard]] Scalar eta() const { return eta_; }

  /// Clipping if that leaves the matrix semidefinite, else Dykstra's method. It allocates.
  template <class X>
  void project(X& x) const {
    Matrix matrix = as_matrix(x);
    matrix = Matrix{(matrix + matrix.transpose()) / 2};
    // Without room, an entry is fixed. Setting it first spares Dykstra's method a flat corner.
    const Matrix room = this->room();
    matrix = (room.array() > 0).select(matrix, nominal());
    if (eta_ > 0) {
      const Box<Matrix> box{nominal() - room, nominal() + room};
      const Matrix clipped = detail::projected(box, matrix);
      const bool enough = detail::is_definite(clipped);
      matrix = enough ? clipped
                      : detail::projected(Intersection{PositiveSemidefiniteCone{}, box}, matrix);
    }
    for (Eigen::Index i = 0; i < x.size(); ++i) x(i) = matrix(i);
  }

  /// The support of the box around the set: an upper bound, exact for d = w w'.
  template <class X>
  Scalar support(const X& d) const {
    const Matrix matrix = as_matrix(d);
    return detail::dot(matrix, nominal()) +
           detail::dot((matrix + matrix.transpose()).cwiseAbs(), room()) / 2;
  }

  bool operator==(const CovarianceSet& other) const {
    return eta_ == other.eta_ && detail::same_parameter(nominal(), other.nominal());
  }

  /// @cond INTERNAL
  template <class Term>
  void describe(const Term& term) const {
    require_fits(term.size());
    const Eigen::Index n = nominal().rows();
    const Matrix room = this->room();
    for (Eigen::Index j = 0; j < n; ++j) {
      for (Eigen::Index i = eta_ > 0 ? j : 0; i < n; ++i) {  // symmetry bounds the rest
        term.add_bounds(term[i + n * j], nominal()(i, j) - room(i, j),
                        nominal()(i, j) + room(i, j));
      }
    }
    if (eta_ > 0) term.add(PositiveSemidefiniteCone{});
  }

  [[nodiscard]] auto size_hint() const { return detail::SizeHint<Scalar>{nominal().size()}; }
  /// @endcond

 private:
  void require_fits(Eigen::Index size) const {
    detail::require_size("the point", size, nominal().size(), "the nominal covariance");
  }

  [[nodiscard]] Matrix room() const {
    return eta_ * (deviations_ * deviations_.transpose()).eval();
  }

  template <class X>
  [[nodiscard]] Matrix as_matrix(const X& x) const {
    require_fits(x.size());
    return x.reshaped(nominal().rows(), nominal().cols());
  }

  std::shared_ptr<const Matrix> nominal_;
  Eigen::VectorX<Scalar> deviations_;
  Scalar eta_;
};

/// @cond INTERNAL
template <class Matrix>
CovarianceSet(Matrix, double) -> CovarianceSet<typename Matrix::Scalar>;
/// @endcond

#ifdef SADDLE_COMPILED
namespace detail {
extern template Eigen::MatrixXd checked_covariance(Eigen::MatrixXd);
}  // namespace detail
#endif

}  // namespace saddle
