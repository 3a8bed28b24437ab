// Sets described by data, each drawn with a point and a slope that the point minimises.
#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <string>
#include <utility>

#include "saddle/sets/simplex.hpp"
#include "support/random.hpp"

namespace testing::planted {

using Eigen::Index;
using Eigen::MatrixXd;
using Eigen::VectorXd;

inline constexpr double infinity = std::numeric_limits<double>::infinity();

enum class Shape : std::uint8_t { reals, non_negative, box, simplex, ball, half_space };

/// A closed convex set. To a solver it is a user's own, which has nothing but `project`.
struct Region {
  Shape shape = Shape::reals;
  /// Whether the solver gets this object instead of the bundled set of the same shape.
  bool is_own = false;
  /// Of the first three shapes.
  VectorXd lower{}, upper{};
  /// A ball's centre, or a point on a half-space's boundary.
  VectorXd centre{};
  /// A half-space's outward normal.
  VectorXd normal{};
  /// A ball's radius, or a simplex's total.
  double radius = 1;

  [[nodiscard]] bool is_separable() const { return shape <= Shape::box; }

  void project(VectorXd& z) const {
    if (is_separable()) {
      z = z.cwiseMax(lower).cwiseMin(upper);
    } else if (shape == Shape::simplex) {
      saddle::Simplex{radius}.project(z);
    } else if (shape == Shape::ball) {
      const double distance = (z - centre).stableNorm();
      if (distance > radius) z = centre + radius / distance * (z - centre);
    } else {
      for (int pass = 0; pass < 3; ++pass) {  // one pass leaves the rounding of a far point
        z -= std::max(normal.dot(z - centre), 0.0) / normal.squaredNorm() * normal;
      }
    }
  }

  [[nodiscard]] VectorXd projected(VectorXd z) const {
    project(z);
    return z;
  }

  [[nodiscard]] std::string name() const {
    constexpr std::array names{"reals", "non-negative", "box", "simplex", "ball", "half-space"};
    return std::string{is_own ? "own " : ""} + names.at(static_cast<std::size_t>(shape));
  }
};

/// `point` minimises <slope, z> over `region`. All three are of size about 1.
struct Anchor {
  Region region;
  VectorXd point, slope;
  /// The first `free` entries are at no bound.
  int free = 0;
};

/// Of size about 1, and clear of 0.
inline double moderate(Random& random) { return random.uniform(0.3, 2); }
inline double moderate_with_sign(Random& random) {
  const double size = moderate(random);
  return random.chance(0.5) ? size : -size;
}

/// Entries from `free` on are at a bound, with a slope that holds them there, if the shape has
/// bounds. A ball or a half-space is active more often than not.
inline Anchor draw_anchor(Random& random, Shape shape, int size, int free) {
  Region region{.shape = shape,
                .is_own = shape == Shape::half_space,
                .lower = VectorXd::Constant(size, -infinity),
                .upper = VectorXd::Constant(size, infinity)};
  VectorXd point = random.vector(size);
  VectorXd slope = VectorXd::Zero(size);
  if (shape == Shape::non_negative || shape == Shape::simplex) {
    region.lower.setZero();
    point.setZero();
    for (int i = 0; i < size; ++i) (i < free ? point : slope)(i) = moderate(random);
    if (shape == Shape::simplex) point /= point.sum();
  } else if (shape == Shape::box) {
    for (int i = 0; i < size; ++i) {
      if (i >= free) slope(i) = moderate_with_sign(random);
      region.lower(i) = point(i) - (slope(i) > 0 ? 0 : moderate(random));
      region.upper(i) = point(i) + (slope(i) < 0 ? 0 : moderate(random));
    }
  } else {
    free = size;
    if (shape != Shape::reals) {
      VectorXd outward(size);
      for (double& entry : outward) entry = moderate_with_sign(random);
      outward.normalize();
      const double depth = random.chance(0.6) ? 0 : random.uniform(0.2, 0.8);
      if (depth == 0) slope = -moderate(random) * outward;
      region.radius = random.uniform(1, 3);
      region.normal = outward;
      region.centre = point + (shape == Shape::ball ? depth - region.radius : depth) * outward;
    }
  }
  return {std::move(region), std::move(point), std::move(slope), free};
}

}  // namespace testing::planted
