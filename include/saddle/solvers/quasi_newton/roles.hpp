// Chooses the outer and the inner side, and their first scaling.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <utility>

#include "saddle/core/quantiles.hpp"
#include "saddle/core/rounding.hpp"
#include "saddle/solvers/certificate/prober.hpp"
#include "saddle/solvers/quasi_newton/minimiser.hpp"

namespace saddle::detail {

/// The outer side takes quasi-Newton steps, and the inner side solves a proximal problem for each.
template <class Scalar>
struct Roles {
  Side outer = 0;
  std::array<Nature, 2> natures{};
  /// The diagonals of the first metrics. The inner one leaves out the proximal term.
  Sides<Scalar> curvature;
  /// The proximal step of each inner entry.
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
        objective_scale_(std::max(first_objective_scale(), gain)),
        cancelled_(is_start ? warm_cancellation : solve_rounding<Scalar>),
        is_far_(gain == 0) {}

  Roles<Scalar> find(const std::array<Nature, 2>& known) {
    Roles<Scalar> roles;
    Sides<Scalar> scaling;
    for (const Side side : both_sides) {
      const Vector linear = linear_scaling(side);
      const Vector most =
          representable((flat_beyond * linear).min(useful_widths(problem_, at_, side)));
      const Vector guess = linear.min(flat_beyond * (at_.point[side].abs() + 1));
      const Vector curved = prober_.curvature_scaling(side, share(side), guess, most);
      scaling[side] = curved;
      roles.curvature[side] = share(side) / curved.square();
      roles.natures[side] = std::max(known[side], prober_.nature(side));
      for (Index i = 0; i < curved.size(); ++i) {
        if (2 * curved(i) > most(i)) scaling[side](i) = linear(i);
      }
    }
    for (const Side side : both_sides) {
      if (roles.natures[side] == Nature::affine && is_curved_elsewhere(side, scaling))
        roles.natures[side] = Nature::curved;
    }
    // A small y would be the outer side for the sake of a full metric, which cannot be spread.
    const bool may_be_outer = !at_.point[1].team() || at_.point[1].whole_size() > largest_full_size;
    roles.outer = may_be_outer && cost_as_outer(1, roles) < cost_as_outer(0, roles) ? 1 : 0;
    balance(roles, scaling);
    return roles;
  }

 private:
  /// An entry is taken for flat if curvature costs nothing much within this multiple of its linear
  /// length. The start may be far from the solution, so this is wider than in ScaleFinder.
  static constexpr Scalar flat_beyond = 4096;
  /// A gradient below this share of its terms marks a warm start, and says nothing of the scaling.
  static constexpr Scalar warm_cancellation = Scalar{1} / 4096;
  /// Each step of an inner solve on an opaque set takes some eight projections.
  static constexpr double opaque_inner_cost = 16;
  static constexpr int balancing_rounds = 3;
  /// Among many entries some come out far too small by chance, unless the probes are many too.
  static constexpr int few_probes = 4;
  static constexpr int many_probes = 10;
  static constexpr Index many_entries = 100;
  /// Lengths within this factor of the median may differ from it by chance alone.
  static constexpr Scalar chance = 4;
  /// The size of a gradient's terms is needed only roughly.
  static constexpr int term_probes = 2;

  /// A first scale of the objective, which is proportional to f.
  [[nodiscard]] Scalar first_objective_scale() const {
    Scalar terms = std::abs(problem_.total(at_));
    Scalar gradients = 0;
    for (const Side side : both_sides) {
      gradients += at_.gradient[side].abs().sum();
    }
    return terms > 0 ? terms : gradients > 0 ? gradients : 1;
  }

  [[nodiscard]] Scalar share(Side side) const {
    return objective_scale_ / static_cast<Scalar>(std::max<Index>(at_.point[side].whole_size(), 1));
  }

  /// How far each entry must move for the linear model to change by its share of the objective
  /// scale. Where a gradient has cancelled, as for a constraint that the start meets, the size of
  /// its terms is used instead.
  [[nodiscard]] Vector linear_scaling(Side side) {
    Vector scaling = useful_widths(problem_, at_, side);
    const Vector terms = is_far_ ? Prober<Scalar>{problem_, at_}.coupling(
                                       side, at_.point[1 - side].abs(), term_probes)
                                 : zeros_like(scaling);
    for (Index i = 0; i < scaling.size(); ++i) {
      const bool has_cancelled = std::abs(at_.gradient[side](i)) < cancelled_ * terms(i);
      const Scalar gradient = has_cancelled ? terms(i) : std::abs(at_.gradient[side](i));
      const Scalar unknown = flat_beyond * (std::abs(at_.point[side](i)) + 1);
      scaling(i) = std::min(scaling(i), gradient > 0 ? share(side) / gradient : unknown);
    }
    return representable(scaling);
  }

  /// A Lagrangian can be affine in x at its first y, which is often 0, and at no other.
  bool is_curved_elsewhere(Side side, const Sides<Scalar>& scaling) {
    if (scaling[0].whole_size() == 0 || scaling[1].whole_size() == 0) return false;
    Position<Scalar> moved{prober_.nudged(1 - side, scaling[1 - side]), {}};
    problem_.gradient(side, moved.point, moved.gradient[side]);
    const Sides<Scalar> further = Prober<Scalar>{problem_, moved}.nudged(side, scaling[side]);
    Vector gradient;
    problem_.gradient(side, further, gradient);
    const Vector s = further[side] - moved.point[side];
    return dot(gradient - moved.gradient[side], s) >
           std::sqrt(epsilon<Scalar>) * dot_of_sizes(gradient, s);
  }

  /// The cost of making `side` the outer one, to be compared lexicographically. Kinks belong in the
  /// outer problem, a simple inner problem takes a step or two, and a small outer side without
  /// bounds learns its curvature soonest.
  [[nodiscard]] std::pair<int, double> cost_as_outer(Side side, const Roles<Scalar>& roles) const {
    const Index size = at_.point[side].whole_size();
    const Vector widths = problem_.term(side).widths(at_.point[side].extent());
    if (size == 0 || max_norm(widths) == 0) return {std::numeric_limits<int>::max(), 0};
    const Nature inner = roles.natures[1 - side];
    const bool bounded = all_finite(widths);
    const double work = static_cast<double>(size) * (bounded ? 2 : 1);
    const double inner_cost = inner == Nature::affine               ? 1
                              : problem_.term(1 - side).is_opaque() ? opaque_inner_cost
                                                                    : 2;
    return {static_cast<int>(std::max(inner, Nature::separable)), inner_cost * work};
  }

  /// Equilibrates the coupling. In turn, the inner steps are set so that every inner entry responds
  /// equally to outer moves, and the outer diagonal takes the curvature that those responses add.
  void balance(Roles<Scalar>& roles, Sides<Scalar>& scaling) {
    const Side outer = roles.outer;
    const Side inner = 1 - outer;
    const Vector own = roles.curvature[outer];
    const Index entries = scaling[0].size() + scaling[1].whole_size();
    const int probes = entries < many_entries ? few_probes : many_probes;
    Vector roots;  // of the steps
    for (int round = 0; round < balancing_rounds; ++round) {
      const Vector responses = prober_.coupling(inner, scaling[outer], probes);
      roots = scaling[inner] / std::sqrt(share(inner));
      for (Index i = 0; i < roots.size(); ++i) {
        if (responses(i) > 0) roots(i) = std::sqrt(share(inner)) / responses(i);
      }
      roots = representable(roots);
      level_near_median(roots, chance);
      const Vector inner_scaling =
          roles.natures[inner] == Nature::affine
              ? roots
              : roots / (1 + roots.square() * roles.curvature[inner]).sqrt();
      const Vector added =
          prober_.coupling(outer, inner_scaling * std::sqrt(share(inner)), probes) /
          std::sqrt(share(inner));
      const Vector before = scaling[outer];
      for (Index i = 0; i < own.size(); ++i) {
        const Scalar curvature = std::hypot(std::sqrt(own(i)), added(i));
        if (curvature > 0) scaling[outer](i) = std::sqrt(2 * share(outer)) / curvature;
      }
      scaling[outer] = representable(scaling[outer]);
      level_near_median(scaling[outer], chance);
      const Vector ratios = scaling[outer] / before;
      if (ratios.whole_size() == 0 || ratios.largest() < chance * ratios.least()) break;
    }
    roles.steps = roots.square();
    roles.curvature[outer] = 2 * share(outer) / scaling[outer].square();
  }

  FlatProblem<Scalar>& problem_;
  const Position<Scalar>& at_;
  Prober<Scalar> prober_;
  Scalar objective_scale_;
  Scalar cancelled_;  // the share of its terms below which a gradient says nothing
  bool is_far_;       // nothing shows that the point is near a solution
};

}  // namespace saddle::detail
