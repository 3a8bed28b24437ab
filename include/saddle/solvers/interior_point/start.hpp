// The first point of the interior-point method, after Mehrotra (1992).
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>

#include "saddle/solvers/interior_point/cone_product.hpp"
#include "saddle/solvers/interior_point/newton_system.hpp"

namespace saddle::detail {

/// Each side in turn makes the shortest move that meets the other side's equations. The slacks and
/// multipliers there are then pushed well inside the cones.
template <class Scalar>
class InteriorStart {
 public:
  using Vector = Flat<Scalar>;

  Vector w;
  /// How far each side is expected to move.
  PerSide<Scalar> sizes;

  /// Writes s and z into the cones, which must be at their centre.
  InteriorStart(const ConicProgram<Scalar>& program, NewtonSystem<Scalar>& system,
                ConeProduct<Scalar>& cones)
      : w(program.centre.max(program.lower).min(program.upper)),
        sizes(program.typical),
        p_(program) {
    complete_sizes();
    const Vector centre_s = cones.s, centre_z = cones.z;
    const Scalar root = std::sqrt(sizes[1] / sizes[0]);
    for (Index k = 0; k < p_.row_count(); ++k) {
      const Scalar factor = side_of_row(k) == 0 ? root : 1 / root;
      cones.s(k) /= factor, cones.z(k) *= factor;
    }
    const auto pair_of = [&](const auto& block) { return cones.pair(block); };
    if (!cones.scale() ||
        !system.factorise(cones.ratios(), pair_of,
                          {regularisation * root * root, regularisation / (root * root)}))
      return;
    for (const std::size_t side : {0U, 1U}) meet_equations(side, system);
    cones.s = centre_s, cones.z = centre_z;
    push_inside(cones);
    is_found_ = true;
  }

  /// False if time ran out.
  [[nodiscard]] bool is_found() const { return is_found_; }

 private:
  static inline const Scalar regularisation = std::sqrt(epsilon<Scalar>);
  /// Mehrotra's multiple of the largest violation.
  static constexpr auto overshoot = static_cast<Scalar>(1.5);
  /// No product of a slack and its multiplier starts above this many times the usual one.
  static constexpr Scalar most_imbalance = 16;

  [[nodiscard]] std::size_t side_of_row(Index k) const { return p_.side(p_.row(k).variable); }

  /// A side for which the data suggest no size gets one from its own curvature or the other's.
  void complete_sizes() {
    if (sizes[0] == 0 && sizes[1] == 0) sizes[p_.minimisers > 0 ? 0 : 1] = 1;
    PerSide<Scalar> curvatures{};
    for (const std::size_t side : {0U, 1U}) {
      Magnitudes<Scalar> each;
      for (Index j = p_.begin(side); j < p_.end(side); ++j) each.include(p_.curvature(j));
      curvatures[side] = each.typical();
    }
    for (const std::size_t side : {0U, 1U}) {
      if (sizes[side] > 0) continue;
      const Scalar own = curvatures[side], other = curvatures[1 - side];
      sizes[side] = sizes[1 - side] * (other > 0 ? other : own > 0 ? 1 / own : 1);
    }
  }

  /// The part of a gradient that its variable's bounds cannot balance.
  [[nodiscard]] Scalar unbalanced(Index j, Scalar gradient) const {
    return std::isfinite((gradient > 0 ? p_.lower : p_.upper)(j)) ? 0 : gradient;
  }

  void meet_equations(std::size_t side, NewtonSystem<Scalar>& system) {
    Vector step;
    p_.gradient(w, step);
    for (Index j = 0; j < p_.size(); ++j)
      step(j) = p_.side(j) == side ? 0 : -unbalanced(j, step(j));
    system.solve(step);
    for (Index j = p_.begin(side); j < p_.end(side); ++j) w(j) += step(j);
  }

  void push_inside(ConeProduct<Scalar>& cones) {
    Vector gradient, s = zeros_like(cones.s), z = s;
    p_.gradient(w, gradient);
    for (Index k = 0; k < p_.row_count(); ++k) {
      const auto [j, factor, offset] = p_.row(k);
      s(k) = factor * w(j) + offset;
      z(k) = factor != 0 ? gradient(j) / factor : 0;
      if (k < p_.bound_count && std::isfinite(p_.upper(j) - p_.lower(j)))
        z(k) = std::max(z(k), Scalar{0});
    }
    const PerSide<Scalar> shifts = find_shifts(cones, s, z);
    for (Index k = 0; k < p_.row_count(); ++k) {
      cones.s(k) = s(k) + shifts[side_of_row(k)] * cones.s(k);
      cones.z(k) = z(k) + shifts[1 - side_of_row(k)] * cones.z(k);
    }
    // A distant bound gets a small multiplier. A huge cost puts its variable next to its bound.
    for (Index k = 0; k < p_.bound_count; ++k) {
      const std::size_t side = side_of_row(k);
      const Scalar excess = cones.s(k) * cones.z(k) / (most_imbalance * shifts[0] * shifts[1]);
      const bool is_distant = cones.s(k) / shifts[side] > cones.z(k) / shifts[1 - side];
      if (excess <= 1) continue;
      (is_distant ? cones.z : cones.s)(k) /= excess;
      const auto [j, sign, offset] = p_.row(k);
      if (!is_distant) w(j) = sign * (cones.s(k) - offset);
    }
    sizes = shifts;
  }

  /// For each side, the multiple of the centre that is added to its slacks and to the other's
  /// multipliers.
  PerSide<Scalar> find_shifts(ConeProduct<Scalar>& centre, const Vector& s, const Vector& z) const {
    PerSide<Scalar> violations{};
    const auto include = [&](std::size_t side, Scalar violation) {
      violations[side] = std::max(violations[side], violation);
    };
    for (Index k = 0; k < p_.bound_count; ++k) {
      include(side_of_row(k), -s(k)), include(1 - side_of_row(k), -z(k));
    }
    const Vector zero = zeros_like(s);
    static_cast<void>(centre.scale());
    for (const auto& block : p_.cones) {
      const Index k = block.first;
      const std::size_t side = side_of_row(k);
      const auto pair = centre.pair(block);
      const auto reach = [&](std::size_t of) { return 1 / (epsilon<Scalar> * sizes[of]); };
      include(side, 1 / block.cone->longest_step(pair, &s(k), &zero(k), reach(side)));
      include(1 - side, 1 / block.cone->longest_step(pair, &zero(k), &z(k), reach(1 - side)));
    }
    return {overshoot * violations[0] + sizes[0], overshoot * violations[1] + sizes[1]};
  }

  const ConicProgram<Scalar>& p_;
  bool is_found_ = false;
};

}  // namespace saddle::detail
