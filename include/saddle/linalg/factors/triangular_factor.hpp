// A positive definite matrix kept as its triangular factor, which is updated by rotations.
#pragma once

#include <Eigen/Core>
#include <cmath>

#include "saddle/core/flat.hpp"

namespace saddle::detail {

/// The plane rotation that turns (a, b) into (hypot(a, b), 0).
template <class Scalar>
class Rotation {
 public:
  Rotation(Scalar a, Scalar b) {
    const Scalar length = length_of(a, b);
    if (length > 0) cosine_ = a / length, sine_ = b / length;
  }

  /// Rotates two rows of `count` entries.
  EIGEN_DONT_INLINE void apply(Scalar* top, Scalar* bottom, Index count) const {
    using Pack = Eigen::Array<Scalar, 4, 1>;
    Index i = 0;
    for (; i + 4 <= count; i += 4) {
      const Pack a = Pack::Map(top + i);
      const Pack b = Pack::Map(bottom + i);
      Pack::Map(top + i) = cosine_ * a + sine_ * b;
      Pack::Map(bottom + i) = cosine_ * b - sine_ * a;
    }
    for (; i < count; ++i) {
      const Scalar a = top[i];
      top[i] = cosine_ * a + sine_ * bottom[i];
      bottom[i] = cosine_ * bottom[i] - sine_ * a;
    }
  }

 private:
  Scalar cosine_ = 1;
  Scalar sine_ = 0;
};

/// B = R'R with R upper triangular. B itself is never formed, so its condition number may reach
/// the square of what the scalar type could otherwise bear.
template <class Scalar>
class TriangularFactor {
 public:
  using Vector = Flat<Scalar>;

  explicit TriangularFactor(const Vector& diagonal) : n_(diagonal.size()), rows_(n_ * n_, 0) {
    for (Index i = 0; i < n_; ++i) *row(i, i) = std::sqrt(diagonal(i));
  }

  /// R v
  [[nodiscard]] Vector root_times(Vector v) const {
    for (Index i = 0; i < n_; ++i) v(i) = inner(row(i, i), &v(i), n_ - i);
    return v;
  }

  /// R' v
  [[nodiscard]] Vector root_transpose_times(const Vector& v) const {
    Vector out = zeros_like(v);
    for (Index i = 0; i < n_; ++i) add_multiple(&out(i), v(i), row(i, i), n_ - i);
    return out;
  }

  /// The inverse of B, times v.
  [[nodiscard]] Vector solve(Vector v) const {
    for (Index i = 0; i < n_; ++i) {
      v(i) /= *row(i, i);
      add_multiple(&v(i) + 1, -v(i), row(i, i) + 1, n_ - i - 1);
    }
    return solve_root(std::move(v));
  }

  /// R^-1 v
  [[nodiscard]] Vector solve_root(Vector v) const {
    for (Index i = n_ - 1; i >= 0; --i) {
      v(i) = (v(i) - inner(row(i, i) + 1, &v(i) + 1, n_ - i - 1)) / *row(i, i);
    }
    return v;
  }

  /// The diagonal of B.
  [[nodiscard]] Index size() const { return n_; }

  [[nodiscard]] Vector diagonal() const {
    Vector out(n_, 0);
    for (Index i = 0; i < n_; ++i) {
      for (Index j = i; j < n_; ++j) out(j) += *row(i, j) * *row(i, j);
    }
    return out;
  }

  /// B <- B + v v'
  void add_square(Vector v) {
    for (Index i = 0; i < n_; ++i) {
      if (v(i) != 0) Rotation{*row(i, i), v(i)}.apply(row(i, i), &v(i), n_ - i);
    }
  }

  /// R <- R + u v', made triangular again (Gill, Golub, Murray and Saunders, 1974).
  void add_to_root(Vector u, const Vector& v) {
    for (Index i = n_ - 2; i >= 0; --i) {
      const Rotation rotation{u(i), u(i + 1)};
      rotation.apply(&u(i), &u(i + 1), 1);
      rotation.apply(row(i, i), row(i + 1, i), n_ - i);
    }
    add_multiple(row(0, 0), u(0), v.data(), n_);
    for (Index i = 0; i + 1 < n_; ++i) {
      Rotation{*row(i, i), *row(i + 1, i)}.apply(row(i, i), row(i + 1, i), n_ - i);
      *row(i + 1, i) = 0;
    }
  }

 private:
  /// Row i of R, from column j on.
  [[nodiscard]] const Scalar* row(Index i, Index j) const { return &rows_(i * n_ + j); }
  [[nodiscard]] Scalar* row(Index i, Index j) { return &rows_(i * n_ + j); }

  Index n_;
  Vector rows_;
};

}  // namespace saddle::detail
