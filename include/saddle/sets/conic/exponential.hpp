// The exponential cone in the interior-point method, with the scaling and the corrector of Dahl and
// Andersen, "A primal-dual interior-point algorithm for nonsymmetric exponential-cone optimization"
// (2022).
#pragma once

#include <algorithm>
#include <array>
#include <cmath>

#include "saddle/sets/conic/cone.hpp"

namespace saddle::detail {

template <class Scalar>
struct Triple {
  Scalar x, y, z;

  static Triple at(const Scalar* v) { return {v[0], v[1], v[2]}; }
  void store(Scalar* v) const { v[0] = x, v[1] = y, v[2] = z; }

  friend Triple operator+(Triple a, Triple b) { return {a.x + b.x, a.y + b.y, a.z + b.z}; }
  friend Triple operator-(Triple a, Triple b) { return {a.x - b.x, a.y - b.y, a.z - b.z}; }
  friend Triple operator*(Scalar c, Triple a) { return {c * a.x, c * a.y, c * a.z}; }
  friend Scalar dot(Triple a, Triple b) { return a.x * b.x + a.y * b.y + a.z * b.z; }
  friend Triple cross(Triple a, Triple b) {
    return {a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
  }
};

/// The derivatives of -log(psi) - log(y) - log(z) at a point, where psi = y log(z / y) - x. In the
/// local coordinates (d psi / psi, dy / y, dz / z) = (c, a, b), the Hessian is the quadratic form
/// c^2 + a^2 + b^2 + (y / psi) (a - b)^2, so that its inverse loses no digits.
template <class Scalar>
struct ExponentialBarrier {
  using Vector = Triple<Scalar>;

  Vector s;
  Scalar logarithm;  // of z / y
  Scalar psi = s.y * logarithm - s.x;
  Scalar kappa = s.y / psi;

  [[nodiscard]] Vector negative_gradient() const { return covector({1, 1, 1}); }

  /// Of a linear function with these factors of the local coordinates.
  [[nodiscard]] Vector covector(Vector local) const {
    const Scalar rate = local.x / psi;
    return {-rate, rate * (logarithm - 1) + local.y / s.y, (rate * s.y + local.z) / s.z};
  }

  [[nodiscard]] Vector local(Vector d) const {
    const Scalar b = d.z / s.z;
    return {((logarithm - 1) * d.y + s.y * b - d.x) / psi, d.y / s.y, b};
  }

  /// The inverse of `covector`.
  [[nodiscard]] Vector factors(Vector g) const {
    return {-psi * g.x, s.y * (g.x * (logarithm - 1) + g.y), s.y * g.x + s.z * g.z};
  }

  /// The inverse Hessian times a covector, both in local coordinates.
  [[nodiscard]] Vector solve(Vector g) const {
    const Scalar shared = kappa * (g.y + g.z), inverse = 1 / (1 + 2 * kappa);
    return {g.x, (g.y + shared) * inverse, (g.z + shared) * inverse};
  }

  /// Along two directions in local coordinates.
  [[nodiscard]] Vector third_derivative(Vector u, Vector v) const {
    const Scalar apart_u = u.y - u.z, apart_v = v.y - v.z;
    const Scalar mixed = apart_u * v.x + apart_v * u.x;
    return covector({-2 * u.x * v.x - kappa * apart_u * apart_v,
                     -kappa * (mixed + u.y * v.y - u.z * v.z) - 2 * u.y * v.y,
                     kappa * (mixed + apart_u * v.z + apart_v * u.z) - 2 * u.z * v.z});
  }
};

/// The closure of the (x, y, z) with y > 0 and y exp(x / y) <= z; or, if `is_dual`, its dual cone.
/// That is the image of the first under a linear map, so the same barrier serves both.
template <class Scalar, bool is_dual = false>
class ExponentialKind final : public Cone<Scalar> {
 public:
  using Pair = ConePair<Scalar>;

  [[nodiscard]] Scalar degree(Index /*size*/) const override { return 3; }
  /// Theta as a sum of squares of vectors, and then log(z / y).
  [[nodiscard]] Index memory_size(Index /*size*/) const override { return 3 * columns + 1; }
  [[nodiscard]] bool is_symmetric() const override { return false; }

  /// The point that equals the barrier's negative gradient there.
  void centre(Index /*size*/, Scalar* s, Scalar* z) const override {
    const Vector point{Scalar{-1.051383945322714}, Scalar{0.556409619469370},
                       Scalar{1.258967884768947}};
    (is_dual ? Vector{-point.y, -point.x - point.y, point.z} : point).store(s);
    to_multiplier(point).store(z);
  }

  /// Theta also maps the slack that is central for z to the multiplier that is central for s. In
  /// the one direction that those two conditions leave open, it follows mu times the Hessian.
  [[nodiscard]] bool scale(const Pair& at) const override {
    const Vector s = slack(at.s), z = multiplier(at.z);
    const Barrier barrier{s, std::log(s.z / s.y)};
    const Scalar margin = dual_margin(z), mu = dot(s, z) / 3;
    if (!(s.y > 0 && barrier.psi > 0 && margin > 0 && mu > 0)) return false;
    at.memory[3 * columns] = barrier.logarithm;
    const Vector off_s = s - mu * central_slack(z, margin);
    const Vector off_z = z - mu * barrier.negative_gradient();
    const Vector axis = cross(s, off_s), of_axis = barrier.factors(axis);
    const Scalar off = dot(off_s, off_z), length = dot(of_axis, barrier.solve(of_axis));
    std::array<Vector, columns> roots{};
    if (off > near_centre * mu && length > 0) {
      roots = {(1 / std::sqrt(3 * mu)) * z, (1 / std::sqrt(off)) * off_z,
               std::sqrt(mu / length) * axis};
    } else {
      const Scalar root = std::sqrt(mu), apart = std::sqrt(mu * barrier.kappa);
      roots = {barrier.covector({root, 0, 0}), barrier.covector({0, root, 0}),
               barrier.covector({0, 0, root}), barrier.covector({0, apart, -apart})};
    }
    for (Index k = 0; const Vector& root : roots) to_multiplier(root).store(at.memory + 3 * k++);
    return true;
  }

  void write_scaling(const Pair& at, Scalar* out) const override {
    for (Index j = 0; j < 3; ++j) {
      for (Index i = j; i < 3; ++i, ++out) {
        *out = 0;
        for (Index k = 0; k < columns; ++k) *out += at.memory[3 * k + i] * at.memory[3 * k + j];
      }
    }
  }

  void apply_scaling(const Pair& at, const Scalar* v, Scalar* out) const override {
    Vector sum{};
    for (Index k = 0; k < columns; ++k) {
      const Vector root = Vector::at(at.memory + 3 * k);
      sum = sum + dot(root, Vector::at(v)) * root;
    }
    sum.store(out);
  }

  void write_corrector(const Pair& at, const Scalar* ds, const Scalar* dz, Scalar mu,
                       Scalar* r) const override {
    const Barrier barrier{slack(at.s), at.memory[3 * columns]};
    const Vector third = barrier.third_derivative(barrier.local(slack(ds)),
                                                  barrier.solve(barrier.factors(multiplier(dz))));
    to_multiplier(multiplier(at.z) - mu * barrier.negative_gradient() - Scalar{0.5} * third)
        .store(r);
  }

  [[nodiscard]] Scalar longest_step(const Pair& at, const Scalar* ds, const Scalar* dz,
                                    Scalar most) const override {
    const auto is_inside = [&](Scalar step) {
      const Vector s = slack(at.s) + step * slack(ds);
      return s.y > 0 && s.z > 0 && s.y * std::log(s.z / s.y) > s.x &&
             dual_margin(multiplier(at.z) + step * multiplier(dz)) > 0;
    };
    if (is_inside(most)) return most;
    Scalar inside = most / 2;
    while (inside > 0 && !is_inside(inside)) inside /= 2;
    Scalar width = inside;
    for (int count = 0; count < bisections; ++count) {
      width /= 2;
      if (is_inside(inside + width)) inside += width;
    }
    return inside;
  }

  /// The exponential of a modest ratio is already negligible, but the cone is not flat there.
  [[nodiscard]] bool may_be_ray(const Scalar* ds, const Scalar* dz,
                                Scalar precision) const override {
    const Vector s = slack(ds), z = multiplier(dz);
    const auto counts = [&](Scalar entry, const Vector& of) {
      return entry > precision * std::max({std::abs(of.x), std::abs(of.y), std::abs(of.z)});
    };
    return (counts(s.z, s) || !counts(s.y, s)) && (counts(z.z, z) || !counts(-z.x, z));
  }

 private:
  using Vector = Triple<Scalar>;
  using Barrier = ExponentialBarrier<Scalar>;

  static constexpr Index columns = 4;
  /// These find a step to a thousandth, which is finer than the margin that the method leaves.
  static constexpr int bisections = 10;
  /// Nearer the central path the two conditions on Theta coincide, up to rounding.
  static constexpr auto near_centre = static_cast<Scalar>(1e-7);

  /// The map from the dual cone onto the cone, its inverse transpose, and its transpose.
  static Vector slack(const Scalar* v) {
    return is_dual ? Vector{v[0] - v[1], -v[0], v[2]} : Vector::at(v);
  }
  static Vector multiplier(const Scalar* v) {
    return is_dual ? Vector{-v[1], -v[0] - v[1], v[2]} : Vector::at(v);
  }
  static Vector to_multiplier(Vector v) { return is_dual ? Vector{v.x - v.y, -v.x, v.z} : v; }

  /// Positive exactly inside the dual cone.
  static Scalar dual_margin(Vector z) {
    return z.x < 0 && z.z > 0 ? 1 - z.y / z.x + std::log(-z.z / z.x) : -1;
  }

  /// The s whose negative gradient is z. It follows from the root of p + log(1 + p) = margin, to
  /// which Newton's method rises.
  static Vector central_slack(Vector z, Scalar margin) {
    Scalar p = margin < 2 ? margin / 2 : margin - std::log1p(margin);
    Scalar gain = p;
    while (gain * gain > epsilon<Scalar> * p * (1 + p)) {
      gain = (margin - p - std::log1p(p)) * (1 + p) / (2 + p);
      p += gain;
    }
    const Scalar y = -1 / (z.x * p);
    return {y * (1 - z.y / z.x - p) + 1 / z.x, y, (1 + 1 / p) / z.z};
  }
};

}  // namespace saddle::detail
