// Intersections of sets, by Dykstra's method.
#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <array>
#include <cmath>
#include <tuple>
#include <utility>

#include "saddle/core/concepts.hpp"
#include "saddle/core/errors.hpp"
#include "saddle/core/problem.hpp"
#include "saddle/core/scratch.hpp"
#include "saddle/core/vector_ops.hpp"

namespace saddle {

/// The points that lie in all of the sets. The projection is iterative and ends exactly in the
/// last set, and in the others up to rounding. Projecting onto an empty intersection throws.
template <class... Sets>
class Intersection {
 public:
  explicit Intersection(Sets... sets) : sets_{std::move(sets)...} {}

  template <class X>
  void project(X& x) const {
    using Plain = typename X::PlainObject;
    if (!detail::all_finite(x)) return;
    scratch_.with<Memory<Plain>>([&](Memory<Plain>& memory) {
      memory.point = x;
      run_dykstra(memory);
      x = memory.point;
    });
  }

  /// An upper bound that is tight once the steps p <- P(p + s d) settle: every x of the
  /// intersection has s <d, x - p> <= <move, x - p>, and a bounded member bounds the right side.
  template <class X>
    requires(BoundedSet<Sets, typename X::PlainObject> || ...)
  typename X::Scalar support(const X& direction) const {
    using Plain = typename X::PlainObject;
    using Scalar = typename X::Scalar;
    const Plain d = direction;
    Scalar bound = outer_support(d);
    const Scalar width = std::abs(bound) + std::abs(outer_support(Plain{-d}));
    if (!std::isfinite(width) || width <= 0) return bound;
    const Scalar step = width / detail::squared_norm(d);
    Plain point = detail::zeros_like(d);
    for (int round = 0; round < 100; ++round) {
      Plain next = point + step * d;
      project(next);
      const Plain move = next - point;
      const Scalar reached = detail::dot(d, next);
      bound = std::min(bound, reached + (outer_support(move) - detail::dot(move, next)) / step);
      if (bound - reached <= 1000 * detail::epsilon<Scalar> * width) break;
      point = next;
    }
    return bound;
  }

 private:
  static constexpr int max_sweeps = 100'000;

  template <class Plain>
  struct Memory {
    Plain point, before;
    std::array<Plain, sizeof...(Sets)> corrections;
  };

  template <class Plain>
  typename Plain::Scalar outer_support(const Plain& d) const {
    return std::apply([&](const auto&... set) { return std::min({detail::support_of(set, d)...}); },
                      sets_);
  }

  /// A sweep in which no set moves the point leaves every correction unchanged, and is optimal.
  template <class Plain, class Scalar = typename Plain::Scalar>
  void run_dykstra(Memory<Plain>& memory) const {
    Plain& point = memory.point;
    for (Plain& correction : memory.corrections) correction.setZero(point.rows(), point.cols());
    const Scalar start_size = detail::norm(point);
    Scalar moved = 0;
    for (int sweep = 0; sweep < max_sweeps; ++sweep) {
      moved = 0;
      auto correction = memory.corrections.begin();
      const auto visit = [&](const auto& set) {
        memory.before = point;
        *correction += point;
        point = *correction;
        set.project(point);
        *correction++ -= point;
        moved = std::max(moved, detail::norm(point - memory.before));
      };
      std::apply([&](const auto&... set) { (visit(set), ...); }, sets_);
      const auto patience = static_cast<Scalar>(8 + sweep / 4);  // rounding builds up
      if (moved <= patience * detail::epsilon<Scalar> * (start_size + detail::norm(point))) return;
    }
    detail::require(
        moved <= std::sqrt(detail::epsilon<Scalar>) * (start_size + detail::norm(point)),
        "Intersection: the distance left between the sets", moved,
        "0, or the intersection is empty");
  }

  std::tuple<Sets...> sets_;
  detail::Scratch scratch_;
};

}  // namespace saddle
