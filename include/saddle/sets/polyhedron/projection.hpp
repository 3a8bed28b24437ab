// The projection and the support of a set that has a Description.
#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <limits>
#include <memory>
#include <stdexcept>
#include <string>
#include <type_traits>
#include <vector>

#include "saddle/core/rounding.hpp"
#include "saddle/core/scratch.hpp"
#include "saddle/sets/polyhedron/empty.hpp"
#include "saddle/sets/polyhedron/projector.hpp"
#include "saddle/sets/polyhedron/segments.hpp"

namespace saddle::detail {

/// Projects onto a described set. Each projection starts from the multipliers of the last.
template <class Scalar>
class PolyhedralSet {
 public:
  using Vector = Eigen::VectorX<Scalar>;

  explicit PolyhedralSet(const Description<Scalar>& set);

  /// `project` reads its argument from this vector, and writes its result there.
  [[nodiscard]] Vector& point() { return point_; }

  /// A search from afar may fail, or meet the rows only to the rounding of its start. It has still
  /// come nearer, so it is repeated from there. Throws std::runtime_error if that does not help. A
  /// point whose squares overflow becomes NaN.
  void project();

  /// Returns an upper bound on the support, which is tight once the steps p <- P(p + t d) settle.
  Scalar support(const Vector& direction);

 private:
  /// A pass that leaves the point over half as far from the origin is idle.
  static constexpr int most_idle_passes = 3;
  /// The last step is long enough to cross any set in which double can tell points apart.
  static constexpr int most_rounds = 14;
  static constexpr Scalar growth = 16;

  void require_point() {
    Projector<Scalar> fresh{segments_.constraints()};
    if (!fresh.solve(zeros_like(z_))) throw EmptyPolyhedron{fresh.conflicting_rows()};
    has_point_ = true;
  }

  Segments<Scalar> segments_;
  Projector<Scalar> projector_;
  Vector point_, z_;
  bool has_point_ = false;
};

// Defined outside the class, so that a user of saddle::compiled need not instantiate them.

template <class Scalar>
PolyhedralSet<Scalar>::PolyhedralSet(const Description<Scalar>& set)
    : segments_(set), projector_(segments_.constraints()), point_(segments_.anchor()) {}

template <class Scalar>
void PolyhedralSet<Scalar>::project() {
  segments_.to_target(point_, z_);
  for (int idle = 0;;) {
    const Scalar before = max_norm(z_);
    const bool is_met = projector_.solve(z_);
    for (Index k = 0; k < z_.size(); ++k) z_(k) = projector_.point(k);
    if (is_met && !(max_norm(z_) < epsilon<Scalar> * before)) break;
    if (!is_met && !has_point_) require_point();
    if (max_norm(z_) < before / 2 || ++idle < most_idle_passes) continue;
    if (!std::isfinite(before * before / epsilon<Scalar>)) {
      return void(point_.setConstant(std::numeric_limits<Scalar>::quiet_NaN()));
    }
    throw std::runtime_error{
        "the projection onto the polyhedron failed: rounding keeps its rows from being met, as "
        "happens when they are nearly dependent"};
  }
  has_point_ = true;
  segments_.to_point(z_, point_);
}

template <class Scalar>
Scalar PolyhedralSet<Scalar>::support(const Vector& direction) {
  point_.setZero();
  project();
  const LinearConstraints<Scalar> implied = segments_.constraints().with_implied_bounds();
  const Vector d = segments_.gradient_of(direction);
  Scalar bound = implied.support_bound(d, zeros_like(implied.row_lower), z_);
  Scalar step = (max_norm(z_) > 0 ? max_norm(z_) : 1) / max_norm(d);
  for (int round = 0; round < most_rounds && std::isfinite(step); ++round) {
    if (!projector_.solve(z_ + step * d)) break;
    for (Index k = 0; k < z_.size(); ++k) z_(k) = projector_.point(k);
    bound = std::min(bound, implied.support_bound(d, projector_.multipliers() / step, z_));
    if (bound - dot(d, z_) <= solve_rounding<Scalar> * dot(d.cwiseAbs(), z_.cwiseAbs())) break;
    step *= growth;
  }
  return bound + dot(direction, segments_.anchor());
}

/// Keeps a set's PolyhedralSet between calls.
class WarmProjection {
 public:
  template <class Set, class X>
  void project(const Set& set, X& x) const {
    using Wide = AtLeastDouble<typename X::Scalar>;
    scratch_.with<std::shared_ptr<PolyhedralSet<Wide>>>([&](auto& kept) {
      if (!kept || kept->point().size() != x.size()) {
        kept = std::make_shared<PolyhedralSet<Wide>>(Description<Wide>{x.size(), set});
      }
      for (Index i = 0; i < x.size(); ++i) kept->point()(i) = x(i);
      kept->project();
      for (Index i = 0; i < x.size(); ++i) x(i) = static_cast<typename X::Scalar>(kept->point()(i));
    });
  }

  void forget() const { scratch_.clear(); }

 private:
  Scratch scratch_;
};

template <class Set, class X, class Scalar = typename X::Scalar>
Scalar polyhedral_support(const Set& set, const X& d) {
  using Wide = AtLeastDouble<Scalar>;
  if (!all_finite(d)) return infinity<Scalar>;
  const Description<Wide> description{d.size(), set};
  return static_cast<Scalar>(PolyhedralSet<Wide>{description}.support(description.entries(d, "d")));
}

#ifdef SADDLE_COMPILED
extern template class PolyhedralSet<double>;
#endif

}  // namespace saddle::detail
