// The two methods of a bilinear problem, and when one hands over to the other.
#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cstdint>

#include "saddle/linalg/entries.hpp"
#include "saddle/solvers/certificate/judge.hpp"
#include "saddle/solvers/halpern/run.hpp"
#include "saddle/solvers/solve.hpp"

namespace saddle::detail {

/// <Kx, y>
template <class Scalar>
struct Coupling {
  using X = Eigen::VectorX<Scalar>;
  using Y = X;

  const Operator<Scalar>& k;

  [[nodiscard]] Scalar value(const X& x, const Y& y) const { return dot(times(k, x), y); }
  void grad_x(const X& /*x*/, const Y& y, X& out) const { k.apply_transpose(y, out); }
  void grad_y(const X& x, const Y& /*y*/, Y& out) const { k.apply(x, out); }
  Scalar evaluate(const X& x, const Y& y, X& out_x, Y& out_y) const {
    k.apply_both(x, y, out_y, out_x);
    return dot(out_y, y);
  }
};

/// The Halpern iteration is the quicker on a well-scaled problem. Where one side is small, the
/// quasi-Newton method does not mind the scaling: it gets a turn once the iteration has run long,
/// and it confirms any error that no bounds prove.
template <class Scalar>
Result<Eigen::VectorX<Scalar>> solve_coupled(FlatProblem<Scalar>& problem,
                                             const typename HalpernRun<Scalar>::Build& build,
                                             const Eigen::VectorX<Scalar>& x0,
                                             const Eigen::VectorX<Scalar>& y0, Driver& driver) {
  using Vector = Eigen::VectorX<Scalar>;
  constexpr Index largest_small_side = 1024;
  constexpr std::int64_t least_turn = 2000;  // iterations, of either method
  constexpr std::int64_t turn_per_entry = 16;
  const Index side = std::min(x0.size(), y0.size());
  const std::int64_t turn = least_turn + turn_per_entry * side;
  const auto tolerance = driver.tolerance<Scalar>();

  bool is_proven = false;
  std::int64_t checks = 0;
  Judge<Scalar> judge{problem, tolerance, collinearity_margin(Scalar{0})};
  const auto certify = [&](const Vector& x, const Vector& y) {
    Position<Scalar> at{{flattened(x), flattened(y)}, {}};
    problem.evaluate(at);
    if (at.is_finite() && checks++ > 0 && judge.is_stale(problem.total(at)))
      judge.measure_scales(at);
    const Judgement<Scalar> judgement = judge(at, tangents_at(at));
    is_proven = judgement.is_proven;
    return judgement.certificate;
  };
  HalpernRun<Scalar> halpern{x0, y0, certify, build, driver};
  if (side > largest_small_side) return driver.run(halpern);

  driver.aim_at(tolerance, turn);
  Result<Vector> first = driver.run(halpern);
  driver.resume_aim();
  const bool passes = first.status == Status::optimal;
  if (passes ? is_proven : first.status != Status::iteration_limit) return first;

  driver.aim_at(tolerance, turn);
  const Result<Flat<Scalar>> second =
      solve_flat(problem, {flattened(first.x), flattened(first.y)}, driver);
  driver.resume_aim();
  Result<Vector> result{second, second.status, x0, y0, second.iterations, second.seconds};
  unflatten(second.x, result.x);
  unflatten(second.y, result.y);
  if (second.status != Status::iteration_limit || passes) return result;
  Result<Vector> third = driver.run(halpern);
  if (third.error <= result.error) return third;
  return {result, third.status, result.x, result.y, third.iterations, third.seconds};
}

}  // namespace saddle::detail
