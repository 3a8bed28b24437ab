// Lasso, its solve, and paths of gammas.
#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "saddle/core/options.hpp"
#include "saddle/core/result.hpp"
#include "saddle/models/lasso/model.hpp"
#include "saddle/models/lasso/working_set.hpp"
#include "saddle/solvers/driver.hpp"

namespace saddle {

/// `y` lies in the dual polytope, and proves the lower bound.
template <class Scalar = double>
struct LassoResult : Result<Eigen::VectorX<Scalar>> {
  Scalar gamma = 0;
  /// With exact zeros.
  Eigen::VectorX<Scalar> coefficients{};
  Scalar intercept = 0;
};

namespace detail {

template <class Scalar>
LassoResult<Scalar> run_lasso(const Lasso<Scalar>& lasso, Scalar gamma,
                              WorkingSetLasso<Scalar>& method, Driver& driver) {
  LassoResult<Scalar> result{driver.run(method, {Method::coordinate_descent}), gamma};
  result.coefficients = lasso.coefficients(result.x);
  result.intercept = lasso.intercept(result.x);
  return result;
}

}  // namespace detail

/// The lasso's solution, from a warm start.
template <class Scalar>
LassoResult<Scalar> solve(const Lasso<Scalar>& lasso, const typename Lasso<Scalar>::X& x0,
                          const typename Lasso<Scalar>::Y& y0, const Options& options = {}) {
  detail::Driver driver{options, data_of(lasso).team()};
  data_of(lasso).require_rows();
  detail::require_start(lasso, x0, y0);
  detail::WorkingSetLasso<Scalar> method{data_of(lasso), lasso.coefficients(x0)};
  method.aim(lasso.gamma(), driver, y0);
  return detail::run_lasso(lasso, lasso.gamma(), method, driver);
}

/// The lasso's solution. `error` is (upper - lower) / upper.
template <class Scalar>
LassoResult<Scalar> solve(const Lasso<Scalar>& lasso, const Options& options = {}) {
  return solve(lasso, Eigen::VectorX<Scalar>::Zero(lasso.x_size()), lasso.initial_y(), options);
}

/// The standard deviation of each column, dividing by the rows. As a Lasso's weights they give the
/// fit of standardised features, in the original units. A column that is constant up to rounding
/// gets 0.
template <class Scalar>
Eigen::VectorX<Scalar> column_deviations(const Operator<Scalar>& a) {
  using Vector = Eigen::VectorX<Scalar>;
  const auto rows = static_cast<Scalar>(std::max<Eigen::Index>(a.rows(), 1));
  Vector means = Vector::Zero(a.cols());
  Vector squares;
  for (int pass = 0; pass < 3; ++pass) {  // the second makes a constant column's mean exact
    Vector sums = Vector::Zero(a.cols());
    Vector unlisted = Vector::Constant(a.cols(), rows);
    squares = sums;
    detail::for_each_entry(a, [&](Eigen::Index /*i*/, Eigen::Index j, Scalar value) {
      sums(j) += value - means(j);
      squares(j) += (value - means(j)) * (value - means(j));
      unlisted(j) -= 1;
    });
    squares += unlisted.cwiseProduct(means.cwiseAbs2());
    means += (sums - unlisted.cwiseProduct(means)) / rows;
  }
  const Vector deviations = (squares / rows).cwiseSqrt();
  return (deviations.array() <= detail::rounding_deviation<Scalar> * means.array().abs())
      .select(0, deviations);
}

/// The same for an Eigen matrix, which is not copied.
template <class Matrix>
  requires(detail::DenseExpression<Matrix> || detail::SparseExpression<Matrix>)
auto column_deviations(const Matrix& a) {
  return column_deviations(borrow(a));
}

/// `count` gammas, evenly spaced on a log scale from `gamma_max` down to `ratio` times that.
template <class Scalar>
std::vector<double> gamma_grid(const Lasso<Scalar>& lasso, int count, double ratio = 1e-3) {
  detail::require(count > 0, "count", count, "at least 1");
  detail::require(ratio > 0 && ratio <= 1, "ratio", ratio, "above 0 and at most 1");
  const auto largest = static_cast<double>(lasso.gamma_max());
  std::vector<double> gammas;
  gammas.reserve(static_cast<std::size_t>(count));
  for (int k = 0; k < count; ++k) {
    gammas.push_back((largest > 0 ? largest : 1) * std::pow(ratio, k / std::max(count - 1.0, 1.0)));
  }
  return gammas;
}

/// One result for each gamma in turn, each started from the last; the model's own gamma is unused.
/// The limits cover the whole path, and `iterations` and `seconds` count from its beginning. The
/// path ends early, after a result that says why, at a limit or when the callback stops it.
template <class Scalar>
std::vector<LassoResult<Scalar>> solve_path(const Lasso<Scalar>& lasso,
                                            const std::vector<double>& gammas,
                                            const Options& options = {}) {
  detail::Driver driver{options, data_of(lasso).team()};
  data_of(lasso).require_rows();
  for (const double gamma : gammas) detail::require_positive("gamma", static_cast<Scalar>(gamma));
  detail::WorkingSetLasso<Scalar> method{data_of(lasso),
                                         Eigen::VectorX<Scalar>::Zero(lasso.matrix().cols())};
  std::vector<LassoResult<Scalar>> path;
  for (const double gamma : gammas) {
    method.aim(static_cast<Scalar>(gamma), driver);
    path.push_back(detail::run_lasso(lasso, static_cast<Scalar>(gamma), method, driver));
    const LassoResult<Scalar>& last = path.back();
    const bool stalled =
        last.status == Status::iteration_limit && last.iterations < options.max_iterations;
    if (last.status != Status::optimal && !stalled) break;
  }
  return path;
}

#ifdef SADDLE_COMPILED
extern template LassoResult<double> solve(const Lasso<>&, const Eigen::VectorXd&,
                                          const Eigen::VectorXd&, const Options&);
extern template std::vector<LassoResult<double>> solve_path(const Lasso<>&,
                                                            const std::vector<double>&,
                                                            const Options&);
extern template std::vector<double> gamma_grid(const Lasso<>&, int, double);
#endif

}  // namespace saddle
