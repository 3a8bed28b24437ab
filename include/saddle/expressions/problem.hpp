// An expression as a problem with derivatives.
#pragma once

#include <Eigen/Core>
#include <memory>

#include "saddle/expressions/expression.hpp"

namespace saddle {
namespace detail::graph {
class Derivatives;
}  // namespace detail::graph

/// A SaddleProblem. Its x and y list their variables in turn, and a matrix by columns. It keeps
/// the values of its last call, so each thread needs a copy of its own.
class ExpressionProblem {
 public:
  using X = Eigen::VectorXd;
  using Y = X;

  /// Throws unless f is a number that is convex in x and concave in y. Keeping weights at least 0,
  /// and arguments in their atoms' domains, is left to the sets.
  ExpressionProblem(const Expression& f, const Variables& x, const Variables& y);
  ExpressionProblem(const ExpressionProblem& other);
  ExpressionProblem& operator=(const ExpressionProblem& other);
  ExpressionProblem(ExpressionProblem&& other) noexcept;
  ExpressionProblem& operator=(ExpressionProblem&& other) noexcept;
  ~ExpressionProblem();

  [[nodiscard]] Eigen::Index x_size() const;
  [[nodiscard]] Eigen::Index y_size() const;
  [[nodiscard]] double value(const X& x, const Y& y) const;
  void grad_x(const X& x, const Y& y, X& out) const;
  void grad_y(const X& x, const Y& y, Y& out) const;
  double evaluate(const X& x, const Y& y, X& out_x, Y& out_y) const;

 private:
  std::unique_ptr<detail::graph::Derivatives> derivatives_;
};

/// The expression f(x, y) as a problem for `AlternatingSubgradient`, `solve` or `mpi::solve`.
inline ExpressionProblem make_problem(const Expression& f, const Variable& x, const Variable& y) {
  return {f, x, y};
}

/// The same with several variables on a side, in braces.
inline ExpressionProblem make_problem(const Expression& f, const Variables& x, const Variables& y) {
  return {f, x, y};
}

}  // namespace saddle
