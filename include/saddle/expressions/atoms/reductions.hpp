// Curved atoms that make one number of all entries, apart from the quadratics.
#pragma once

#include <Eigen/Core>
#include <Eigen/Eigenvalues>
#include <algorithm>
#include <cmath>
#include <cstddef>
#include <functional>
#include <utility>

#include "saddle/expressions/atoms.hpp"
#include "saddle/expressions/atoms/entrywise.hpp"
#include "saddle/expressions/graph/make.hpp"

namespace saddle::detail::graph {

inline auto as_vector(ConstEntries x) { return Eigen::VectorXd::Map(x.data(), std::ssize(x)); }

/// The least count t + sum of pos(x - t).
class SumLargest final : public Node {
 public:
  SumLargest(const Expression& x, double count)
      : Node({}, {count == 1 ? "max" : "sum_largest", sign_of(x), convex}, {node_of(x)}),
        count_(std::min(count, static_cast<double>(x.size()))) {}

  void evaluate(const Arguments& at, Entries out) const override {
    out[0] = 0;
    for_each_share(at, [&](std::size_t k, double share) { out[0] += share * at[0][k]; });
  }
  void differentiate(const Arguments& at, ConstEntries /*value*/, ConstEntries weights,
                     std::size_t /*i*/, Entries gradient) const override {
    for_each_share(at, [&](std::size_t k, double share) { gradient[k] += share * weights[0]; });
  }
  [[nodiscard]] LinearForms convert(Operands& operands) const override {
    ConeProgram& program = operands.program(0);
    const LinearForm level = program.variable();
    LinearForm total = count_ * level;
    for (const LinearForm& x : operands[0]) {
      if (count_ <= 1) program.require_nonnegative(level - x);
      if (count_ > 1) total.add(1, Pos::bound(program, x - level));
    }
    return {total};
  }

 private:
  /// Entries that tie with the last one that counts divide what is left between them.
  template <class Visit>
  void for_each_share(const Arguments& at, const Visit& visit) const {
    const ConstEntries x = at[0];
    double* const last = at.scratch + static_cast<std::size_t>(std::ceil(count_)) - 1;
    std::nth_element(at.scratch, last, std::ranges::copy(x, at.scratch).out, std::greater{});
    const double level = *last;
    const auto above =
        static_cast<double>(std::ranges::count_if(x, [&](double v) { return v > level; }));
    const double of_tie = (count_ - above) / static_cast<double>(std::ranges::count(x, level));
    for (std::size_t k = 0; k < x.size(); ++k) {
      if (!(x[k] < level)) visit(k, x[k] == level ? of_tie : 1);
    }
  }

  double count_;
};

/// t is at least that if the sum of exp(x - t) is at most 1.
class LogSumExp final : public Node {
 public:
  explicit LogSumExp(const Expression& x)
      : Node({}, {"log_sum_exp", {sign_of(x).is_nonnegative, false}, convex}, {node_of(x)}) {}

  void evaluate(const Arguments& at, Entries out) const override {
    const double top = std::ranges::max(at[0]);
    double total = 0;
    for (const double x : at[0]) total += std::exp(x - top);
    out[0] = top + std::log(total);
  }
  void differentiate(const Arguments& at, ConstEntries value, ConstEntries weights,
                     std::size_t /*i*/, Entries gradient) const override {
    for (std::size_t k = 0; k < gradient.size(); ++k)
      gradient[k] += weights[0] * std::exp(at[0][k] - value[0]);
  }
  [[nodiscard]] LinearForms convert(Operands& operands) const override {
    ConeProgram& program = operands.program(0);
    const LinearForm t = program.variable();
    LinearForm rest = 1;
    for (const LinearForm& x : operands[0]) rest.add(-1, Exp::bound(program, x - t));
    program.require_nonnegative(std::move(rest));
    return {t};
  }
};

class Norm2 final : public Node {
 public:
  explicit Norm2(const Expression& x)
      : Node({}, {"norm2", nonnegative, convex, {by_sign(sign_of(x))}}, {node_of(x)}) {}

  void evaluate(const Arguments& at, Entries out) const override {
    out[0] = as_vector(at[0]).norm();
  }
  void differentiate(const Arguments& at, ConstEntries value, ConstEntries weights,
                     std::size_t /*i*/, Entries gradient) const override {
    const double factor = value[0] > 0 ? weights[0] / value[0] : 0;
    for (std::size_t k = 0; k < gradient.size(); ++k) gradient[k] += factor * at[0][k];
  }
  [[nodiscard]] LinearForms convert(Operands& operands) const override {
    const LinearForm t = operands.program(0).variable();
    operands.program(0).require(ConeKind::second_order, {t}, operands.take(0));
    return {t};
  }
};

/// t is at least that if t I - X is semidefinite. It allocates.
class LambdaMax final : public Node {
 public:
  explicit LambdaMax(const Expression& x)
      : Node({}, {"lambda_max", any_sign, convex, {Monotonicity::none}}, {node_of(x)}),
        order_(x.rows()) {}

  static Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> spectrum(ConstEntries x, Index order) {
    Eigen::MatrixXd mean(order, order);
    for_each_lower(order, [&](Index i, Index j) {
      mean(i, j) = mean(j, i) = (x.data()[i + order * j] + x.data()[j + order * i]) / 2;
    });
    return Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd>{mean};
  }

  void evaluate(const Arguments& at, Entries out) const override {
    out[0] = spectrum(at[0], order_).eigenvalues()(order_ - 1);
  }
  void differentiate(const Arguments& at, ConstEntries /*value*/, ConstEntries weights,
                     std::size_t /*i*/, Entries gradient) const override {
    const Eigen::MatrixXd vectors = spectrum(at[0], order_).eigenvectors();
    for (Index k = 0; double& entry : gradient) {
      entry += weights[0] * vectors(k % order_, order_ - 1) * vectors(k / order_, order_ - 1);
      ++k;
    }
  }
  [[nodiscard]] LinearForms convert(Operands& operands) const override {
    const LinearForm t = operands.program(0).variable();
    LinearForms triangle = symmetric_part(operands[0], order_);
    auto entry = triangle.begin();
    for_each_lower(order_, [&](Index i, Index j) {
      *entry = (i == j ? t : 0) - *entry;
      ++entry;
    });
    operands.program(0).require(ConeKind::semidefinite, std::move(triangle));
    return {t};
  }

 private:
  Index order_;
};

}  // namespace saddle::detail::graph

namespace saddle {

SADDLE_DETAIL_INLINE Expression sum_largest(const Expression& x, double count) {
  detail::require_positive("the count of sum_largest", count);
  return detail::graph::make<detail::graph::SumLargest>(x, count);
}
SADDLE_DETAIL_INLINE Expression sum_smallest(const Expression& x, double count) {
  return -sum_largest(-x, count);
}
SADDLE_DETAIL_INLINE Expression max(const Expression& x) { return sum_largest(x, 1); }
SADDLE_DETAIL_INLINE Expression min(const Expression& x) { return sum_smallest(x, 1); }

SADDLE_DETAIL_INLINE Expression log_sum_exp(const Expression& x) {
  return detail::graph::make<detail::graph::LogSumExp>(x);
}

SADDLE_DETAIL_INLINE Expression norm1(const Expression& x) { return sum(abs(x)); }
SADDLE_DETAIL_INLINE Expression norm2(const Expression& x) {
  return x.size() == 1 ? abs(x) : detail::graph::make<detail::graph::Norm2>(x);
}
SADDLE_DETAIL_INLINE Expression norm_inf(const Expression& x) { return max(abs(x)); }

SADDLE_DETAIL_INLINE Expression lambda_max(const Expression& x) {
  detail::graph::require_square("lambda_max", x);
  return detail::graph::make<detail::graph::LambdaMax>(x);
}
SADDLE_DETAIL_INLINE Expression lambda_min(const Expression& x) { return -lambda_max(-x); }

}  // namespace saddle
