// The semidefinite cone in the interior-point method, with Nesterov and Todd's scaling as in
// Vandenberghe, "The CVXOPT linear and quadratic cone program solvers" (2010).
#pragma once

#include <Eigen/Core>
#include <Eigen/Eigenvalues>
#include <algorithm>
#include <cmath>
#include <numbers>

#include "saddle/sets/conic/cone.hpp"

namespace saddle::detail {

/// A matrix is listed by the columns of its lower triangle, with the entries off the diagonal times
/// sqrt(2). The scaling is Theta(X) = W X W with W = R'R, where R S R' = R^-T Z R^-1 is the
/// diagonal matrix Lambda.
template <class Scalar>
class SemidefiniteKind final : public Cone<Scalar> {
 public:
  using Pair = ConePair<Scalar>;

  /// The factor of entry (i, j) in the list.
  static Scalar factor(Index i, Index j) { return i == j ? 1 : std::numbers::sqrt2_v<Scalar>; }

  [[nodiscard]] Scalar degree(Index size) const override {
    return static_cast<Scalar>(order_of(size));
  }
  [[nodiscard]] Index memory_size(Index size) const override {
    return (3 * order_of(size) + 1) * order_of(size);
  }

  void centre(Index size, Scalar* s, Scalar* z) const override {
    for_each_place(order_of(size), [&](Index i, Index j) { *s++ = *z++ = i == j ? 1 : 0; });
  }

  [[nodiscard]] bool scale(const Pair& at) const override {
    Memory m{at};
    const Eigen::SelfAdjointEigenSolver<Matrix> of_s{unpacked(m.order, at.s)};
    if (!(of_s.eigenvalues()(0) > 0)) return false;
    Matrix root = of_s.eigenvectors(), inverse_root = root;  // S = root root'
    for (Index j = 0; j < m.order; ++j) {
      root.col(j) *= std::sqrt(of_s.eigenvalues()(j));
      inverse_root.col(j) /= std::sqrt(of_s.eigenvalues()(j));
    }
    const Eigen::SelfAdjointEigenSolver<Matrix> both{congruent(root, unpacked(m.order, at.z))};
    if (!(both.eigenvalues()(0) > 0)) return false;
    m.transposed = product(inverse_root, both.eigenvectors());
    m.inverse = product(root, both.eigenvectors());
    for (Index j = 0; j < m.order; ++j) {
      m.lambda[j] = std::sqrt(both.eigenvalues()(j));
      m.transposed.col(j) *= std::sqrt(m.lambda[j]);
      m.inverse.col(j) /= std::sqrt(m.lambda[j]);
    }
    m.w = product(m.transposed, m.transposed.transpose());
    return true;
  }

  void write_scaling(const Pair& at, Scalar* out) const override {
    const Memory m{at};
    for_each_place(m.order, [&](Index k, Index l) {
      for (Index j = l; j < m.order; ++j) {
        for (Index i = j == l ? k : j; i < m.order; ++i) {
          *out++ =
              factor(i, j) * factor(k, l) * (m.w(i, k) * m.w(j, l) + m.w(i, l) * m.w(j, k)) / 2;
        }
      }
    });
  }

  void apply_scaling(const Pair& at, const Scalar* v, Scalar* out) const override {
    const Memory m{at};
    pack(congruent(m.w, unpacked(m.order, v)), out);
  }

  void write_corrector(const Pair& at, const Scalar* ds, const Scalar* dz, Scalar mu,
                       Scalar* r) const override {
    const Memory m{at};
    Matrix second = product(congruent(m.transposed, unpacked(m.order, ds)),
                            congruent(m.inverse, unpacked(m.order, dz)));
    for_each_place(m.order, [&](Index i, Index j) {
      const Scalar twice = second(i, j) + second(j, i) - (i == j ? 2 * mu : 0);
      second(i, j) = second(j, i) = twice / (m.lambda[i] + m.lambda[j]);
    });
    pack(congruent(m.transposed.transpose(), second), r);
    for (Index k = 0; k < at.size; ++k) r[k] += at.z[k];
  }

  [[nodiscard]] Scalar longest_step(const Pair& at, const Scalar* ds, const Scalar* dz,
                                    Scalar most) const override {
    const Memory m{at};
    for (const bool of_z : {false, true}) {
      Matrix d = congruent(of_z ? m.inverse : m.transposed, unpacked(m.order, of_z ? dz : ds));
      for_each_place(m.order,
                     [&](Index i, Index j) { d(i, j) /= std::sqrt(m.lambda[i] * m.lambda[j]); });
      const Scalar rate =
          -Eigen::SelfAdjointEigenSolver<Matrix>{d, Eigen::EigenvaluesOnly}.eigenvalues()(0);
      if (rate * most > 1) most = 1 / rate;
    }
    return most;
  }

 private:
  using Matrix = Eigen::MatrixX<Scalar>;

  struct Memory {
    Index order;
    Eigen::Map<Matrix> transposed, inverse, w;  // R', R^-1 and W
    Scalar* lambda;

    explicit Memory(const Pair& at)
        : order(order_of(at.size)),
          transposed(at.memory, order, order),
          inverse(at.memory + order * order, order, order),
          w(at.memory + 2 * order * order, order, order),
          lambda(at.memory + 3 * order * order) {}
  };

  static Index order_of(Index size) {
    return static_cast<Index>(std::sqrt(2 * static_cast<double>(size)));
  }

  template <class Visit>
  static void for_each_place(Index order, const Visit& visit) {
    for (Index j = 0; j < order; ++j) {
      for (Index i = j; i < order; ++i) visit(i, j);
    }
  }

  static Matrix unpacked(Index order, const Scalar* v) {
    Matrix full(order, order);
    for_each_place(order, [&](Index i, Index j) { full(i, j) = full(j, i) = *v++ / factor(i, j); });
    return full;
  }

  static void pack(const Matrix& full, Scalar* v) {
    for_each_place(full.rows(), [&](Index i, Index j) { *v++ = factor(i, j) * full(i, j); });
  }

  static Matrix product(const Matrix& a, const Matrix& b) { return a * b; }

  /// B' X B
  static Matrix congruent(const Matrix& b, const Matrix& x) {
    return product(b.transpose(), product(x, b));
  }
};

}  // namespace saddle::detail
