// A set or proximal function of a y that is spread over ranks.
#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <memory>
#include <tuple>
#include <utility>

#include "saddle/core/proximal.hpp"
#include "saddle/core/rounding.hpp"
#include "saddle/mpi/communicator.hpp"
#include "saddle/mpi/spread_support.hpp"
#include "saddle/prox/scaled/make_term.hpp"

namespace saddle::detail {

/// A sum over the ranks, each of which can take its own step.
template <class Function>
inline constexpr bool acts_on_each_rank =
    is_separable<Function> || std::same_as<Function, Reals> ||
    std::same_as<Function, NonNegative> || std::same_as<Function, Box<>> ||
    std::same_as<Function, GroupNorm> || std::same_as<Function, Conjugate<GroupNorm>>;
template <class Lower, class Upper>
inline constexpr bool acts_on_each_rank<Conjugate<Box<Lower, Upper>>> = true;
template <class Slope, class Base>
inline constexpr bool acts_on_each_rank<Linear<Slope, Base>> = acts_on_each_rank<Base>;

template <class Set>
inline constexpr bool is_box_or_sum = std::same_as<Set, Simplex> || std::same_as<Set, NonNegative>;
template <class Lower, class Upper>
inline constexpr bool is_box_or_sum<Box<Lower, Upper>> = true;
template <class Lower, class Upper>
inline constexpr bool is_box_or_sum<BoxWithSum<Lower, Upper>> = true;

/// Those whose Term needs only sums over the ranks.
template <class Function>
inline constexpr bool can_spread =
    acts_on_each_rank<Function> || is_box_or_sum<Function> || std::same_as<Function, L1Ball>;
template <class Centre>
inline constexpr bool can_spread<Ball<Centre>> = true;
template <class Slope, class Base>
inline constexpr bool can_spread<Linear<Slope, Base>> = can_spread<Base>;
template <class First, class Second>
inline constexpr bool can_spread<Intersection<First, Second>> =
    (is_box_or_sum<First> && can_spread<Second> && is_cut<Second>) ||
    (is_box_or_sum<Second> && can_spread<First> && is_cut<First>);

/// Names the fault in a line, before anything else is compiled for it.
template <class Function>
struct RequiredSpreading {
  static_assert(
      can_spread<Function>,
      "this set of y cannot be spread over ranks; use a box, a simplex, a box with a sum, "
      "a ball, or a function that treats each entry on its own");
  static constexpr bool is_met = can_spread<Function>;
};

/// It acts on this rank's slice as the function does on the whole y. Every member is collective.
template <class Function, class Y>
class SpreadTerm : public IsSpread {
  static constexpr bool is_set = ConvexSet<Function, Y>;

 public:
  using Scalar = typename Y::Scalar;

  SpreadTerm(Function h, std::shared_ptr<Communicator> ranks, Index own_size)
      : h_(std::move(h)),
        ranks_(std::move(ranks)),
        maker_(Y::Zero(own_size), false, team()),
        size_(own_size) {
    require_points(h_);
  }

  [[nodiscard]] Team team() const { return Team{ranks_.get()}; }
  [[nodiscard]] const Function& own() const { return h_; }

  void project(Y& y) const
    requires is_set
  {
    step(y, 1);
  }

  [[nodiscard]] Scalar support(const Y& d) const
    requires is_set
  {
    return conjugate(d);
  }

  void prox(Y& y, Scalar size) const
    requires(!is_set)
  {
    step(y, size);
  }

  [[nodiscard]] Scalar value(const Y& y) const
    requires(!is_set)
  {
    return team().sum(value_of(h_, y));
  }

  [[nodiscard]] Scalar conjugate(const Y& d) const {
    if constexpr (acts_on_each_rank<Function>) {
      return team().together([&] { return team().sum(conjugate_of(h_, d)); });
    } else {
      return SpreadSupport<Y>{maker_}(h_, flattened(d, team()));
    }
  }

  /// A term starts each search from its last one.
  friend void forget_projections(const SpreadTerm& h) { h.term_.reset(); }

 private:
  void step(Y& y, Scalar size) const {
    require_size("y", y.size(), size_, "the slice that this rank was given");
    if constexpr (acts_on_each_rank<Function>) {
      apply_prox(h_, y, size);
    } else {
      if (!term_)
        term_ = maker_(h_), linear_term_ = maker_.linear_term(h_), anchor_ = anchor_of(h_);
      Flat<Scalar> target = flattened(y, team()) - anchor_;
      if (linear_term_.size() > 0) target.add(-size, linear_term_);
      ProximalStep<Scalar> taken;
      term_->prox(anchor_, target, Flat<Scalar>(target.extent(), size), taken, nullptr);
      unflatten(taken.point, y);
    }
  }

  /// The point that steps are taken from. A distant ball would lose its radius in one from 0.
  template <class Set>
  [[nodiscard]] Flat<Scalar> anchor_of(const Set& set) const {
    if constexpr (is_cut<Set>) {
      return maker_.entries(set.centre());
    } else if constexpr (requires { set.sets(); }) {
      return anchor_of(std::get<0>(set.sets())) + anchor_of(std::get<1>(set.sets()));
    } else if constexpr (requires { set.base(); }) {
      return anchor_of(set.base());
    } else {
      return maker_.entries(0);
    }
  }

  template <class Set>
  void require_points(const Set& /*set*/) const {}

  void require_points(const Simplex& /*set*/) const {
    require(team().whole(size_) > 0, "the size of a point of a simplex", 0, "at least 1");
  }

  template <class Lower, class Upper>
  void require_points(const BoxWithSum<Lower, Upper>& set) const {
    const Scalar least = maker_.entries(set.lower()).sum();
    const Scalar most = maker_.entries(set.upper()).sum();
    const auto total = static_cast<Scalar>(set.total());
    const Scalar rounding = 64 * std::sqrt(static_cast<Scalar>(team().whole(size_))) *
                            epsilon<Scalar> * std::abs(total);
    if (least <= total + rounding && total - rounding <= most) return;
    reject("BoxWithSum: total", to_text(total),
           "between the sums of the bounds over all ranks, " + to_text(least) + " and " +
               to_text(most) + ", or the set is empty");
  }

  template <class Slope, class Base>
  void require_points(const Linear<Slope, Base>& h) const {
    require_parameter_fits(h.slope(), size_, "the linear function's slope");
    require_points(h.base());
  }

  /// The ball must reach the point of the other set that is nearest its centre.
  template <class First, class Second>
  void require_points(const Intersection<First, Second>& set) const {
    const auto& ball = std::get<is_cut<First> ? 0 : 1>(set.sets());
    const auto& other = std::get<is_cut<First> ? 1 : 0>(set.sets());
    require_points(other);
    const Flat<Scalar> centre = maker_.entries(ball.centre());
    ProximalStep<Scalar> nearest;
    maker_(other)->prox(zeros_like(centre), centre, maker_.entries(1), nearest, nullptr);
    const Scalar distance = norm(nearest.point - centre) - sum_rounding<Scalar> * norm(centre);
    require(distance <= ball.radius(), "the ball's radius", ball.radius(),
            "at least " + to_text(distance) + ", or the intersection is empty");
  }

  Function h_;
  std::shared_ptr<Communicator> ranks_;
  TermMaker<Y> maker_;
  Index size_;
  mutable std::shared_ptr<const Term<Scalar>> term_;
  mutable Flat<Scalar> linear_term_, anchor_;
};

}  // namespace saddle::detail
