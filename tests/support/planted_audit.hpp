// Checks a result against a planted answer, in natural coordinates and without the solver.
#pragma once

#include <Eigen/Cholesky>
#include <Eigen/Core>
#include <algorithm>
#include <cmath>

#include "saddle/core/result.hpp"
#include "support/audit.hpp"
#include "support/planted_disguises.hpp"

namespace testing::planted {

/// How far a reply may go where it has neither a bound nor curvature. That makes its gain an exact
/// penalty, whose weight exceeds the multiplier by the multiplier's natural size.
inline constexpr double penalty_reach = 1;

/// The step d in entry i that maximises pull d - curvature d^2 / 2, less the entry's l1 term.
inline double best_step(const Side& side, Index i, double pull, double curvature) {
  const auto limit = [&](double bound) {
    const bool is_open = std::isinf(bound) && curvature == 0;
    return is_open ? std::copysign(penalty_reach, bound) : bound - side.point(i);
  };
  const double weight = side.has_l1 && i < side.kinks.rows.rows() ? side.kinks.rows(i, i) : 0;
  const double kink = weight > 0 ? -side.kinks.offset(i) / weight : 0;
  if (weight > 0) pull += weight * side.kinks.tilt(i);
  const double force = pull - curvature * kink;
  double step = kink;
  if (std::abs(force) > weight) {
    step += std::copysign(curvature > 0 ? (std::abs(force) - weight) / curvature : infinity, force);
  }
  return std::clamp(step, limit(side.region.lower(i)), limit(side.region.upper(i)));
}

/// A step from the side's point, within its set, towards the largest pull'd - cost(d), with the
/// cost's smooth part replaced by its slope and `hessian`, and its hinges left out.
inline VectorXd best_reply(const Side& side, const VectorXd& pull, const MatrixXd& hessian) {
  const Region& region = side.region;
  const VectorXd net = pull - side.slope;
  if (hessian.isZero(0) && region.shape == Shape::simplex) {
    Index best = 0;
    net.maxCoeff(&best);
    return VectorXd::Unit(side.size(), best) - side.point;
  }
  if (hessian.isZero(0) && region.shape == Shape::ball) {
    return region.centre + region.radius * net.normalized() - side.point;
  }
  VectorXd step = region.projected(side.point + hessian.ldlt().solve(pull)) - side.point;
  const int sweeps = !region.is_separable() ? 0 : hessian.isDiagonal(0) ? 1 : 30;
  for (int sweep = 0; sweep < sweeps; ++sweep) {
    for (Index i = 0; i < side.size(); ++i) {
      step(i) = 0;
      step(i) = best_step(side, i, net(i) - hessian.col(i).dot(step), hessian(i, i));
    }
  }
  return step;
}

/// The like among steps that keep to the kinks and the boundary on which the side's point lies.
/// When the pull is small, that is where the best reply is.
inline VectorXd reply_along_face(const Side& side, const VectorXd& pull, const MatrixXd& hessian) {
  const MatrixXd identity = MatrixXd::Identity(side.size(), side.size());
  MatrixXd along = identity;
  const auto forbid = [&](const VectorXd& normal) {
    const VectorXd rest = along * normal;
    if (rest.norm() > 1e-8) along -= rest * rest.transpose() / rest.squaredNorm();
  };
  for (Index i = side.free; i < side.size(); ++i) forbid(identity.col(i));
  for (Index i = 0; i < side.kinks.offset.size(); ++i) {
    if (side.kinks.offset(i) == 0) forbid(side.kinks.rows.row(i).transpose());
  }
  if (side.region.shape == Shape::simplex) forbid(VectorXd::Ones(side.size()));
  forbid(side.slope);
  VectorXd step = along * pull;
  if (hessian.isZero(0)) {
    step = penalty_reach * step.normalized();
  } else {
    step = MatrixXd{along * hessian * along + identity - along}.ldlt().solve(step).eval();
  }
  return side.region.projected(side.point + step) - side.point;
}

/// The largest pull'd - cost(d) - d' curvature d / 2 over steps d within the side's set.
///
/// It is exact for a linear cost, a separable one on a box, and a quadratic whose reply meets no
/// bound. Otherwise it is the gain of some feasible step, and at least 0, so it never overstates.
inline double best_gain(const Side& side, const VectorXd& pull, const MatrixXd& curvature) {
  const VectorXd spread = side.bends.tilt.array() * (1 - side.bends.tilt.array());
  const MatrixXd bent = spread.cwiseSqrt().asDiagonal() * side.bends.rows;
  const MatrixXd hessian = curvature + side.root.transpose() * side.root + bent.transpose() * bent;
  double best = 0;
  for (VectorXd step : {best_reply(side, pull, hessian), reply_along_face(side, pull, hessian)}) {
    for (int halvings = 0; halvings < 20; ++halvings, step /= 2) {
      best = std::max(best, pull.dot(step) - side.cost(step) - step.dot(curvature * step) / 2);
    }
  }
  return best;
}

/// How much more than the saddle value x can be made to pay.
inline double miss_of_x(const Problem& problem, const VectorXd& x) {
  const VectorXd dx = x - problem.x.point;
  const Index size = problem.y.size();
  return problem.value(x, problem.y.point) - problem.saddle_value +
         best_gain(problem.y, problem.coupling * dx + problem.curved(dx),
                   MatrixXd::Zero(size, size));
}

/// How much less than the saddle value y can be held to.
inline double miss_of_y(const Problem& problem, const VectorXd& y) {
  MatrixXd curvature = MatrixXd::Zero(problem.x.size(), problem.x.size());
  for (Index i = 0; const MatrixXd& term : problem.curvatures) curvature += y(i++) * term;
  return problem.saddle_value - problem.value(problem.x.point, y) +
         best_gain(problem.x, problem.coupling.transpose() * (problem.y.point - y), curvature);
}

/// The largest violation, relative to its own terms, of the constraints `rows` z <= b or = b whose
/// multipliers `side` holds. `solution` is the other side's planted z.
inline double violation(const Side& side, const MatrixXd& rows, const VectorXd& solution,
                        const VectorXd& z) {
  const VectorXd b = rows * solution + side.slope;
  const VectorXd excess = rows * (z - solution) - side.slope;
  const VectorXd terms = rows.cwiseAbs() * z.cwiseAbs() + b.cwiseAbs();
  double worst = 0;
  for (Index i = side.first_multiplier; i < side.size() && side.region.is_separable(); ++i) {
    const double bound = excess(i) > 0 ? side.region.upper(i) : side.region.lower(i);
    if (std::isinf(bound) && excess(i) != 0)
      worst = std::max(worst, std::abs(excess(i)) / terms(i));
  }
  return worst;
}

struct Findings : Audit {
  /// The largest relative miss of the value and of what x and y guarantee, under any status.
  double miss = infinity;
};

/// Checks what `optimal` promises at this tolerance, and what every status promises.
inline Findings audit(const Disguised& disguised, const saddle::Result<VectorXd>& result,
                      double tolerance) {
  const Problem& problem = disguised.problem;
  Findings findings{{result.status}};
  const double value = disguised.factor * problem.saddle_value;
  const double magnitude = std::abs(disguised.factor) * problem.magnitude;
  const double coarseness = std::max(disguised.x.coarseness(), disguised.y.coarseness());
  const double rounding =
      (1e-11 + 1e-14 * coarseness) * std::max(magnitude, std::abs(disguised.factor));
  findings.require(result.lower_bound <= value + rounding, "the lower bound is below the value");
  findings.require(result.upper_bound >= value - rounding, "the upper bound is above the value");
  findings.require(
      result.status != saddle::Status::infeasible && result.status != saddle::Status::unbounded,
      "the status allows a saddle point");
  const bool is_inside =
      disguised.minimiser().contains(result.x) && disguised.maximiser().contains(result.y);
  findings.require(is_inside, "the point is in the sets");
  if (!is_inside) return findings;

  const auto [x, y] = disguised.natural(result.x, result.y);
  const double of_value = std::abs(result.value - value) / magnitude;
  const double of_x = miss_of_x(problem, x) / problem.magnitude;
  const double of_y = miss_of_y(problem, y) / problem.magnitude;
  findings.miss = std::max({of_value, of_x, of_y});
  if (result.status != saddle::Status::optimal) return findings;

  findings.require(of_value <= 100 * tolerance, "the value is within 100 t");
  findings.require(of_x <= 100 * tolerance,
                   "what the planted problem's x guarantees is within 100 t");
  findings.require(of_y <= 100 * tolerance,
                   "what the planted problem's y guarantees is within 100 t");
  const double worst =
      std::max(violation(problem.y, problem.coupling, problem.x.point, x),
               violation(problem.x, -problem.coupling.transpose(), problem.y.point, y));
  findings.require(worst <= 1000 * tolerance, "each constraint holds within 1000 t");
  return findings;
}

}  // namespace testing::planted
