// RobustMarkowitz and its solve.
#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <cstddef>
#include <numeric>
#include <utility>
#include <vector>

#include "saddle/core/options.hpp"
#include "saddle/core/result.hpp"
#include "saddle/models/robust_markowitz/any_set_run.hpp"
#include "saddle/models/robust_markowitz/model.hpp"
#include "saddle/models/robust_markowitz/pair_trades.hpp"
#include "saddle/models/robust_markowitz/polyhedron_run.hpp"
#include "saddle/sets/box_with_sum.hpp"
#include "saddle/solvers/driver.hpp"

namespace saddle {

/// `mean` and `covariance` are the market x, and `weights`, which is y, is a best reply to it.
template <class Scalar = double>
struct RobustMarkowitzResult : Result<Eigen::VectorX<Scalar>> {
  Eigen::VectorX<Scalar> weights{};
  Eigen::VectorX<Scalar> mean{};
  Eigen::MatrixX<Scalar> covariance{};
};

namespace detail {

template <class Vector>
BoxWithSum<Vector> limits_of(const Simplex& set, const Vector& shape) {
  const auto total = static_cast<typename Vector::Scalar>(set.total());
  return {zeros_like(shape), Vector::Constant(shape.size(), total), set.total()};
}

template <class Lower, class Upper, class Vector>
BoxWithSum<Vector> limits_of(const BoxWithSum<Lower, Upper>& set, const Vector& shape) {
  return {shaped_like(set.lower(), shape, "the limits"),
          shaped_like(set.upper(), shape, "the limits"), set.total()};
}

/// Portfolios hold few assets, so a cold start fills the most rewarding ones to their limits.
template <class Scalar, class Vector = Eigen::VectorX<Scalar>>
Vector greedy_weights(const Market<Scalar>& market, const BoxWithSum<Vector>& limits) {
  Vector w = zeros_like(market.mean).cwiseMax(limits.lower()).cwiseMin(limits.upper());
  const Vector reward =
      market.mean - market.rho - market.gamma * market.covariances.nominal().diagonal();
  std::vector<Index> order(static_cast<std::size_t>(w.size()));
  std::iota(order.begin(), order.end(), 0);
  std::sort(order.begin(), order.end(),
            [&](Index a, Index b) { return std::pair{reward(a), b} > std::pair{reward(b), a}; });
  Scalar left = static_cast<Scalar>(limits.total()) - w.sum();
  for (const Index i : order) {
    const Scalar filled = std::clamp(w(i) + left, limits.lower()(i), limits.upper()(i));
    if (filled == w(i) + left) return w(i) = filled, w;
    left -= filled - w(i);
    w(i) = filled;
  }
  return w;
}

/// Recovers the perturbation of a market x from its mean, or else from its covariance.
template <class Model, class Vector, class Scalar = typename Vector::Scalar>
Vector perturbation_in(const Model& model, const Vector& x, const Vector& w) {
  const Market<Scalar>& market = market_of(model);
  const Vector& s = market.covariances.deviations();
  Index lead = 0;
  s.cwiseProduct(w).cwiseAbs().maxCoeff(&lead);
  const Scalar lead_skew = market.covariances.eta() * std::copysign(s(lead), w(lead));
  Vector perturbation = w.cwiseSign();
  for (Index i = 0; i < w.size(); ++i) {
    const Scalar added = x(w.size() * (lead + 1) + i) - market.covariances.nominal()(i, lead);
    if (lead_skew * s(i) != 0) perturbation(i) = added / (lead_skew * s(i));
    if (market.rho(i) > 0) perturbation(i) = (market.mean(i) - x(i)) / market.rho(i);
  }
  return perturbation.cwiseMax(Scalar{-1}).cwiseMin(Scalar{1});
}

template <class Scalar, class Set, Means means, class Vector = Eigen::VectorX<Scalar>>
RobustMarkowitzResult<Scalar> solve_portfolio(const RobustMarkowitz<Scalar, Set, means>& model,
                                              const Vector& perturbation, const Vector& w,
                                              Driver& driver) {
  Result<Vector> reduced;
  if constexpr (means == Means::box && requires { limits_of(model.y_set(), w); }) {
    const BoxWithSum<Vector> limits = limits_of(model.y_set(), w);
    PairTrades<Scalar> method{market_of(model), limits, w, driver};
    reduced = driver.run(method, {Method::coordinate_descent});
  } else if constexpr (is_polyhedral<Set>) {
    reduced = solve_on_polyhedron(market_of(model), {w.size(), model.y_set()},
                                  into_domain(model.y_set(), w), driver);
  } else {
    const AnySetPortfolio<Scalar, Set> method{market_of(model), model.y_set()};
    reduced = method.solve(perturbation, projected(model.y_set(), w), driver);
  }
  RobustMarkowitzResult<Scalar> result;
  result.x = perturbed_market(model, reduced.x);
  result.y = result.weights = reduced.y;
  result.mean = model.mean(result.x);
  result.covariance = model.covariance(result.x);
  driver.conclude(reduced, result);
  return result;
}

}  // namespace detail

/// The robust portfolio, from a warm start.
template <class Scalar, class Set, Means means>
RobustMarkowitzResult<Scalar> solve(const RobustMarkowitz<Scalar, Set, means>& model,
                                    const typename RobustMarkowitz<Scalar, Set, means>::X& x0,
                                    const typename RobustMarkowitz<Scalar, Set, means>::Y& y0,
                                    const Options& options = {}) {
  detail::Driver driver{options};
  detail::require_start(model, x0, y0);
  return detail::solve_portfolio(model, detail::perturbation_in(model, x0, y0), y0, driver);
}

/// The robust portfolio. `error` is (upper - lower) over the value, or near 0 over a share
/// of its terms. Unbounded weights need a definite covariance and a positive gamma.
template <class Scalar, class Set, Means means>
RobustMarkowitzResult<Scalar> solve(const RobustMarkowitz<Scalar, Set, means>& model,
                                    const Options& options = {}) {
  detail::Driver driver{options};
  Eigen::VectorX<Scalar> w = model.initial_y();
  if constexpr (requires { detail::limits_of(model.y_set(), w); }) {
    w = detail::greedy_weights(market_of(model), detail::limits_of(model.y_set(), w));
  }
  return detail::solve_portfolio(model, Eigen::VectorX<Scalar>{w.cwiseSign()}, w, driver);
}

#ifdef SADDLE_COMPILED
extern template RobustMarkowitzResult<double> solve(const RobustMarkowitz<double, BoxWithSum<>>&,
                                                    const Eigen::VectorXd&, const Eigen::VectorXd&,
                                                    const Options&);
extern template RobustMarkowitzResult<double> solve(const RobustMarkowitz<>&, const Options&);
extern template RobustMarkowitzResult<double> solve(const RobustMarkowitz<double, BoxWithSum<>>&,
                                                    const Options&);
#endif

}  // namespace saddle
