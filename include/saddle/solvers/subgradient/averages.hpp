// Weighted averages of samples, and the linear bounds on f that they add up to.
#pragma once

#include <type_traits>

#include "saddle/core/problem.hpp"
#include "saddle/core/running_sum.hpp"
#include "saddle/core/vector_ops.hpp"

namespace saddle::detail {

/// The affine function offset + <gradient, .>.
template <class Point>
struct Plane {
  Point gradient;
  typename Point::Scalar offset;
};

/// By convexity, the samples' tangent planes average to planes of their average point (x, y):
/// `below` is at most f(., y), and `above` at least f(x, .).
template <class Problem>
class Averages {
 public:
  using X = typename Problem::X;
  using Y = typename Problem::Y;
  using Scalar = ScalarOf<Problem>;

  /// A plane that is not asked for costs nothing, and must not be read.
  void reset(const Sample<Problem>& shape, bool with_below, bool with_above, Team team = {}) {
    y_.team = team;
    x_.reset(shape.x, with_below);
    y_.reset(shape.y, with_above);
    weight_.reset(0);
    value_.reset(0);
  }

  void add(Scalar weight, const Sample<Problem>& sample) {
    weight_.add(static_cast<Wide>(weight));
    value_.add(static_cast<Wide>(weight) * static_cast<Wide>(sample.value));
    x_.add(weight, sample.x, sample.grad_x, sample.value);
    y_.add(weight, sample.y, sample.grad_y, sample.value);
  }

  [[nodiscard]] Scalar value() const { return static_cast<Scalar>(value_.get() / weight_.get()); }

  void point(X& x, Y& y) const {
    const auto total = static_cast<Scalar>(weight_.get());
    x_.point.divide(total, x);
    y_.point.divide(total, y);
  }

  [[nodiscard]] Plane<X> below() const { return x_.plane(weight_.get()); }
  [[nodiscard]] Plane<Y> above() const { return y_.plane(weight_.get()); }

 private:
  using Wide = std::common_type_t<Scalar, double>;

  template <class Point>
  struct Side {
    RunningSum<Point> point, gradient;
    RunningSum<Wide> offset;
    Team team;
    bool with_plane = false;

    void reset(const Point& shape, bool keep_plane) {
      const Point zero = zeros_like(shape);
      with_plane = keep_plane;
      point.reset(zero);
      if (with_plane) gradient.reset(zero);
      offset.reset(0);
    }

    void add(Scalar weight, const Point& at, const Point& derivative, Scalar value) {
      point.add(weight * at);
      if (!with_plane) return;
      gradient.add(weight * derivative);
      offset.add(static_cast<Wide>(weight) * static_cast<Wide>(value - dot(derivative, at, team)));
    }

    [[nodiscard]] Plane<Point> plane(Wide total) const {
      return {gradient.get() / static_cast<Scalar>(total),
              static_cast<Scalar>(offset.get() / total)};
    }
  };

  Side<X> x_;
  Side<Y> y_;
  RunningSum<Wide> weight_, value_;
};

/// The plane's least value on the set.
template <class Set, class Point>
typename Point::Scalar lowest_on(const Set& set, const Plane<Point>& plane) {
  return plane.offset - support_of(set, Point{-plane.gradient});
}

/// The plane's largest value on the set.
template <class Set, class Point>
typename Point::Scalar highest_on(const Set& set, const Plane<Point>& plane) {
  return plane.offset + support_of(set, plane.gradient);
}

}  // namespace saddle::detail
