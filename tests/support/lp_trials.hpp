// Seeded linear programs whose answers are known by construction, and their audit.
#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <cstdint>
#include <limits>

#include "saddle/models/linear_program.hpp"
#include "support/audit.hpp"
#include "support/random.hpp"
#include "support/storages.hpp"

namespace testing {

inline constexpr double unlimited = std::numeric_limits<double>::infinity();

/// A minimisation with small whole numbers, full of what a presolve removes. Scales are powers of
/// two, so its known answer is exact.
struct KnownProgram {
  MatrixXd a;
  VectorXd cost, row_lower, row_upper, lower, upper;
  saddle::Status status = saddle::Status::optimal;
  double optimum = 0;

  KnownProgram(Random& random, saddle::Status wanted) : status(wanted) {
    const int rows = random.integer(0, 14);
    const int cols = random.integer(1, 14);
    a = (2 * random.matrix(rows, cols, random.uniform(0.1, 0.6))).array().round();
    const VectorXd x = (2 * random.matrix(cols, 1, 0.7)).array().round();
    const VectorXd y = surround(a * x, row_lower, row_upper, random);
    cost = -a.transpose() * y - surround(x, lower, upper, random);
    optimum = cost.dot(x);
    if (wanted == saddle::Status::infeasible) contradict(random);
    if (wanted == saddle::Status::unbounded) open_a_ray(random);
    if (random.chance(0.5)) rescale(random);
  }

  [[nodiscard]] saddle::LinearProgramData<double> data(int storage, bool maximise = false) const {
    const double sign = maximise ? -1 : 1;
    return {stored_as(a, storage),
            sign * cost,
            row_lower,
            row_upper,
            lower,
            upper,
            0,
            maximise ? saddle::Sense::maximise : saddle::Sense::minimise};
  }

 private:
  /// Puts bounds at or around each value, and returns multipliers of those that bind.
  static VectorXd surround(const VectorXd& values, VectorXd& low, VectorXd& high, Random& random) {
    const auto distance = [&] {
      return random.chance(0.4) ? unlimited : random.integer(0, 1) * random.integer(1, 4);
    };
    low = high = values;
    VectorXd multipliers = VectorXd::Zero(values.size());
    for (Eigen::Index k = 0; k < values.size(); ++k) {
      if (random.chance(0.8)) low(k) -= distance(), high(k) += distance();
      multipliers(k) = random.integer(low(k) == values(k) ? -3 : 0, high(k) == values(k) ? 3 : 0);
    }
    return multipliers;
  }

  /// Asks for an objective below the optimum.
  void contradict(Random& random) {
    const Eigen::Index rows = a.rows() + 1;
    a.conservativeResize(rows, Eigen::NoChange);
    row_lower.conservativeResize(rows);
    row_upper.conservativeResize(rows);
    a.row(rows - 1) = cost;
    row_lower(rows - 1) = -unlimited;
    row_upper(rows - 1) = optimum - random.integer(1, 3);
    cost = (2 * random.vector(cost.size())).array().round();
  }

  void open_a_ray(Random& random) {
    VectorXd d = (2 * random.matrix(a.cols(), 1, 0.5)).array().round();
    d(0) = 1;
    const auto open = [](const VectorXd& move, VectorXd& low, VectorXd& high) {
      low = (move.array() < 0).select(-unlimited, low);
      high = (move.array() > 0).select(unlimited, high);
    };
    open(d, lower, upper);
    open(a * d, row_lower, row_upper);
    cost(0) -= cost.dot(d) + 1;
  }

  void rescale(Random& random) {
    const auto power = [&] { return std::ldexp(1.0, random.integer(-4, 4)); };
    for (Eigen::Index i = 0; i < a.rows(); ++i) {
      const double factor = power();
      a.row(i) *= factor, row_lower(i) *= factor, row_upper(i) *= factor;
    }
    for (Eigen::Index j = 0; j < a.cols(); ++j) {
      const double factor = power();
      a.col(j) *= factor, cost(j) *= factor, lower(j) /= factor, upper(j) /= factor;
    }
    const double size = std::ldexp(1.0, random.integer(0, 24));
    const double price = std::ldexp(1.0, random.integer(0, 24));
    for (VectorXd* bound : {&row_lower, &row_upper, &lower, &upper}) *bound *= size;
    cost *= price;
    optimum *= size * price;
  }
};

/// The largest <d, v> over a box, and the size of the entries of d that meet an infinite side.
struct BoxMaximum {
  long double value = 0;
  long double stray = 0;

  BoxMaximum(const Wide& d, const VectorXd& low, const VectorXd& high) {
    for (Eigen::Index k = 0; k < d.size(); ++k) {
      const double side = d(k) > 0 ? high(k) : low(k);
      if (std::isfinite(side))
        value += d(k) * side;
      else
        stray = std::hypot(stray, d(k));
    }
  }
};

inline long double distance_to_box(const Wide& v, const VectorXd& low, const VectorXd& high) {
  return (v - v.cwiseMax(widen(low)).cwiseMin(widen(high))).norm();
}

/// Recomputes the errors, or checks the ray, of a result for `lp.data(storage, maximise)`.
inline Audit audit_of(const KnownProgram& lp, const saddle::LinearProgramResult<double>& result,
                      bool maximise, double tolerance) {
  using saddle::Status;
  Audit audit{result.status};
  const bool undecided =
      result.status == Status::iteration_limit || result.status == Status::time_limit;
  audit.require(undecided || result.status == lp.status, "the status is right");
  const auto finite = [](const VectorXd& v) -> VectorXd {
    return v.array().isFinite().select(v.cwiseAbs(), 0);
  };
  const Wide a = widen(lp.a);
  const Wide x = widen(result.x);
  if (result.status == Status::optimal || result.status == Status::unbounded) {
    const long double miss = std::hypot(distance_to_box(a * x, lp.row_lower, lp.row_upper),
                                        distance_to_box(x, lp.lower, lp.upper));
    audit.require(miss <= 1.01 * tolerance *
                                  (1 + finite(lp.row_lower).cwiseMax(finite(lp.row_upper)).norm()) +
                              1e-15L * a.norm() * x.norm(),
                  "x is feasible");
  }
  if (result.status == Status::optimal) {
    const Wide y = widen(result.y);
    const BoxMaximum rows{y, lp.row_lower, lp.row_upper};
    const BoxMaximum columns{-widen(lp.cost) - a.transpose() * y, lp.lower, lp.upper};
    const long double p = widen(lp.cost).cwiseProduct(x).sum();
    const long double d = -rows.value - columns.value;
    const long double size = x.norm() + finite(lp.lower).norm() + finite(lp.upper).norm();
    const long double rounding = 1e-15L * size * (lp.cost.norm() + a.norm() * y.norm());
    audit.require(rows.stray == 0 && columns.stray <= 1.01 * tolerance * (1 + lp.cost.norm()),
                  "y is feasible");
    audit.require(std::abs(p - d) <= 1.01 * tolerance * (1 + std::abs(p) + std::abs(d)) + rounding,
                  "the gap is closed");
    const double optimum = maximise ? -lp.optimum : lp.optimum;
    audit.require(result.lower_bound <= optimum + 10 * rounding &&
                      result.upper_bound >= optimum - 10 * rounding,
                  "the bounds bracket the optimum");
  }
  const Wide ray = widen(result.ray);
  if (result.status == Status::infeasible) {
    const BoxMaximum rows{ray, lp.row_lower, lp.row_upper};
    const BoxMaximum columns{-a.transpose() * ray, lp.lower, lp.upper};
    audit.require(
        rows.stray == 0 && columns.stray <= 1e-11L * a.norm() && rows.value + columns.value < 0,
        "the ray proves infeasibility");
  }
  if (result.status == Status::unbounded) {
    const auto cone = [](const VectorXd& v) -> VectorXd {
      return v.array().isFinite().select(0, v);
    };
    audit.require(
        distance_to_box(ray, cone(lp.lower), cone(lp.upper)) == 0 &&
            distance_to_box(a * ray, cone(lp.row_lower), cone(lp.row_upper)) <= 1e-11L * a.norm() &&
            lp.cost.dot(result.ray) < 0,
        "the ray improves without end");
  }
  return audit;
}

inline Audit linear_program_trial(std::uint64_t seed, const saddle::Options& options) {
  using saddle::Status;
  Random random{seed};
  const Status without_optimum = seed % 4 == 0 ? Status::infeasible : Status::unbounded;
  const KnownProgram lp{random, seed % 4 < 2 ? without_optimum : Status::optimal};
  const bool maximise = random.chance(0.3);
  const auto result =
      solve(saddle::LinearProgram{lp.data(random.integer(0, 4), maximise)}, options);
  return audit_of(lp, result, maximise, options.tolerance);
}

}  // namespace testing
