// The methods of a bilinear problem, and when one hands over to another.
#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cstdint>
#include <functional>

#include "saddle/linalg/entries.hpp"
#include "saddle/solvers/bilinear/balance.hpp"
#include "saddle/solvers/bilinear/certifier.hpp"
#include "saddle/solvers/halpern/run.hpp"
#include "saddle/solvers/solve.hpp"

namespace saddle::detail {

/// <Kx, y>
template <class Scalar>
struct Coupling {
  using X = Eigen::VectorX<Scalar>;
  using Y = X;

  const Operator<Scalar>& k;

  [[nodiscard]] Scalar value(const X& x, const Y& y) const {
    return dot(times(k, x), y, row_team(k));
  }
  void grad_x(const X& /*x*/, const Y& y, X& out) const { k.apply_transpose(y, out); }
  void grad_y(const X& x, const Y& /*y*/, Y& out) const { k.apply(x, out); }
  Scalar evaluate(const X& x, const Y& y, X& out_x, Y& out_y) const {
    k.apply_both(x, y, out_y, out_x);
    return dot(out_y, y, row_team(k));
  }
};

/// What the methods need of a bilinear problem, whatever the types of its terms.
template <class Scalar>
struct BilinearParts {
  using Vector = Eigen::VectorX<Scalar>;

  const Operator<Scalar>& k;
  FlatProblem<Scalar>& problem;
  /// The plain steps, which are quicker than the terms' scaled ones; empty if there are none.
  typename ProximalSide<Scalar>::Prox prox_x{}, prox_y{};
  /// Solves it as a linear program, from a point; empty if it is none.
  std::function<Result<Vector>(const Vector&, const Vector&)> as_program{};
  BlockSteps<Scalar> blocks_of_x{}, blocks_of_y{};
};

/// The Halpern iteration is the quickest on most problems, so it goes first. Once it has run long,
/// a linear program goes to its own method; and where one side is small, the quasi-Newton method
/// gets a turn, since it does not mind collinear columns. They also confirm an error that no bounds
/// prove.
template <class Scalar>
class BilinearTurns {
 public:
  using Vector = Eigen::VectorX<Scalar>;

  BilinearTurns(const BilinearParts<Scalar>& parts, const Vector& x0, const Vector& y0,
                Driver& driver)
      : parts_(parts),
        driver_(driver),
        start_{flat(0, x0), flat(1, y0)},
        side_(std::min(x0.size(), start_[1].whole_size())),
        certifier_(parts.problem, driver.tolerance<Scalar>(), side_ <= largest_small_side),
        units_(balanced_units(parts.k, parts.problem)),
        halpern_(
            over_units(0, x0), over_units(1, y0),
            [this](const Vector& x, const Vector& y) {
              return certifier_({in_units(0, x), in_units(1, y)});
            },
            [this](const Vector& x, const Vector& y) { return build(x, y); }, driver) {}

  BilinearTurns(const BilinearTurns&) = delete;
  BilinearTurns& operator=(const BilinearTurns&) = delete;
  ~BilinearTurns() = default;

  Result<Vector> solve() {
    const bool is_small = side_ <= largest_small_side;
    if (!is_small && !parts_.as_program) return run_halpern();
    Result<Vector> first = for_a_turn(first_turn(), [&] { return run_halpern(); });
    const bool passes = first.status == Status::optimal;
    if (passes ? certifier_.is_proven() || !is_small : first.status != Status::iteration_limit)
      return first;
    if (parts_.as_program) {
      Result<Vector> second = parts_.as_program(first.x, first.y);
      return passes || second.status == Status::diverged ? second : better(first, second);
    }
    // After a turn that failed, one side has often settled alone, which would mislead the probes.
    Result<Vector> second = for_a_turn(turn(), [&] {
      return run_quasi_newton(passes ? Sides<Scalar>{flat(0, first.x), flat(1, first.y)} : start_);
    });
    if (second.status != Status::iteration_limit || passes) return second;
    return better(better(std::move(first), std::move(second)), run_halpern());
  }

 private:
  static constexpr Index largest_small_side = 1024;
  static constexpr std::int64_t least_turn = 2000;  // iterations, of either method
  static constexpr std::int64_t turn_per_entry = 16;
  static constexpr std::int64_t turn_of_projections = 128;  // onto a polyhedron, which are dear

  [[nodiscard]] std::int64_t turn() const { return least_turn + turn_per_entry * side_; }

  /// A sparse program loses nothing by being copied, and without bounds no gap would end the turn.
  [[nodiscard]] std::int64_t first_turn() const {
    bool is_bounded = true;
    bool has_polyhedron = false;
    for (const Side side : both_sides) {
      const Term<Scalar>& term = parts_.problem.term(side);
      is_bounded = is_bounded && all_finite(term.widths(start_[side].extent()));
      has_polyhedron = has_polyhedron || term.is_intersection();
    }
    if (!parts_.as_program) return turn();
    if (storage_of(parts_.k).is_sparse() && !is_bounded) return 0;
    return has_polyhedron ? turn_of_projections : turn();
  }

  template <class Run>
  Result<Vector> for_a_turn(std::int64_t iterations, const Run& run) {
    driver_.aim_at(driver_.tolerance<Scalar>(), iterations);
    Result<Vector> result = run();
    driver_.resume_aim();
    return result;
  }

  /// With the status of the later one.
  static Result<Vector> better(Result<Vector> earlier, Result<Vector> later) {
    earlier.status = later.status;
    return later.error <= earlier.error ? std::move(later) : std::move(earlier);
  }

  [[nodiscard]] Flat<Scalar> flat(Side side, const Vector& v) const {
    return flattened(v, side == 1 ? driver_.team() : Team{});
  }

  [[nodiscard]] bool is_scaled() const { return units_[0].size() + units_[1].size() > 0; }
  [[nodiscard]] Vector over_units(Side side, const Vector& v) const {
    return is_scaled() ? as_vector(flattened(v) / units_[side]) : v;
  }
  [[nodiscard]] Flat<Scalar> in_units(Side side, const Vector& v) const {
    return is_scaled() ? flattened(v) * units_[side] : flat(side, v);
  }

  [[nodiscard]] ProximalHalpern<Scalar> build(const Vector& x, const Vector& y) const {
    if (is_scaled()) return make_balanced_halpern(parts_.k, parts_.problem, units_, x, y, driver_);
    if (!parts_.prox_x) {
      const Sides<Scalar> ones{Flat<Scalar>(x.size(), 1), Flat<Scalar>(start_[1].extent(), 1)};
      return make_balanced_halpern(parts_.k, parts_.problem, ones, x, y, driver_);
    }
    const Products<Scalar> k = products_of(parts_.k);
    return {{k.adjoint, parts_.prox_x, -1, parts_.blocks_of_x},
            {k.forward, parts_.prox_y, 1, parts_.blocks_of_y},
            step_norm(k, driver_),
            1,
            x,
            y,
            k.row_team};
  }

  Result<Vector> run_halpern() {
    Result<Vector> result = driver_.run(halpern_);
    unflatten(in_units(0, result.x), result.x);
    unflatten(in_units(1, result.y), result.y);
    return result;
  }

  Result<Vector> run_quasi_newton(const Sides<Scalar>& from) {
    const Result<Flat<Scalar>> run = solve_flat(parts_.problem, from, driver_);
    Result<Vector> result{run, run.status, as_vector(run.x), as_vector(run.y)};
    const Certificate<Scalar> bounds = certifier_({run.x, run.y});
    result.lower_bound = std::max(result.lower_bound, bounds.lower_bound);
    result.upper_bound = std::min(result.upper_bound, bounds.upper_bound);
    return result;
  }

  const BilinearParts<Scalar>& parts_;
  Driver& driver_;
  Sides<Scalar> start_;
  Index side_;
  BilinearCertifier<Scalar> certifier_;
  Sides<Scalar> units_;
  HalpernRun<Scalar> halpern_;
};

template <class Scalar>
Result<Eigen::VectorX<Scalar>> solve_in_turns(const BilinearParts<Scalar>& parts,
                                              const Eigen::VectorX<Scalar>& x0,
                                              const Eigen::VectorX<Scalar>& y0, Driver& driver) {
  return BilinearTurns<Scalar>{parts, x0, y0, driver}.solve();
}

#ifdef SADDLE_COMPILED
extern template Result<Eigen::VectorXd> solve_in_turns(const BilinearParts<double>&,
                                                       const Eigen::VectorXd&,
                                                       const Eigen::VectorXd&, Driver&);
#endif

}  // namespace saddle::detail
