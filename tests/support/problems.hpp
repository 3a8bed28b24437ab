// Small problems and operators that several tests share.
#pragma once

#include <Eigen/Core>
#include <cstdint>
#include <functional>

#include "support/random.hpp"

namespace testing {

using Eigen::MatrixXd;
using Eigen::VectorXd;

inline VectorXd vec(std::initializer_list<double> entries) {
  return VectorXd::Map(entries.begin(), static_cast<Eigen::Index>(entries.size()));
}

/// The paper's toy, times `scale`. Its saddle point on y >= 0 is (2, 2), with value 5.
struct Toy {
  using X = VectorXd;
  using Y = VectorXd;

  double scale = 1;

  [[nodiscard]] double value(const X& x, const Y& y) const {
    return scale * (x(0) * x(0) * (1 + y(0)) - 6 * x(0) * y(0) + 8 * y(0) + 1);
  }
  void grad_x(const X& x, const Y& y, X& out) const {
    out(0) = scale * (2 * x(0) * (1 + y(0)) - 6 * y(0));
  }
  void grad_y(const X& x, const Y& /*y*/, Y& out) const {
    out(0) = scale * (x(0) * x(0) - 6 * x(0) + 8);
  }
};

/// kink norm1(x) + curve |x|^2 / 2 + c'x + y'Ax - b'y - curve |y|^2 / 2.
template <class Scalar>
struct Mixed {
  using X = Eigen::VectorX<Scalar>;
  using Y = X;

  Eigen::MatrixX<Scalar> a;
  X b, c;
  Scalar kink = 0;
  Scalar curve = 0;

  static Mixed random(Random& random, int rows, int cols, double kink, double curve) {
    return {random.matrix(rows, cols).cast<Scalar>(), random.vector(rows).cast<Scalar>(),
            random.vector(cols).cast<Scalar>(), static_cast<Scalar>(kink),
            static_cast<Scalar>(curve)};
  }

  [[nodiscard]] Scalar value(const X& x, const Y& y) const {
    return kink * x.cwiseAbs().sum() + curve * (x.squaredNorm() - y.squaredNorm()) / 2 + c.dot(x) +
           y.dot(a * x - b);
  }
  void grad_x(const X& x, const Y& y, X& out) const {
    out = kink * x.cwiseSign() + curve * x + c + a.transpose() * y;
  }
  void grad_y(const X& x, const Y& y, Y& out) const { out = a * x - b - curve * y; }
};

/// Any problem in double, behind one type, so that a solver is compiled once for all of them.
struct Functions {
  using X = VectorXd;
  using Y = VectorXd;

  std::function<double(const X&, const Y&)> value;
  std::function<void(const X&, const Y&, X&)> grad_x;
  std::function<void(const X&, const Y&, Y&)> grad_y;

  /// `problem` times `scale`; it counts the calls of grad_x in `evaluations`.
  template <class Problem>
  static Functions of(const Problem& problem, double scale, std::int64_t& evaluations) {
    return {[=](const X& x, const Y& y) { return scale * problem.value(x, y); },
            [=, &evaluations](const X& x, const Y& y, X& out) {
              ++evaluations;
              problem.grad_x(x, y, out);
              out *= scale;
            },
            [=](const X& x, const Y& y, Y& out) {
              problem.grad_y(x, y, out);
              out *= scale;
            }};
  }
};

/// A matrix that shows only its products.
struct HiddenMatrix {
  MatrixXd matrix;

  [[nodiscard]] Eigen::Index rows() const { return matrix.rows(); }
  [[nodiscard]] Eigen::Index cols() const { return matrix.cols(); }
  void apply(const VectorXd& x, VectorXd& out) const { out.noalias() = matrix * x; }
  void apply_transpose(const VectorXd& y, VectorXd& out) const {
    out.noalias() = matrix.transpose() * y;
  }
};

}  // namespace testing
