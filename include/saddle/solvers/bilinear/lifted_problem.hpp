// Gives each side's linear constraints to the other side, as multipliers, so that PDHG need not
// project onto them.
#pragma once

#include <array>
#include <cmath>
#include <memory>
#include <utility>

#include "saddle/core/result.hpp"
#include "saddle/prox/scaled/blocks.hpp"
#include "saddle/prox/scaled/separable.hpp"
#include "saddle/solvers/bilinear/polyhedron_rows.hpp"
#include "saddle/solvers/certificate/flat_problem.hpp"

namespace saddle::detail {

/// A side's point is its own entries, and then the multipliers m of the other side's rows. Those
/// add <m, Ax - b> to that side's loss, where b is each row's bound nearest 0. The multipliers'
/// term is the support function of the bounds less b.
template <class Scalar>
class LiftedProblem final : public FlatProblem<Scalar> {
 public:
  using Vector = Flat<Scalar>;

  /// It takes the terms of `inner`, and refers to the rest. `start` gives the sizes.
  LiftedProblem(FlatProblem<Scalar>& inner, std::array<FlatRows<Scalar>, 2> rows,
                const Sides<Scalar>& start)
      : inner_(inner), rows_(std::move(rows)), own_{start, {}} {
    for (const Side side : both_sides) {
      FlatRows<Scalar>& of = rows_[1 - side];
      Vector& b = targets_[1 - side] = of.lower;
      for (Index i = 0; i < b.size(); ++i) {
        if (std::abs(of.upper(i)) < std::abs(b(i))) b(i) = of.upper(i);
        if (std::isinf(b(i))) b(i) = 0;
      }
      of.lower -= b;
      of.upper -= b;
      auto blocks = std::make_unique<BlockTerm<Scalar>>();
      blocks->append(start[side].size(), inner.release_term(side));
      blocks->append(of.size(), std::make_unique<KinkTerm<Scalar>>(of.lower, of.upper));
      this->terms_[side] = std::move(blocks);
    }
  }

  [[nodiscard]] Vector own_part(Side side, const Vector& whole) const {
    return whole.segment(0, own_.point[side].size());
  }

  /// The point with the multipliers of `old`, or with none if that is empty.
  [[nodiscard]] Sides<Scalar> lifted(const Sides<Scalar>& own, Sides<Scalar> old = {}) const {
    for (const Side side : both_sides) {
      if (old[side].size() == 0) old[side] = Vector(own[side].size() + rows_[1 - side].size(), 0);
      old[side].set_segment(0, own[side]);
    }
    return old;
  }

  /// The value of the problem with constraints, and the bounds that the multipliers prove of it, at
  /// a point that meets them.
  void certify(const Sides<Scalar>& point, Certificate<Scalar>& certificate) {
    Position<Scalar> at{point, {}};
    evaluate(at);
    std::array<Scalar, 2> terms{}, gains{};
    for (const Side side : both_sides) {
      const Vector m = multipliers(side, point);
      terms[side] = this->term(side).value(lifted(own_.point)[side]);
      const Scalar slack =
          KinkTerm<Scalar>{rows_[side].lower, rows_[side].upper}.value(m) - dot(m, excess(side));
      const Vector gradient = own_part(side, at.gradient[side]);
      gains[side] =
          inner_.conjugate(side, -gradient) + dot(gradient, own_.point[side]) + terms[side] + slack;
    }
    certificate.value = own_.value + terms[0] - terms[1];
    certificate.lower_bound = std::fmax(certificate.lower_bound, certificate.value - gains[0]);
    certificate.upper_bound = std::fmin(certificate.upper_bound, certificate.value + gains[1]);
  }

  [[nodiscard]] Scalar value(const Sides<Scalar>& point) override {
    place(point);
    return inner_.value(own_.point) + penalty(point);
  }

  void gradient(Side side, const Sides<Scalar>& point, Vector& out) override {
    place(point);
    if (own_.point[side].size() > 0) inner_.gradient(side, own_.point, own_.gradient[side]);
    complete_gradient(side, point, out);
  }

  Scalar tangent(Side side, const Sides<Scalar>& point, Vector& out) override {
    place(point);
    own_.value = inner_.tangent(side, own_.point, own_.gradient[side]);
    complete_gradient(side, point, out);
    return own_.value + penalty(point);
  }

  void evaluate(Position<Scalar>& at) override {
    place(at.point);
    inner_.evaluate(own_);
    for (const Side side : both_sides) complete_gradient(side, at.point, at.gradient[side]);
    at.value = own_.value + penalty(at.point);
  }

  [[nodiscard]] Scalar conjugate(Side side, Vector direction) override {
    const FlatRows<Scalar>& rows = rows_[1 - side];
    const Vector excess = direction.segment(own_.point[side].size(), rows.size());
    if (excess.max(rows.lower).min(rows.upper) != excess) return infinity<Scalar>;
    return inner_.conjugate(side, own_part(side, direction));
  }

 private:
  void place(const Sides<Scalar>& point) {
    for (const Side side : both_sides) own_.point[side] = own_part(side, point[side]);
  }

  /// The multipliers of a side's rows, which the other side holds.
  [[nodiscard]] Vector multipliers(Side side, const Sides<Scalar>& point) const {
    return point[1 - side].segment(own_.point[1 - side].size(), rows_[side].size());
  }

  [[nodiscard]] Vector excess(Side side) const {
    if (rows_[side].size() == 0) return {};
    return rows_[side].times(own_.point[side], false) - targets_[side];
  }

  [[nodiscard]] Scalar penalty(const Sides<Scalar>& point) const {
    return dot(multipliers(0, point), excess(0)) - dot(multipliers(1, point), excess(1));
  }

  void complete_gradient(Side side, const Sides<Scalar>& point, Vector& out) const {
    out.resize(point[side].size());
    const bool has_rows = rows_[side].size() > 0;
    out.set_segment(0, has_rows
                           ? rows_[side].times(multipliers(side, point), true) + own_.gradient[side]
                           : own_.gradient[side]);
    out.set_segment(own_.point[side].size(), -excess(1 - side));
  }

  FlatProblem<Scalar>& inner_;
  std::array<FlatRows<Scalar>, 2> rows_;  // with b taken off their bounds
  Sides<Scalar> targets_;                 // b
  Position<Scalar> own_;
};

/// Gives the lifted problem and its start to `method`, and projects the solution once. It starts
/// from x and y, which lie in the terms' domains, and overwrites them.
template <class Problem, class TermX, class TermY, class Method, class Scalar = ScalarOf<Problem>>
Result<Flat<Scalar>> solve_lifted(const Problem& problem, const TermX& term_x, const TermY& term_y,
                                  typename Problem::X& x, typename Problem::Y& y,
                                  const Method& method) {
  const Sides<Scalar> start{flattened(x), flattened(y)};
  const auto& rest_x = RowsOf<TermX>::rest(term_x);
  const auto& rest_y = RowsOf<TermY>::rest(term_y);
  return with_sets_recognised([&](bool recognises) {
    Flattened inner{problem, rest_x, rest_y, x, y, recognises};
    LiftedProblem<Scalar> whole{
        inner, {flat_rows<Scalar>(term_x), flat_rows<Scalar>(term_y)}, start};
    Result<Flat<Scalar>> result = method(whole, whole.lifted(start));
    unflatten(whole.own_part(0, result.x), x);
    unflatten(whole.own_part(1, result.y), y);
    x = into_domain(term_x, x);
    y = into_domain(term_y, y);
    if (result.status != Status::diverged) {
      whole.certify(whole.lifted({flattened(x), flattened(y)}, {result.x, result.y}), result);
    }
    return result;
  });
}

}  // namespace saddle::detail
