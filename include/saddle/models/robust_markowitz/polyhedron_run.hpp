// The method for weights under linear constraints: quasi-Newton steps along the binding ones.
#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <cstdint>
#include <memory>

#include "saddle/models/robust_markowitz/market.hpp"
#include "saddle/prox/scaled/make_term.hpp"
#include "saddle/prox/scaled/polyhedron.hpp"
#include "saddle/sets/polyhedron/projection.hpp"
#include "saddle/solvers/driver.hpp"
#include "saddle/solvers/quasi_newton/minimiser.hpp"

namespace saddle::detail {

/// In Segments z, both the size of each weight and the turnover are linear, so the worst-case loss
/// is smooth. X is the perturbation and Y the weights.
template <class Scalar>
class PolyhedronPortfolio {
 public:
  using X = Eigen::VectorX<Scalar>;
  using Y = X;
  using Wide = AtLeastDouble<Scalar>;

  /// The start w must lie in the set.
  PolyhedronPortfolio(const Market<Scalar>& market, const Description<Wide>& set, const Y& w,
                      const Driver& driver)
      : market_(market),
        driver_(driver),
        segments_(set,
                  widened(market.rho + market.covariances.eta() * market.covariances.deviations())),
        has_kinks_(widened(market.rho + market.covariances.eta() * market.covariances.deviations())
                       .cwiseSign()),
        set_{segments_, segments_.constraints().with_implied_bounds(), PolyhedralSet<Wide>{set},
             zeros_like(segments_.constraints().row_lower), segments_.filled(widened(w))},
        projector_(segments_.constraints()),
        certifier_(market, set_),
        term_(std::make_unique<Projector<Wide>>(segments_.constraints())),
        minimiser_(term_, [this](Tangent<Wide>& at) { evaluate(at); }) {
    smoothing_ = market.covariances.deviations().mean() * w.cwiseAbs().sum() /
                 (sharpening * sharpening * sharpening);
    minimiser_.move_to(flattened(set_.z));
    restart();
  }

  PolyhedronPortfolio(const PolyhedronPortfolio&) = delete;
  PolyhedronPortfolio& operator=(const PolyhedronPortfolio&) = delete;
  ~PolyhedronPortfolio() = default;

  /// One projected gradient step gives the rows' multipliers. A weight of 0 gets the perturbation
  /// at which buying and selling it have equal reduced costs.
  Certificate<Scalar> assess() {
    set_.z = as_vector(minimiser_.here().point);
    const Vector gradient = as_vector(minimiser_.here().gradient);
    projector_.aim(set_.z, steps_);
    projector_.solve(-steps_.cwiseProduct(gradient));
    set_.multipliers = projector_.multipliers();
    const Vector reduced = gradient + transpose_times(borrow(set_.implied.rows), set_.multipliers);
    X perturbation = w_.cwiseSign();
    const X kinks = market_.kinks(w_);
    for (Index k = 0, first = 0; k < segments_.size(); ++k) {
      const auto& [entry, start, direction] = segments_[k];
      if (segments_[first].entry != entry) first = k;
      if (w_(entry) != 0 || start != 0 || kinks(entry) == 0) continue;
      const Wide balance =
          k == first ? direction : (reduced(k) - reduced(first)) / (2 * kinks(entry));
      perturbation(entry) = static_cast<Scalar>(std::clamp(balance, Wide{-1}, Wide{1}));
    }
    perturbation_ =
        market_.with_shortfall(perturbation, market_.shortfall(w_, exposure_, smoothing_));
    const Certificate<Scalar> certificate = certifier_(perturbation_, w_, exposure_);
    gap_ = certificate.upper_bound - certificate.lower_bound;
    if (certificate.error < least_error_ / 2) {
      least_error_ = certificate.error;
      last_gain_ = steps_taken_;
      restarts_ = 0;
    }
    return certificate;
  }

  void store(X& perturbation, Y& w) const { perturbation = perturbation_, w = w_; }

  Advance advance(std::int64_t most) {
    if (is_stuck_ || steps_taken_ - last_gain_ > least_patience + steps_taken_ / 2) {
      if (++restarts_ > most_restarts) return {.verdict = Status::iteration_limit};
      restart();
    }
    const Scalar deviation = Market<Scalar>::deviation_of(w_, exposure_);
    const Scalar smoothing_error =
        deviation - deviation * (deviation / std::hypot(deviation, smoothing_));
    if (gap_ < 2 * market_.kappa * smoothing_error) {  // the smoothing is most of the gap
      smoothing_ /= sharpening;
      minimiser_.move_to(minimiser_.here().point);
      restart();
    }
    Advance done;
    for (; done.iterations < std::min(most, batch) && !is_stuck_; ++done.iterations) {
      if (done.iterations > 0 && driver_.out_of_time()) break;
      is_stuck_ = !(minimiser_.plan() > 0 && minimiser_.step());
    }
    steps_taken_ += done.iterations;
    return done;
  }

 private:
  using Vector = Eigen::VectorX<Wide>;

  /// A check costs about one step.
  static constexpr std::int64_t batch = 8;
  /// A run restarts if its error has not halved for this many steps plus half of all so far.
  static constexpr std::int64_t least_patience = 256;
  /// A run that stalls this often has only rounding left.
  static constexpr int most_restarts = 3;

  /// The smoothing starts at a typical deviation over the cube of this, and falls by it each time.
  static constexpr Scalar sharpening = 16;
  /// Where risk gives no curvature, a first step spans about this many times the portfolio.
  static constexpr Scalar return_curvature_divisor = 64;

  /// The set, with the support that the present multipliers prove.
  struct SetWithMultipliers {
    const Segments<Wide>& segments;
    LinearConstraints<Wide> implied;
    mutable PolyhedralSet<Wide> whole;
    Vector multipliers, z;

    void project(Y& w) const {
      whole.point() = widened(w);
      whole.project();
      w = whole.point().template cast<Scalar>();
    }

    [[nodiscard]] Scalar support(const Y& d) const {
      const Vector wide = widened(d);
      return static_cast<Scalar>(dot(wide, segments.anchor()) +
                                 implied.support_bound(segments.gradient_of(wide), multipliers, z));
    }
  };

  static Vector widened(const X& v) { return v.template cast<Wide>(); }

  /// The first metric is each asset's own curvature, and enough besides to keep a step in scale.
  void restart() {
    const X& s = market_.covariances.deviations();
    const Scalar size = std::max(w_.cwiseAbs().sum(), std::numeric_limits<Scalar>::min());
    const Scalar deviation = std::hypot(Market<Scalar>::deviation_of(w_, exposure_), smoothing_);
    const Scalar risk_curvature =
        2 * market_.gamma + (deviation > 0 ? market_.kappa / deviation : 0);
    const Scalar return_curvature =
        (max_norm(X{market_.mean.array() - market_.mean.mean()}) + max_norm(market_.rho)) / size /
        return_curvature_divisor;
    const X curvature =
        (risk_curvature * s.cwiseAbs2()).array() +
        std::max(return_curvature, risk_curvature * s.squaredNorm() * epsilon<Scalar>);
    const Vector diagonal = segments_.gradient_of(widened(curvature)).cwiseAbs();
    steps_ = (diagonal.array() > 0).select(diagonal.cwiseInverse(), 1);
    minimiser_.reset_metric(1 / flattened(steps_), zeros_like(flattened(steps_)));
    last_gain_ = steps_taken_;
    is_stuck_ = false;
  }

  void evaluate(Tangent<Wide>& at) {
    const Vector z = as_vector(at.point);
    Vector wide;
    segments_.to_point(z, wide);
    w_ = wide.template cast<Scalar>();
    exposure_ = market_.exposures(w_);
    Vector sizes = segments_.anchor().cwiseAbs();
    for (Index k = 0; k < z.size(); ++k)
      sizes(segments_[k].entry) += has_kinks_(segments_[k].entry) * z(k);
    const Vector s = widened(market_.covariances.deviations());
    const Wide spread = dot(s, sizes);
    const Wide skew = market_.gamma * market_.covariances.eta() * spread;
    const Vector kinks = widened(market_.rho) + skew * s;
    const Vector risk = widened(market_.gamma * exposure_);
    const Scalar deviation = std::hypot(Market<Scalar>::deviation_of(w_, exposure_), smoothing_);
    at.value =
        dot(risk - widened(market_.mean), wide) + dot(kinks, sizes) + market_.kappa * deviation;
    const Vector gradient =
        2 * risk + widened(market_.shortfall(w_, exposure_, smoothing_) - market_.mean);
    at.gradient = flattened(segments_.gradient_of(gradient, kinks + skew * s));
  }

  const Market<Scalar>& market_;
  const Driver& driver_;
  Segments<Wide> segments_;
  Vector has_kinks_;
  SetWithMultipliers set_;
  Projector<Wide> projector_;
  PortfolioCertifier<Scalar, SetWithMultipliers> certifier_;
  PolyhedronTerm<Wide, Projector<Wide>> term_;
  Minimiser<Wide> minimiser_;
  Vector steps_;
  Y w_;  // where the loss was last evaluated
  X exposure_, perturbation_;
  Scalar smoothing_ = 0;  // rounds off the ellipsoid's kink at a riskless portfolio
  Scalar gap_ = infinity<Scalar>;
  Scalar least_error_ = infinity<Scalar>;
  std::int64_t steps_taken_ = 0;
  std::int64_t last_gain_ = 0;
  int restarts_ = 0;
  bool is_stuck_ = false;
};

template <class Scalar>
Result<Eigen::VectorX<Scalar>> solve_on_polyhedron(const Market<Scalar>& market,
                                                   const Description<AtLeastDouble<Scalar>>& set,
                                                   const Eigen::VectorX<Scalar>& w,
                                                   Driver& driver) {
  PolyhedronPortfolio<Scalar> method{market, set, w, driver};
  return driver.run(method, {Method::quasi_newton});
}

#ifdef SADDLE_COMPILED
extern template Result<Eigen::VectorXd> solve_on_polyhedron(const Market<double>&,
                                                            const Description<double>&,
                                                            const Eigen::VectorXd&, Driver&);
#endif

}  // namespace saddle::detail
