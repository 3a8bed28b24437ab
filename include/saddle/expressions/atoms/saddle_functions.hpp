// Atoms whose two arguments may belong to different sides. Each is the least value, over new
// unknowns of its first argument's side, of a function that is bilinear in them and the second
// argument (Juditsky and Nemirovski, 2022).
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <string>
#include <utility>
#include <vector>

#include "saddle/expressions/atoms.hpp"
#include "saddle/expressions/atoms/quadratic.hpp"
#include "saddle/expressions/atoms/selections.hpp"

namespace saddle::detail::graph {

/// Notes that the constraints must keep an argument at least 0, unless its sign shows that.
inline void assume_nonnegative(const Node& atom, Operands& operands, std::size_t i) {
  if (atom.argument(i).rules.sign.is_nonnegative) return;
  operands.program(i).assumptions.push_back({ConeKind::nonnegative, operands[i], &atom, i});
}

/// A variable factor of unknown sign is taken to be at least 0.
class EntrywiseProduct final : public Node {
 public:
  EntrywiseProduct(const Expression& x, const Expression& y)
      : Node(shape_of(x),
             {"multiply",
              sign_of(x) * sign_of(y),
              affine,
              {beside(y), beside(x)},
              Role::saddle_function},
             {node_of(x), node_of(y)}) {}

  void evaluate(const Arguments& at, Entries out) const override {
    const ConstEntries x = at[0], y = at[1];
    for (std::size_t k = 0; k < out.size(); ++k) out[k] = x[k] * y[k];
  }
  void differentiate(const Arguments& at, ConstEntries /*value*/, ConstEntries weights,
                     std::size_t i, Entries gradient) const override {
    const ConstEntries other = at[1 - i];
    for (std::size_t k = 0; k < weights.size(); ++k) gradient[k] += weights[k] * other[k];
  }
  [[nodiscard]] LinearForms convert(Operands& operands) const override {
    for (const std::size_t i : {0U, 1U}) {
      const Node& factor = argument(i);
      if (!argument(1 - i).curvature.is_affine() && !factor.is(Role::constant) &&
          !factor.rules.sign.is_nonpositive)
        assume_nonnegative(*this, operands, i);
    }
    LinearForms x = operands.take(0), y = operands.take(1);
    for (std::size_t k = 0; k < x.size(); ++k)
      x[k] = operands.program(0).product(std::move(x[k]), std::move(y[k]));
    return x;
  }
  [[nodiscard]] std::string text(const std::vector<std::string>& parts) const override {
    if (parts[0] == "-1") return "-" + parts[1];
    return argument(0).is(Role::constant) ? parts[0] + " * " + parts[1] : Node::text(parts);
  }

 private:
  static Monotonicity beside(const Expression& factor) {
    const Monotonicity known = by_sign(sign_of(factor));
    return known == Monotonicity::none && as_constant(factor) == nullptr ? Monotonicity::increasing
                                                                         : known;
  }
};

/// The least <X, P> over the X that are at least xx'.
class VariableQuadForm final : public Node {
 public:
  VariableQuadForm(const Expression& x, const Expression& p)
      : Node({},
             {"quad_form",
              nonnegative,
              convex,
              {Monotonicity::none, Monotonicity::none},
              Role::saddle_function},
             {node_of(x), node_of(p)}) {}

  void evaluate(const Arguments& at, Entries out) const override {
    out[0] = 0;
    for_each_pair(at, [&](std::size_t i, std::size_t j, std::size_t k) {
      out[0] += at[0][i] * at[0][j] * at[1][k];
    });
  }
  void differentiate(const Arguments& at, ConstEntries /*value*/, ConstEntries weights,
                     std::size_t argument_index, Entries gradient) const override {
    for_each_pair(at, [&](std::size_t i, std::size_t j, std::size_t k) {
      if (argument_index == 1) {
        gradient[k] += weights[0] * at[0][i] * at[0][j];
      } else {
        gradient[i] += weights[0] * at[1][k] * at[0][j];
        gradient[j] += weights[0] * at[1][k] * at[0][i];
      }
    });
  }
  [[nodiscard]] LinearForms convert(Operands& operands) const override {
    const Index order = argument(1).shape.rows;
    const LinearForms p = symmetric_part(operands[1], order);
    operands.program(1).assumptions.push_back({ConeKind::semidefinite, p, this, 1});
    ConeProgram& program = operands.program(0);
    LinearForms rest = operands[0];  // of the matrix [1, x'; x, X]
    LinearForm total;
    auto entry = p.begin();
    for_each_lower(order, [&](Index i, Index j) {
      rest.push_back(program.variable());
      total.add(i == j ? 1 : 2, program.product(rest.back(), *entry++));
    });
    program.require(ConeKind::semidefinite, {1}, std::move(rest));
    return {total};
  }

 private:
  template <class Visit>
  static void for_each_pair(const Arguments& at, const Visit& visit) {
    const std::size_t n = at[0].size();
    for (std::size_t j = 0; j < n; ++j) {
      for (std::size_t i = 0; i < n; ++i) visit(i, j, i + n * j);
    }
  }
};

/// The least t / 2 + sum of y x^2 / (2 t), over t > 0.
class WeightedNorm2 final : public Node {
 public:
  WeightedNorm2(const Expression& x, const Expression& y)
      : Node({},
             {"weighted_norm2",
              nonnegative,
              convex,
              {by_sign(sign_of(x)), Monotonicity::increasing},
              Role::saddle_function},
             {node_of(x), node_of(y)}) {}

  void evaluate(const Arguments& at, Entries out) const override {
    double total = 0;
    for (std::size_t k = 0; k < at[0].size(); ++k)
      total += at.inside(at[1][k]) * at[0][k] * at[0][k];
    out[0] = std::sqrt(total);
  }
  void differentiate(const Arguments& at, ConstEntries value, ConstEntries weights, std::size_t i,
                     Entries gradient) const override {
    const double factor = weights[0] / std::sqrt(off_zero(value[0] * value[0]));
    for (std::size_t k = 0; k < gradient.size(); ++k)
      gradient[k] += factor * (at[0][k] * (i == 0 ? at[1][k] : at[0][k] / 2));
  }
  [[nodiscard]] LinearForms convert(Operands& operands) const override {
    assume_nonnegative(*this, operands, 1);
    ConeProgram& program = operands.program(0);
    const LinearForm t = program.variable();
    LinearForm total = 0.5 * t;
    for (std::size_t k = 0; k < operands[0].size(); ++k) {
      const LinearForm ratio = program.variable();
      program.require(ConeKind::rotated, {ratio, t, operands[0][k]});
      total.add(0.5, program.product(ratio, operands[1][k]));
    }
    return {total};
  }
};

/// The least t - 1 + sum of y exp(x - t), over t.
class WeightedLogSumExp final : public Node {
 public:
  WeightedLogSumExp(const Expression& x, const Expression& y)
      : Node({},
             {.name = "weighted_log_sum_exp", .curvature = convex, .role = Role::saddle_function},
             {node_of(x), node_of(y)}) {}

  void evaluate(const Arguments& at, Entries out) const override {
    double top = -infinity<double>, total = 0;
    for (std::size_t k = 0; k < at[0].size(); ++k)
      top = at[1][k] > 0 ? std::max(top, at[0][k]) : top;
    for (std::size_t k = 0; k < at[0].size(); ++k) {
      if (at.inside(at[1][k]) != 0) total += at[1][k] * std::exp(at[0][k] - top);
    }
    out[0] = top + std::log(total);
  }
  void differentiate(const Arguments& at, ConstEntries value, ConstEntries weights, std::size_t i,
                     Entries gradient) const override {
    for (std::size_t k = 0; k < gradient.size(); ++k) {
      const double factor = i == 0 ? at[1][k] : 1;
      if (factor != 0) gradient[k] += weights[0] * factor * std::exp(at[0][k] - value[0]);
    }
  }
  [[nodiscard]] LinearForms convert(Operands& operands) const override {
    assume_nonnegative(*this, operands, 1);
    ConeProgram& program = operands.program(0);
    const LinearForm t = program.variable();
    LinearForm total = t - 1;
    for (std::size_t k = 0; k < operands[0].size(); ++k)
      total.add(1, program.product(Exp::bound(program, operands[0][k] - t), operands[1][k]));
    return {total};
  }
};

/// For the arguments of an inner product, of which one may be a row and the other a column.
inline Expression shaped_like(const char* where, const Expression& x, const Expression& y) {
  const bool are_vectors = shape_of(x).is_vector() && shape_of(y).is_vector();
  if (are_vectors ? x.size() != y.size() : shape_of(x) != shape_of(y))
    reject_shape(where, y, shape_text(shape_of(x)) + " to match " + quoted(x));
  return y.reshaped(x.rows(), x.cols());
}

}  // namespace saddle::detail::graph

namespace saddle {

SADDLE_DETAIL_INLINE Expression multiply(const Expression& x, const Expression& y) {
  auto [left, right] = detail::graph::broadcast("multiply", x, y);
  if (detail::graph::as_constant(right) != nullptr) std::swap(left, right);
  return detail::graph::make<detail::graph::EntrywiseProduct>(left, right);
}

SADDLE_DETAIL_INLINE Expression Expression::cwiseProduct(const Expression& other) const {
  return multiply(*this, other);
}

SADDLE_DETAIL_INLINE Expression dot(const Expression& x, const Expression& y) {
  return sum(multiply(x, detail::graph::shaped_like("dot", x, y)));
}

SADDLE_DETAIL_INLINE Expression quad_form(const Expression& x, const Expression& p) {
  namespace graph = detail::graph;
  if (!graph::shape_of(x).is_vector()) graph::reject_shape("quad_form", x, "a vector's");
  const graph::Shape square_shape{x.size(), x.size()};
  if (graph::shape_of(p) != square_shape)
    graph::reject_shape("quad_form", p, shape_text(square_shape) + " to match " + graph::quoted(x));
  if (graph::as_constant(x) != nullptr) return dot(x, p * x.reshaped());
  if (graph::as_constant(p) != nullptr) return graph::constant_quad_form(x, p);
  return graph::make<graph::VariableQuadForm>(x, p);
}

SADDLE_DETAIL_INLINE Expression weighted_norm2(const Expression& x, const Expression& y) {
  namespace graph = detail::graph;
  const Expression weights = graph::shaped_like("weighted_norm2", x, y);
  if (graph::as_constant(x) != nullptr) return sqrt(dot(square(x), weights));
  if (graph::as_constant(y) != nullptr) return norm2(multiply(sqrt(weights), x));
  return graph::make<graph::WeightedNorm2>(x, weights);
}

SADDLE_DETAIL_INLINE Expression weighted_log_sum_exp(const Expression& x, const Expression& y) {
  namespace graph = detail::graph;
  const Expression weights = graph::shaped_like("weighted_log_sum_exp", x, y);
  if (graph::as_constant(x) != nullptr) return max(x) + log(dot(exp(x - max(x)), weights));
  return graph::make<graph::WeightedLogSumExp>(x, weights);
}

}  // namespace saddle
