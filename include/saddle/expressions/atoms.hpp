// The functions of expressions. They have CVXPY's names, and docs/expressions.md has their table.
#pragma once

#include <Eigen/Core>
#include <vector>

#include "saddle/expressions/expression.hpp"

namespace saddle {

/// @name Affine
/// @{
Expression sum(const Expression& x);
/// Axis 0 gives a row with each column's sum, and axis 1 a column with each row's.
Expression sum(const Expression& x, int axis);
Expression trace(const Expression& x);
/// The diagonal of a square matrix, or the diagonal matrix of a vector.
Expression diag(const Expression& x);
/// Each entry of a vector less the one before, or the same with the rows of a matrix.
Expression diff(const Expression& x);
Expression hstack(const std::vector<Expression>& parts);
Expression vstack(const std::vector<Expression>& parts);
/// @}

/// @name Entry by entry
/// @{
Expression abs(const Expression& x);
/// max(x, 0)
Expression pos(const Expression& x);
/// max(-x, 0)
Expression neg(const Expression& x);
Expression square(const Expression& x);
Expression sqrt(const Expression& x);
/// 1 / x, for x > 0.
Expression inv_pos(const Expression& x);
Expression exp(const Expression& x);
Expression log(const Expression& x);
/// -x log x
Expression entr(const Expression& x);
/// x log(x / y)
Expression rel_entr(const Expression& x, const Expression& y);
/// log(1 + exp x)
Expression logistic(const Expression& x);
/// x^2 up to |x| = m, and 2 m |x| - m^2 beyond.
Expression huber(const Expression& x, double m = 1);
Expression maximum(const Expression& x, const Expression& y);
Expression minimum(const Expression& x, const Expression& y);
/// @}

/// @name Of all entries together
/// The norms treat a matrix as the vector of its entries.
/// @{
Expression max(const Expression& x);
Expression min(const Expression& x);
/// A fraction in `count` takes its share of the next entry.
Expression sum_largest(const Expression& x, double count);
Expression sum_smallest(const Expression& x, double count);
Expression log_sum_exp(const Expression& x);
Expression norm1(const Expression& x);
Expression norm2(const Expression& x);
Expression norm_inf(const Expression& x);
Expression sum_squares(const Expression& x);
/// sum_squares(x) / y, for a number y > 0.
Expression quad_over_lin(const Expression& x, const Expression& y);
/// The extreme eigenvalues of (x + x') / 2.
Expression lambda_max(const Expression& x);
Expression lambda_min(const Expression& x);
/// @}

/// @name Saddle functions
/// Either argument may be constant. If neither is, they must belong to different sides.
/// @{
/// The entrywise product. A factor that multiplies a curved one must be at least 0.
Expression multiply(const Expression& x, const Expression& y);
/// sum(multiply(x, y))
Expression dot(const Expression& x, const Expression& y);
/// x'Px. A constant P is symmetric and positive or negative semidefinite. Any other needs the
/// constraint `semidefinite(p)`.
Expression quad_form(const Expression& x, const Expression& p);
/// sqrt(sum of y x^2), for y >= 0.
Expression weighted_norm2(const Expression& x, const Expression& y);
/// log(sum of y exp x), for y >= 0.
Expression weighted_log_sum_exp(const Expression& x, const Expression& y);
/// @}

/// The largest value of the number f over the variables y that meet the constraints, which involve
/// no other variable. f must be concave in y and convex in the others, and the result is convex.
Expression max_over(const Variables& y, const Expression& f, const Constraints& constraints = {});
/// The least value. f must be convex in y and concave in the others, and the result is concave.
Expression min_over(const Variables& y, const Expression& f, const Constraints& constraints = {});

}  // namespace saddle
