// A robust portfolio problem in its reduced form, where the worst case is known in closed form.
#pragma once

#include <Eigen/Core>
#include <cmath>

#include "saddle/core/problem.hpp"
#include "saddle/core/result.hpp"
#include "saddle/core/vector_ops.hpp"
#include "saddle/models/robust_markowitz/covariance_set.hpp"

namespace saddle::detail {

/// A tilt u in [-1, 1]^n stands for the feasible mean - rho u and nominal + eta (s u)(s u)', with
/// entrywise products. The worst case for weights w is u = sign(w).
template <class Scalar>
struct Market {
  using Vector = Eigen::VectorX<Scalar>;

  Vector mean;
  Vector rho;
  CovarianceSet<Scalar> covariances;
  Scalar gamma;

  [[nodiscard]] Index assets() const { return mean.size(); }

  /// nominal w, skipping the weights that are 0.
  [[nodiscard]] Vector exposures(const Vector& w) const {
    Vector product = Vector::Zero(assets());
    for (Index j = 0; j < assets(); ++j) {
      if (w(j) != 0) product += w(j) * covariances.nominal().col(j);
    }
    return product;
  }

  /// What the worst case charges for a little more of each weight's magnitude.
  [[nodiscard]] Vector kinks(const Vector& w) const {
    const Vector& s = covariances.deviations();
    return rho + (2 * gamma * covariances.eta() * dot(s, w.cwiseAbs())) * s;
  }

  /// Completes a certificate from f(x, w) and the best that any weights do against x.
  [[nodiscard]] Certificate<Scalar> certificate(const Vector& w, const Vector& exposure,
                                                Scalar value, Scalar upper) const {
    const Scalar gain = dot(mean, w);
    const Scalar penalty = dot(rho, w.cwiseAbs());
    const Scalar spread = dot(covariances.deviations(), w.cwiseAbs());
    const Scalar risk = gamma * (dot(w, exposure) + covariances.eta() * spread * spread);
    const Scalar lower = gain - penalty - risk;
    Scalar unit = std::abs(gain) + penalty + std::abs(risk);
    if (unit == 0) unit = max_norm(mean) + max_norm(rho);  // nothing is held, or only cash
    return {.value = value,
            .lower_bound = lower,
            .upper_bound = upper,
            .error = relative(upper - lower, unit)};
  }
};

/// An upper bound on max q(v) - q(w) over the set, for a concave q with this gradient at w. An
/// unbounded set needs `curvature()`, a c with q(v) <= q(w) + <gradient, v - w> - c |v - w|^2.
template <class Set, class Vector, class Curvature>
typename Vector::Scalar room_to_improve(const Set& set, const Vector& w, const Vector& gradient,
                                        const Curvature& curvature) {
  const auto linear = support_of(set, gradient) - dot(gradient, w);
  if (std::isfinite(linear)) return linear;
  const auto c = curvature();
  if (!(c > 0)) return linear;
  const Vector move = projected(set, Vector{w + gradient / (2 * c)}) - w;
  return dot(gradient, move) - c * squared_norm(move);
}

/// The smallest eigenvalue, less its rounding.
template <class Scalar>
Scalar proven_curvature(const Eigen::MatrixX<Scalar>& covariance) {
  return smallest_eigenvalue(covariance) - 16 * epsilon<Scalar> * covariance.trace();
}

/// Certifies a tilt and weights, in time quadratic in the assets.
template <class Scalar, class Set>
class TiltGauge {
 public:
  using Vector = Eigen::VectorX<Scalar>;

  TiltGauge(const Market<Scalar>& market, const Set& set) : market_(market), set_(set) {
    if (is_bounded(set, market.mean)) return;
    curvature_ = market.gamma * proven_curvature(market.covariances.nominal());
    require(curvature_ > 0, "gamma times the smallest eigenvalue of the covariance",
            std::max(curvature_, Scalar{0}), "positive when the weights are unbounded");
  }

  Certificate<Scalar> operator()(const Vector& tilt, const Vector& w,
                                 const Vector& exposure) const {
    const Vector mean = market_.mean - market_.rho.cwiseProduct(tilt);
    const Vector skew = market_.covariances.deviations().cwiseProduct(tilt);
    const Vector risk =
        market_.gamma * (exposure + (market_.covariances.eta() * dot(skew, w)) * skew);
    const Scalar value = dot(mean - risk, w);
    const Scalar room =
        room_to_improve(set_, w, Vector{mean - 2 * risk}, [&] { return curvature_; });
    return market_.certificate(w, exposure, value, value + room);
  }

 private:
  const Market<Scalar>& market_;
  const Set& set_;
  Scalar curvature_ = 0;
};

}  // namespace saddle::detail
