// Ellipsoids.
#pragma once

#include <Eigen/Core>
#include <Eigen/Eigenvalues>
#include <algorithm>
#include <cmath>
#include <concepts>
#include <utility>

#include "saddle/core/errors.hpp"
#include "saddle/core/vector_ops.hpp"
#include "saddle/sets/conic/ball.hpp"
#include "saddle/sets/newton_from_below.hpp"
#include "saddle/sets/size_hint.hpp"

namespace saddle {

/// (x - centre)' inverse(shape) (x - centre) <= radius^2, as a covariance gives one. The shape is
/// symmetric and positive semidefinite; where it is singular, the set is flat. The projection
/// allocates.
template <std::floating_point Scalar = double>
class Ellipsoid {
 public:
  using Vector = Eigen::VectorX<Scalar>;
  using Matrix = Eigen::MatrixX<Scalar>;

  /// An empty centre is the origin.
  explicit Ellipsoid(const Matrix& shape, double radius = 1, Vector centre = {})
      : centre_(centre.size() > 0 ? std::move(centre) : Vector{Vector::Zero(shape.rows())}) {
    detail::require(shape.rows() > 0, "Ellipsoid: the number of rows", shape.rows(), "at least 1");
    detail::require_size("Ellipsoid: a row of the shape", shape.cols(), shape.rows(),
                         "its columns");
    detail::require_size("Ellipsoid: centre", centre_.size(), shape.rows(), "the shape");
    detail::require_finite("Ellipsoid: shape", shape);
    detail::require_finite("Ellipsoid: centre", centre_);
    detail::require_non_negative("Ellipsoid: radius", radius);
    const Scalar rounding = std::sqrt(detail::epsilon<Scalar>) * detail::max_norm(shape);
    const Scalar asymmetry = detail::max_norm(shape - shape.transpose());
    detail::require(asymmetry <= rounding, "Ellipsoid: the asymmetry of the shape", asymmetry, "0");
    const Eigen::SelfAdjointEigenSolver<Matrix> eigen{shape};
    detail::require(eigen.eigenvalues()(0) >= -rounding, "Ellipsoid: the shape's least eigenvalue",
                    eigen.eigenvalues()(0), "at least 0");
    axes_ = eigen.eigenvectors();
    lengths_ = static_cast<Scalar>(radius) * eigen.eigenvalues().cwiseMax(Scalar{0}).cwiseSqrt();
  }

  /// Along the axes the projection is v a^2 / (a^2 + t). Newton's method on 1 / distance finds t
  /// from below (More and Sorensen, 1983).
  template <class X>
  void project(X& x) const {
    require_fits(x.size());
    const Vector v = axes_.transpose() * (x - centre_);
    const auto a = lengths_.array();
    const Scalar start = std::max(Scalar{0}, (a * (v.array().abs() - a)).maxCoeff());
    Vector u;  // in the unit ball, once t is right
    const Scalar t = detail::newton_from_below(start, [&](Scalar trial) {
      u = (a > 0).select(a * v.array() / (a.square() + trial), 0);
      const Scalar length = detail::norm(u);
      const Scalar rate =
          (a > 0).select((u.array() / length).square() / (a.square() + trial), 0).sum();
      return (length - 1) / rate;
    });
    if (t > 0 || lengths_(0) == 0) x = centre_ + axes_ * lengths_.cwiseProduct(u);
  }

  template <class X>
  Scalar support(const X& d) const {
    require_fits(d.size());
    return detail::dot(d, centre_) +
           detail::norm(Vector{lengths_.cwiseProduct(axes_.transpose() * d)});
  }

  bool operator==(const Ellipsoid& other) const {
    return centre_.size() == other.centre_.size() && centre_ == other.centre_ &&
           lengths_ == other.lengths_ && axes_ == other.axes_;
  }

  /// @cond INTERNAL
  /// The points are centre + axes lengths u, for u in the unit ball.
  template <class Term>
  void describe_conjugate(const Term& term) const {
    require_fits(term.size());
    detail::add_inner_product(term, centre_, "the ellipsoid");
    typename Term::Entries u;
    for (Eigen::Index k = 0; k < lengths_.size(); ++k) {
      if (lengths_(k) == 0) continue;
      u.push_back(term.opposite().variable());
      for (Eigen::Index i = 0; i < term.size(); ++i) {
        term.add_product(term[i], u.back(), axes_(i, k) * lengths_(k));
      }
    }
    detail::add_ball(term.opposite().of(u), 1);
  }

  [[nodiscard]] auto size_hint() const { return detail::size_hint_of_parameter(centre_); }
  /// @endcond

 private:
  void require_fits(Eigen::Index size) const {
    detail::require_size("the point", size, centre_.size(), "the ellipsoid");
  }

  Vector centre_;
  Matrix axes_;
  Vector lengths_;  // of the half-axes, from the shortest
};

/// @cond INTERNAL
template <class Matrix, class... Rest>
  requires requires { typename Matrix::Scalar; }
Ellipsoid(Matrix, Rest...) -> Ellipsoid<typename Matrix::Scalar>;
/// @endcond

}  // namespace saddle
