// A robust Markowitz problem with planted weights, in disguise.
#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <string>

#include "saddle/models/robust_markowitz.hpp"
#include "support/disguised_audit.hpp"

namespace testing::disguised_models {

/// Half allow shorting. Square roots enter the means, so the answer is exact only to rounding.
class DisguisedPortfolio {
 public:
  explicit DisguisedPortfolio(Draws& draws) {
    const bool shorting = draws.chance(0.5);
    plant_weights(draws, shorting);
    plant_market(draws, shorting);
    if (draws.applies("duplicates")) duplicate(draws);
    if (draws.applies("ruinous assets")) add_ruinous_assets(draws);
    if (draws.applies("loose limits")) {
      if (lower_ < std::min(0.0, w_.minCoeff())) lower_ = -draws.power(10, 50);
      if (upper_ > w_.maxCoeff() || (lower_ == 0 && upper_ == 1)) upper_ = draws.power(10, 50);
    }
    if (draws.applies("shift")) answer_.constant = draws.shift();
    mean_.array() += answer_.constant;
    if (draws.applies("units")) {
      const double of_mean = draws.unit();
      const double of_risk = std::pow(draws.unit(), 2);
      mean_ *= of_mean, rho_ *= of_mean, nominal_ *= of_risk, gamma_ *= of_mean / of_risk;
      answer_.rescale(of_mean);
    }
    if (draws.applies("budget")) {
      budget_ = draws.unit();
      w_ *= budget_, lower_ *= budget_, upper_ *= budget_, gamma_ /= budget_;
      answer_.rescale(budget_);
    }
    description_ = draws.describe(w_.size(), w_.size()) + (shorting ? ", shorting" : "");
  }

  [[nodiscard]] const std::string& description() const { return description_; }

  [[nodiscard]] saddle::RobustMarkowitzResult<double> solve(const saddle::Options& options) const {
    if (lower_ == 0 && upper_ == 1 && budget_ == 1) {
      return saddle::solve(saddle::RobustMarkowitz{mean_, nominal_, rho_, eta_, gamma_}, options);
    }
    const saddle::BoxWithSum limits{lower_, upper_, budget_};
    return saddle::solve(saddle::RobustMarkowitz{mean_, nominal_, rho_, eta_, gamma_, limits},
                         options);
  }

  [[nodiscard]] Audit audit(const saddle::RobustMarkowitzResult<double>& result,
                            double tolerance) const {
    Audit found = audit_status(result.status);
    answer_.judge(found, result, tolerance, std::abs(answer_.constant) * w_.lpNorm<1>() / budget_);
    if (result.status != saddle::Status::optimal) return found;
    const Wide w = widen(result.weights);
    found.require(w.minCoeff() >= lower_ && w.maxCoeff() <= upper_ &&
                      std::abs(w.sum() - budget_) <= 1e-12L * w.cwiseAbs().sum(),
                  "the weights are feasible");
    const VectorXd s = nominal_.diagonal().cwiseSqrt();
    const VectorXd room = rho_ + 1e-14 * (rho_ + mean_.cwiseAbs());
    const MatrixXd spread = (eta_ + 1e-12) * s * s.transpose();
    found.require(((result.mean - mean_).cwiseAbs() - room).maxCoeff() <= 0 &&
                      ((result.covariance - nominal_).cwiseAbs() - spread).maxCoeff() <= 0,
                  "the market is feasible");
    answer_.require_near(found, inner(unshifted(mean_), w) - charges(w), tolerance,
                         "what the weights guarantee");
    answer_.require_near(found, best_reply(unshifted(result.mean), widen(result.covariance)),
                         tolerance, "what the market concedes");
    return found;
  }

 private:
  /// Each limit either touches the weights or leaves room.
  void plant_weights(Draws& draws, bool shorting) {
    w_ = draws.shares(draws.integer(2, 12));
    if (shorting) {
      w_ += draws.shares(w_.size());
      w_ -= draws.shares(w_.size());
      lower_ = std::min(0.0, w_.minCoeff()) - (draws.chance(0.3) ? 0 : 1);
    }
    const double roomy = shorting ? w_.maxCoeff() + 1 : 1;
    upper_ = draws.chance(0.3) ? w_.maxCoeff() : roomy;
  }

  /// Chooses the means so that, in the weights' worst market, each asset's marginal gain is
  /// `level_` plus the multiplier of its limit.
  void plant_market(Draws& draws, bool shorting) {
    const Index n = w_.size();
    const MatrixXd returns = draws.eighths(draws.integer(1, 16), n);
    nominal_ = returns.transpose() * returns / 8;
    if (shorting || draws.chance(0.5)) nominal_.diagonal().array() += 0.125;
    rho_ = draws.eighths(n, 1).cwiseAbs() / 4;
    if (draws.chance(0.3)) rho_.setZero();
    eta_ = draws.chance(0.2) ? 0 : draws.integer(1, 7) / 8.0;
    gamma_ = draws.power(-3, 2);
    level_ = draws.integer(-8, 8) / 8.0;
    const VectorXd s = nominal_.diagonal().cwiseSqrt();
    const VectorXd doubt = rho_ + 2 * gamma_ * eta_ * s.dot(w_.cwiseAbs()) * s;
    mean_ = (2 * gamma_ * nominal_ * w_).array() + level_;
    for (Index i = 0; i < n; ++i) {
      mean_(i) += doubt(i) * (w_(i) == 0 ? draws.uniform(-1, 1) : std::copysign(1.0, w_(i)));
      if (w_(i) == lower_) mean_(i) -= draws.integer(0, 8) / 8.0;
      if (w_(i) == upper_) mean_(i) += draws.integer(0, 8) / 8.0;
    }
    const Wide w = widen(w_);
    answer_.value = static_cast<double>(inner(widen(mean_), w) - charges(w));
    const double played = mean_.cwiseAbs().dot(w_.cwiseAbs()) + static_cast<double>(charges(w));
    answer_.typical = played > 0 ? played : 1;
  }

  /// An asset that is not held. `covariances` ends with its variance.
  void add_asset(double mean, double rho, const VectorXd& covariances) {
    append_column(nominal_, covariances.head(w_.size()));
    append_row(nominal_, covariances);
    append(mean_, mean);
    append(rho_, rho);
    append(w_, 0);
  }

  /// A twin would lift a limit that binds, so such assets get none.
  void duplicate(Draws& draws) {
    for (int k = draws.integer(1, 3); k > 0; --k) {
      const Index i = draws.index(w_.size());
      if (w_(i) != 0 && (w_(i) == lower_ || w_(i) == upper_)) continue;
      VectorXd covariances = nominal_.col(i);
      append(covariances, nominal_(i, i));
      add_asset(mean_(i), rho_(i), covariances);
    }
  }

  /// Uncorrelated assets with a huge variance, a huge doubt or, if none can be shorted, a huge
  /// loss.
  void add_ruinous_assets(Draws& draws) {
    for (int k = draws.integer(1, 3); k > 0; --k) {
      const int kind = draws.integer(0, lower_ == 0 ? 2 : 1);
      const double ruin = draws.ruin();
      VectorXd covariances = VectorXd::Zero(w_.size() + 1);
      covariances(w_.size()) = kind == 0 ? ruin : 1;
      if (kind == 0) add_asset(level_, 0, covariances);
      if (kind == 1) add_asset(level_ + draws.integer(-4, 4), ruin, covariances);
      if (kind == 2) add_asset(-ruin, 0, covariances);
    }
  }

  [[nodiscard]] Wide unshifted(const VectorXd& mean) const {
    return widen(mean).array() - answer_.constant / budget_;
  }

  /// What the worst market takes from the nominal return of these weights.
  [[nodiscard]] long double charges(const Wide& w) const {
    const long double spread = inner(widen(nominal_).diagonal().cwiseSqrt(), w.cwiseAbs());
    return inner(widen(rho_), w.cwiseAbs()) +
           gamma_ * (inner(w, widen(nominal_) * w) + eta_ * spread * spread);
  }

  /// What trades between pairs of assets reach in a market, from the planted weights; never more
  /// than the best reply. A trade is at most the budget, so that no loose limit magnifies rounding.
  [[nodiscard]] long double best_reply(const Wide& mean, const Wide& covariance) const {
    const Wide curvature = 2 * gamma_ * covariance;
    Wide w = widen(w_);
    Wide slope = mean - curvature * w;
    for (int sweep = 0; sweep < 10; ++sweep) {
      for (Index i = 0; i < w.size(); ++i) {
        for (Index j = 0; j < w.size(); ++j) {
          const long double gain = slope(i) - slope(j);
          if (gain <= 0) continue;
          const long double bend = curvature(i, i) + curvature(j, j) - 2 * curvature(i, j);
          long double trade = std::min<long double>({upper_ - w(i), w(j) - lower_, budget_});
          if (bend * trade > gain) trade = gain / bend;
          w(i) += trade, w(j) -= trade;
          slope -= trade * (curvature.col(i) - curvature.col(j));
        }
      }
    }
    return inner(mean - curvature * w / 2, w);
  }

  VectorXd w_, mean_, rho_;
  MatrixXd nominal_;
  double eta_ = 0, gamma_ = 1, level_ = 0;
  double lower_ = 0, upper_ = 1, budget_ = 1;
  Answer answer_;
  std::string description_;
};

}  // namespace testing::disguised_models
