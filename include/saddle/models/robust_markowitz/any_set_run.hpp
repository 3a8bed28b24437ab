// The method for weights in a set of the user's choice: the Halpern iteration.
#pragma once

#include <Eigen/Core>
#include <Eigen/Eigenvalues>
#include <algorithm>
#include <cmath>

#include "saddle/core/result.hpp"
#include "saddle/models/robust_markowitz/market.hpp"
#include "saddle/solvers/driver.hpp"
#include "saddle/solvers/halpern/run.hpp"

namespace saddle::detail {

/// The loss is -mean'w + curvature |Rw|^2 / 2 + radius |Rw| + h(w), where R'R is a multiple of
/// Sigma and h(w) = rho'|w| + gamma eta (s'|w|)^2. So K stacks R on a multiple of the identity. The
/// first block of the dual point gives the move in the ellipsoid, and the second the perturbation.
template <class Scalar, class Set>
class AnySetPortfolio {
 public:
  using Vector = Eigen::VectorX<Scalar>;

  AnySetPortfolio(const Market<Scalar>& market, const Set& set)
      : market_(market), set_(set), certifier_(market, set), n_(market.assets()) {
    const Eigen::SelfAdjointEigenSolver<Eigen::MatrixX<Scalar>> eigen{market.covariances.nominal()};
    const Scalar multiple = market.gamma > 0 || market.kappa == 0 ? 2 * market.gamma : 1;
    if (market.kappa > 0)
      curvature_ = 2 * market.gamma / multiple, radius_ = market.kappa / std::sqrt(multiple);
    const Vector roots = (multiple * eigen.eigenvalues()).cwiseMax(Scalar{0}).cwiseSqrt();
    root_ = Operator<Scalar>{roots.asDiagonal() * eigen.eigenvectors().transpose()};
    const Scalar linear_size = std::sqrt(max_norm(market.mean) + max_norm(market.rho));
    identity_scale_ =
        std::max({roots.maxCoeff() / 2, linear_size, std::numeric_limits<Scalar>::min()});
    norm_of_k_ = std::hypot(roots.maxCoeff(), identity_scale_);
  }

  /// Returns the perturbation as x and the weights as y.
  Result<Vector> solve(const Vector& perturbation, const Vector& w, Driver& driver) const {
    Vector dual(2 * n_);
    dual << times(root_, w), market_.kinks(w).cwiseProduct(perturbation.head(n_)) / identity_scale_;
    const auto certify = [&](const Vector& weights, const Vector& y) {
      return certifier_(perturbation_of(weights, y), weights, market_.exposures(weights));
    };
    const auto build = [&](const Vector& x, const Vector& y) {
      return make_halpern<Scalar>(
          products(), norm_of_k_,
          [this](Vector& p, Scalar step) { p += step * market_.mean, set_.project(p); },
          [this](Vector& p, Scalar step) { dual_prox(p, step); }, x, y,
          static_cast<double>(identity_scale_));
    };
    HalpernRun<Scalar> method{w, dual, certify, build, driver};
    Result<Vector> result = driver.run(method, {Method::pdhg});
    result.y = perturbation_of(result.x, result.y);
    result.x.swap(result.y);
    return result;
  }

 private:
  [[nodiscard]] Products<Scalar> products() const {
    const auto forward = [this](const Vector& w, Vector& out) {
      root_.apply(w, out.head(n_));
      out.tail(n_) = identity_scale_ * w;
    };
    const auto adjoint = [this](const Vector& y, Vector& out) {
      root_.apply_transpose(y.head(n_), out);
      out += identity_scale_ * y.tail(n_);
    };
    return {2 * n_, n_, forward, adjoint};
  }

  [[nodiscard]] Vector perturbation_of(const Vector& w, const Vector& y) const {
    Vector perturbation =
        (identity_scale_ * y.tail(n_)).binaryExpr(market_.kinks(w), [](Scalar dual, Scalar kink) {
          return kink > 0 ? std::clamp(dual / kink, Scalar{-1}, Scalar{1}) : 0;
        });
    if (radius_ == 0) return perturbation;
    const Vector move = y.head(n_) / std::max(norm(y.head(n_)) / radius_, Scalar{1});
    return market_.with_shortfall(perturbation, transpose_times(root_, move));
  }

  /// The conjugate of h clips to rho + t s, where t = 2 gamma eta s'|v| for the v that the clipping
  /// leaves over. Newton's method finds t from below, in finitely many steps.
  void dual_prox(Vector& y, Scalar step) const {
    if (const Scalar length = norm(y.head(n_)); length > radius_) {
      y.head(n_) *= (radius_ + (length - radius_) * curvature_ / (curvature_ + step)) / length;
    }
    const auto s = market_.covariances.deviations().array();
    auto subgradient = y.tail(n_).array();
    subgradient *= identity_scale_;
    const Scalar coupling =
        2 * market_.gamma * market_.covariances.eta() / (step * identity_scale_ * identity_scale_);
    Scalar t = 0;
    for (Scalar before = -1; t > before;) {
      before = t;
      const auto excess = subgradient.abs() - market_.rho.array();
      const auto active = (excess > before * s).template cast<Scalar>() * s;
      t = coupling * (active * excess).sum() / (1 + coupling * (active * s).sum());
    }
    subgradient = subgradient.min(market_.rho.array() + t * s).max(-market_.rho.array() - t * s) /
                  identity_scale_;
  }

  const Market<Scalar>& market_;
  const Set& set_;
  PortfolioCertifier<Scalar, Set> certifier_;
  Index n_;
  Operator<Scalar> root_;
  Scalar curvature_ = 1;
  Scalar radius_ = 0;
  Scalar identity_scale_;
  Scalar norm_of_k_;
};

}  // namespace saddle::detail
