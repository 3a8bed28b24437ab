// Linear constraints as a set.
#pragma once

#include <Eigen/Core>
#include <memory>
#include <type_traits>
#include <utility>

#include "saddle/linalg/operator.hpp"
#include "saddle/linalg/storage/entries.hpp"
#include "saddle/sets/box.hpp"
#include "saddle/sets/conic/rows.hpp"
#include "saddle/sets/intersection.hpp"
#include "saddle/sets/parameter.hpp"
#include "saddle/sets/polyhedron/empty.hpp"
#include "saddle/sets/polyhedron/projection.hpp"

namespace saddle {
namespace detail {

/// lower <= Ax <= upper
template <class Scalar>
class Rows {
 public:
  using Vector = Eigen::VectorX<Scalar>;

  template <class Lower, class Upper>
  Rows(Operator<Scalar> a, const Lower& lower, const Upper& upper)
      : a_(std::move(a)),
        lower_(by_row(lower, "Polyhedron: lower")),
        upper_(by_row(upper, "Polyhedron: upper")) {
    require_finite_entries("Polyhedron: A", a_);
    try {
      require_ordered(lower_, upper_, "Polyhedron: lower", "upper");
    } catch (const std::invalid_argument& error) {
      throw std::invalid_argument{std::string{error.what()} + ", or the set is empty"};
    }
  }

  [[nodiscard]] const Operator<Scalar>& matrix() const { return a_; }
  [[nodiscard]] const Vector& lower() const { return lower_; }
  [[nodiscard]] const Vector& upper() const { return upper_; }

  template <class X>
  void project(X& x) const {
    warm_.project(*this, x);
  }

  template <class Term>
  void describe(const Term& term) const {
    add_rows(term, a_, lower_, upper_);
  }

  friend void forget_projections(const Rows& set) { set.warm_.forget(); }

  bool operator==(const Rows& other) const {
    return storage_of(a_) == storage_of(other.a_) && lower_ == other.lower_ &&
           upper_ == other.upper_;
  }

 private:
  template <class Bound>
  Vector by_row(const Bound& bound, const char* name) const {
    if constexpr (std::is_arithmetic_v<Bound>) {
      return Vector::Constant(a_.rows(), static_cast<Scalar>(bound));
    } else {
      require_size(name, bound.size(), a_.rows(), "the rows of A");
      return bound.template cast<Scalar>();
    }
  }

  Operator<Scalar> a_;
  Vector lower_, upper_;
  WarmProjection warm_;
};

}  // namespace detail

/// The vectors of a base set with lower <= Ax <= upper. Each side is one number or one for each
/// row, and may be infinite. If it has no point, the first projection throws EmptyPolyhedron.
template <class Scalar = double, class Base = Reals>
class Polyhedron {
 public:
  template <class Lower, class Upper>
  Polyhedron(Operator<Scalar> a, const Lower& lower, const Upper& upper, Base base = {})
      : set_{detail::Rows<Scalar>{std::move(a), lower, upper}, std::move(base)} {
    static_assert(ConvexSet<Base, Eigen::VectorX<Scalar>>,
                  "the base of a Polyhedron must be a set, with project(x) const");
  }

  [[nodiscard]] const Operator<Scalar>& matrix() const { return rows().matrix(); }
  [[nodiscard]] const Eigen::VectorX<Scalar>& lower() const { return rows().lower(); }
  [[nodiscard]] const Eigen::VectorX<Scalar>& upper() const { return rows().upper(); }
  [[nodiscard]] const Base& base() const { return std::get<1>(set_.sets()); }

  template <class X>
  void project(X& x) const {
    set_.project(x);
  }

  /// An upper bound, which is tight up to rounding if the base is polyhedral. It costs about as
  /// much as a linear program.
  template <class X>
    requires(detail::is_polyhedral<Base> || BoundedSet<Base, typename X::PlainObject>)
  typename X::Scalar support(const X& d) const {
    return set_.support(d);
  }

  bool operator==(const Polyhedron& other) const {
    return rows() == other.rows() && detail::same_set(base(), other.base());
  }

  /// @cond INTERNAL
  static constexpr bool has_iterative_step = true;
  static constexpr bool has_loose_support = !detail::is_polyhedral<Base>;
  friend const auto& intersection_of(const Polyhedron& set) { return set.set_; }
  friend void forget_projections(const Polyhedron& set) { forget_projections(set.set_); }
  template <class X>
  friend bool has_finite_box(const Polyhedron& set, const X& shape) {
    return has_finite_box(set.set_, shape);
  }

  template <class Term>
  void describe(const Term& term) const {
    term.add(set_);
  }

  [[nodiscard]] auto size_hint() const { return detail::SizeHint<Scalar>{matrix().cols()}; }
  /// @endcond

 private:
  [[nodiscard]] const detail::Rows<Scalar>& rows() const { return std::get<0>(set_.sets()); }

  Intersection<detail::Rows<Scalar>, Base> set_;
};

/// @cond INTERNAL
template <class Matrix, class Lower, class Upper>
Polyhedron(Matrix&&, Lower, Upper) -> Polyhedron<detail::MatrixScalarOf<Matrix>>;
template <class Matrix, class Lower, class Upper, class Base>
Polyhedron(Matrix&&, Lower, Upper, Base) -> Polyhedron<detail::MatrixScalarOf<Matrix>, Base>;
/// @endcond

}  // namespace saddle
