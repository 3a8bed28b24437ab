// The Newton decrement g' inverse(H) g / 2 of a convex function plus a term, from differences of
// its gradient.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <utility>
#include <vector>

#include "saddle/solvers/driver.hpp"
#include "saddle/solvers/quasi_newton/full_metric.hpp"
#include "saddle/solvers/quasi_newton/line_search.hpp"

namespace saddle::detail {

template <class Scalar>
struct Decrement {
  /// What a Newton step would gain along the directions that were measured.
  Scalar gain = 0;
  /// False if directions that were not measured could gain more than is allowed.
  bool is_complete = true;
  /// A direction is far flatter than the metric took it to be, so there may be another behind it.
  bool has_valley = false;
  /// The curvature of a direction, if it has any, is lost in rounding.
  bool has_flat = false;
  /// A direction has true curvature, but along it the entries cancel to half their digits.
  bool has_narrow = false;
};

template <class Scalar>
struct DecrementScales {
  /// The gain that the tolerance allows, and the s'y that each probe aims for.
  Scalar allowance, probe_curvature;
  /// The magnitude of the value, and the scaling of the variables (see Scales).
  Scalar value;
  const Flat<Scalar>& scaling;
  /// Whether the point passed only with an average of subgradients.
  bool has_kinks;
};

/// Over directions s that are conjugate, with the changes y of the gradient along them, the
/// decrement is the sum of (g's)^2 / (2 s'y). No linear change of the variables alters it. The
/// metric learns what is measured, so its next step goes where the gain is.
template <class Scalar>
class DecrementMeter {
 public:
  using Vector = Flat<Scalar>;
  using Function = typename LineSearch<Scalar>::Function;

  /// Probes keep the active set of `h` with which the planned step ends.
  DecrementMeter(const Term<Scalar>& h, const Function& function, const Tangent<Scalar>& here,
                 const ModelStep<Scalar>& planned, const DecrementScales<Scalar>& scales)
      : h_(h),
        function_(function),
        here_(here),
        normal_shift_(planned.steps * planned.normal),
        arc_(planned),
        scales_(scales) {}

  /// Probes along every axis of a full metric. This also finds a valley whose gradient is below the
  /// rounding of the gradient across it.
  Decrement<Scalar> along_axes(FullMetric<Scalar>& metric) {
    Decrement<Scalar> found;
    const Scalar target = scales_.probe_curvature;
    std::vector<std::pair<Vector, Vector>> seen;  // each s, and its y / s'y
    for (const Vector& axis : metric.axes()) {
      take_arc(axis, std::sqrt(target) / metric.length(axis));
      Vector fresh = arc_.move;
      for (const auto& [s, y] : seen) fresh.add(-dot(y, fresh), s);
      if (!(metric.length(fresh) > least_novelty * std::sqrt(target))) continue;
      const Probe probe = probe_along(fresh, std::sqrt(target) / metric.length(fresh));
      if (!there_.is_finite()) continue;
      const Scalar span = norm(probe.s / scales_.scaling);
      const Scalar rounding = epsilon<Scalar> * scales_.value * span;  // of f's terms, over s
      const bool is_blurred = probe.curvature < clear_curvature * rounding;
      found.has_flat = found.has_flat || !has_curvature(probe) || is_blurred;
      if (!has_curvature(probe)) continue;
      metric.learn(probe.s, probe.y, false);
      seen.emplace_back(probe.s, probe.y / probe.curvature);
      const bool is_narrow = probe.curvature < rounding * span;
      const Scalar share = probe.curvature / (target * probe.stretch * probe.stretch);
      const bool is_valley = share < valley_share;
      found.has_valley = found.has_valley || is_valley;
      found.has_narrow = found.has_narrow || (is_narrow && !is_valley && !is_blurred);
    }
    return found;
  }

  /// Conjugate gradients choose the directions, with the planned step's diagonal as preconditioner.
  /// They have finished once their residual could not gain the allowance even at the least
  /// curvature that the precision can show. They give up after `effort` probes if they have found
  /// more than that.
  Decrement<Scalar> by_conjugate_gradients(Metric<Scalar>& metric, std::int64_t effort,
                                           const Driver& driver) {
    Decrement<Scalar> found{.is_complete = false};
    Jacobian<Scalar> jacobian;
    arc_.take(h_, here_.point, normal_shift_, &jacobian);
    if (!(arc_.point == here_.point)) here_.point = arc_.point, function_(here_);
    const Vector normal = arc_.normal;
    Vector residual = here_.gradient + normal;
    Vector shift = zeros_like(residual), newton_s = shift, newton_y = shift, last_y = shift;
    Scalar stretch = 1;
    const std::int64_t most = least_probes + probes_per_entry * residual.whole_size();
    for (std::int64_t count = 0; count < most && !driver.out_of_time(); ++count) {
      Vector descent = -arc_.steps * residual;
      jacobian.apply(descent);
      Vector move = descent;  // the proximal step for that shift
      jacobian.apply(move);
      found.is_complete = -dot(residual, move) <= 2 * epsilon<Scalar> * scales_.allowance;
      if (found.is_complete || (count >= effort && found.gain > scales_.probe_curvature)) break;
      shift = descent - dot(last_y, move) * shift;
      const Scalar scale =
          stretch * std::sqrt(scales_.probe_curvature / dot(shift, shift / arc_.steps));
      Probe probe = probe_along(shift, scale);
      shift *= scale * probe.stretch;
      probe.y += arc_.normal - normal;
      probe.curvature = dot(probe.s, probe.y);
      if (!there_.is_finite() || !has_curvature(probe)) break;
      const Scalar length = -dot(residual, probe.s) / probe.curvature;
      found.gain += length * length * probe.curvature / 2;
      residual.add(length, probe.y), newton_s.add(length, probe.s), newton_y.add(length, probe.y);
      last_y = probe.y / probe.curvature;
      stretch *= probe.stretch * std::sqrt(scales_.probe_curvature / probe.curvature);
      stretch = std::clamp<Scalar>(stretch, 1, most_stretch);
    }
    if (found.gain > scales_.allowance) metric.learn(newton_s, newton_y, false);
    return found;
  }

 private:
  /// A direction that adds less than this share to those before it leaves the active set.
  static constexpr Scalar least_novelty = Scalar{1} / 1024;
  /// A smooth function's curvature seldom falls to this share between nearby points.
  static constexpr Scalar valley_share = Scalar{1} / 64;
  /// Curvature this far below the expected one is rounding in a direction that is truly flat.
  static constexpr Scalar least_flatness = 4096 * epsilon<Scalar>;
  /// Curvature this many times its rounding is known to about a digit.
  static constexpr Scalar clear_curvature = 16;
  /// A derivative this many times its change along a probe is no rounding.
  static constexpr Scalar clear_derivative = 64;
  /// Three stretches show any curvature that the precision can.
  static constexpr Scalar stretch_factor = 1024;
  static constexpr Scalar most_stretch = stretch_factor * stretch_factor * stretch_factor;
  /// In exact arithmetic conjugate gradients need a probe for each entry. Rounding adds to that.
  static constexpr std::int64_t least_probes = 32;
  static constexpr std::int64_t probes_per_entry = 4;

  /// A secant pair, with s'y.
  struct Probe {
    Vector s, y;
    Scalar curvature = 0;
    Scalar stretch = 1;
  };

  [[nodiscard]] bool has_curvature(const Probe& probe) const {
    return probe.curvature > least_flatness * scales_.probe_curvature;
  }

  void take_arc(const Vector& direction, Scalar scale) {
    arc_.take(h_, here_.point, scale * direction + normal_shift_);
  }

  /// A flat direction with a true derivative must bend further on, so the probe is stretched until
  /// it does.
  Probe probe_along(const Vector& direction, Scalar scale) {
    for (Probe probe;; probe.stretch *= stretch_factor) {
      take_arc(direction, scale * probe.stretch);
      there_.point = arc_.point;
      function_(there_);
      probe.s = there_.point - here_.point;
      probe.y = there_.gradient - here_.gradient;
      probe.curvature = dot(probe.s, probe.y);
      const Scalar derivative = dot(probe.s, here_.gradient) + h_.change(here_.point, probe.s);
      const bool descends = std::abs(derivative) > clear_derivative * std::abs(probe.curvature);
      if (!descends || has_curvature(probe) || probe.stretch >= most_stretch) return probe;
    }
  }

  const Term<Scalar>& h_;
  const Function& function_;
  Tangent<Scalar> here_, there_;
  Vector normal_shift_;  // added to a probe, it keeps the active constraints active
  ModelStep<Scalar> arc_;
  DecrementScales<Scalar> scales_;
};

}  // namespace saddle::detail
