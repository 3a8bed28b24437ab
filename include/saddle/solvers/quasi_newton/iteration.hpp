// The proximal-point method in one side, with quasi-Newton steps in the other.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>

#include "saddle/solvers/quasi_newton/inner_problem.hpp"
#include "saddle/solvers/quasi_newton/minimiser.hpp"

namespace saddle::detail {

/// The leader minimises its loss against the follower's reply. That function is convex, and its
/// gradient is the leader's own gradient at the reply. Once little is left to gain, the follower's
/// centre moves to the reply. For a Lagrangian this is the method of multipliers.
template <class Scalar>
class ProximalPointIteration {
 public:
  using Vector = Flat<Scalar>;

  /// A careful iteration moves the centre only once the leader has quite settled.
  ProximalPointIteration(FlatProblem<Scalar>& problem, const Roles<Scalar>& roles,
                         const Sides<Scalar>& start, std::array<Bundle<Scalar>, 2>& bundles,
                         bool is_careful, const Driver& driver)
      : problem_(problem),
        side_(roles.leader),
        first_curvature_(roles.curvature[side_]),
        bundle_(bundles[side_]),
        follower_(problem, roles, start, bundles[1 - side_], driver),
        leader_(problem.term(side_), [this](Tangent<Scalar>& at) { evaluate(at); }),
        settled_share_(is_careful ? least_settled_share : full_pace.settled_share),
        is_careful_(is_careful) {
    leader_.move_to(start[side_]);
    leader_.reset_metric(first_curvature_, zeros_like(first_curvature_));
    plan();
  }

  ProximalPointIteration(const ProximalPointIteration&) = delete;
  ProximalPointIteration& operator=(const ProximalPointIteration&) = delete;
  ~ProximalPointIteration() = default;

  [[nodiscard]] Side leader() const { return side_; }
  [[nodiscard]] const InnerProblem<Scalar>& follower() const { return follower_; }
  [[nodiscard]] bool is_nonsmooth() const {
    return leader_.is_nonsmooth() || follower_.is_nonsmooth();
  }
  [[nodiscard]] bool is_finite() const { return leader_.here().is_finite(); }
  /// The leader's estimate of the saddle value.
  [[nodiscard]] Scalar value() const {
    const Tangent<Scalar>& here = leader_.here();
    return loss_of(side_, here.value + problem_.term(side_).value(here.point));
  }
  /// About what the next steps of both sides would gain.
  [[nodiscard]] Scalar expected_gain() const { return decrease_ + follower_.tension(); }

  /// Whether the leader has long been at one centre.
  [[nodiscard]] bool is_labouring() const {
    return follower_.tension() > 0 && run_length_ > long_run * short_run() + total_length_ / 8;
  }

  /// Costs one gradient of the follower.
  void position(Position<Scalar>& out) const {
    out.point = follower_.point();
    out.value = value_;
    out.gradient[side_] = leader_.here().gradient;
    problem_.gradient(1 - side_, out.point, out.gradient[1 - side_]);
  }

  /// While the follower's error is within the tolerance, longer steps would only add noise.
  void set_follower_content(bool is_content) { follower_is_content_ = is_content; }

  /// Moves the leader or the centre. False if neither could move.
  bool step() {
    // A plan is believed only after a step at this centre, and as far as that step kept to its own.
    const Scalar likely = decrease_ * std::max(leader_.surprise(), Scalar{1});
    const bool is_settled = run_length_ > 0 && likely <= settled_share_ * follower_.tension();
    const bool moved = !is_settled && !is_labouring() && decrease_ > 0 && leader_.step();
    ++run_length_;
    ++total_length_;
    const bool recentres = !moved && follower_.tension() > 0;
    if (recentres) adapt_and_recentre();
    plan();
    return moved || recentres;
  }

  /// The leader's. The `steps` of the whole run count towards a full metric.
  Decrement<Scalar> measure_decrement(const DecrementScales<Scalar>& scales, std::int64_t steps,
                                      const Driver& driver) {
    leader_.count_steps(steps);
    Decrement<Scalar> found{.has_valley = true};
    for (int count = 0; count < most_valleys && found.has_valley; ++count) {
      found = leader_.measure_decrement(scales, driver);
    }
    plan();
    return found;
  }

  /// At kinks both sides can come to rest where `gain` is still to be had. This sets them going.
  void unsettle(Scalar gain) {
    leader_.reset_metric(first_curvature_, zeros_like(first_curvature_));
    recentre(step_growth, gain);
    plan();
  }

 private:
  struct Pace {
    /// The centre moves once the leader expects less than this share of the follower's tension.
    Scalar settled_share;
    /// The follower's steps grow while more than this share of a centre's pull persists.
    Scalar persistence;
  };

  /// A limited metric suffers from long steps of the follower, so it takes more and shorter ones.
  static constexpr Pace full_pace{Scalar{1} / 50, Scalar{1} / 8};
  static constexpr Pace limited_pace{Scalar{1} / 8, Scalar{5} / 16};
  static constexpr Scalar least_settled_share = Scalar{1} / 65536;
  /// A reply that leaves this share of the leader's decrease changes its step by a few per cent.
  static constexpr Scalar reply_share = Scalar{1} / 4096;
  /// More rounds would stretch a truly flat direction until its rounding passed for a gradient.
  static constexpr int most_valleys = 3;
  static constexpr Scalar step_growth = 4;
  static constexpr std::int64_t least_run = 10;
  static constexpr std::int64_t long_run = 5;

  /// The steps that a leader may be expected to need at a centre. A full matrix learns one
  /// direction a step, and a kink takes several.
  [[nodiscard]] std::int64_t short_run() const {
    if (!leader_.is_full()) return least_run;
    return (least_run + first_curvature_.size()) * (leader_.is_nonsmooth() ? 4 : 1);
  }

  void plan() { decrease_ = is_finite() ? leader_.plan() : 0; }

  void evaluate(Tangent<Scalar>& at) {
    follower_.reply(at.point,
                    reply_share * std::max(decrease_, settled_share_ * last_tension_ / 8));
    value_ = problem_.tangent(side_, follower_.point(), at.gradient);
    at.value = loss_of(side_, value_) - follower_.cost();
    if (leader_.is_full() || is_nonsmooth() ||
        at.point.whole_size() < bundle_.capacity(follower_.point())) {
      bundle_.add(follower_.point(), at.gradient, value_);
    }
  }

  /// Longer steps make the centres converge faster, and the leader's function harder. Exact centres
  /// never overshoot or pull harder than before, so if these do, the last one moved too early.
  void adapt_and_recentre() {
    const Pace pace = leader_.is_full() ? full_pace : limited_pace;
    const Scalar tension = follower_.tension();
    const Scalar persistence = follower_.persistence();
    const bool erratic =
        persistence < -full_pace.persistence || (last_tension_ > 0 && tension > 2 * last_tension_);
    settled_share_ = std::clamp(erratic || is_careful_ ? settled_share_ / 8 : 2 * settled_share_,
                                least_settled_share, pace.settled_share);
    const bool lags = persistence > pace.persistence && !erratic && !follower_is_content_;
    const Scalar growth = lags && run_length_ <= short_run() ? step_growth : 1;
    recentre(is_labouring() ? 1 / step_growth : growth, settled_share_ * tension);
  }

  void recentre(Scalar growth, Scalar decrease) {
    last_tension_ = growth * follower_.tension();
    run_length_ = 0;
    decrease_ = decrease;
    follower_.recentre(growth);
    leader_.move_to(leader_.here().point);
  }

  FlatProblem<Scalar>& problem_;
  Side side_;
  Vector first_curvature_;
  Bundle<Scalar>& bundle_;
  InnerProblem<Scalar> follower_;
  Minimiser<Scalar> leader_;
  Scalar value_ = 0;  // f at the last reply
  Scalar decrease_ = infinity<Scalar>;
  Scalar last_tension_ = 0;  // as it would be with the present steps
  Scalar settled_share_;
  std::int64_t run_length_ = 0;
  std::int64_t total_length_ = 0;
  bool is_careful_;
  bool follower_is_content_ = false;
};

}  // namespace saddle::detail
