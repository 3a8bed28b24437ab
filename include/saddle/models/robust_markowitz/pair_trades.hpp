// The method for weights between limits: trades between two assets, and Newton steps.
#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <cstdint>
#include <utility>
#include <vector>

#include "saddle/core/result.hpp"
#include "saddle/core/rounding.hpp"
#include "saddle/core/vector_ops.hpp"
#include "saddle/linalg/factors/shrinking_cholesky.hpp"
#include "saddle/linalg/kernels/pack.hpp"
#include "saddle/models/robust_markowitz/market.hpp"
#include "saddle/sets/box_with_sum.hpp"
#include "saddle/solvers/driver.hpp"
#include "saddle/solvers/stall_watch.hpp"

namespace saddle::detail {

/// Minimises the worst-case loss gamma w'Sigma w - mean'w + rho'|w| + gamma eta (s'|w|)^2. An
/// iteration buys the cheapest asset and sells the one that gains most, as in sequential minimal
/// optimisation, in linear time. X is the perturbation and Y the weights.
template <class Scalar>
class PairTrades {
 public:
  using X = Eigen::VectorX<Scalar>;
  using Y = X;
  using Limits = BoxWithSum<X>;

  PairTrades(const Market<Scalar>& market, const Limits& limits, Y w, const Driver& driver)
      : market_(market),
        limits_(limits),
        certifier_(market, limits),
        driver_(driver),
        variances_(market.covariances.nominal().diagonal()),
        w_(std::move(w)),
        up_(w_.size()),
        down_(w_.size()) {
    // Projecting a point that is feasible up to rounding would only spoil its zeros.
    const bool within = w_ == w_.cwiseMax(limits.lower()).cwiseMin(limits.upper());
    if (!within || std::abs(surplus()) > sum_rounding<Scalar> * w_.cwiseAbs().sum()) {
      limits.project(w_);
    }
  }

  /// A weight of 0 gets the perturbation that puts its derivative nearest the budget's multiplier.
  Certificate<Scalar> assess() {
    exposure_ = market_.exposures(w_);
    update_derivatives();
    const Scalar buy = up_.minCoeff();
    const Scalar sell = down_.maxCoeff();
    const Scalar multiplier = std::isfinite(buy + sell) ? (buy + sell) / 2 : finite_of(buy, sell);
    perturbation_ = w_.cwiseSign();
    for (Index i = 0; i < w_.size(); ++i) {
      if (w_(i) != 0 || kinks_(i) == 0) continue;
      perturbation_(i) = std::clamp((multiplier - gradient_(i)) / kinks_(i), Scalar{-1}, Scalar{1});
      if (limits_.upper()(i) == 0) perturbation_(i) = -1;
      if (limits_.lower()(i) == 0) perturbation_(i) = 1;
    }
    const Certificate<Scalar> certificate = certifier_(perturbation_, w_, exposure_);
    error_ = certificate.error;
    return certificate;
  }

  void store(X& perturbation, Y& w) const { perturbation = perturbation_, w = w_; }

  Advance advance(std::int64_t most) {
    if (stall_.is_stalled(error_, at_rounding_)) return {.verdict = Status::iteration_limit};
    most = std::min<std::int64_t>(most, least_batch + w_.size() / assets_per_trade);
    Advance done;
    for (at_rounding_ = false; done.iterations < most && !at_rounding_; ++done.iterations) {
      if (done.iterations > 0 && driver_.out_of_time()) break;
      trade();
      savings_ += trade_cost * static_cast<double>(w_.size());
    }
    minimise_on_free_weights();
    restore_budget();
    return done;
  }

 private:
  /// A check takes quadratic time and a trade linear time, so a batch grows with the assets.
  static constexpr Index least_batch = 16;
  static constexpr Index assets_per_trade = 4;
  /// A trade costs this many operations for each asset.
  static constexpr double trade_cost = 20;
  /// Newton steps on n weights cost n^2 (newton_passes + n / cholesky_speed) operations.
  static constexpr double newton_passes = 4;
  static constexpr double cholesky_speed = 3 * Pack<Scalar>::size;
  /// A margin is the difference of two derivatives, and has the rounding of both.
  static constexpr Scalar margin_rounding = 2 * operation_rounding<Scalar>;
  /// The run ends after this many checks at which only rounding moved the weights.
  static constexpr std::int64_t stall_patience = 20;

  static Scalar finite_of(Scalar a, Scalar b) {
    if (std::isfinite(a)) return a;
    return std::isfinite(b) ? b : 0;
  }

  [[nodiscard]] Scalar surplus() const { return w_.sum() - static_cast<Scalar>(limits_.total()); }

  /// Gives the rounding in the sum to the weight that has most room for it.
  void restore_budget() {
    Index roomiest = 0;
    const X room = (w_ - limits_.lower()).cwiseMin(limits_.upper() - w_).cwiseMin(w_.cwiseAbs());
    if (room.maxCoeff(&roomiest) > std::abs(surplus())) w_(roomiest) -= surplus();
  }

  /// Computes the loss's right and left derivatives in each weight. They are infinite at a limit.
  void update_derivatives() {
    gradient_ = 2 * market_.gamma * exposure_ - market_.mean;
    kinks_ = market_.kinks(w_);
    for (Index i = 0; i < w_.size(); ++i) {
      const Scalar raised = gradient_(i) + (w_(i) >= 0 ? kinks_(i) : -kinks_(i));
      const Scalar lowered = gradient_(i) + (w_(i) > 0 ? kinks_(i) : -kinks_(i));
      up_(i) = w_(i) < limits_.upper()(i) ? raised : infinity<Scalar>;
      down_(i) = w_(i) > limits_.lower()(i) ? lowered : -infinity<Scalar>;
    }
  }

  /// The next limit, or 0, that a weight meets on its way up or down.
  [[nodiscard]] Scalar stop_of(Index i, bool rising) const {
    const Scalar limit = (rising ? limits_.upper() : limits_.lower())(i);
    return limit * w_(i) < 0 ? 0 : limit;
  }

  void move(Index i, Scalar to) {
    exposure_ += (to - w_(i)) * market_.covariances.nominal().col(i);
    w_(i) = to;
  }

  void trade() {
    update_derivatives();
    Index buy = 0;
    const Scalar cheapest = up_.minCoeff(&buy);
    const X& s = market_.covariances.deviations();
    const auto covariances = market_.covariances.nominal().col(buy);
    const Scalar skew = w_(buy) >= 0 ? s(buy) : -s(buy);
    const auto curvature_with = [&](Index j) {
      const Scalar skew_change = skew - (w_(j) > 0 ? s(j) : -s(j));
      const Scalar both = variances_(buy) + variances_(j);
      return std::max(both - 2 * covariances(j), epsilon<Scalar> * both) +
             market_.covariances.eta() * skew_change * skew_change;
    };
    Index sell = -1;
    Scalar best_gain = 0;
    for (Index j = 0; j < w_.size(); ++j) {
      const Scalar margin = down_(j) - cheapest;
      if (!(margin > 0) || margin * margin < best_gain * curvature_with(j)) continue;
      best_gain = margin * margin / curvature_with(j);
      sell = j;
    }
    at_rounding_ = sell < 0;
    if (at_rounding_) return;
    const Scalar margin = down_(sell) - cheapest;
    const Scalar top = stop_of(buy, true);
    const Scalar bottom = stop_of(sell, false);
    const Scalar amount = std::min(
        {margin / (2 * market_.gamma * curvature_with(sell)), top - w_(buy), w_(sell) - bottom});
    const Scalar terms = std::abs(market_.mean(buy)) + std::abs(market_.mean(sell)) +
                         2 * market_.gamma * (s(buy) + s(sell)) * dot(s, w_.cwiseAbs()) +
                         kinks_(buy) + kinks_(sell);
    at_rounding_ = margin <= margin_rounding * terms;
    move(buy, amount == top - w_(buy) ? top : std::min(w_(buy) + amount, top));
    move(sell, amount == w_(sell) - bottom ? bottom : std::max(w_(sell) - amount, bottom));
  }

  /// Newton steps on the weights that are neither 0 nor at a limit, once the trades have cost as
  /// much. A weight that meets one of those leaves, and the rest go on.
  void minimise_on_free_weights() {
    std::vector<Index> free;
    for (Index i = 0; i < w_.size(); ++i) {
      if (w_(i) != 0 && w_(i) > limits_.lower()(i) && w_(i) < limits_.upper()(i)) free.push_back(i);
    }
    const auto size = static_cast<double>(free.size());
    if (size < 2 || savings_ < size * size * (newton_passes + size / cholesky_speed)) return;
    savings_ = 0;
    update_derivatives();
    const X skew = market_.covariances.deviations()(free).cwiseProduct(w_(free).cwiseSign());
    // Steps sum to 0, so adding a multiple of the matrix of ones changes none of them. It makes the
    // matrix definite when a riskless asset is free, and is slight so that it costs no digits.
    constexpr double budget_weight_divisor = 1000;
    const Scalar budget_weight =
        variances_(free).maxCoeff() / static_cast<Scalar>(budget_weight_divisor * size);
    ShrinkingCholesky<Scalar> factor;
    const bool definite = factor.factorise(skew.size(), [&](ColumnMajor<Scalar>& m) {
      m = market_.covariances.nominal()(free, free);
      for (Index j = 0; j < m.cols(); ++j) {
        m.col(j).array() += market_.covariances.eta() * skew(j) * skew.array() + budget_weight;
      }
    });
    if (definite && market_.gamma > 0) descend(free, factor);
  }

  void descend(const std::vector<Index>& free, ShrinkingCholesky<Scalar>& factor) {
    X gradient = (up_(free).array() - up_(free).mean()) / (2 * market_.gamma);
    X ones = X::Ones(gradient.size());
    const auto asset = [&](Index k) { return free[static_cast<std::size_t>(k)]; };
    while (ones.sum() > 1 && !driver_.out_of_time()) {
      const X along_budget = factor.solve(ones);
      X step = factor.solve(-gradient);
      for (int pass = 0; pass < 2; ++pass) step -= (step.sum() / along_budget.sum()) * along_budget;
      step -= (step.sum() / ones.sum()) * ones;
      if (!(dot(step, gradient) < 0)) return;
      Scalar share = 1;
      Index blocker = -1;
      for (Index k = 0; k < step.size(); ++k) {
        if (step(k) == 0) continue;
        const Scalar reach = (stop_of(asset(k), step(k) > 0) - w_(asset(k))) / step(k);
        if (reach < share) share = reach, blocker = k;
      }
      for (Index k = 0; k < step.size(); ++k) {
        if (step(k) == 0) continue;
        const Scalar stop = stop_of(asset(k), step(k) > 0);
        const Scalar moved = w_(asset(k)) + share * step(k);
        const bool arrives = k == blocker || (moved - stop) * step(k) >= 0;
        w_(asset(k)) = arrives ? stop : moved;
        if (!arrives) continue;
        gradient(k) = ones(k) = 0;
        factor.remove(k);
      }
      if (blocker < 0) return;
      gradient *= 1 - share;
    }
  }

  const Market<Scalar>& market_;
  const Limits& limits_;
  PortfolioCertifier<Scalar, Limits> certifier_;
  const Driver& driver_;
  X variances_;
  Y w_;
  X perturbation_, exposure_, gradient_, kinks_, up_, down_;
  Scalar error_ = infinity<Scalar>;
  double savings_ = 0;
  StallWatch stall_{stall_patience};
  bool at_rounding_ = false;
};

}  // namespace saddle::detail
