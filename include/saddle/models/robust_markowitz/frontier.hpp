// The efficient frontier of a robust portfolio.
#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <utility>
#include <vector>

#include "saddle/models/robust_markowitz.hpp"
#include "saddle/solvers/job.hpp"

namespace saddle {

/// A portfolio's expected return and its standard deviation, in one market.
template <class Scalar = double>
struct Prospect {
  Scalar mean = 0;
  Scalar deviation = 0;
};

/// The portfolio that `solve` gives at one gamma, with its certificate.
template <class Scalar = double>
struct FrontierPoint : Certificate<Scalar> {
  Status status = Status::iteration_limit;
  double gamma = 0;
  Eigen::VectorX<Scalar> weights{};
  Prospect<Scalar> nominal{}, worst_case{};
};

template <class Scalar = double>
struct Frontier {
  /// From least risk to most return.
  std::vector<FrontierPoint<Scalar>> points{};
  /// `optimal` if every point is, and no limit has kept them from their places.
  Status status = Status::optimal;
  std::int64_t iterations = 0;
  double seconds = 0;
  std::vector<Stage> route{};
};

/// The weights' prospects in the model's nominal market, and in the one that is worst for them.
template <class Scalar, class Set, Means means>
std::pair<Prospect<Scalar>, Prospect<Scalar>> prospects(
    const RobustMarkowitz<Scalar, Set, means>& model, const Eigen::VectorX<Scalar>& w) {
  const detail::Market<Scalar>& market = market_of(model);
  detail::require_size("the weights", w.size(), market.assets(), "the assets");
  const Scalar mean = detail::dot(market.mean, w),
               deviation = market.deviation_of(w, market.exposures(w));
  const Eigen::VectorX<Scalar> sizes = w.cwiseAbs();
  const Scalar added = std::sqrt(model.eta()) * detail::dot(market.covariances.deviations(), sizes);
  return {{mean, deviation},
          {mean - detail::dot(market.rho, sizes) - market.kappa * deviation,
           std::hypot(deviation, added)}};
}

namespace detail {

/// Keeps the portfolios that it has solved for in order of falling gamma. Distances along the
/// frontier are in the plane of the worst-case risk and return, each over its whole range.
template <class Scalar>
class FrontierSearch {
 public:
  using Point = FrontierPoint<Scalar>;

  /// `returns` and `variance` are of the size of the assets' own. It refers to the job.
  FrontierSearch(std::function<Point(double)> solve_at, double returns, double variance,
                 const Job& job)
      : solve_at_(std::move(solve_at)),
        returns_(returns),
        job_(job),
        points_{solve_at_(returns / variance)} {}

  std::vector<Point> run(int count) {
    find_ends();
    // More risk that brings no more return is not on the frontier.
    if (!(gain(points_.back()) - gain(points_.front()) > least_range * least_range * returns_))
      points_.resize(1);
    for (int splits = 0; splits < most_splits * shape_pieces && splits_longest();) ++splits;
    std::vector<Point> chosen{points_.front()};
    for (int k = 1; k < count - 1; ++k)
      chosen.push_back(nearest(k / (count - 1.0), placing / (count - 1.0)));
    chosen.push_back(points_.back());
    return chosen;
  }

 private:
  /// Towards each end, gamma changes by this factor until the other term is that share of the
  /// value.
  static constexpr double stride = 10, negligible = 1e-5;
  static constexpr int most_strides = 16;
  /// The frontier's length is measured along chords of at most its share in so many pieces.
  static constexpr int shape_pieces = 12;
  /// A point lies within this share of the spacing from its place, unless the frontier jumps there.
  static constexpr double placing = 0.02;
  static constexpr int most_splits = 12;
  /// A range below this share of its terms is within the error of the solves.
  static constexpr double least_range = 1e-4;

  static double risk(const Point& p) { return static_cast<double>(p.worst_case.deviation); }
  static double gain(const Point& p) { return static_cast<double>(p.worst_case.mean); }
  [[nodiscard]] double risk_term(const Point& p) const {
    return p.gamma * risk(p) * risk(p) / returns_;
  }

  void find_ends() {
    for (int k = 0;
         k < most_strides && risk_term(points_.back()) > negligible && !job_.exhausted_limit(); ++k)
      points_.push_back(solve_at_(points_.back().gamma / stride));
    const auto is_least = [&](const Point& p) {
      return risk_term(p) * negligible >= 1 || risk(p) <= negligible * risk(points_.back());
    };
    for (int k = 0; k < most_strides && !is_least(points_.front()) && !job_.exhausted_limit();
         ++k) {
      Point next = solve_at_(points_.front().gamma * stride);
      if (next.status != Status::optimal) break;
      points_.insert(points_.begin(), std::move(next));
    }
  }

  /// Of each point, as a share of the whole length. They are all 0 if the frontier is one point.
  [[nodiscard]] std::vector<double> positions() const {
    const Point &first = points_.front(), &last = points_.back();
    const double risks = risk(last) - risk(first), gains = gain(last) - gain(first);
    std::vector<double> along(points_.size());
    if (!(risks > least_range * risk(last))) return along;
    for (std::size_t k = 1; k < along.size(); ++k) {
      const Point &a = points_[k - 1], &b = points_[k];
      along[k] =
          along[k - 1] + std::hypot((risk(b) - risk(a)) / risks, (gain(b) - gain(a)) / gains);
    }
    for (double& each : along) each /= along.back();
    return along;
  }

  /// Solves between point k and the one before, at this share of the way in the logarithm of gamma.
  bool split(std::size_t k, double share) {
    if (job_.exhausted_limit()) return false;
    Point next =
        solve_at_(points_[k - 1].gamma * std::pow(points_[k].gamma / points_[k - 1].gamma, share));
    if (next.status != Status::optimal) return false;
    points_.insert(points_.begin() + static_cast<std::ptrdiff_t>(k), std::move(next));
    return true;
  }

  bool splits_longest() {
    const std::vector<double> along = positions();
    for (std::size_t k = 1; k < along.size(); ++k) {
      const bool is_jump = points_[k].gamma > (1 - least_range) * points_[k - 1].gamma;
      if (along[k] - along[k - 1] > 1.0 / shape_pieces && !is_jump) return split(k, 0.5);
    }
    return false;
  }

  Point nearest(double place, double allowed) {
    constexpr double least_share = 0.1;  // so that a split at a flat stretch still gains
    for (int splits = 0;; ++splits) {
      const std::vector<double> along = positions();
      const auto k =
          static_cast<std::size_t>(std::ranges::lower_bound(along, place) - along.begin());
      if (k == along.size()) return points_.front();
      const double share = (place - along[k - 1]) / (along[k] - along[k - 1]);
      const std::size_t best = share < 0.5 ? k - 1 : k;
      if (std::abs(along[best] - place) <= allowed || splits == most_splits ||
          !split(k, std::clamp(share, least_share, 1 - least_share)))
        return points_[best];
    }
  }

  std::function<Point(double)> solve_at_;
  double returns_;
  const Job& job_;
  std::vector<Point> points_;
};

}  // namespace detail

/// `count` portfolios, spread evenly along the frontier of worst-case return against worst-case
/// risk. The model's own gamma is unused, and its weights must be bounded. The limits cover all
/// the solves; once one is reached, each point is the nearest that has been found.
template <class Scalar, class Set, Means means>
Frontier<Scalar> solve_frontier(RobustMarkowitz<Scalar, Set, means> model, int count,
                                const Options& options = {}) {
  detail::Job job{options};
  detail::require(count >= 2, "count", count, "at least 2");
  if (!detail::is_bounded(model.y_set(), model.initial_y()))
    detail::reject("the set of weights", "unbounded", "bounded, for the frontier to have an end");
  const auto solve_at = [&](double gamma) {
    model.set_gamma(gamma);
    const RobustMarkowitzResult<Scalar> result = job.counted(solve(model, job.options()));
    const auto [nominal, worst_case] = prospects(model, result.weights);
    return FrontierPoint<Scalar>{result, result.status, gamma, result.weights, nominal, worst_case};
  };
  const auto deviation =
      static_cast<double>(detail::max_norm(market_of(model).covariances.deviations()));
  const auto& mean = model.nominal_mean();
  constexpr double least_spread = 1e-4;  // of the market's size, so that rounding is no spread
  const double returns =
      least_spread * (static_cast<double>(detail::max_norm(mean)) + deviation) +
      static_cast<double>(mean.maxCoeff() - mean.minCoeff() + detail::max_norm(model.rho())) +
      static_cast<double>(model.kappa()) * deviation;
  Frontier<Scalar> frontier{detail::FrontierSearch<Scalar>{
      solve_at, returns > 0 ? returns : 1, deviation > 0 ? deviation * deviation : 1, job}
                                .run(count)};
  for (const FrontierPoint<Scalar>& point : frontier.points) {
    if (point.status != Status::optimal) frontier.status = point.status;
  }
  frontier.status = job.exhausted_limit().value_or(frontier.status);
  job.write_cost(frontier);
  return frontier;
}

}  // namespace saddle
