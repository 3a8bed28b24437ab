// A new measurement of the curvature that a full metric has learnt.
#pragma once

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "saddle/solvers/quasi_newton/full_metric.hpp"
#include "saddle/solvers/quasi_newton/line_search.hpp"

namespace saddle::detail {

/// What a measurement has found.
struct Survey {
  /// A direction far flatter than was thought, behind which there may be another.
  bool has_valley = false;
  /// A direction whose curvature, if it has any, is lost in rounding.
  bool has_flat = false;
  /// A direction with true curvature, along which the entries cancel to half their digits.
  bool has_narrow = false;
};

template <class Scalar>
struct SurveyScales {
  /// What each move is to be worth.
  Scalar energy;
  /// The size of the value, and the move of each entry that matters about as much.
  Scalar unit;
  const Flat<Scalar>& lengths;
};

/// Makes one move along each of a set of conjugate directions, and teaches it to the metric. Steps
/// alone never find a valley whose slope is below the rounding of the slopes across it.
template <class Scalar>
class Surveyor {
 public:
  using Vector = Flat<Scalar>;
  using Function = typename LineSearch<Scalar>::Function;

  /// Moves stay on the face of `h` on which the planned step ends.
  Surveyor(const Term<Scalar>& h, const Function& function, const Tangent<Scalar>& here,
           const ModelStep<Scalar>& planned, FullMetric<Scalar>& metric,
           const SurveyScales<Scalar>& scales)
      : h_(h),
        function_(function),
        here_(here),
        pressure_(planned.steps * planned.normal),
        arc_(planned),
        metric_(metric),
        scales_(scales) {}

  Survey measure() {
    Survey survey;
    const Scalar energy = scales_.energy;
    std::vector<std::pair<Vector, Vector>> seen;  // moves, and their turns over their curvatures
    for (const Vector& axis : metric_.axes()) {
      take_arc(axis, 1);
      Vector fresh = arc_.move;
      for (const auto& [move, turn] : seen) fresh.add(-dot(turn, fresh), move);
      if (!(metric_.length(fresh) > least_novelty * std::sqrt(energy))) continue;
      const Probe probe = probe_along(fresh);
      if (!there_.is_finite()) continue;
      const Scalar span = norm(probe.move / scales_.lengths);
      const Scalar rounding = epsilon<Scalar> * scales_.unit * span;  // of f's terms, over the move
      const bool is_lost = !(probe.curvature > least_flatness * energy);
      const bool is_blurred = probe.curvature < clear_curvature * rounding;
      survey.has_flat = survey.has_flat || is_lost || is_blurred;
      if (is_lost) continue;
      metric_.learn(probe.move, probe.turn, false);
      seen.emplace_back(probe.move, probe.turn / probe.curvature);
      const bool is_narrow = probe.curvature < rounding * span;
      const Scalar share = probe.curvature / (energy * probe.stretch * probe.stretch);
      const bool is_valley = share < (is_narrow ? narrow_valley_share : valley_share);
      survey.has_valley = survey.has_valley || is_valley;
      survey.has_narrow = survey.has_narrow || (is_narrow && !is_valley && !is_blurred);
    }
    return survey;
  }

 private:
  /// A direction that adds less than this share to those before it lies off the face.
  static constexpr Scalar least_novelty = Scalar{1} / 1024;
  /// A smooth function's curvature seldom falls to this share between nearby points.
  static constexpr Scalar valley_share = Scalar{1} / 64;
  /// Along a narrow direction a trace of a steeper one can pass for its curvature, so a measurement
  /// must repeat the last one more closely.
  static constexpr Scalar narrow_valley_share = Scalar{3} / 4;
  /// Curvature this far below the expected one is rounding in a direction that is truly flat.
  static constexpr Scalar least_flatness = 4096 * epsilon<Scalar>;
  /// Curvature this many times its rounding is known to about a digit.
  static constexpr Scalar clear_curvature = 16;
  /// A slope this many times its change along a move is no rounding.
  static constexpr Scalar clear_slope = 64;
  /// Three stretches show any curvature that the precision can.
  static constexpr Scalar stretch_factor = 1024;
  static constexpr Scalar most_stretch = stretch_factor * stretch_factor * stretch_factor;

  struct Probe {
    Vector move, turn;  // of the point and of the slope
    Scalar curvature = 0;
    Scalar stretch = 1;
  };

  void take_arc(const Vector& direction, Scalar stretch) {
    const Scalar scale = stretch * std::sqrt(scales_.energy) / metric_.length(direction);
    arc_.take(h_, here_.point, scale * direction + pressure_);
  }

  /// A flat direction with a true slope must bend further on, so the move is stretched till it
  /// does.
  Probe probe_along(const Vector& direction) {
    for (Probe probe;; probe.stretch *= stretch_factor) {
      take_arc(direction, probe.stretch);
      there_.point = arc_.point;
      function_(there_);
      probe.move = there_.point - here_.point;
      probe.turn = there_.slope - here_.slope;
      probe.curvature = dot(probe.move, probe.turn);
      const Scalar rate = dot(probe.move, here_.slope) + h_.change(here_.point, probe.move);
      const bool slopes = std::abs(rate) > clear_slope * std::abs(probe.curvature);
      const bool bends = probe.curvature > least_flatness * scales_.energy;
      if (!slopes || bends || probe.stretch >= most_stretch) return probe;
    }
  }

  const Term<Scalar>& h_;
  const Function& function_;
  const Tangent<Scalar>& here_;
  Vector pressure_;  // that keeps a move on the face
  ModelStep<Scalar> arc_;
  FullMetric<Scalar>& metric_;
  SurveyScales<Scalar> scales_;
  Tangent<Scalar> there_;
};

}  // namespace saddle::detail
