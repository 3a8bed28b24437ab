// A search for the weak Wolfe conditions that stays in a term's domain.
#pragma once

#include <algorithm>
#include <cmath>
#include <functional>

#include "saddle/prox/scaled/model_step.hpp"

namespace saddle::detail {

/// A convex function's value and a subgradient at a point.
template <class Scalar>
struct Tangent {
  Flat<Scalar> point, gradient;
  Scalar value = 0;

  [[nodiscard]] bool is_finite() const { return std::isfinite(value) && all_finite(gradient); }
};

/// Seeks a length t with F(t) - F(0) <= c1 t F'(0) and F'(t) >= c2 F'(0), where F is the function
/// plus the term, by expansion and bracketing (Lewis and Overton, 2013). Lengths up to 1 lie on the
/// line to the planned point, and longer ones follow the proximal arc. Once differences of values
/// are lost in rounding, the search uses the gradients alone.
template <class Scalar>
class LineSearch {
 public:
  using Vector = Flat<Scalar>;
  /// Fills the value and gradient at the tangent's point.
  using Function = std::function<void(Tangent<Scalar>&)>;

  /// `rate` is the plan's descent. The function's last call is at `found()` on success, and at
  /// `from` otherwise.
  bool run(const Function& function, const Term<Scalar>& h, Tangent<Scalar>& from,
           const ModelStep<Scalar>& plan, Scalar rate) {
    noise_ = std::max(noise_ * noise_memory, value_rounding * std::abs(from.value));
    Trial low{0, 0, rate, 0};
    Trial high{infinity<Scalar>, 0, 0, 0};
    Scalar length = 1;
    Scalar evaluated = 0;
    for (int count = 0; count < most_trials; ++count) {
      const Scalar promised = place(h, from, plan, rate, length);
      const bool blocked = std::isinf(high.length) && promised > least_growth * low.promised;
      if (blocked && low.length > 0) break;
      if (found_.point == from.point) {
        if (std::isfinite(high.length) || blocked) break;
        length *= expansion;
        continue;
      }
      evaluated = length;
      const Trial trial = measure(function, h, from, length, promised);
      if (!(trial.change <= sufficient_decrease * promised)) {
        high = trial;
      } else if (trial.rate * length < curvature_condition * promised) {
        low = trial;
      } else {
        return length_ = length, fell_short_ = false, shows_curvature_ = true;
      }
      const bool is_open = std::isinf(high.length);
      if (!is_open && high.length - low.length <= narrowest * std::max(low.length, narrowest))
        break;
      length = is_open ? length * expansion * (count > gentle_trials ? expansion : 1)
                       : between(low, high, count);
    }
    // With no decrease at all the start is on a kink, and the shortest trial steps off it.
    const bool on_kink = low.length == 0 && std::isfinite(high.length + high.change) &&
                         high.change <= -narrowest * rate;
    length = on_kink ? high.length : low.length;
    length_ = length;
    fell_short_ = length > 1;
    shows_curvature_ = on_kink || fell_short_ || low.rate > (1 - slight) * rate;
    if (length > 0) place(h, from, plan, rate, length);
    if (length != evaluated) function(length > 0 ? found_ : from);
    if (length > 0) y_ = found_.gradient - from.gradient;
    return length > 0;
  }

  [[nodiscard]] Tangent<Scalar>& found() { return found_; }
  [[nodiscard]] const Vector& s() const { return s_; }
  /// The accepted length, as a multiple of the planned step.
  [[nodiscard]] Scalar length() const { return length_; }
  /// The change in the gradient over the step s.
  [[nodiscard]] const Vector& y() const { return y_; }
  [[nodiscard]] bool fell_short() const { return fell_short_; }
  /// False if the set stopped the step before the gradient had changed.
  [[nodiscard]] bool shows_curvature() const { return shows_curvature_; }
  /// The rounding lately seen in the values.
  [[nodiscard]] Scalar noise() const { return noise_; }
  /// Whether the function has lately shown kinks.
  [[nodiscard]] bool is_nonsmooth() const { return nonsmooth_share_ > nonsmooth_threshold; }

 private:
  struct Trial {
    Scalar length;
    Scalar change;    // of the function plus the term
    Scalar rate;      // the derivative of that change
    Scalar promised;  // the change that the first gradient predicts
  };

  static constexpr Scalar sufficient_decrease = static_cast<Scalar>(1e-4);  // Armijo's condition
  static constexpr Scalar curvature_condition = static_cast<Scalar>(0.9);   // Wolfe's condition
  static constexpr Scalar expansion = 4;
  /// A longer step that promises less than this multiple has run into the edge of the set.
  static constexpr Scalar least_growth = Scalar{1.5};
  /// The search ends once its bracket has this relative width.
  static constexpr Scalar narrowest = static_cast<Scalar>(1e-4);
  /// A trial that overshoots by more than this factor says nothing of the noise near the start.
  static constexpr Scalar overshoot_factor = 64;
  /// A derivative that has changed by less than this share shows no curvature.
  static constexpr Scalar slight = static_cast<Scalar>(1e-3);
  /// The estimate of the noise decays by this factor at each search.
  static constexpr Scalar noise_memory = Scalar{0.75};
  /// A parabola's tangents cross half way, and a smooth function's within this share of that.
  static constexpr Scalar parabola_slack = Scalar{0.125};
  static constexpr Scalar averaging_rate = Scalar{1} / 32;
  static constexpr int most_trials = 40;
  /// A smooth function seldom has this share of trials that are unlike a parabola.
  static constexpr Scalar nonsmooth_threshold = Scalar{0.375};
  /// The least relative noise of a value.
  static constexpr Scalar value_rounding = 8 * epsilon<Scalar>;
  /// Values are trusted only where s'y is this many times their noise.
  static constexpr Scalar clear_of_noise = 8;
  /// After this trial the expansion is squared, since the plan was far too short.
  static constexpr int gentle_trials = 2;
  /// Where interpolation fails, the next trial lies this far into the bracket.
  static constexpr Scalar fallback_share = Scalar{0.125};
  /// Each trial must shrink the bracket, and by more while no decrease has been found.
  static constexpr Scalar largest_share = Scalar{0.9375};
  static constexpr Scalar largest_backtrack = Scalar{0.625};

  /// Sets the trial point and its move, and returns the change that the first gradient predicts.
  Scalar place(const Term<Scalar>& h, const Tangent<Scalar>& from, const ModelStep<Scalar>& plan,
               Scalar rate, Scalar length) {
    if (length <= 1) {
      s_ = plan.move;
      if (length == 1) return found_.point = plan.point, rate;
      found_.point = from.point + (s_ *= length);
      h.tidy(found_.point);
      return length * rate;
    }
    arc_.steps = plan.steps;
    arc_.take(h, from.point, length * plan.move + plan.steps * plan.normal);
    s_ = arc_.move;
    found_.point = arc_.point;
    return arc_.descent(h, from.point, from.gradient);
  }

  /// Convexity puts the change between what the two gradients predict; any excess is noise.
  Trial measure(const Function& function, const Term<Scalar>& h, const Tangent<Scalar>& from,
                Scalar length, Scalar promised) {
    const Trial overflow{length, infinity<Scalar>, infinity<Scalar>, promised};
    if (!all_finite(found_.point)) return overflow;
    function(found_);
    y_ = found_.gradient - from.gradient;
    const Scalar curvature = dot(y_, s_);
    if (!std::isfinite(found_.value + curvature)) return overflow;
    const Scalar of_term = h.change(from.point, s_);
    const Scalar seen = found_.value - from.value + of_term;
    const Scalar least = std::min(promised, dot(from.gradient, s_) + of_term);
    Scalar change = std::clamp(seen, least, std::max(least, promised + curvature));
    if (curvature < -overshoot_factor * promised)
      noise_ = std::max(noise_, std::min(std::abs(seen - change), -overshoot_factor * promised));
    if (curvature < clear_of_noise * noise_) {
      change = promised + curvature / 2;
    } else {
      const bool is_parabola =
          std::abs((change - promised) / curvature - Scalar{0.5}) < parabola_slack;
      nonsmooth_share_ += averaging_rate * ((is_parabola ? 0 : 1) - nonsmooth_share_);
    }
    return {length, change, (promised + curvature) / length, promised};
  }

  /// The next trial length in a bracket: the minimiser if the function looks like a parabola, and
  /// otherwise just past the crossing of the two tangents, where a kink would be.
  static Scalar between(const Trial& low, const Trial& high, int count) {
    const Scalar width = high.length - low.length;
    const Scalar rise = high.rate - low.rate;
    const Scalar crossing = (high.rate - (high.change - low.change) / width) / rise;
    const Scalar past = crossing + (-low.rate * crossing - low.change / width) / (2 * high.rate);
    Scalar share = std::abs(crossing - Scalar{0.5}) < parabola_slack ? -low.rate / rise : past;
    if (!(share >= 0)) share = fallback_share;
    const bool bisects = low.length > 0 && count % 2 == 1;
    const Scalar most = low.length > 0 ? largest_share : largest_backtrack;
    return low.length + width * (bisects ? Scalar{0.5} : std::clamp(share, narrowest, most));
  }

  Tangent<Scalar> found_;
  Vector s_, y_;
  ModelStep<Scalar> arc_;
  Scalar length_ = 1;
  Scalar noise_ = 0;
  Scalar nonsmooth_share_ = 0;  // the share of recent trials that were unlike a parabola
  bool fell_short_ = false;
  bool shows_curvature_ = false;
};

}  // namespace saddle::detail
