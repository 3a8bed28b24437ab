// The error of a point of a problem that is known only by its value and derivatives.
// docs/results.md states the definitions.
#pragma once

#include <algorithm>
#include <cmath>
#include <optional>

#include "saddle/core/problem.hpp"
#include "saddle/core/result.hpp"
#include "saddle/core/vector_ops.hpp"
#include "saddle/solvers/subgradient/averages.hpp"

namespace saddle::detail {

/// What counts as small beside 1 when a scale would otherwise be 0: about 1e-4 in double.
template <class Scalar>
Scalar scale_floor() {
  return std::sqrt(std::sqrt(epsilon<Scalar>));
}

/// (point - P(point - s downhill)) / s, for the s that makes a slope of `slope` move as far as the
/// point is long. It vanishes exactly where no feasible direction descends.
template <class Set, class Point, class Scalar = typename Point::Scalar>
Point projected_slope(const Set& set, const Point& point, const Point& derivative, Scalar slope) {
  slope = std::max(slope, norm(derivative));
  if (slope == 0) return derivative;
  const Scalar length = norm(point);
  const Scalar step = (length > 0 ? length : epsilon<Scalar> * epsilon<Scalar>) / slope;
  const Point target = point - step * derivative;
  Point projected = target;
  set.project(projected);
  return derivative + (target - projected) / step;  // exact where the projection does nothing
}

/// Its scales come from points that the sets determine, so the error of a point does not depend on
/// where a run began.
template <class Problem, class SetX, class SetY>
class Gauge {
 public:
  using X = typename Problem::X;
  using Y = typename Problem::Y;
  using Scalar = ScalarOf<Problem>;

  Gauge(const Problem& problem, const SetX& set_x, const SetY& set_y, const Sample<Problem>& start)
      : problem_(problem),
        set_x_(set_x),
        set_y_(set_y),
        bounded_(is_bounded(set_x, start.x) && is_bounded(set_y, start.y)) {
    Sample<Problem> centre = sample(zeros_like(start.x), zeros_like(start.y));
    if (bounded_) {
      find_variation(centre);
    } else {
      find_slopes(centre.is_finite() ? centre : start);
    }
  }

  [[nodiscard]] bool bounded() const { return bounded_; }

  /// The change in f that an error of 1 stands for, in a certificate of this point.
  [[nodiscard]] Scalar unit(const Sample<Problem>& at, const Certificate<Scalar>& of) const {
    if (!bounded_) return slope_x_ * size_of(at.x) + slope_y_ * size_of(at.y);
    const Scalar least_value = std::max({of.lower_bound, -of.upper_bound, Scalar{0}});
    if (std::isinf(variation_)) return least_value;
    return std::clamp(least_value, variation_ / 100, variation_);
  }

  [[nodiscard]] Certificate<Scalar> measure(const Sample<Problem>& at) const {
    return measure(at, cut_at(at), false);
  }

  /// Measures an average point by the average of the cuts, which also closes at kinks.
  [[nodiscard]] Certificate<Scalar> measure(const Sample<Problem>& at,
                                            const Cut<Problem>& cut) const {
    return measure(at, cut, true);
  }

  /// A copy whose scales are at most 16 times those around the point. A steep wall elsewhere, or a
  /// very wide set, would otherwise make any error look small.
  [[nodiscard]] Gauge around(const Sample<Problem>& at) const {
    const auto move = []<class Point>(const Point& point) -> Point {
      const Scalar length = std::max(norm(point) / 100, scale_floor<Scalar>());
      const Scalar least = length / std::sqrt(static_cast<Scalar>(point.size()));
      return probe_like(point, 4).array() * (point.array().abs() / 4 + least);
    };
    Scalar gap = 0;
    Scalar slope_x = 0;
    Scalar slope_y = 0;
    for (const Scalar sign : {Scalar{1}, Scalar{-1}}) {
      const Sample<Problem> near = sample(at.x + sign * move(at.x), at.y + sign * move(at.y));
      if (!near.is_finite()) continue;
      if (bounded_) gap = std::max(gap, gap_at(near));
      slope_x = std::max(slope_x, norm(near.grad_x));
      slope_y = std::max(slope_y, norm(near.grad_y));
    }
    Gauge local = *this;
    if (gap > 0) local.variation_ = std::min(variation_, 16 * gap);
    if (slope_x > 0) local.slope_x_ = std::min(slope_x_, 16 * slope_x);
    if (slope_y > 0) local.slope_y_ = std::min(slope_y_, 16 * slope_y);
    return local;
  }

  /// False if nearby values break the inequalities that the derivatives promise.
  [[nodiscard]] bool is_consistent(const Sample<Problem>& at) const {
    const auto along_x = [&](const X& x) { return static_cast<Scalar>(problem_.value(x, at.y)); };
    const auto along_y = [&](const Y& y) { return -static_cast<Scalar>(problem_.value(at.x, y)); };
    const Scalar terms = norm(at.grad_x) * norm(at.x) + norm(at.grad_y) * norm(at.y) + unit(at, {});
    return supports(along_x, set_x_, at.x, at.grad_x, terms) &&
           supports(along_y, set_y_, at.y, Y{-at.grad_y}, terms);
  }

  /// False if the derivatives are small only because f flattens out towards infinity. Near a true
  /// saddle point they change by their own size within a short move, or far more in a long one.
  [[nodiscard]] bool is_attained(const Sample<Problem>& at) const {
    if (bounded_) return true;
    const X down = projected_slope(set_x_, at.x, at.grad_x, slope_x_);
    const Y up = projected_slope(set_y_, at.y, Y{-at.grad_y}, slope_y_);
    return turns_along(at, down, zeros_like(up)) && turns_along(at, zeros_like(down), up);
  }

 private:
  template <class Point>
  static Scalar size_of(const Point& point) {
    return std::max(norm(point), scale_floor<Scalar>());
  }

  [[nodiscard]] Sample<Problem> sample(const X& x, const Y& y) const {
    Sample<Problem> at{x, y};
    set_x_.project(at.x);
    set_y_.project(at.y);
    at.evaluate(problem_);
    return at;
  }

  [[nodiscard]] bool turns_along(const Sample<Problem>& at, const X& down, const Y& up) const {
    const Scalar slope = std::hypot(norm(down), norm(up));
    if (slope == 0) return true;
    const Scalar size = std::hypot(size_of(at.x), size_of(at.y));
    const auto turns = [&](Scalar length, Scalar factor) {
      const Sample<Problem> far =
          sample(at.x - length * (down / slope), at.y - length * (up / slope));
      const bool blocked = std::hypot(norm(far.x - at.x), norm(far.y - at.y)) < length / 2;
      const Scalar change = std::hypot(norm(far.grad_x - at.grad_x), norm(far.grad_y - at.grad_y));
      return blocked || !(change < factor * slope);
    };
    return turns(size / 1000, Scalar{0.75}) || turns(16 * size, 10);
  }

  [[nodiscard]] Certificate<Scalar> measure(const Sample<Problem>& at, const Cut<Problem>& cut,
                                            bool averaged) const {
    if (!at.is_finite()) return {};
    Certificate<Scalar> result{.value = at.value,
                               .lower_bound = lowest_on(set_x_, cut.below),
                               .upper_bound = highest_on(set_y_, cut.above)};
    if (bounded_) {
      result.error = relative(result.upper_bound - result.lower_bound, unit(at, result));
      return result;
    }
    const X down = projected_slope(set_x_, at.x, cut.below.slope, slope_x_);
    const Y up = projected_slope(set_y_, at.y, Y{-cut.above.slope}, slope_y_);
    const Scalar whole = unit(at, result);
    const Scalar value_size =
        std::clamp(std::abs(at.value), std::sqrt(scale_floor<Scalar>()) * whole, whole);
    const Scalar in_value =
        averaged ? relative(cut.width_at(at), whole)
                 : relative(norm(down) * norm(at.x) + norm(up) * norm(at.y), value_size);
    result.error =
        std::max({relative(norm(down), slope_x_), relative(norm(up), slope_y_), in_value});
    return result;
  }

  [[nodiscard]] Scalar gap_at(const Sample<Problem>& at) const {
    const Cut<Problem> cut = cut_at(at);
    return highest_on(set_y_, cut.above) - lowest_on(set_x_, cut.below);
  }

  /// The smaller gap at two generic points, each a quarter of the sets' width from the centre.
  void find_variation(const Sample<Problem>& centre) {
    const auto quarter = []<class Point>(const auto& set, const Point& shape) -> Point {
      const Point probe = probe_like(shape, 1);
      const Scalar width = support_of(set, probe) + support_of(set, Point{-probe});
      return (width / (4 * std::max(squared_norm(probe), Scalar{0.25}))) * probe;
    };
    const X move_x = quarter(set_x_, centre.x);
    const Y move_y = quarter(set_y_, centre.y);
    for (const Scalar sign : {Scalar{1}, Scalar{-1}}) {
      const Scalar gap = gap_at(sample(centre.x + sign * move_x, centre.y + sign * move_y));
      if (gap > 0) variation_ = std::min(variation_, gap);
    }
  }

  /// The derivatives at the centre. One that vanishes there borrows its share of the other.
  void find_slopes(const Sample<Problem>& centre) {
    Scalar change_x = 0;
    Scalar change_y = 0;
    for (const Scalar sign : {Scalar{1}, Scalar{-1}}) {
      const Sample<Problem> near = sample(centre.x + sign * probe_like(centre.x, 1),
                                          centre.y + sign * probe_like(centre.y, 2));
      if (!near.is_finite()) continue;
      change_x = std::max(change_x, norm(near.grad_x - centre.grad_x));
      change_y = std::max(change_y, norm(near.grad_y - centre.grad_y));
    }
    slope_x_ = norm(centre.grad_x);
    slope_y_ = norm(centre.grad_y);
    const Scalar change = std::hypot(change_x, change_y);
    const Scalar slope = std::hypot(slope_x_, slope_y_);
    if (change == 0) return;
    const Scalar share =
        slope > 16 * epsilon<Scalar> * change ? scale_floor<Scalar>() * slope / change : 1;
    slope_x_ = std::max(slope_x_, share * change_x);
    slope_y_ = std::max(slope_y_, share * change_y);
  }

  /// Tests convex(p) >= convex(point) + <derivative, p - point> at some points p uphill.
  template <class Function, class Set, class Point>
  static bool supports(const Function& convex, const Set& set, const Point& point,
                       const Point& derivative, Scalar terms) {
    const Scalar slope = norm(derivative);
    if (slope == 0) return true;
    const Scalar here = convex(point);
    const Scalar rounding = 1000 * epsilon<Scalar> * (std::abs(here) + terms);
    for (const Scalar length : {size_of(point) / 100, size_of(point), Scalar{1}}) {
      Point uphill = point + length * (derivative / slope);
      set.project(uphill);
      const Scalar promised = dot(derivative, uphill - point);
      const Scalar noise = std::sqrt(epsilon<Scalar>) * terms + rounding;
      if (promised > noise && convex(uphill) - here < promised / 2 - noise) return false;
    }
    return true;
  }

  const Problem& problem_;
  const SetX& set_x_;
  const SetY& set_y_;
  bool bounded_;
  Scalar variation_ = infinity<Scalar>;
  Scalar slope_x_ = 0;
  Scalar slope_y_ = 0;
};

template <class Scalar>
struct Judgement {
  Certificate<Scalar> certificate;
  /// False if the derivatives are wrong, or the run is heading for infinity.
  bool has_prospect = true;
};

/// The certificate to report for a point, with its averaged cut if it has one. One that meets the
/// tolerance is withdrawn unless the gauge can confirm it.
template <class Gauge, class Problem, class Scalar>
Judgement<Scalar> judge(const Gauge& wide, const Sample<Problem>& at,
                        const std::optional<Cut<Problem>>& cut, Scalar tolerance) {
  if (!at.is_finite()) return {};
  const Gauge gauge = wide.around(at);
  Certificate<Scalar> certificate = cut ? gauge.measure(at, *cut) : gauge.measure(at);
  // Derivatives that fade on the way to infinity must be caught before they underflow to 0.
  const bool fading = wide.measure(at).error < static_cast<Scalar>(std::pow(epsilon<Scalar>, 3));
  if (certificate.error > tolerance && !fading) return {certificate};
  if (!gauge.is_consistent(at)) return {{.value = at.value}, false};
  if (gauge.is_attained(at)) return {certificate};
  certificate.error = infinity<Scalar>;
  return {certificate, !fading};
}

}  // namespace saddle::detail
