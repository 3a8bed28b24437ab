// Decides which side leads, and in what units the two begin.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <utility>

#include "saddle/core/quantiles.hpp"
#include "saddle/solvers/certificate/prober.hpp"
#include "saddle/solvers/quasi_newton/minimiser.hpp"

namespace saddle::detail {

/// The leader takes quasi-Newton steps, and the follower answers each with a proximal best reply.
template <class Scalar>
struct Roles {
  Side leader = 0;
  std::array<Nature, 2> natures{};
  /// The diagonals of the first metrics; the follower's without its proximal term.
  Sides<Scalar> curvature;
  /// The follower's proximal step for each entry.
  Flat<Scalar> steps;
};

/// Sets the entries that lie near the median to the median. Probing cannot tell them apart, and its
/// noise would spoil a problem that came well scaled.
template <class Scalar>
void level_near_median(Flat<Scalar>& values, Scalar factor) {
  const Scalar middle = median(values);
  values = values.mapped(
      [&](Scalar v) { return v < factor * middle && middle < factor * v ? middle : v; });
}

template <class Scalar>
class RoleFinder {
 public:
  using Vector = Flat<Scalar>;

  /// `gain` is about what is left to gain, or 0 if that is not known. `is_start` says that the
  /// point is the caller's.
  RoleFinder(FlatProblem<Scalar>& problem, const Position<Scalar>& at, Scalar gain, bool is_start)
      : problem_(problem),
        at_(at),
        prober_(problem, at),
        energy_(std::max(first_energy(), gain)),
        cancelled_(is_start ? warm_cancellation : 1024 * epsilon<Scalar>),
        is_far_(gain == 0) {}

  Roles<Scalar> find(const std::array<Nature, 2>& known) {
    Roles<Scalar> roles;
    Sides<Scalar> lengths;
    for (const Side side : both_sides) {
      const Vector linear = linear_lengths(side);
      const Vector most =
          representable((flat_beyond * linear).min(useful_widths(problem_, at_, side)));
      const Vector guess = linear.min(flat_beyond * (at_.point[side].abs() + 1));
      const Vector curved = prober_.curvature_lengths(side, share(side), guess, most);
      lengths[side] = curved;
      roles.curvature[side] = share(side) / curved.square();
      roles.natures[side] = std::max(known[side], prober_.nature(side));
      for (Index i = 0; i < curved.size(); ++i) {
        if (2 * curved(i) > most(i)) lengths[side](i) = linear(i);
      }
    }
    for (const Side side : both_sides) {
      if (roles.natures[side] == Nature::affine && bends_elsewhere(side, lengths))
        roles.natures[side] = Nature::curved;
    }
    // A small y that is spread could not have the full metric for which it would lead.
    const bool may_lead = !at_.point[1].team() || at_.point[1].whole_size() > largest_full_size;
    roles.leader = may_lead && burden(1, roles) < burden(0, roles) ? 1 : 0;
    balance(roles, lengths);
    return roles;
  }

 private:
  /// An entry is taken for flat if curvature costs nothing much within this multiple of its linear
  /// length. The start may be far from the solution, so this is wider than the judge's.
  static constexpr Scalar flat_beyond = 4096;
  /// A start whose gradient is this share of its terms is a warm one, and that gradient shows no
  /// units.
  static constexpr Scalar warm_cancellation = Scalar{1} / 4096;
  /// Each step of a reply on an opaque set takes some eight projections.
  static constexpr double opaque_reply_cost = 16;
  static constexpr int balancing_rounds = 3;
  /// Among many entries some come out far too small by chance, unless the probes are many too.
  static constexpr int few_probes = 4;
  static constexpr int many_probes = 10;
  static constexpr Index many_entries = 100;
  /// Lengths within this factor of the median may differ from it by chance alone.
  static constexpr Scalar chance = 4;

  /// A size of value that scales with f.
  [[nodiscard]] Scalar first_energy() const {
    Scalar terms = std::abs(problem_.total(at_));
    Scalar gradients = 0;
    for (const Side side : both_sides) {
      gradients += at_.gradient[side].abs().sum();
    }
    return terms > 0 ? terms : gradients > 0 ? gradients : 1;
  }

  [[nodiscard]] Scalar share(Side side) const {
    return energy_ / static_cast<Scalar>(std::max<Index>(at_.point[side].whole_size(), 1));
  }

  /// How far each entry must move for its gradient to be worth its share. A gradient that has
  /// cancelled, as that of a constraint which the start meets, gives way to its terms.
  [[nodiscard]] Vector linear_lengths(Side side) {
    Vector lengths = useful_widths(problem_, at_, side);
    const Vector terms =
        is_far_ ? Prober<Scalar>{problem_, at_}.coupling(side, at_.point[1 - side].abs(), 2)
                : zeros_like(lengths);
    for (Index i = 0; i < lengths.size(); ++i) {
      const bool has_cancelled = std::abs(at_.gradient[side](i)) < cancelled_ * terms(i);
      const Scalar gradient = has_cancelled ? terms(i) : std::abs(at_.gradient[side](i));
      const Scalar unknown = flat_beyond * (std::abs(at_.point[side](i)) + 1);
      lengths(i) = std::min(lengths(i), gradient > 0 ? share(side) / gradient : unknown);
    }
    return representable(lengths);
  }

  /// A Lagrangian can be affine in x at its first y, which is often 0, and at no other.
  bool bends_elsewhere(Side side, const Sides<Scalar>& lengths) {
    if (lengths[0].whole_size() == 0 || lengths[1].whole_size() == 0) return false;
    Position<Scalar> moved{prober_.nudged(1 - side, lengths[1 - side]), {}};
    problem_.gradient(side, moved.point, moved.gradient[side]);
    const Sides<Scalar> further = Prober<Scalar>{problem_, moved}.nudged(side, lengths[side]);
    Vector gradient;
    problem_.gradient(side, further, gradient);
    const Vector s = further[side] - moved.point[side];
    return dot(gradient - moved.gradient[side], s) >
           std::sqrt(epsilon<Scalar>) * dot_of_sizes(gradient, s);
  }

  /// How ill a side suits the lead. Kinks need the leader's full attention, a simple follower
  /// replies in a step or two, and a small leader with no bounds learns its curvature soonest.
  [[nodiscard]] std::pair<int, double> burden(Side side, const Roles<Scalar>& roles) const {
    const Index size = at_.point[side].whole_size();
    const Vector widths = problem_.term(side).widths(at_.point[side].extent());
    if (size == 0 || max_norm(widths) == 0) return {std::numeric_limits<int>::max(), 0};
    const Nature follower = roles.natures[1 - side];
    const bool bounded = all_finite(widths);
    const double work = static_cast<double>(size) * (bounded ? 2 : 1);
    const double replies = follower == Nature::affine            ? 1
                           : problem_.term(1 - side).is_opaque() ? opaque_reply_cost
                                                                 : 2;
    return {static_cast<int>(std::max(follower, Nature::separable)), replies * work};
  }

  /// Alternately gives the follower the steps at which each entry answers the leader's moves
  /// equally, and the leader the curvature that those answers add.
  void balance(Roles<Scalar>& roles, Sides<Scalar>& lengths) {
    const Side leader = roles.leader;
    const Side follower = 1 - leader;
    const Vector own = roles.curvature[leader];
    const Index entries = lengths[0].size() + lengths[1].whole_size();
    const int probes = entries < many_entries ? few_probes : many_probes;
    Vector roots;  // of the steps
    for (int round = 0; round < balancing_rounds; ++round) {
      const Vector answers = prober_.coupling(follower, lengths[leader], probes);
      roots = lengths[follower] / std::sqrt(share(follower));
      for (Index i = 0; i < roots.size(); ++i) {
        if (answers(i) > 0) roots(i) = std::sqrt(share(follower)) / answers(i);
      }
      roots = representable(roots);
      level_near_median(roots, chance);
      const Vector yield = roles.natures[follower] == Nature::affine
                               ? roots
                               : roots / (1 + roots.square() * roles.curvature[follower]).sqrt();
      const Vector added = prober_.coupling(leader, yield * std::sqrt(share(follower)), probes) /
                           std::sqrt(share(follower));
      const Vector before = lengths[leader];
      for (Index i = 0; i < own.size(); ++i) {
        const Scalar curvature = std::hypot(std::sqrt(own(i)), added(i));
        if (curvature > 0) lengths[leader](i) = std::sqrt(2 * share(leader)) / curvature;
      }
      lengths[leader] = representable(lengths[leader]);
      level_near_median(lengths[leader], chance);
      const Vector ratios = lengths[leader] / before;
      if (ratios.whole_size() == 0 || ratios.largest() < chance * ratios.least()) break;
    }
    roles.steps = roots.square();
    roles.curvature[leader] = 2 * share(leader) / lengths[leader].square();
  }

  FlatProblem<Scalar>& problem_;
  const Position<Scalar>& at_;
  Prober<Scalar> prober_;
  Scalar energy_;
  Scalar cancelled_;  // the share of its terms below which a gradient says nothing
  bool is_far_;       // from the solution, for all that is known
};

}  // namespace saddle::detail
