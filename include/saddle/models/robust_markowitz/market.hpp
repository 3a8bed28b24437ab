// A robust portfolio problem in its reduced form, where the worst case is known in closed form.
#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <type_traits>

#include "saddle/core/problem.hpp"
#include "saddle/core/result.hpp"
#include "saddle/core/rounding.hpp"
#include "saddle/core/vector_ops.hpp"
#include "saddle/models/robust_markowitz/covariance_set.hpp"

namespace saddle::detail {

/// A perturbation u in [-1, 1]^n stands for the market with the means mean - rho u and the
/// covariance nominal + eta (s u)(s u)'. Products are entrywise, and s holds the standard
/// deviations. The worst case for weights w is u = sign(w). With an ellipsoid of means, u is
/// followed by the shortfall: n entries that say how far the ellipsoid lowers each mean.
template <class Scalar>
struct Market {
  using Vector = Eigen::VectorX<Scalar>;

  Vector mean;
  Vector rho;
  CovarianceSet<Scalar> covariances;
  Scalar gamma;
  Scalar kappa = 0;

  /// A value below this share of its terms is near 0, and is measured against them.
  static constexpr Scalar fair_share = Scalar{1} / 16;
  /// A constant added to all means changes no portfolio, so it raises the scale only by this share.
  static constexpr Scalar least_share = std::is_same_v<Scalar, float> ? 0x1p-6 : 0x1p-20;

  /// The least nonzero magnitude of a mean or its uncertainty; 0 if there is none.
  [[nodiscard]] Scalar least_return() const {
    Scalar least = infinity<Scalar>;
    for (Index i = 0; i < assets(); ++i) {
      for (const Scalar size : {std::abs(mean(i)), rho(i)}) {
        if (size > 0) least = std::min(least, size);
      }
    }
    return std::isfinite(least) ? least : 0;
  }

  [[nodiscard]] Index assets() const { return mean.size(); }

  /// Returns the product nominal w, skipping the weights that are 0.
  [[nodiscard]] Vector exposures(const Vector& w) const {
    Vector product = Vector::Zero(assets());
    for (Index j = 0; j < assets(); ++j) {
      if (w(j) != 0) product += w(j) * covariances.nominal().col(j);
    }
    return product;
  }

  /// The worst fall of the means in the ellipsoid is kappa Sigma w / sqrt(w'Sigma w + smoothing^2).
  /// Smoothing makes it continuous where there is no risk.
  [[nodiscard]] Vector shortfall(const Vector& w, const Vector& exposure,
                                 Scalar smoothing = 0) const {
    const Scalar deviation = std::hypot(deviation_of(w, exposure), smoothing);
    return deviation > 0 ? Vector{(kappa / deviation) * exposure} : zeros_like(w);
  }

  static Scalar deviation_of(const Vector& w, const Vector& exposure) {
    return std::sqrt(std::max(dot(w, exposure), Scalar{0}));
  }

  [[nodiscard]] Vector with_shortfall(const Vector& perturbation, const Vector& shortfall) const {
    if (kappa == 0) return perturbation;
    Vector both(2 * assets());
    both << perturbation, shortfall;
    return both;
  }

  /// The gradient of the worst-case penalty rho'|w| + gamma eta (s'|w|)^2 with respect to |w|.
  [[nodiscard]] Vector kinks(const Vector& w) const {
    const Vector& s = covariances.deviations();
    return rho + (2 * gamma * covariances.eta() * dot(s, w.cwiseAbs())) * s;
  }

  /// Completes a certificate from f(x, w) and the best that any weights do against x.
  [[nodiscard]] Certificate<Scalar> certificate(const Vector& w, const Vector& exposure,
                                                Scalar value, Scalar upper) const {
    const Scalar gain = dot(mean, w);
    const Scalar penalty = dot(rho, w.cwiseAbs()) + kappa * deviation_of(w, exposure);
    const Scalar spread = dot(covariances.deviations(), w.cwiseAbs());
    const Scalar risk = gamma * (dot(w, exposure) + covariances.eta() * spread * spread);
    const Scalar lower = gain - penalty - risk;
    const Scalar terms = std::abs(gain) + penalty + std::abs(risk);
    Scalar scale = std::min(terms, std::max(std::abs(lower), fair_share * terms));
    if (w.sum() != 0 && upper - lower > step_rounding<Scalar> * terms) {
      const Scalar excess = dot((mean.array() - gain / w.sum()).abs().matrix(), w.cwiseAbs());
      scale = std::min(scale, std::max(excess + penalty + std::abs(risk), least_share * scale));
    }
    if (terms <= upper - lower)
      scale = std::max(scale, fair_share * least_return());  // as with cash
    return {.value = value,
            .lower_bound = lower,
            .upper_bound = upper,
            .error = relative(upper - lower, scale)};
  }
};

/// An upper bound on max q(v) - q(w) over the set, for a concave q with this gradient at w. A
/// wide set needs `curvature()`, a c with q(v) <= q(w) + <gradient, v - w> - c |v - w|^2.
template <class Set, class Vector, class Curvature>
typename Vector::Scalar suboptimality_bound(const Set& set, const Vector& w, const Vector& gradient,
                                            const Curvature& curvature) {
  const auto linear = support_of(set, gradient) - dot(gradient, w);
  const auto c = curvature();
  if (!(c > 0)) return linear;
  const Vector move = projected(set, Vector{w + gradient / (2 * c)}) - w;
  return std::min(linear, std::max(dot(gradient, move) - c * squared_norm(move), decltype(c){0}));
}

/// Whether the set allows such leverage that its support would magnify the rounding of a gradient.
template <class Set, class Vector, class Scalar = typename Vector::Scalar>
bool is_wide(const Set& set, const Vector& shape) {
  constexpr Scalar most_leverage = 1024;  // costs the support about three digits
  const Scalar budget = projected(set, zeros_like(shape)).cwiseAbs().sum();
  const Vector probe = probe_like(shape, 0);
  const Scalar width = support_of(set, probe) + support_of(set, Vector{-probe});
  return !(width <=
           most_leverage * static_cast<Scalar>(shape.size()) * std::max(budget, Scalar{1}));
}

/// A lower bound on the smallest eigenvalue, which allows for rounding.
template <class Scalar>
Scalar proven_curvature(const Eigen::MatrixX<Scalar>& covariance) {
  constexpr Scalar accuracy = Scalar{1} / 8;  // a coarse bound loosens the gap only a little
  return smallest_eigenvalue(covariance, accuracy) - step_rounding<Scalar> * covariance.trace();
}

/// Certifies a perturbation and weights, in time quadratic in the assets.
template <class Scalar, class Set>
class PortfolioCertifier {
 public:
  using Vector = Eigen::VectorX<Scalar>;

  PortfolioCertifier(const Market<Scalar>& market, const Set& set)
      : market_(market), set_(set), is_wide_(is_wide(set, market.mean)) {
    if (!is_wide_) return;
    curvature_ = market.gamma * proven_curvature(market.covariances.nominal());
    require(curvature_ > 0 || is_bounded(set, market.mean),
            "gamma times the smallest eigenvalue of the covariance",
            std::max(curvature_, Scalar{0}), "positive when the weights are unbounded");
  }

  Certificate<Scalar> operator()(const Vector& perturbation, const Vector& w,
                                 const Vector& exposure) const {
    Vector mean = market_.mean - market_.rho.cwiseProduct(perturbation.head(w.size()));
    if (perturbation.size() > w.size()) mean -= perturbation.tail(w.size());
    const Vector skew = market_.covariances.deviations().cwiseProduct(perturbation.head(w.size()));
    const Vector risk =
        market_.gamma * (exposure + (market_.covariances.eta() * dot(skew, w)) * skew);
    const Scalar value = dot(mean - risk, w);
    Vector gradient = mean - 2 * risk;
    if (is_wide_) equalise(gradient, w);
    const Scalar suboptimality = suboptimality_bound(set_, w, gradient, [&] { return curvature_; });
    return market_.certificate(w, exposure, value, value + suboptimality);
  }

 private:
  /// At the optimum the weights that no limit holds have equal gradients. Those that differ from
  /// the largest weight's by rounding alone are made equal, before a wide set can magnify it.
  void equalise(Vector& gradient, const Vector& w) const {
    Index largest = 0;
    w.cwiseAbs().maxCoeff(&largest);
    const Vector& s = market_.covariances.deviations();
    const Vector terms =
        market_.mean.cwiseAbs() + market_.rho + (4 * market_.gamma * dot(s, w.cwiseAbs())) * s;
    for (Index i = 0; i < w.size(); ++i) {
      const Scalar rounding = step_rounding<Scalar> * (terms(i) + terms(largest));
      if (std::abs(gradient(i) - gradient(largest)) <= rounding) gradient(i) = gradient(largest);
    }
  }

  const Market<Scalar>& market_;
  const Set& set_;
  bool is_wide_;
  Scalar curvature_ = 0;
};

}  // namespace saddle::detail
