// The residuals of a point of a conic program.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>

#include "saddle/solvers/conic/error.hpp"
#include "saddle/solvers/conic/program.hpp"

namespace saddle::detail {

/// A point within its bounds, with the value and the error there.
template <class Scalar>
struct ConicPoint {
  using Vector = Flat<Scalar>;

  Vector w;
  Scalar value = 0;
  ResidualError<Scalar> error;
  /// The most that each side could gain, up to rounding; infinity if the residuals do not show it.
  PerSide<Scalar> gains{};

  ConicPoint() = default;

  /// s and z lie in the cones. Bounds need neither: each gets the multiplier that suits it best.
  /// `sizes` are ordinary ones for each side's variables. `widths`, if given, are ranges that
  /// the constraints imply.
  ConicPoint(const ConicProgram<Scalar>& p, const Vector& point, const Vector& s, const Vector& z,
             const PerSide<Scalar>& sizes, const Vector& widths = {})
      : w(point.max(p.lower).min(p.upper)) {
    Vector residual, terms = p.matrix.term_sizes(w);
    p.gradient(w, residual);
    value = p.value(w, residual);
    p.add_normals(-1, z, residual, p.bound_count);
    PerSide<Scalar> gaps{};
    const PerSide<Scalar> means{mean_size(w.segment(0, p.minimisers)),
                                mean_size(w.segment(p.minimisers, p.size() - p.minimisers))};
    Scalar violation = 0;
    for (const auto& [cone, first, size] : p.cones) {
      Scalar gap = 0, outside = 0, slack = 0, multiplier = 0;
      for (Index k = first; k < first + size; ++k) {
        const auto [j, factor, offset] = p.row(k);
        const Scalar apart = std::abs(factor * w(j) + offset - s(k));
        gap += s(k) * z(k);
        if (apart > ResidualError<Scalar>::noise * (std::abs(offset) + std::abs(s(k))))
          outside += apart;
        slack = std::max(slack, std::abs(offset) + std::abs(s(k)));
        multiplier = std::max(multiplier, std::abs(z(k)));
      }
      for (Index k = first; k < first + size; ++k) {
        terms(p.row(k).variable) += std::abs(p.row(k).factor) * multiplier;
      }
      const std::size_t side = p.side(p.row(first).variable);
      gaps[side] += std::abs(gap) + outside * multiplier;
      violation =
          std::max(violation, outside / (slack + means[side] + epsilon<Scalar> * sizes[side]));
    }
    if (!p.cones.empty()) gains.fill(infinity<Scalar>);
    std::array<SideResidual<Scalar>, 2> sides;
    for (const std::size_t side : {0U, 1U}) {
      const Index first = p.begin(side), count = p.end(side) - first;
      const Vector own = w.segment(first, count);
      const Scalar mean = means[side];
      for (Index j = first; j < first + count; ++j) {
        terms(j) += std::abs(p.cost(j)) + p.curvature(j) * (std::abs(w(j)) + std::abs(p.centre(j)));
        const Scalar room = residual(j) > 0 ? w(j) - p.lower(j) : p.upper(j) - w(j);
        const bool is_rounding = std::abs(residual(j)) <= ResidualError<Scalar>::noise * terms(j);
        const Scalar reach = is_rounding         ? std::abs(w(j)) + mean
                             : widths.size() > 0 ? widths(j)
                                                 : room;
        gains[side] += std::abs(residual(j)) * std::min(room, reach);
        if (!(room <= std::abs(w(j)) + mean)) continue;
        gaps[side] += room * std::abs(residual(j));
        residual(j) = 0;
      }
      sides[side] = {own, residual.segment(first, count), terms.segment(first, count), gaps[side],
                     sizes[1 - side]};
    }
    error = ResidualError<Scalar>{sides};
    error.include_violation(violation);
  }

  [[nodiscard]] Scalar relative_error() const { return error.relative_to(std::abs(value)); }
};

}  // namespace saddle::detail
