// Markowitz portfolios against the worst mean and covariance near the nominal ones.
#pragma once

#include <Eigen/Core>
#include <concepts>
#include <cstdint>
#include <type_traits>
#include <utility>

#include "saddle/core/concepts.hpp"
#include "saddle/core/errors.hpp"
#include "saddle/core/problem.hpp"
#include "saddle/core/result.hpp"
#include "saddle/models/robust_markowitz/covariance_set.hpp"
#include "saddle/models/robust_markowitz/market.hpp"
#include "saddle/sets/box.hpp"
#include "saddle/sets/ellipsoid.hpp"
#include "saddle/sets/product.hpp"
#include "saddle/sets/simplex.hpp"

namespace saddle {

/// Stands for rho in a RobustMarkowitz whose means may also move by any d with
/// d' inverse(covariance) d <= kappa^2. That costs kappa sqrt(w' covariance w).
template <class Rho = double>
struct MeanEllipsoid {
  double kappa = 0;
  Rho rho{};
};

/// @cond INTERNAL
MeanEllipsoid(double) -> MeanEllipsoid<>;
template <class Rho>
MeanEllipsoid(double, Rho) -> MeanEllipsoid<detail::Stored<Rho>>;
/// @endcond

/// Where the means of a RobustMarkowitz may move. It is deduced from the argument rho.
enum class Means : std::uint8_t { box, box_and_ellipsoid };

namespace detail {

template <class Rho>
inline constexpr Means means_of = Means::box;
template <class Rho>
inline constexpr Means means_of<MeanEllipsoid<Rho>> = Means::box_and_ellipsoid;

}  // namespace detail

/// f((mu, Sigma), w) = mu'w - gamma w'Sigma w. The market x = (mu, Sigma) minimises, with
/// abs(mu - mean) <= rho and Sigma in a CovarianceSet. The weights y = w maximise. Read the parts
/// of x with `mean` and `covariance`. With a MeanEllipsoid, x ends with the move that is added to
/// mu.
template <std::floating_point Scalar = double,
          ConvexSet<Eigen::VectorX<Scalar>> WeightSet = Simplex, Means means = Means::box>
class RobustMarkowitz {
  static constexpr bool has_ellipsoid = means == Means::box_and_ellipsoid;

 public:
  using X = Eigen::VectorX<Scalar>;
  using Y = X;
  using Matrix = Eigen::MatrixX<Scalar>;

  /// `rho` is one number, one for each asset, or a MeanEllipsoid. `BoxWithSum{lower, upper}` as the
  /// set allows limits and shorting.
  template <class Rho>
    requires(detail::means_of<Rho> == means)
  RobustMarkowitz(Y mean, Matrix covariance, const Rho& rho, double eta, double gamma,
                  WeightSet weight_set = {})
      : market_{.mean = std::move(mean),
                .rho = per_asset(rho, covariance.rows()),
                .covariances = {std::move(covariance), eta},
                .gamma = static_cast<Scalar>(gamma)},
        weight_set_(std::move(weight_set)) {
    if constexpr (has_ellipsoid) {
      detail::require_non_negative("kappa", rho.kappa);
      market_.kappa = static_cast<Scalar>(rho.kappa);
    }
    detail::require_size("mean", market_.mean.size(), market_.rho.size(), "the covariance");
    detail::require_finite("mean", market_.mean);
    detail::require_non_negative("gamma", gamma);
    initial_weights_ = detail::projected(weight_set_, Y{Y::Zero(y_size())});
  }

  [[nodiscard]] const Y& nominal_mean() const { return market_.mean; }
  [[nodiscard]] const Matrix& nominal_covariance() const { return market_.covariances.nominal(); }
  [[nodiscard]] const Y& rho() const { return market_.rho; }
  [[nodiscard]] Scalar eta() const { return market_.covariances.eta(); }
  [[nodiscard]] Scalar gamma() const { return market_.gamma; }
  void set_gamma(double gamma) {
    detail::require_non_negative("gamma", gamma);
    market_.gamma = static_cast<Scalar>(gamma);
  }
  [[nodiscard]] Scalar kappa() const { return market_.kappa; }
  [[nodiscard]] Eigen::Index x_size() const {
    return y_size() * (y_size() + (has_ellipsoid ? 2 : 1));
  }
  [[nodiscard]] Eigen::Index y_size() const { return market_.assets(); }
  /// An ellipsoid makes it cost an eigendecomposition.
  [[nodiscard]] auto x_set() const {
    const Block box{y_size(), Box<Y>{market_.mean - market_.rho, market_.mean + market_.rho}};
    const Block covariances{y_size() * y_size(), market_.covariances};
    if constexpr (has_ellipsoid) {
      const Ellipsoid<Scalar> moves{nominal_covariance(), static_cast<double>(kappa())};
      return Product{box, covariances, Block{y_size(), moves}};
    } else {
      return Product{box, covariances};
    }
  }
  [[nodiscard]] const WeightSet& y_set() const { return weight_set_; }
  /// The nominal market.
  [[nodiscard]] X initial_x() const { return make_x(nominal_mean(), nominal_covariance()); }
  /// The weights nearest the origin: on a simplex, equal ones.
  [[nodiscard]] Y initial_y() const { return initial_weights_; }

  [[nodiscard]] X make_x(const Y& mu, const Matrix& sigma) const {
    detail::require_size("the mean", mu.size(), y_size(), "the assets");
    detail::require_size("the covariance", sigma.size(), y_size() * y_size(), "the assets");
    X x = X::Zero(x_size());
    x.head(y_size()) = mu;
    x.segment(y_size(), sigma.size()) = X::Map(sigma.data(), sigma.size());
    return x;
  }
  [[nodiscard]] Y mean(const X& x) const {
    Y mu(y_size());
    write_mean(checked(x), mu);
    return mu;
  }
  [[nodiscard]] Matrix covariance(const X& x) const { return sigma_of(x); }
  [[nodiscard]] Y weights(const Y& y) const { return y; }
  /// The market in which these weights do worst.
  [[nodiscard]] X worst_case(const Y& w) const {
    detail::require_size("the weights", w.size(), y_size(), "the assets");
    return perturbed_market(
        *this, market_.with_shortfall(w.cwiseSign(), market_.shortfall(w, market_.exposures(w))));
  }

  [[nodiscard]] Scalar value(const X& x, const Y& w) const {
    Y gradient(y_size());
    grad_y(x, w, gradient);
    return value_from(x, w, gradient);
  }

  void grad_x(const X& x, const Y& w, X& out) const {
    detail::require_sizes(*this, x, w);
    checked(out).head(y_size()) = w;
    if constexpr (has_ellipsoid) out.tail(y_size()) = w;
    auto sigma = sigma_of(out);
    for (Eigen::Index j = 0; j < y_size(); ++j) sigma.col(j) = -market_.gamma * (w(j) * w);
  }

  void grad_y(const X& x, const Y& w, Y& out) const {
    detail::require_sizes(*this, x, w);
    const auto sigma = sigma_of(x);
    write_mean(x, out);
    for (Eigen::Index j = 0; j < y_size(); ++j) {  // one pass for (Sigma + Sigma') w
      out -= (market_.gamma * w(j)) * sigma.col(j);
      out(j) -= market_.gamma * detail::dot(sigma.col(j), w);
    }
  }

  Scalar evaluate(const X& x, const Y& w, X& out_x, Y& out_y) const {
    grad_x(x, w, out_x);
    grad_y(x, w, out_y);
    return value_from(x, w, out_y);
  }

  /// After projecting the point: the lower bound is the weights' exact worst case, and the upper
  /// bound limits what any weights can do in the market x. The error is that of `solve`.
  [[nodiscard]] Certificate<Scalar> certify(const X& x, const Y& y) const {
    detail::require_start(*this, x, y);
    const X market = detail::projected(x_set(), x);
    const Y w = detail::projected(weight_set_, y);
    Y gradient(y_size());
    grad_y(market, w, gradient);
    const Scalar f = value_from(market, w, gradient);
    const Scalar suboptimality = detail::suboptimality_bound(weight_set_, w, gradient, [&] {
      const bool is_wide = detail::is_wide(weight_set_, w);
      return is_wide ? market_.gamma * detail::proven_curvature(covariance(market)) : 0;
    });
    return market_.certificate(w, market_.exposures(w), f, f + suboptimality);
  }

  /// @cond INTERNAL
  friend const detail::Market<Scalar>& market_of(const RobustMarkowitz& model) {
    return model.market_;
  }

  friend X perturbed_market(const RobustMarkowitz& model, const Y& whole) {
    const detail::Market<Scalar>& market = model.market_;
    const Y perturbation = whole.head(model.y_size());
    X x = X::Zero(model.x_size());
    if (whole.size() > perturbation.size())
      x.tail(perturbation.size()) -= whole.tail(perturbation.size());
    x.head(perturbation.size()) = market.mean - market.rho.cwiseProduct(perturbation);
    const Y skew = market.covariances.deviations().cwiseProduct(perturbation);
    auto sigma = model.sigma_of(x);
    for (Eigen::Index j = 0; j < perturbation.size(); ++j) {
      sigma.col(j) =
          model.nominal_covariance().col(j) + market.covariances.eta() * (skew(j) * skew);
    }
    return x;
  }
  /// @endcond

 private:
  template <class Rho>
  static Y per_asset(const Rho& rho, Eigen::Index assets) {
    if constexpr (detail::means_of<Rho> == Means::box_and_ellipsoid) {
      return per_asset(rho.rho, assets);
    } else if constexpr (std::is_arithmetic_v<Rho>) {
      detail::require_non_negative("rho", rho);
      return Y::Constant(assets, static_cast<Scalar>(rho));
    } else {
      Y values = rho;
      detail::require_size("rho", values.size(), assets, "the covariance");
      for (Eigen::Index i = 0; i < assets; ++i) {
        detail::require_non_negative(detail::entry_name("rho", i), values(i));
      }
      return values;
    }
  }

  template <class Point>
  Point& checked(Point& x) const {
    detail::require_size("x", x.size(), x_size(), "the problem");
    return x;
  }

  template <class Point>
  auto sigma_of(Point& x) const {
    return Matrix::Map(checked(x).data() + y_size(), y_size(), y_size());
  }

  void write_mean(const X& x, Y& out) const {
    out = x.head(y_size());
    if constexpr (has_ellipsoid) out += x.tail(y_size());
  }

  [[nodiscard]] Scalar value_from(const X& x, const Y& w, const Y& gradient) const {
    const Scalar moved = has_ellipsoid ? detail::dot(x.tail(y_size()), w) : 0;
    return (detail::dot(x.head(y_size()) + gradient, w) + moved) / 2;
  }

  detail::Market<Scalar> market_;
  WeightSet weight_set_;
  Y initial_weights_;
};

/// @cond INTERNAL
template <class Mean, class Covariance, class Rho>
RobustMarkowitz(Mean, Covariance, Rho, double, double)
    -> RobustMarkowitz<typename Mean::Scalar, Simplex, detail::means_of<Rho>>;
template <class Mean, class Covariance, class Rho, class WeightSet>
RobustMarkowitz(Mean, Covariance, Rho, double, double, WeightSet)
    -> RobustMarkowitz<typename Mean::Scalar, WeightSet, detail::means_of<Rho>>;
/// @endcond

}  // namespace saddle
