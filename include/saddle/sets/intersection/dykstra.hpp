// Dykstra's method of alternating projections.
#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <tuple>

#include "saddle/core/errors.hpp"
#include "saddle/core/problem.hpp"
#include "saddle/core/rounding.hpp"
#include "saddle/core/scratch.hpp"
#include "saddle/core/vector_ops.hpp"

namespace saddle::detail {

/// It refers to its arguments. A projection ends exactly in the last set.
template <class... Sets>
class Dykstra {
 public:
  Dykstra(const std::tuple<Sets...>& sets, const Scratch& scratch)
      : sets_(sets), scratch_(scratch) {}

  template <class X>
  void project(X& x) const {
    using Plain = typename X::PlainObject;
    scratch_.with<Memory<Plain>>([&](Memory<Plain>& memory) {
      memory.point = x;
      run_dykstra(memory);
      x = memory.point;
    });
  }

  /// An upper bound that is tight once the steps p <- P(p + s d) settle: every x of the
  /// intersection has s <d, x - p> <= <move, x - p>, and a bounded member bounds the right side.
  template <class X>
  typename X::Scalar support(const X& direction) const {
    using Plain = typename X::PlainObject;
    using Scalar = typename X::Scalar;
    const auto& d = direction.eval();
    Scalar bound = outer_support(d);
    const Scalar width = std::abs(bound) + std::abs(outer_support(Plain{-d}));
    if (!std::isfinite(width) || width <= 0) return bound;
    const Scalar step = width / squared_norm(d);
    Plain point = zeros_like(d);
    for (int round = 0; round < 100; ++round) {
      Plain next = point + step * d;
      project(next);
      const Plain move = next - point;
      const Scalar reached = dot(d, next);
      bound = std::min(bound, reached + (outer_support(move) - dot(move, next)) / step);
      if (bound - reached <= solve_rounding<Scalar> * width) break;
      point = next;
    }
    return bound;
  }

 private:
  static constexpr int max_sweeps = 100'000;

  template <class Plain>
  struct Memory {
    Plain point, before, last_point;
    std::array<Plain, sizeof...(Sets)> corrections, last_corrections, drifts;
  };

  template <class Plain>
  typename Plain::Scalar outer_support(const Plain& d) const {
    return std::apply([&](const auto&... set) { return std::min({support_of(set, d)...}); }, sets_);
  }

  /// Returns the longest move that a set made.
  template <class Plain, class Scalar = typename Plain::Scalar>
  Scalar sweep(Memory<Plain>& memory) const {
    Scalar moved = 0;
    auto correction = memory.corrections.begin();
    const auto visit = [&](const auto& set) {
      memory.before = memory.point;
      *correction += memory.point;
      memory.point = *correction;
      set.project(memory.point);
      *correction++ -= memory.point;
      moved = std::max(moved, norm(memory.point - memory.before));
    };
    std::apply([&](const auto&... set) { (visit(set), ...); }, sets_);
    return moved;
  }

  /// A sweep in which no set moves the point is optimal. Far from a corner, sweep after sweep
  /// returns to the same point while the corrections drift; that drift is taken in doubling leaps.
  template <class Plain, class Scalar = typename Plain::Scalar>
  void run_dykstra(Memory<Plain>& memory) const {
    Plain& point = memory.point;
    for (Plain& correction : memory.corrections) correction.setZero(point.rows(), point.cols());
    const Scalar start_size = norm(point);
    const auto rounding = [&] { return epsilon<Scalar> * (start_size + norm(point)); };
    Scalar moved = 0;
    Scalar leap = 0;
    for (int round = 0; round < max_sweeps; ++round) {
      memory.last_point = point;
      memory.last_corrections = memory.corrections;
      for (std::size_t k = 0; leap > 0 && k < sizeof...(Sets); ++k)
        memory.corrections[k] += leap * memory.drifts[k];
      moved = sweep(memory);
      const bool returned = norm(point - memory.last_point) <= moved / 1000;
      if (leap > 0 && !(returned && drifted(memory, leap + 1, moved / 1000))) {
        point = memory.last_point;
        memory.corrections = memory.last_corrections;
        leap = 0;
        continue;
      }
      if (moved <= static_cast<Scalar>(std::min(4 + round / 4, 1000)) * rounding()) return;
      note_drifts(memory, leap + 1);
      leap = returned && leap * moved < start_size ? std::max(2 * leap, Scalar{1}) : 0;
    }
    require(moved <= std::sqrt(epsilon<Scalar>) * norm(point),
            "Intersection: the distance left between the sets", moved,
            "0; they are disjoint, which leaves it empty, or barely touch");
  }

  /// Whether the corrections have moved by `sweeps` times their drifts.
  template <class Plain, class Scalar>
  static bool drifted(const Memory<Plain>& memory, Scalar sweeps, Scalar slack) {
    for (std::size_t k = 0; k < sizeof...(Sets); ++k) {
      const auto change = memory.corrections[k] - memory.last_corrections[k];
      if (!(norm(change - sweeps * memory.drifts[k]) <= slack)) return false;
    }
    return true;
  }

  /// The drifts sum to 0 exactly, so that a leap keeps point + corrections at the start.
  template <class Plain>
  static void note_drifts(Memory<Plain>& memory, typename Plain::Scalar sweeps) {
    memory.drifts[0].setZero(memory.point.rows(), memory.point.cols());
    for (std::size_t k = 1; k < sizeof...(Sets); ++k) {
      memory.drifts[k] = (memory.corrections[k] - memory.last_corrections[k]) / sweeps;
      memory.drifts[0] -= memory.drifts[k];
    }
  }

  const std::tuple<Sets...>& sets_;
  const Scratch& scratch_;
};

}  // namespace saddle::detail
