// Changes to a planted problem that leave its answer alone, and the problem that a solver sees.
#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <cstdint>
#include <string>
#include <utility>

#include "support/planted_problems.hpp"
#include "support/problems.hpp"

namespace testing::planted {

/// One side as the solver sees it. Its coordinates are origin + unit z for the natural z, once the
/// intercept has taken up the features' means.
struct View {
  VectorXd origin, unit, means;
  /// In the solver's coordinates.
  Region region{};
  VectorXd start{};

  /// The shift goes first, so that it costs no more digits than it must.
  [[nodiscard]] VectorXd natural(const VectorXd& seen) const {
    VectorXd z = (seen - origin).cwiseQuotient(unit);
    z(z.size() - 1) += means.dot(z);
    return z;
  }

  [[nodiscard]] VectorXd seen(VectorXd z) const {
    z(z.size() - 1) -= means.dot(z);
    return origin + unit.cwiseProduct(z);
  }

  [[nodiscard]] VectorXd seen_gradient(const VectorXd& gradient) const {
    return (gradient + gradient(gradient.size() - 1) * means).cwiseQuotient(unit);
  }

  /// How many times coarser the solver's numbers are than the natural ones.
  [[nodiscard]] double coarseness() const {
    return (1 + origin.cwiseQuotient(unit).lpNorm<Eigen::Infinity>()) *
           (1 + means.lpNorm<Eigen::Infinity>());
  }

  /// Up to rounding. A point that is not finite is in no set.
  [[nodiscard]] bool contains(const VectorXd& point) const {
    if (point.size() != unit.size() || !point.allFinite()) return false;
    VectorXd size = (point.cwiseAbs() + origin.cwiseAbs()).cwiseQuotient(unit);
    if (!region.is_separable()) size.setConstant(size.sum());
    const VectorXd distance = (point - region.projected(point)).cwiseAbs().cwiseQuotient(unit);
    return (distance.array() <= 1e-13 * (1 + size.array())).all();
  }
};

/// What a solver did with the functions.
struct Calls {
  std::int64_t all = 0;
  std::int64_t grad_x = 0;
  std::int64_t outside = 0;
};

struct Disguised {
  /// With its slack constraints, but with its bounds as they were drawn.
  Problem problem;
  /// Of the problem's x and y, whichever of them the solver minimises over.
  View x{}, y{};
  /// The solver sees factor f. A negative factor swaps the sides.
  double factor = 1;
  std::string description{};

  [[nodiscard]] bool is_swapped() const { return factor < 0; }
  [[nodiscard]] const View& minimiser() const { return is_swapped() ? y : x; }
  [[nodiscard]] const View& maximiser() const { return is_swapped() ? x : y; }

  /// The problem's x and y at the solver's point (u, v).
  [[nodiscard]] std::pair<VectorXd, VectorXd> natural(const VectorXd& u, const VectorXd& v) const {
    return {x.natural(is_swapped() ? v : u), y.natural(is_swapped() ? u : v)};
  }

  /// The solver's point at the problem's x and y.
  [[nodiscard]] std::pair<VectorXd, VectorXd> seen(const VectorXd& at_x,
                                                   const VectorXd& at_y) const {
    if (is_swapped()) return {y.seen(at_y), x.seen(at_x)};
    return {x.seen(at_x), y.seen(at_y)};
  }

  /// They refer to this object and to `calls`.
  [[nodiscard]] Functions functions(Calls& calls) const {
    const auto visit = [this, &calls](const VectorXd& u, const VectorXd& v) {
      ++calls.all;
      if (!minimiser().contains(u) || !maximiser().contains(v)) ++calls.outside;
      return natural(u, v);
    };
    const auto gradient = [this, visit](const VectorXd& u, const VectorXd& v,
                                        bool in_x) -> VectorXd {
      const auto [at_x, at_y] = visit(u, v);
      return factor * (in_x ? x.seen_gradient(problem.grad_x(at_x, at_y))
                            : y.seen_gradient(problem.grad_y(at_x, at_y)));
    };
    return {[this, visit](const VectorXd& u, const VectorXd& v) {
              const auto [at_x, at_y] = visit(u, v);
              return factor * problem.value(at_x, at_y);
            },
            [this, gradient, &calls](const VectorXd& u, const VectorXd& v, VectorXd& out) {
              ++calls.grad_x;
              out = gradient(u, v, !is_swapped());
            },
            [this, gradient](const VectorXd& u, const VectorXd& v, VectorXd& out) {
              out = gradient(u, v, is_swapped());
            }};
  }
};

/// Draws each disguise with one probability, and lists those drawn.
class Disguiser {
 public:
  Disguiser(Random& random, double probability) : random_(random), probability_(probability) {}

  [[nodiscard]] const std::string& drawn() const { return drawn_; }

  /// Adds constraints that are far from tight or, on a simplex, strategies that are far from good.
  void add_slack(Problem& problem) {
    const int digits = draw("slack", 12);
    if (digits == 0) return;
    Side& y = problem.y;
    const int count = random_.integer(1, 5);
    const Index size = y.size() + count;
    if (y.region.shape == Shape::reals) y.region.shape = Shape::box;
    y.region.lower.conservativeResizeLike(VectorXd::Zero(size));
    y.region.upper.conservativeResizeLike(VectorXd::Constant(size, infinity));
    y.point.conservativeResizeLike(VectorXd::Zero(size));
    y.slope.conservativeResize(size);
    const double level = y.region.shape == Shape::simplex ? y.slope(0) : 0;
    for (double& slack : y.slope.tail(count)) {
      slack = level + std::pow(10, digits * random_.uniform(0.5, 1));
    }
    for (MatrixXd* rows : {&y.root, &y.kinks.rows, &y.bends.rows}) {
      rows->conservativeResizeLike(MatrixXd::Zero(rows->rows(), size));
    }
    problem.coupling.conservativeResize(size, Eigen::NoChange);
    problem.coupling.bottomRows(count) = random_.matrix(count, problem.x.size());
  }

  /// A multiplier's unit is the reciprocal of its constraint's, so this covers both.
  View view(const std::string& name, const Side& side, const VectorXd& means) {
    const Index size = side.size();
    const Shape shape = side.region.shape;
    View view{VectorXd::Zero(size), VectorXd::Ones(size), means, side.region};
    view.means.conservativeResizeLike(VectorXd::Zero(size));
    Region& region = view.region;

    if (const int digits = shape == Shape::box ? draw(name + " wide", 9) : 0) {
      for (VectorXd* bounds : {&region.lower, &region.upper}) {
        *bounds = side.point + std::pow(10, digits) * (*bounds - side.point);
      }
    }
    if (const int digits = draw(name + " units", 6)) {
      for (double& unit : view.unit) unit = random_.scale(digits);
      if (shape == Shape::simplex || shape == Shape::ball) view.unit.setConstant(view.unit(0));
    }
    // A shift and the means both cost digits, and together leave ten.
    const int spare = 6 - static_cast<int>(std::ceil(std::log10(view.coarseness())));
    const bool can_shift = shape != Shape::non_negative && shape != Shape::simplex;
    if (const int digits = can_shift ? draw(name + " shift", spare) : 0) {
      view.origin = std::pow(10, digits) * view.unit;
      for (double& entry : view.origin) entry *= random_.uniform(-1, 1);
    }

    region.lower = view.origin + view.unit.cwiseProduct(region.lower);
    region.upper = view.origin + view.unit.cwiseProduct(region.upper);
    region.radius *= view.unit(0);
    if (region.centre.size() > 0) region.centre = view.seen(region.centre);
    if (region.normal.size() > 0) region.normal = view.seen_gradient(region.normal);

    VectorXd start = random_.chance(0.5) ? VectorXd::Zero(size) : random_.vector(size);
    if (const int digits = draw(name + " start", 6))
      start = std::pow(10, digits) * random_.vector(size);
    view.start = view.origin + view.unit.cwiseProduct(start);
    if (!view.origin.isZero(0) && random_.chance(0.5)) {
      view.start.setZero();
      drawn_ += ", " + name + " from 0";
    }
    return view;
  }

  double factor() {
    const int digits = draw("f units", 6);
    const double size = std::pow(10, digits * (random_.chance(0.5) ? 1 : -1));
    if (!random_.chance(probability_)) return size;
    drawn_ += ", swapped";
    return -size;
  }

 private:
  /// The disguise's strength as a power of ten from 1 to `most`, or 0 if it is not drawn.
  int draw(const std::string& name, int most) {
    if (!random_.chance(probability_)) return 0;
    const int digits = random_.integer(1, most);
    drawn_ += ", " + name + " 1e" + std::to_string(digits);
    return digits;
  }

  Random& random_;
  double probability_;
  std::string drawn_;
};

inline constexpr double disguise_probability = 0.4;

/// From this seed on, a free x is rotated and made stiff, multipliers start at 0, and one problem
/// in six has quadratic constraints.
inline constexpr std::uint64_t first_stiff_seed = 1'000'000;

/// The seed's problem. It is the same one under every probability, and undisguised under 0.
inline Disguised disguise(std::uint64_t seed, double probability = disguise_probability) {
  Random random{seed};
  const bool is_stiff = seed >= first_stiff_seed;
  Disguised result{is_stiff && seed % 6 == 0 ? quadratic_constraints(random) : plant(random, seed)};
  Problem& problem = result.problem;
  const int stiffness =
      is_stiff && problem.x.region.shape == Shape::reals ? random.integer(0, 16) : 0;
  if (stiffness > 0) rotate_and_stiffen(random, problem, stiffness);
  Disguiser disguiser{random, probability};
  disguiser.add_slack(problem);
  result.x = disguiser.view("x", problem.x, problem.feature_means);
  result.y = disguiser.view("y", problem.y, {});
  result.factor = disguiser.factor();
  if (is_stiff && problem.y.first_multiplier == 0) result.y.start = result.y.origin;

  const auto describe = [](const Side& side) {
    const char* kinks = side.has_l1 ? " l1" : side.kinks.rows.size() > 0 ? " hinges" : "";
    return std::to_string(side.size()) + " " + side.region.name() + kinks;
  };
  result.description =
      problem.family + " (" + describe(problem.x) + "; " + describe(problem.y) + ")";
  if (problem.feature_means.size() > 0) {
    result.description +=
        ", means " + std::to_string(std::lround(result.x.means.lpNorm<Eigen::Infinity>()));
  }
  if (stiffness > 0) result.description += ", stiff 1e" + std::to_string(stiffness);
  result.description += disguiser.drawn();
  return result;
}

}  // namespace testing::planted
