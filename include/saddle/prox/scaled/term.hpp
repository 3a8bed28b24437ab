// A set or proximal function on a flat vector, with a step length for each entry.
#pragma once

#include <cmath>
#include <functional>
#include <memory>
#include <vector>

#include "saddle/core/flat.hpp"

namespace saddle::detail {

/// A generalised Jacobian J of a proximal step, with respect to the shift.
template <class Scalar>
struct Jacobian {
  using Vector = Flat<Scalar>;

  /// Entries that a constraint ties together. `apply` multiplies them by their block of J.
  struct Coupling {
    Index start, size;
    std::function<void(Vector&)> apply;
  };

  /// The diagonal of J: 0 for an entry held at a bound or a kink, 1 where the term is flat, and
  /// between them where it curves.
  Vector diagonal;
  std::vector<Coupling> couplings;

  /// 1 for the entries that can move, and 0 for the others.
  [[nodiscard]] Vector free() const {
    return diagonal.mapped([](Scalar share) { return share > 0 ? Scalar{1} : Scalar{0}; });
  }

  /// v <- J v
  void apply(Vector& v) const {
    if (couplings.size() == 1 && couplings[0].size == v.size()) return couplings[0].apply(v);
    const Vector whole = couplings.empty() ? Vector{} : v;
    v *= diagonal;
    for (const Coupling& coupling : couplings) {
      Vector part = whole.segment(coupling.start, coupling.size);
      coupling.apply(part);
      v.set_segment(coupling.start, part);
    }
  }

  /// Adds the constraint <normal, move> = 0.
  void constrain(const Vector& normal, const Vector& steps) {
    Vector direction = normal * steps;
    apply(direction);
    const Scalar total = dot(direction, normal);
    if (!(total > 0)) return;
    direction /= total;
    couplings = {{0, normal.size(), [normal, direction, before = *this](Vector& v) {
                    before.apply(v);
                    v.add(-dot(normal, v), direction);
                  }}};
  }
};

/// The slack of a constraint, or 0 if it is within the rounding of `size`. Correcting that rounding
/// would change f by more than the last steps of a solve gain.
template <class Scalar>
Scalar beyond_rounding(Scalar spare, Scalar size) {
  constexpr Scalar slack_rounding = 8 * epsilon<Scalar>;
  return std::abs(spare) <= slack_rounding * size ? 0 : spare;
}

/// `point` lies in the term's domain. `move` leads there, and keeps its digits however short it is.
template <class Scalar>
struct ProximalStep {
  Flat<Scalar> point, move;
  /// Whether an iterative projection gave up and left the point at x. Such a step proves nothing.
  bool has_failed = false;
};

/// A closed convex function h. Steps are stated as moves from a point x of its domain, so that
/// their accuracy does not depend on the distance from the origin.
template <class Scalar>
class Term {
 public:
  using Vector = Flat<Scalar>;

  Term() = default;
  Term(const Term&) = delete;
  Term& operator=(const Term&) = delete;
  virtual ~Term() = default;

  /// The move d that minimises h(x + d) + sum (d - shift)^2 / (2 steps), for steps that `conform`
  /// has passed. It also fills `jacobian`, unless that is null.
  virtual void prox(const Vector& x, const Vector& shift, const Vector& steps,
                    ProximalStep<Scalar>& out, Jacobian<Scalar>* jacobian) const = 0;

  /// Makes the steps equal wherever the term needs that: to `level`, or if that is 0 to the least.
  virtual void conform(Vector& /*steps*/, Scalar /*level*/) const {}
  /// Undoes the rounding that has taken an average of points out of the domain.
  virtual void tidy(Vector& /*point*/) const {}
  [[nodiscard]] virtual Scalar value(const Vector& /*x*/) const { return 0; }
  /// h(x + move) - h(x)
  [[nodiscard]] virtual Scalar change(const Vector& /*x*/, const Vector& /*move*/) const {
    return 0;
  }
  /// How far each entry can range; infinity if that is not known.
  [[nodiscard]] virtual Vector widths(Extent extent) const {
    return Vector(extent, infinity<Scalar>);
  }
  /// Whether the set has no quick support of its own, so that a long step should stand in for it.
  [[nodiscard]] virtual bool is_intersection() const { return false; }
  /// Whether each derivative of a step costs a further step.
  [[nodiscard]] virtual bool is_opaque() const { return false; }
  /// Whether the points are weights with a fixed sum, as mixed strategies are.
  [[nodiscard]] virtual bool is_mixture() const { return false; }
};

template <class Scalar>
using TermPointer = std::unique_ptr<const Term<Scalar>>;

}  // namespace saddle::detail
