// What the interior-point method needs of a cone.
#pragma once

#include "saddle/core/vector_ops.hpp"

namespace saddle::detail {

/// A slack s inside one cone, and its multiplier z inside the dual cone.
template <class Scalar>
struct ConePair {
  Index size;
  const Scalar *s, *z;
  /// What `Cone::scale` has left for the other members.
  Scalar* memory;
};

/// A kind of cone, of any size. It has no state, so one object serves all the cones of its kind.
///
/// The central path is z = -mu gradient(barrier)(s). A Newton step towards it solves
/// dz + Theta ds = -r, where the scaling matrix Theta is positive definite with Theta s = z.
template <class Scalar>
class Cone {
 public:
  using Pair = ConePair<Scalar>;

  Cone() = default;
  Cone(const Cone&) = delete;
  Cone& operator=(const Cone&) = delete;
  virtual ~Cone() = default;

  /// The parameter of the barrier: s'z / mu on the central path.
  [[nodiscard]] virtual Scalar degree(Index size) const = 0;
  [[nodiscard]] virtual Index memory_size(Index size) const = 0;
  /// Whether the barrier is self-scaled, so that steps may go nearly to the boundary.
  [[nodiscard]] virtual bool is_symmetric() const { return true; }
  /// Whether `write_scaling` gives a diagonal and two columns, in place of a dense block.
  [[nodiscard]] virtual bool has_low_rank_scaling(Index /*size*/) const { return false; }

  /// Writes the point of the central path at mu = 1 that a run starts from.
  virtual void centre(Index size, Scalar* s, Scalar* z) const = 0;

  /// Finds Theta. False if rounding has put s or z on the boundary.
  [[nodiscard]] virtual bool scale(const Pair& at) const = 0;
  /// The lower triangle of Theta, column by column; or d, u and v of diag(d) + uu' - vv', in which
  /// diag(d) - vv' is positive definite.
  virtual void write_scaling(const Pair& at, Scalar* out) const = 0;
  /// out = Theta v
  virtual void apply_scaling(const Pair& at, const Scalar* v, Scalar* out) const = 0;
  /// Writes the r that aims at the point mu of the central path. It includes the higher-order term
  /// of the predictor (ds, dz).
  virtual void write_corrector(const Pair& at, const Scalar* ds, const Scalar* dz, Scalar mu,
                               Scalar* r) const = 0;
  /// The longest step along (ds, dz), up to `most`, that keeps the pair in the cones.
  [[nodiscard]] virtual Scalar longest_step(const Pair& at, const Scalar* ds, const Scalar* dz,
                                            Scalar most) const = 0;
  /// Whether directions that are within `precision` of the cones may count as lying in them.
  [[nodiscard]] virtual bool may_be_ray(const Scalar* /*ds*/, const Scalar* /*dz*/,
                                        Scalar /*precision*/) const {
    return true;
  }
};

/// The one object of a kind. A program compiles only the kinds that it names here.
template <class Kind>
const Kind& cone_of_kind() {
  static const Kind kind;
  return kind;
}

}  // namespace saddle::detail
