// The sum of a matrix's singular values.
#pragma once

#include <Eigen/Core>
#include <Eigen/Eigenvalues>
#include <algorithm>
#include <cmath>

#include "saddle/core/errors.hpp"
#include "saddle/core/rounding.hpp"
#include "saddle/prox/function.hpp"
#include "saddle/sets/conic/ball.hpp"
#include "saddle/sets/conic/matrices.hpp"

namespace saddle {

/// weight times the sum of the singular values. A vector stands for the matrix of `rows` rows whose
/// columns it lists. Each call decomposes the smaller Gram matrix, and allocates.
class NuclearNorm {
 public:
  /// With `rows` 0, a point keeps its own shape.
  explicit NuclearNorm(double weight = 1, Eigen::Index rows = 0) : weight_(weight), rows_(rows) {
    detail::require_non_negative("NuclearNorm: weight", weight);
    detail::require(rows >= 0, "NuclearNorm: rows", rows, "at least 0");
  }

  template <class X, class Scalar = typename X::Scalar>
  Scalar value(const X& x) const {
    return static_cast<Scalar>(weight_ * Decomposition<Scalar>{x, rows_}.values.sum());
  }

  template <class X, class Scalar = typename X::Scalar>
  void prox(X& x, typename X::Scalar step) const {
    const auto shrink = step * weight_;
    Decomposition<Scalar>{x, rows_}.write(
        x, [&](auto size) { return size > shrink ? 1 - shrink / size : 0; });
  }

  /// A decomposition rounds by more than a sum does.
  template <class X, class Scalar = typename X::Scalar>
  Scalar conjugate(const X& d) const {
    const auto largest =
        static_cast<Scalar>(detail::max_norm(Decomposition<Scalar>{d, rows_}.values));
    const Scalar limit = static_cast<Scalar>(weight_) * (1 + detail::solve_rounding<Scalar>);
    return detail::indicator_at_most(largest, limit);
  }

  template <class X, class Scalar = typename X::Scalar>
  void conjugate_prox(X& d, typename X::Scalar /*step*/) const {
    for (int pass = 0; pass < 2; ++pass) {  // the second removes the rounding of a far point
      const Decomposition<Scalar> parts{d, rows_};
      parts.write(d, [&](auto size) { return size > weight_ ? weight_ / size : 1; });
      if (detail::max_norm(parts.values) <= 4 * weight_) return;
    }
  }

  /// @cond INTERNAL
  /// No singular value of D exceeds w if [w I, D; D', w I] is positive semidefinite.
  template <class Term>
  void describe_conjugate(const Term& term) const {
    using Entry = typename Term::Entry;
    const Eigen::Index cols = rows_ > 0 ? columns_of(term.size(), rows_) : 1;
    if (weight_ == 0 || cols <= 1 || rows_ == 1) return detail::add_ball(term, weight_);
    if (rows_ + cols > most_order) return term.leave_incomplete();
    detail::add_semidefinite(term, rows_ + cols, [&](Eigen::Index i, Eigen::Index j) {
      return j < rows_ && i >= rows_ ? term[j + rows_ * (i - rows_)] : Entry(i == j ? weight_ : 0);
    });
  }
  /// @endcond

 private:
  /// The scaling of a semidefinite cone of this order takes gigabytes. Beyond it, even to list the
  /// cone of a long thin matrix could take far more memory than the matrix does.
  static constexpr Eigen::Index most_order = 256;

  static Eigen::Index columns_of(Eigen::Index size, Eigen::Index rows) {
    detail::require(size % rows == 0, "the size of the point", size,
                    "a multiple of the nuclear norm's rows");
    return size / rows;
  }

  /// tall = images right', where `right` is orthogonal and `values` are the images' lengths.
  template <class Scalar, class Wide = std::common_type_t<Scalar, double>>
  struct Decomposition {
    using Matrix = Eigen::MatrixX<Wide>;

    Matrix images, right;
    Eigen::VectorX<Wide> values;
    bool is_wide = false;

    template <class X>
    Decomposition(const X& x, Eigen::Index rows) {
      rows = rows > 0 ? rows : x.rows();
      if (x.size() == 0) return;
      Matrix tall = x.template cast<Wide>().reshaped(rows, columns_of(x.size(), rows));
      is_wide = tall.cols() > tall.rows();
      if (is_wide) tall = Matrix{tall.transpose()};
      const Matrix unit = tall / std::max(detail::max_norm(tall), std::numeric_limits<Wide>::min());
      right = Eigen::SelfAdjointEigenSolver<Matrix>{Matrix{unit.transpose() * unit}}.eigenvectors();
      images = tall * right;
      values.resize(images.cols());
      for (Eigen::Index k = 0; k < values.size(); ++k) values(k) = detail::norm(images.col(k));
    }

    /// Writes the matrix with each singular value multiplied by `share` of itself.
    template <class X, class Share>
    void write(X& x, const Share& share) const {
      const Eigen::VectorX<Wide> shares =
          values.unaryExpr([&](Wide size) -> Wide { return share(size); });
      if ((shares.array() == 1).all()) return;
      Matrix result = images * shares.asDiagonal() * right.transpose();
      if (is_wide) result = Matrix{result.transpose()};
      x = result.reshaped(x.rows(), x.cols()).template cast<Scalar>();
    }
  };

  double weight_;
  Eigen::Index rows_;
};

}  // namespace saddle
