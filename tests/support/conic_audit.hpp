// Holds a result for a planted cone program to the promises of its status, without the library.
#pragma once

#include <Eigen/Cholesky>
#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <string>
#include <utility>

#include "saddle/core/result.hpp"
#include "support/audit.hpp"
#include "support/conic_planted.hpp"

namespace testing::conic {

using WideVector = Eigen::VectorX<long double>;

/// Whether a step of `room` towards the cone's interior brings v into it.
inline bool is_near_cone(Kind kind, const WideVector& v, long double room) {
  if (!v.any()) return true;
  if (kind == Kind::second_order) return v.tail(v.size() - 1).norm() <= v(0) + room;
  if (kind == Kind::exponential) {
    const long double middle = v(1) + room;
    return middle > 0 && middle * std::exp((v(0) - room) / middle) <= v(2) + room;
  }
  const auto order = static_cast<Index>(std::lround(std::sqrt(v.size())));
  const Wide square = v.reshaped(order, order);
  const Wide raised = (square + square.transpose()) / 2 + room * Wide::Identity(order, order);
  return (square - square.transpose()).cwiseAbs().maxCoeff() <= 2 * room &&
         raised.llt().info() == Eigen::Success;
}

/// The same for the polar cone, which a linear map takes to the cone itself.
inline bool is_near_polar(Kind kind, const WideVector& y, long double room) {
  WideVector image = -y;
  if (kind == Kind::exponential) image << y(1) - y(0), y(0), -y(2);
  if (kind == Kind::semidefinite) {
    const auto order = static_cast<Index>(std::lround(std::sqrt(y.size())));
    image = -(y + y.reshaped(order, order).transpose().reshaped()) / 2;
  }
  return is_near_cone(kind, image, room);
}

class Auditor {
 public:
  static Audit audit(const Program& program, const saddle::Result<VectorXd>& result,
                     double tolerance) {
    Auditor auditor{program, result.status, tolerance};
    auditor.check(result);
    return std::move(auditor.found_);
  }

 private:
  /// A side that lies this many natural sizes away is open, or loose.
  static constexpr long double remote = 1e4;
  static constexpr int descent_sweeps = 20;

  Auditor(const Program& program, Status status, double tolerance)
      : program_(program),
        a_(widen(program.a)),
        p_(widen(program.p)),
        cost_(widen(program.cost)),
        tolerance_(tolerance),
        allowed_(disguised_models::constraint_allowance * tolerance),
        found_(disguised_models::audit_status(status, program.status)) {}

  void check(const saddle::Result<VectorXd>& result) {
    check_bounds(result);
    if (result.status != program_.status) return;
    const auto is_given = [&](const VectorXd& v, Index size) {
      const bool fits = v.size() == size && v.allFinite();
      found_.require(fits, "the point or ray is finite, and has the right size");
      return fits;
    };
    if (result.status == Status::infeasible) {
      if (is_given(result.y_ray, a_.rows())) check_y_ray(widen(result.y_ray));
      return;
    }
    if (!is_given(result.x, a_.cols())) return;
    const WideVector x = widen(result.x);
    check_constraints("x", x, program_.columns, program_.rows);
    if (result.status == Status::unbounded) {
      if (is_given(result.x_ray, a_.cols())) check_x_ray(widen(result.x_ray));
      return;
    }
    program_.answer.require_near(found_, objective(x), tolerance_, "the cost of x");
    if (is_given(result.y, a_.rows())) check_y(x, widen(result.y));
  }

  [[nodiscard]] long double objective(const WideVector& x) const {
    return x.dot(p_ * x / 2 + cost_);
  }

  void check_bounds(saddle::Certificate<double> claimed) {
    if (program_.status == Status::infeasible) {
      return found_.require(claimed.upper_bound == open_side, "there is no upper bound");
    }
    if (program_.status == Status::unbounded) {
      return found_.require(claimed.lower_bound == -open_side, "there is no lower bound");
    }
    found_.require(found_.status != Status::diverged, "a solvable program does not diverge");
    const WideVector x = widen(program_.x).cwiseAbs(),
                     y = widen(program_.rows.multipliers).cwiseAbs();
    claimed.upper_bound += program_.gap;
    program_.answer.judge(found_, claimed, tolerance_,
                          x.dot(p_.cwiseAbs() * x + cost_.cwiseAbs()) + y.dot(a_.cwiseAbs() * x));
  }

  /// A residual counts beside its own terms, unless they all vanish beside their natural size.
  [[nodiscard]] bool is_small(long double residual, long double terms, long double size) const {
    return std::abs(residual) <= allowed_ * terms || terms <= allowed_ * size;
  }

  void check_constraints(const std::string& name, const WideVector& x, const Entries& columns,
                         const Entries& rows) {
    const auto holds = [&](long double value, long double terms, const Entries& entries, Index k) {
      const long double nearest =
          std::clamp<long double>(value, entries.lower(k), entries.upper(k));
      return is_small(value - nearest, terms + std::abs(nearest), entries.sizes(k));
    };
    for (Index j = 0; j < x.size(); ++j) {
      found_.require(holds(x(j), std::abs(x(j)), columns, j),
                     (name + " keeps bound " + std::to_string(j)).c_str());
    }
    const WideVector activity = a_ * x, terms = a_.cwiseAbs() * x.cwiseAbs();
    for (const auto& [kind, first, size] : program_.blocks) {
      const std::string claim = name + " keeps the constraint at row " + std::to_string(first);
      if (kind == Kind::interval) {
        found_.require(holds(activity(first), terms(first), rows, first), claim.c_str());
        continue;
      }
      const WideVector apex = widen(rows.lower.segment(first, size));
      const long double own = terms.segment(first, size).sum() + apex.lpNorm<1>();
      found_.require(is_near_cone(kind, activity.segment(first, size) - apex, allowed_ * own) ||
                         own <= allowed_ * rows.sizes.segment(first, size).sum(),
                     claim.c_str());
    }
  }

  /// Seeks a reply to y that brings the Lagrangian below the value. Each variable and row may move
  /// its natural size; without that limit, rounding in y would meet the open and the loose sides.
  void check_y(const WideVector& x, const WideVector& y) {
    const Answer& answer = program_.answer;
    // The natural sizes are estimates, so this test is never finer than the typical payoff.
    const long double allowed =
        disguised_models::value_allowance * tolerance_ * std::max(answer.size(), answer.typical);
    const auto limited = [](long double move, long double at, const Entries& entries, Index k) {
      const long double size = entries.sizes(k);
      return std::clamp(std::clamp(move, -size, size), entries.lower(k) - at,
                        entries.upper(k) - at);
    };
    const auto farthest = [](long double way) { return std::copysign(open_side, way); };

    const WideVector gradient = p_ * x + cost_ + a_.transpose() * y;
    WideVector move = WideVector::Zero(x.size());
    for (int sweep = 0; sweep < descent_sweeps; ++sweep) {
      for (Index j = 0; j < x.size(); ++j) {
        const long double derivative = gradient(j) + p_.col(j).dot(move);
        const long double best =
            p_(j, j) > 0 ? move(j) - derivative / p_(j, j) : farthest(-derivative);
        move(j) = limited(best, x(j), program_.columns, j);
      }
    }
    long double least = objective(x) + move.dot(gradient + p_ * move / 2);
    const WideVector activity = a_ * x;
    for (const auto& [kind, first, size] : program_.blocks) {
      if (kind == Kind::interval) {
        least -= y(first) * limited(farthest(y(first)), activity(first), program_.rows, first);
      } else {
        least += cone_term(y, activity, {kind, first, size}, allowed);
      }
    }
    found_.require(least >= answer.value - allowed, "y guarantees the value");
  }

  /// The product of y with a cone's slack. y must be so near the polar cone that a slack of the
  /// natural size gains at most `allowed`.
  long double cone_term(const WideVector& y, const WideVector& activity, const Block& block,
                        long double allowed) {
    const auto [kind, first, size] = block;
    const long double room = allowed / program_.rows.sizes.segment(first, size).mean();
    found_.require(is_near_polar(kind, y.segment(first, size), room),
                   ("y is in the polar cone at row " + std::to_string(first)).c_str());
    return y.segment(first, size)
        .dot(activity.segment(first, size) - widen(program_.rows.lower.segment(first, size)));
  }

  /// The ray keeps the constraints with their finite sides moved to 0, and P does not see it.
  void check_x_ray(WideVector ray) {
    const auto recession = [](Entries entries) {
      for (VectorXd* side : {&entries.lower, &entries.upper}) {
        *side = side->array().isFinite().select(0, *side);
      }
      return entries;
    };
    found_.require(cost_.dot(ray) < 0, "x_ray lowers the cost");
    const WideVector sizes = widen(program_.columns.sizes);
    ray /= ray.cwiseQuotient(sizes).lpNorm<Eigen::Infinity>();
    check_constraints("x_ray", ray, recession(program_.columns), recession(program_.rows));
    for (Index j = 0; j < ray.size(); ++j) {
      const WideVector entries = p_.col(j).cwiseAbs();
      found_.require(is_small(p_.col(j).dot(ray), entries.dot(ray.cwiseAbs()), entries.dot(sizes)),
                     ("P x_ray is 0 at entry " + std::to_string(j)).c_str());
    }
  }

  /// Farkas's proof: y'(Ax - s) is positive for every x in its bounds and s in its sets. It is
  /// summed about the central point, and a small residual that faces a remote side counts as 0.
  void check_y_ray(WideVector y) {
    const auto gain = [](long double weight, bool is_residual, long double centre,
                         const Entries& entries, Index k) {
      const long double distance = (weight > 0 ? entries.upper(k) : entries.lower(k)) - centre;
      return is_residual && std::abs(distance) > remote * entries.sizes(k) ? 0 : weight * distance;
    };
    y /= y.cwiseProduct(widen(program_.rows.sizes)).lpNorm<Eigen::Infinity>();
    const WideVector centre = widen(program_.x), activity = a_ * centre;
    long double least = 0;
    for (Index j = 0; j < centre.size(); ++j) {
      const long double weight = -a_.col(j).dot(y), terms = a_.col(j).cwiseAbs().dot(y.cwiseAbs());
      least -= gain(weight, is_small(weight, terms, 1 / program_.columns.sizes(j)), centre(j),
                    program_.columns, j);
    }
    for (const auto& [kind, first, size] : program_.blocks) {
      if (kind == Kind::interval) {
        const bool vanishes = std::abs(y(first)) * program_.rows.sizes(first) <= allowed_;
        least -= gain(y(first), vanishes, activity(first), program_.rows, first);
      } else {
        least += cone_term(y, activity, {kind, first, size}, allowed_);
      }
    }
    found_.require(least > 0, "y_ray proves infeasibility");
  }

  const Program& program_;
  Wide a_, p_;
  WideVector cost_;
  double tolerance_;
  /// The share of its terms by which a constraint may fail.
  long double allowed_;
  Audit found_;
};

}  // namespace testing::conic
