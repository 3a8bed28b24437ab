// A convex-concave function written about its saddle point, which makes that point exact.
#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <string>
#include <utility>
#include <vector>

#include "support/planted_sets.hpp"

namespace testing::planted {

inline double softplus(double u) { return std::max(u, 0.0) + std::log1p(std::exp(-std::abs(u))); }
inline double logistic(double u) { return (1 + std::tanh(u / 2)) / 2; }

/// The sum of h(u + offset) - h(offset) - tilt u over the entries u of `rows` (z - point). Each
/// tilt is a subgradient of h at its offset, so the sum is least at the point, where it is 0.
struct Losses {
  MatrixXd rows;
  VectorXd offset{}, tilt{};
};

/// One player's set, and a convex cost that is least over the set at `point`, where it is 0.
struct Side : Anchor {
  explicit Side(Anchor anchor)
      : Anchor(std::move(anchor)), root(0, size()), kinks{root}, bends{root} {}

  /// The cost has |root (z - point)|^2 / 2.
  MatrixXd root;
  /// Losses with h = abs, which is a hinge up to a linear term, and with h = softplus.
  Losses kinks, bends;
  /// Whether kink i depends on entry i alone.
  bool has_l1 = false;
  /// Entries from this one on are multipliers wherever they have no bound.
  Index first_multiplier = size();

  [[nodiscard]] Index size() const { return point.size(); }

  /// At point + d.
  [[nodiscard]] double cost(const VectorXd& d) const {
    double sum = slope.dot(d) + (root * d).squaredNorm() / 2;
    for (Index i = 0; i < kinks.rows.rows(); ++i) sum += kink(i, kinks.rows.row(i).dot(d));
    for (Index i = 0; i < bends.rows.rows(); ++i) {
      const double u = bends.rows.row(i).dot(d);
      sum += softplus(u + bends.offset(i)) - softplus(bends.offset(i)) - bends.tilt(i) * u;
    }
    return sum;
  }

  [[nodiscard]] double kink(Index i, double u) const {
    return std::abs(u + kinks.offset(i)) - std::abs(kinks.offset(i)) - kinks.tilt(i) * u;
  }

  /// A subgradient at point + d. On a kink it takes sign(0) = 0, which is not the one that
  /// certifies the point.
  [[nodiscard]] VectorXd gradient(const VectorXd& d) const {
    const VectorXd signs = (kinks.rows * d + kinks.offset).cwiseSign() - kinks.tilt;
    const VectorXd rises = (bends.rows * d + bends.offset).unaryExpr(&logistic) - bends.tilt;
    return slope + root.transpose() * (root * d) + kinks.rows.transpose() * signs +
           bends.rows.transpose() * rises;
  }
};

/// With dx and dy the distances from the sides' points, f(x, y) is
///
///     saddle_value + cost(dx) - cost(dy) + dy' coupling dx + sum of y_i dx' curvatures_i dx / 2.
///
/// Curvatures are positive definite, and come only with y >= 0.
struct Problem {
  Side x, y;
  MatrixXd coupling;
  std::vector<MatrixXd> curvatures{};
  std::string family{};
  double saddle_value = 0;
  /// What errors are relative to: the magnitude of the value, or the typical payoff if that is 0.
  double magnitude = 0;
  /// If not empty, the user's features have these means, and the last entry of x is an intercept.
  VectorXd feature_means{};

  [[nodiscard]] double value(const VectorXd& at_x, const VectorXd& at_y) const {
    const VectorXd dx = at_x - x.point;
    const VectorXd dy = at_y - y.point;
    return saddle_value + x.cost(dx) - y.cost(dy) + dy.dot(coupling * dx) + at_y.dot(curved(dx));
  }

  [[nodiscard]] VectorXd grad_x(const VectorXd& at_x, const VectorXd& at_y) const {
    const VectorXd dx = at_x - x.point;
    VectorXd sum = x.gradient(dx) + coupling.transpose() * (at_y - y.point);
    for (Index i = 0; const MatrixXd& curvature : curvatures) sum += at_y(i++) * (curvature * dx);
    return sum;
  }

  [[nodiscard]] VectorXd grad_y(const VectorXd& at_x, const VectorXd& at_y) const {
    const VectorXd dx = at_x - x.point;
    return coupling * dx + curved(dx) - y.gradient(at_y - y.point);
  }

  /// dx' curvatures_i dx / 2 for each entry of y.
  [[nodiscard]] VectorXd curved(const VectorXd& dx) const {
    VectorXd terms = VectorXd::Zero(y.size());
    for (Index i = 0; const MatrixXd& curvature : curvatures)
      terms(i++) = dx.dot(curvature * dx) / 2;
    return terms;
  }
};

}  // namespace testing::planted
