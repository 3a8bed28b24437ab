// Intersections of sets.
#pragma once

#include <Eigen/Core>
#include <tuple>
#include <utility>

#include "saddle/core/concepts.hpp"
#include "saddle/core/proximal.hpp"
#include "saddle/core/scratch.hpp"
#include "saddle/core/vector_ops.hpp"
#include "saddle/sets/intersection/dykstra.hpp"
#include "saddle/sets/polyhedron/projection.hpp"
#include "saddle/sets/size_hint.hpp"

namespace saddle {

/// The points that lie in all of the sets, up to rounding. Polyhedral sets of vectors are projected
/// onto as one polyhedron, and any others by Dykstra's method, which ends exactly in the last set.
/// Projecting onto an empty intersection throws.
template <class... Sets>
class Intersection {
  template <class X>
  static constexpr bool is_polyhedron =
      detail::is_polyhedral<Intersection> && X::IsVectorAtCompileTime != 0;

 public:
  explicit Intersection(Sets... sets) : sets_{std::move(sets)...} {}

  [[nodiscard]] const std::tuple<Sets...>& sets() const { return sets_; }

  template <class X>
  void project(X& x) const {
    static_assert((ConvexSet<Sets, typename X::PlainObject> && ...),
                  "Intersection takes sets, each with project(x) const");
    if (!detail::all_finite(x)) return;
    if constexpr (is_polyhedron<X>) {
      warm_.project(*this, x);
    } else if constexpr ((ConvexSet<Sets, typename X::PlainObject> && ...)) {
      detail::Dykstra<Sets...>{sets_, scratch_}.project(x);
    }
  }

  /// An upper bound, which is tight once repeated steps along d settle.
  template <class X>
    requires(is_polyhedron<X> || (BoundedSet<Sets, typename X::PlainObject> || ...))
  typename X::Scalar support(const X& d) const {
    if constexpr (is_polyhedron<X>) {
      return detail::polyhedral_support(*this, d);
    } else {
      return detail::Dykstra<Sets...>{sets_, scratch_}.support(d);
    }
  }

  /// @cond INTERNAL
  static constexpr bool has_iterative_step = true;
  static constexpr bool has_loose_support = !detail::is_polyhedral<Intersection>;
  friend void forget_projections(const Intersection& set) {
    set.warm_.forget();
    std::apply([](const auto&... each) { (detail::begin_run(each), ...); }, set.sets_);
  }

  template <class X>
  friend bool has_finite_box(const Intersection& set, [[maybe_unused]] const X& shape) {
    if constexpr (is_polyhedron<X>) {
      const detail::Description<detail::AtLeastDouble<typename X::Scalar>> whole{shape.size(), set};
      return std::isfinite(whole.radius()) ||
             whole.constraints().with_implied_bounds().has_finite_box();
    } else {
      return std::apply(
          [&](const auto&... each) { return (detail::is_bounded(each, shape) || ...); }, set.sets_);
    }
  }

  /// For a polyhedral set without an l1 ball.
  template <class X>
  friend auto projector_for(const Intersection& set, const X& shape) {
    using Wide = detail::AtLeastDouble<typename X::Scalar>;
    return std::make_unique<detail::Projector<Wide>>(
        detail::Description<Wide>{shape.size(), set}.constraints());
  }

  template <class Term>
  void describe(const Term& term) const {
    std::apply([&](const auto&... each) { (term.add(each), ...); }, sets_);
  }

  [[nodiscard]] auto size_hint() const {
    return std::apply([](const auto&... each) { return (detail::size_hint_of(each) | ...); },
                      sets_);
  }
  /// @endcond

 private:
  std::tuple<Sets...> sets_;
  detail::Scratch scratch_;
  detail::WarmProjection warm_;
};

}  // namespace saddle
