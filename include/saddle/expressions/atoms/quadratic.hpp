// Convex quadratics.
#pragma once

#include <Eigen/Core>
#include <cstddef>
#include <utility>

#include "saddle/expressions/atoms.hpp"
#include "saddle/expressions/atoms/reductions.hpp"
#include "saddle/expressions/graph/make.hpp"
#include "saddle/linalg/factors/semidefinite_check.hpp"
#include "saddle/linalg/storage/sparse_builder.hpp"

namespace saddle::detail::graph {

class SumSquares final : public Node {
 public:
  explicit SumSquares(const Expression& x)
      : Node({}, {"sum_squares", nonnegative, convex, {by_sign(sign_of(x))}}, {node_of(x)}) {}

  void evaluate(const Arguments& at, Entries out) const override {
    out[0] = as_vector(at[0]).squaredNorm();
  }
  void differentiate(const Arguments& at, ConstEntries /*value*/, ConstEntries weights,
                     std::size_t /*i*/, Entries gradient) const override {
    for (std::size_t k = 0; k < gradient.size(); ++k) gradient[k] += 2 * weights[0] * at[0][k];
  }
  [[nodiscard]] LinearForms convert(Operands& operands) const override {
    return {operands.program(0).sum_squares(operands.take(0))};
  }
};

class QuadOverLin final : public Node {
 public:
  QuadOverLin(const Expression& x, const Expression& y)
      : Node(
            {},
            {"quad_over_lin", nonnegative, convex, {by_sign(sign_of(x)), Monotonicity::decreasing}},
            {node_of(x), node_of(y)}) {}

  void evaluate(const Arguments& at, Entries out) const override {
    const double y = at.inside(at[1][0]);
    out[0] = y < 0 ? infinity<double> : as_vector(at[0]).squaredNorm() / off_zero(y);
  }
  void differentiate(const Arguments& at, ConstEntries value, ConstEntries weights, std::size_t i,
                     Entries gradient) const override {
    const double factor = weights[0] / off_zero(at[1][0]);
    for (std::size_t k = 0; k < gradient.size(); ++k)
      gradient[k] += factor * (i == 0 ? 2 * at[0][k] : -value[0]);
  }
  [[nodiscard]] LinearForms convert(Operands& operands) const override {
    const LinearForm t = operands.program(0).variable();
    operands.program(0).require(ConeKind::rotated, {t, operands[1][0]}, operands[0]);
    return {t};
  }
};

/// x'Px, for a constant positive semidefinite P.
class QuadraticForm final : public Node {
 public:
  QuadraticForm(const Expression& x, Expression constant, Operator<> p)
      : Node({}, {"quad_form", nonnegative, convex, {Monotonicity::none}}, {node_of(x)}),
        constant_(std::move(constant)),
        p_(SemidefiniteMatrix<double>{"quad_form's P", std::move(p)}.matrix()) {}

  void evaluate(const Arguments& at, Entries out) const override {
    out[0] = as_vector(at[0]).dot(as_vector(image(at)));
  }
  void differentiate(const Arguments& at, ConstEntries /*value*/, ConstEntries weights,
                     std::size_t /*i*/, Entries gradient) const override {
    const ConstEntries px = image(at);
    for (std::size_t k = 0; k < gradient.size(); ++k) gradient[k] += 2 * weights[0] * px[k];
  }
  [[nodiscard]] LinearForms convert(Operands& operands) const override {
    return {operands.program(0).sum_squares(operands.take(0), &p_)};
  }

 private:
  [[nodiscard]] ConstEntries image(const Arguments& at) const {
    p_.apply(as_vector(at[0]), Eigen::VectorXd::Map(at.scratch, p_.rows()));
    return {at.scratch, at[0].size()};
  }

  Expression constant_;  // owns what p_ may refer to
  Operator<> p_;
};

/// A matrix with no positive entry on its diagonal can only be negative semidefinite.
inline Expression constant_quad_form(const Expression& x, const Expression& p) {
  require_finite_data(*node_of(p), "quad_form");
  const Operator<> matrix = as_constant(p)->matrix();
  bool has_positive = false;
  for_each_entry(matrix, [&](Index i, Index j, double v) { has_positive |= i == j && v > 0; });
  if (has_positive) return make<QuadraticForm>(x, p, matrix);
  SparseBuilder<double> opposite;
  for_each_entry(matrix, [&](Index i, Index j, double v) { opposite.add(i, j, -v); });
  return -make<QuadraticForm>(x, p, Operator<>{opposite.matrix(p.rows(), p.cols())});
}

}  // namespace saddle::detail::graph

namespace saddle {

SADDLE_DETAIL_INLINE Expression sum_squares(const Expression& x) {
  return detail::graph::make<detail::graph::SumSquares>(x);
}

SADDLE_DETAIL_INLINE Expression quad_over_lin(const Expression& x, const Expression& y) {
  detail::graph::require_number("quad_over_lin", y);
  if (const auto* constant = detail::graph::as_constant(y)) {
    detail::require_positive("the divisor of quad_over_lin", constant->entries()[0]);
    return sum_squares(x) / y;
  }
  return detail::graph::make<detail::graph::QuadOverLin>(x, y);
}

}  // namespace saddle
