// Gives a disguised problem to saddle::solve, and audits the result.
#pragma once

#include <cstdint>
#include <stdexcept>
#include <string>

#include "saddle/core/options.hpp"
#include "saddle/sets/balls.hpp"
#include "saddle/sets/box.hpp"
#include "saddle/sets/simplex.hpp"
#include "saddle/solvers/solve.hpp"
#include "support/planted_audit.hpp"

namespace testing::planted {

/// A user's own set, which shows nothing but its projection.
struct OwnSet {
  Region region;

  void project(VectorXd& z) const { region.project(z); }
};

/// Solves on the bundled set types. Each pair of types is another instantiation of the solver, so
/// outside the commonest pairs a Box with infinite bounds stands for Reals and NonNegative.
inline saddle::Result<VectorXd> solve(const Disguised& disguised, Calls& calls,
                                      const saddle::Options& options) {
  const Region& u = disguised.minimiser().region;
  const Region& v = disguised.maximiser().region;
  const auto on = [&](const auto& set_u, const auto& set_v) {
    return saddle::solve(disguised.functions(calls), set_u, set_v, disguised.minimiser().start,
                         disguised.maximiser().start, options);
  };
  const auto are = [&](Shape of_u, Shape of_v) { return u.shape == of_u && v.shape == of_v; };
  const auto box = [](const Region& region) {
    if (!region.is_separable() || region.is_own) throw std::logic_error{"no such pair of sets"};
    return saddle::Box{region.lower, region.upper};
  };
  using saddle::Ball, saddle::NonNegative, saddle::Reals, saddle::Simplex;
  if (u.is_own) return on(OwnSet{u}, box(v));
  if (v.is_own) return on(box(u), OwnSet{v});
  if (are(Shape::reals, Shape::reals)) return on(Reals{}, Reals{});
  if (are(Shape::reals, Shape::non_negative)) return on(Reals{}, NonNegative{});
  if (are(Shape::non_negative, Shape::reals)) return on(NonNegative{}, Reals{});
  if (are(Shape::reals, Shape::simplex)) return on(Reals{}, Simplex{v.radius});
  if (are(Shape::simplex, Shape::reals)) return on(Simplex{u.radius}, Reals{});
  if (are(Shape::simplex, Shape::simplex)) return on(Simplex{u.radius}, Simplex{v.radius});
  if (u.shape == Shape::simplex) return on(Simplex{u.radius}, box(v));
  if (v.shape == Shape::simplex) return on(box(u), Simplex{v.radius});
  if (u.shape == Shape::ball) return on(Ball{u.radius, u.centre}, box(v));
  if (v.shape == Shape::ball) return on(box(u), Ball{v.radius, v.centre});
  return on(box(u), box(v));
}

struct Trial : Findings {
  std::string family, description;
  /// Calls of grad_x.
  std::int64_t evaluations = 0;
  /// As the solver reports them.
  double error = 0, seconds = 0;
};

inline Trial trial(std::uint64_t seed, double probability = disguise_probability) {
  const Disguised disguised = disguise(seed, probability);
  Calls calls;
  const saddle::Options options{
      .max_iterations = 20'000,
      .callback = [&](const saddle::Progress& /*now*/) { return calls.all < 1'000'000; }};
  const saddle::Result<VectorXd> result = solve(disguised, calls, options);
  Findings findings = audit(disguised, result, options.tolerance);
  findings.require(calls.outside == 0, "f is evaluated only inside the sets");
  return {
      findings,      disguised.problem.family, disguised.description, calls.grad_x, result.error,
      result.seconds};
}

}  // namespace testing::planted
