// The second-order cone in the interior-point method, with Nesterov and Todd's scaling as in
// Vandenberghe, "The CVXOPT linear and quadratic cone program solvers" (2010).
#pragma once

#include <algorithm>
#include <cmath>

#include "saddle/sets/conic/cone.hpp"

namespace saddle::detail {

/// The vectors (t, v) with norm2(v) <= t. With J = diag(1, -1, ..., -1), the scaling is
/// Theta = V^2 = theta^2 (2 q q' - J) for the point q, with q'Jq = 1, that makes V s = V^-1 z.
template <class Scalar>
class SecondOrderKind final : public Cone<Scalar> {
 public:
  using Pair = ConePair<Scalar>;

  [[nodiscard]] Scalar degree(Index /*size*/) const override { return 1; }
  [[nodiscard]] Index memory_size(Index size) const override { return numbers + 4 * size; }
  [[nodiscard]] bool has_low_rank_scaling(Index size) const override { return size > most_dense; }

  void centre(Index size, Scalar* s, Scalar* z) const override {
    for (Index i = 0; i < size; ++i) s[i] = z[i] = i == 0 ? 1 : 0;
  }

  [[nodiscard]] bool scale(const Pair& at) const override {
    const Memory m{at};
    m.root_s = root_of_determinant(at.size, at.s);
    m.root_z = root_of_determinant(at.size, at.z);
    if (!(m.root_s > 0 && m.root_z > 0)) return false;
    const Scalar product = at.s[0] * at.z[0] + tail_product(at.size, at.s, at.z);
    const Scalar length = std::sqrt(2 + 2 * std::max<Scalar>(product / (m.root_s * m.root_z), 1));
    const Scalar of_z = 1 / (length * m.root_z), of_s = 1 / (length * m.root_s);
    for (Index i = 1; i < at.size; ++i) m.q[i] = of_z * at.z[i] - of_s * at.s[i];
    m.q[0] = std::sqrt(1 + tail_product(at.size, m.q, m.q));
    m.theta = std::sqrt(m.root_z / m.root_s);
    apply_root(at.size, m.q, m.theta, 1, at.s, m.lambda);
    return true;
  }

  /// Theta differs from theta^2 I only along (1, n) and (1, -n), where n is the direction of q's
  /// tail. Those are its two columns (compare Domahidi, Chu and Boyd, ECOS, 2013).
  void write_scaling(const Pair& at, Scalar* out) const override {
    const Memory m{at};
    const Scalar level = m.theta * m.theta;
    if (!has_low_rank_scaling(at.size)) {
      for (Index j = 0; j < at.size; ++j) {
        *out++ = level * (2 * m.q[j] * m.q[j] + (j == 0 ? -1 : 1));
        for (Index i = j + 1; i < at.size; ++i) *out++ = 2 * level * m.q[i] * m.q[j];
      }
      return;
    }
    const Scalar tail = std::sqrt(tail_product(at.size, m.q, m.q));
    const Scalar up = m.theta * std::sqrt(tail * (m.q[0] + tail));
    const Scalar down = m.theta * std::sqrt(tail / (m.q[0] + tail));
    for (Index i = 0; i < at.size; ++i) {
      const Scalar n = tail > 0 ? m.q[i] / tail : 0;
      out[i] = level;
      out[at.size + i] = i == 0 ? up : up * n;
      out[2 * at.size + i] = i == 0 ? down : -down * n;
    }
  }

  void apply_scaling(const Pair& at, const Scalar* v, Scalar* out) const override {
    const Memory m{at};
    const Scalar level = m.theta * m.theta;
    const Scalar along = 2 * (m.q[0] * v[0] + tail_product(at.size, m.q, v));
    out[0] = level * (along * m.q[0] - v[0]);
    for (Index i = 1; i < at.size; ++i) out[i] = level * (along * m.q[i] + v[i]);
  }

  /// r = z - mu s^-1 + V (lambda \ (V ds o V^-1 dz)), in the Jordan algebra.
  void write_corrector(const Pair& at, const Scalar* ds, const Scalar* dz, Scalar mu,
                       Scalar* r) const override {
    const Memory m{at};
    const Index n = at.size;
    apply_root(n, m.q, m.theta, 1, ds, m.a);
    apply_root(n, m.q, 1 / m.theta, -1, dz, m.b);
    const Scalar head = m.a[0] * m.b[0] + tail_product(n, m.a, m.b);
    for (Index i = 1; i < n; ++i) m.a[i] = m.a[0] * m.b[i] + m.b[0] * m.a[i];
    m.a[0] = (m.lambda[0] * head - tail_product(n, m.lambda, m.a)) / (m.root_s * m.root_z);
    const Scalar inverse = 1 / m.lambda[0];
    for (Index i = 1; i < n; ++i) m.a[i] = (m.a[i] - m.a[0] * m.lambda[i]) * inverse;
    apply_root(n, m.q, m.theta, 1, m.a, r);
    const Scalar pull = mu / (m.root_s * m.root_s);
    for (Index i = 0; i < n; ++i) r[i] += at.z[i] + (i == 0 ? -pull : pull) * at.s[i];
  }

  [[nodiscard]] Scalar longest_step(const Pair& at, const Scalar* ds, const Scalar* dz,
                                    Scalar most) const override {
    const Memory m{at};
    return step_within(at.size, at.z, m.root_z, dz, step_within(at.size, at.s, m.root_s, ds, most));
  }

 private:
  /// Up to this size a dense block costs less than two more columns, and loses fewer digits.
  static constexpr Index most_dense = 8;
  static constexpr Index numbers = 3;

  struct Memory {
    Scalar &theta, &root_s, &root_z;
    Scalar *q, *lambda, *a, *b;  // lambda = V s; a and b are spare

    explicit Memory(const Pair& at)
        : theta(at.memory[0]),
          root_s(at.memory[1]),
          root_z(at.memory[2]),
          q(at.memory + numbers),
          lambda(q + at.size),
          a(lambda + at.size),
          b(a + at.size) {}
  };

  static Scalar tail_product(Index size, const Scalar* a, const Scalar* b) {
    Scalar sum = 0;
    for (Index i = 1; i < size; ++i) sum += a[i] * b[i];
    return sum;
  }

  /// sqrt(v'Jv), or 0 outside the cone.
  static Scalar root_of_determinant(Index size, const Scalar* v) {
    const Scalar tail = std::sqrt(tail_product(size, v, v));
    return v[0] > tail ? std::sqrt((v[0] - tail) * (v[0] + tail)) : 0;
  }

  /// out = factor (2 q q' - J)^(power / 2) v, for a power of 1 or -1.
  static void apply_root(Index size, const Scalar* q, Scalar factor, Scalar power, const Scalar* v,
                         Scalar* out) {
    const Scalar tail = power * tail_product(size, q, v);
    const Scalar along = power * (v[0] + tail / (1 + q[0]));
    out[0] = factor * (q[0] * v[0] + tail);
    for (Index i = 1; i < size; ++i) out[i] = factor * (v[i] + along * q[i]);
  }

  /// The automorphism that takes v to (1, 0, ..., 0) turns the step into a ratio of two numbers.
  static Scalar step_within(Index size, const Scalar* v, Scalar root, const Scalar* d,
                            Scalar most) {
    const Scalar head = (v[0] * d[0] - tail_product(size, v, d)) / root;
    const Scalar along = (head + d[0]) / (v[0] + root);
    Scalar squares = 0;
    for (Index i = 1; i < size; ++i) squares += (d[i] - along * v[i]) * (d[i] - along * v[i]);
    const Scalar rate = std::sqrt(squares) - head;
    return rate * most > root ? root / rate : most;
  }
};

}  // namespace saddle::detail
