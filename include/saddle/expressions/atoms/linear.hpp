// Sums, and products with constants.
#pragma once

#include <Eigen/Core>
#include <cstddef>
#include <numeric>
#include <string>
#include <utility>
#include <vector>

#include "saddle/expressions/atoms.hpp"
#include "saddle/expressions/atoms/selections.hpp"
#include "saddle/expressions/graph/make.hpp"

namespace saddle::detail::graph {

/// a + factor b, for a factor of 1 or -1.
class Addition final : public Node {
 public:
  Addition(const Expression& a, double factor, const Expression& b)
      : Node(shape_of(a),
             {factor > 0 ? "+" : "-",
              sign_of(a) & (sign_of(b) * Sign{factor > 0, factor < 0}),
              affine,
              {Monotonicity::increasing, by_sign({factor > 0, factor < 0})}},
             {node_of(a), node_of(b)}),
        factor_(factor) {}

  void evaluate(const Arguments& at, Entries out) const override {
    const ConstEntries a = at[0], b = at[1];
    for (std::size_t k = 0; k < out.size(); ++k) out[k] = a[k] + factor_ * b[k];
  }
  void differentiate(const Arguments& /*at*/, ConstEntries /*value*/, ConstEntries weights,
                     std::size_t i, Entries gradient) const override {
    const double factor = i == 0 ? 1 : factor_;
    for (std::size_t k = 0; k < weights.size(); ++k) gradient[k] += factor * weights[k];
  }
  [[nodiscard]] LinearForms convert(Operands& operands) const override {
    LinearForms a = operands.take(0), b = operands.take(1);
    for (std::size_t k = 0; k < a.size(); ++k)
      a[k] = factor_ > 0 ? std::move(a[k]) + std::move(b[k]) : std::move(a[k]) - b[k];
    return a;
  }
  [[nodiscard]] std::string text(const std::vector<std::string>& parts) const override {
    return "(" + parts[0] + " " + rules.name + " " + parts[1] + ")";
  }

 private:
  double factor_;
};

/// The sum of all entries.
class Total final : public Node {
 public:
  explicit Total(const Expression& x) : Node({}, {"sum", sign_of(x)}, {node_of(x)}) {}

  void evaluate(const Arguments& at, Entries out) const override {
    out[0] = Eigen::VectorXd::Map(at[0].data(), std::ssize(at[0])).sum();
  }
  void differentiate(const Arguments& /*at*/, ConstEntries /*value*/, ConstEntries weights,
                     std::size_t /*i*/, Entries gradient) const override {
    const double weight = weights[0];
    for (double& entry : gradient) entry += weight;
  }
  [[nodiscard]] LinearForms convert(Operands& operands) const override {
    LinearForms out(1);
    for (const LinearForm& entry : operands[0]) out[0].add(1, entry);
    return out;
  }
};

/// A X, for a constant A.
class MatrixProduct final : public Node {
 public:
  MatrixProduct(const Expression& a, const Expression& x)
      : Node({a.rows(), x.cols()}, {"*", sign_of(a) * sign_of(x), affine, {by_sign(sign_of(a))}},
             {node_of(x)}),
        constant_(a),
        a_(as_constant(a)->matrix()) {
    require_finite_data(*node_of(a), "*");
  }

  void evaluate(const Arguments& at, Entries out) const override {
    for (Index j = 0; j < shape.cols; ++j) {
      a_.apply(Vector::Map(at[0].data() + j * a_.cols(), a_.cols()),
               Vector::Map(out.data() + j * a_.rows(), a_.rows()));
    }
  }
  void differentiate(const Arguments& at, ConstEntries /*value*/, ConstEntries weights,
                     std::size_t /*i*/, Entries gradient) const override {
    for (Index j = 0; j < shape.cols; ++j) {
      a_.apply_transpose(Vector::Map(weights.data() + j * a_.rows(), a_.rows()),
                         Vector::Map(at.scratch + j * a_.cols(), a_.cols()));
    }
    for (std::size_t k = 0; k < gradient.size(); ++k) gradient[k] += at.scratch[k];
  }
  [[nodiscard]] LinearForms convert(Operands& operands) const override {
    LinearForms out(shape.size());
    const LinearForm* const x = operands[0].data();
    for_each_entry(a_, [&](Index i, Index k, double value) {
      for (Index j = 0; j < shape.cols; ++j)
        out[static_cast<std::size_t>(i + j * a_.rows())].add(value, x[k + j * a_.cols()]);
    });
    return out;
  }
  [[nodiscard]] std::string text(const std::vector<std::string>& parts) const override {
    return text_of(*node_of(constant_)) + " * " + parts[0];
  }

 private:
  using Vector = Eigen::VectorXd;

  Expression constant_;  // owns what a_ refers to
  Operator<> a_;
};

SADDLE_DETAIL_INLINE Expression plus(const Expression& a, const Expression& b) {
  const auto [left, right] = broadcast("+", a, b);
  return make<Addition>(left, 1, right);
}

SADDLE_DETAIL_INLINE Expression minus(const Expression& a, const Expression& b) {
  const auto [left, right] = broadcast("-", a, b);
  return make<Addition>(left, -1, right);
}

SADDLE_DETAIL_INLINE Expression negated(const Expression& a) { return multiply(-1.0, a); }

SADDLE_DETAIL_INLINE Expression product(const Expression& a, const Expression& b) {
  if (a.size() == 1 || b.size() == 1) return multiply(a, b);
  if (a.cols() != b.rows()) {
    reject_shape("*", b,
                 "one with " + to_text(a.cols()) + " for its rows, as " + quoted(a) +
                     " has for its columns; see also dot and multiply");
  }
  if (as_constant(a) != nullptr) return make<MatrixProduct>(a, b);
  if (as_constant(b) != nullptr) return (b.transpose() * a.transpose()).transpose();
  const Index m = a.rows(), n = a.cols();
  const Shape terms{n, m * b.cols()};  // a column for each entry of the product
  const Expression left = selected("", a, terms, [&](Index k, Index e) { return e % m + m * k; });
  const Expression right =
      selected("", b, terms, [&](Index k, Index e) { return k + n * (e / m); });
  return sum(multiply(left, right), 0).reshaped(m, b.cols());
}

SADDLE_DETAIL_INLINE Expression quotient(const Expression& a, const Expression& b) {
  const ConstantNode* const divisor = as_constant(b);
  if (divisor == nullptr)
    reject("the divisor " + quoted(b), "variable", "constant; see inv_pos and quad_over_lin");
  DenseData inverses(b.rows(), b.cols());
  for (Index k = 0; const double entry : divisor->entries()) {
    if (entry == 0) reject("an entry of the divisor " + quoted(b), "0", "nonzero");
    inverses(k++) = 1 / entry;
  }
  return multiply(inverses, a);
}

}  // namespace saddle::detail::graph

namespace saddle {

SADDLE_DETAIL_INLINE Expression sum(const Expression& x) {
  return x.size() == 1 ? x : detail::graph::make<detail::graph::Total>(x);
}

SADDLE_DETAIL_INLINE Expression sum(const Expression& x, int axis) {
  detail::require(axis == 0 || axis == 1, "the axis of sum", axis, "0 or 1");
  using detail::graph::DenseData;
  return axis == 0 ? DenseData::Ones(1, x.rows()) * x : x * DenseData::Ones(x.cols(), 1);
}

SADDLE_DETAIL_INLINE Expression trace(const Expression& x) {
  detail::graph::require_square("trace", x);
  return sum(diag(x));
}

SADDLE_DETAIL_INLINE Expression diff(const Expression& x) {
  if (x.size() == 1) detail::graph::reject_shape("diff", x, "at least 2");
  if (x.rows() == 1) return x.tail(x.size() - 1) - x.head(x.size() - 1);
  return x.block(1, 0, x.rows() - 1, x.cols()) - x.block(0, 0, x.rows() - 1, x.cols());
}

}  // namespace saddle
