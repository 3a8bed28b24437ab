// Seeded trials of the game, the lasso and the portfolio. Each solves a random problem, degenerate
// and badly scaled ones included, and audits the result in long double without the library.
#pragma once

#include <Eigen/Cholesky>
#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <cstdint>
#include <numeric>
#include <sstream>
#include <string>
#include <vector>

#include "saddle/models/lasso.hpp"
#include "saddle/models/matrix_game.hpp"
#include "saddle/models/robust_markowitz.hpp"
#include "support/audit.hpp"
#include "support/random.hpp"
#include "support/storages.hpp"

namespace testing {

/// Repeats, zeroes or rounds some rows and columns.
inline void degenerate(MatrixXd& a, Random& random) {
  const auto row = [&] { return random.integer(0, static_cast<int>(a.rows()) - 1); };
  const auto col = [&] { return random.integer(0, static_cast<int>(a.cols()) - 1); };
  if (random.chance(0.3)) a = (2 * a).array().round();
  for (int k = random.integer(0, 3); k > 0; --k) {
    const VectorXd twin = a.col(col());
    a.col(col()) = random.chance(0.7) ? twin : 0 * twin;
    const Eigen::RowVectorXd copy = a.row(row());
    if (random.chance(0.5)) a.row(row()) = copy;
  }
}

inline MatrixXd awkward_matrix(Random& random, int most) {
  const int rows = random.integer(1, most);
  const int cols = random.integer(1, most);
  MatrixXd a = random.matrix(rows, cols, random.chance(0.5) ? 1 : 0.3);
  if (random.chance(0.2)) {
    const MatrixXd left = random.matrix(rows, 2);
    a = 0.1 * random.integer(0, 1) * a + left * random.matrix(2, cols);
  }
  degenerate(a, random);
  return a;
}

inline Audit game_trial(std::uint64_t seed, const saddle::Options& options) {
  Random random{seed};
  MatrixXd c = awkward_matrix(random, 25);
  if (random.chance(0.2)) c.array() += 100 * random.normal();
  if (random.chance(0.1)) {
    for (auto row : c.rowwise()) row *= random.scale(2);
  }
  c *= random.scale(8);
  const auto result = solve(saddle::MatrixGame{stored_as(c, random.integer(0, 4))}, options);

  Audit audit{result.status};
  const Wide x = widen(result.x);
  const Wide y = widen(result.y);
  audit.require(x.minCoeff() >= 0 && std::abs(x.sum() - 1) < 1e-14L, "x is a strategy");
  audit.require(y.minCoeff() >= 0 && std::abs(y.sum() - 1) < 1e-14L, "y is a strategy");
  const long double lower = (widen(c) * y).minCoeff();
  const long double upper = (widen(c).transpose() * x).maxCoeff();
  audit.bounds(result, lower, upper, c.maxCoeff() - c.minCoeff(), c.cwiseAbs().maxCoeff(), options);
  return audit;
}

inline Audit lasso_trial(std::uint64_t seed, const saddle::Options& options) {
  Random random{seed};
  MatrixXd a = awkward_matrix(random, 40);
  const bool fit = random.chance(0.4);
  VectorXd b = a * random.matrix(a.cols(), 1, 0.3);
  b += random.integer(0, 2) * random.vector(a.rows());
  if (fit) b.array() += 10;
  if (random.chance(0.3)) {
    for (auto column : a.colwise()) column *= random.scale(4);
  }
  a *= random.scale(8);
  b *= random.scale(8);
  const double size = (a.cwiseAbs().transpose() * b.cwiseAbs()).maxCoeff();
  const double gamma = (size > 0 ? size : 1) * std::pow(10, random.uniform(-7, 0));
  const saddle::Lasso lasso{stored_as(a, random.integer(0, 4)), b, gamma,
                            fit ? saddle::Intercept::fit : saddle::Intercept::none};
  const auto result = solve(lasso, options);

  Audit audit{result.status};
  const Wide z = widen(result.coefficients);
  const Wide y = widen(result.y);
  const Wide misfit = (widen(a) * z - widen(b)).array() + result.intercept;
  const Wide excess = (widen(a).transpose() * y).cwiseAbs().array() - gamma;
  audit.require(
      (excess.array() <= 1e-14L * (widen(a).cwiseAbs().transpose() * y.cwiseAbs()).array()).all(),
      "y is in the dual polytope");
  audit.require(!fit || std::abs(y.sum()) <= 1e-14L * y.cwiseAbs().sum(), "y sums to 0");
  const long double upper = misfit.squaredNorm() / 2 + gamma * z.cwiseAbs().sum();
  const long double lower = std::max(0.0L, -(widen(b) + y / 2).cwiseProduct(y).sum());
  const long double terms = (widen(a).cwiseAbs() * z.cwiseAbs() + widen(b).cwiseAbs()).norm();
  audit.bounds(result, lower, upper, upper, terms * (misfit.norm() + y.norm() + 1e-15L * terms),
               options);
  return audit;
}

/// The largest <d, w> over lower <= w <= upper with sum 1, by filling the best entries first.
inline long double best_fill(const Wide& d, long double lower, long double upper) {
  std::vector<long double> sorted(d.data(), d.data() + d.size());
  std::sort(sorted.rbegin(), sorted.rend());
  long double left = 1 - lower * static_cast<long double>(d.size());
  long double total = lower * d.sum();
  for (const long double entry : sorted) {
    const long double taken = std::clamp(left, 0.0L, upper - lower);
    total += taken * entry;
    left -= taken;
  }
  return total;
}

inline Audit portfolio_trial(std::uint64_t seed, const saddle::Options& options) {
  Random random{seed};
  const double unit = random.scale(8);
  MatrixXd returns = awkward_matrix(random, 30);
  if (random.chance(0.3)) {
    for (auto column : returns.colwise()) column *= random.scale(2);
  }
  const auto n = returns.cols();
  const VectorXd mean = unit * random.vector(n);
  const MatrixXd nominal = unit * unit * (returns.transpose() * returns);
  const VectorXd rho = random.integer(0, 2) * unit / 4 * random.vector(n).cwiseAbs();
  const double eta = random.chance(0.2) ? 0 : random.uniform(0, 0.9);
  const double gamma = random.scale(3) / unit;
  const double lower = random.chance(0.5) ? 0 : -random.uniform(0, 2);
  const double upper = random.chance(0.5) ? 1 : random.uniform(1, 3) / static_cast<double>(n);
  const auto result = solve(
      saddle::RobustMarkowitz{mean, nominal, rho, eta, gamma, saddle::BoxWithSum{lower, upper}},
      options);

  Audit audit{result.status};
  const Wide w = widen(result.weights);
  const Wide s = widen(nominal).diagonal().cwiseSqrt();
  const Wide sigma = widen(result.covariance);
  audit.require(w.minCoeff() >= lower && w.maxCoeff() <= upper && std::abs(w.sum() - 1) < 1e-12L,
                "the weights are feasible");
  audit.require(((result.mean - mean).cwiseAbs() - rho).maxCoeff() <= 1e-14 * unit,
                "the mean is feasible");
  const Wide outer = s * s.transpose();
  audit.require(((sigma - widen(nominal)).cwiseAbs() - (eta + 1e-14L) * outer).maxCoeff() <= 0,
                "the covariance is near the nominal one");
  Wide ridged = sigma;
  ridged.diagonal().array() += 1e-13L * s.array().square() + 1e-300L;
  audit.require(ridged.llt().info() == Eigen::Success, "the covariance is semidefinite");

  const auto inner = [](const Wide& u, const Wide& v) { return u.cwiseProduct(v).sum(); };
  const long double gain = inner(widen(mean), w);
  const long double penalty = inner(widen(rho), w.cwiseAbs());
  const long double spread = inner(s, w.cwiseAbs());
  const long double risk = gamma * (inner(w, widen(nominal) * w) + eta * spread * spread);
  const Wide slope = widen(result.mean) - 2 * gamma * sigma * w;
  const long double best = gamma * inner(w, sigma * w) + best_fill(slope, lower, upper);
  const long double terms = (unit + gamma * spread * s.maxCoeff()) * static_cast<long double>(n);
  audit.bounds(result, gain - penalty - risk, best, std::abs(gain) + penalty + risk, terms,
               options);
  return audit;
}

}  // namespace testing
