// The sum of the lengths of groups of entries, as a term with a step for each entry.
#pragma once

#include <algorithm>
#include <cmath>

#include "saddle/prox/scaled/term.hpp"

namespace saddle::detail {

/// The step from v with the steps t ends at u = v r / (r + weight t), where r = |u| is the root of
/// |v / (r + weight t)| = 1, or 0 if there is none.
template <class Scalar, class Vector = Flat<Scalar>>
class GroupNormTerm final : public Term<Scalar> {
 public:
  GroupNormTerm(Scalar weight, Index group_size) : weight_(weight), size_(group_size) {}

  void prox(const Vector& x, const Vector& shift, const Vector& steps, ProximalStep<Scalar>& out,
            Jacobian<Scalar>* jacobian) const override {
    const Vector target = x + shift, shrinkage = weight_ * steps;
    out = {target, shift};
    if (jacobian != nullptr) *jacobian = {Vector(x.extent(), 1), {}};
    for (Index first = 0; first < x.size() && weight_ > 0; first += size_) {
      const Scalar length = length_after(&target(first), &shrinkage(first));
      for (Index i = first; i < first + size_; ++i) {
        const Scalar whole = length + shrinkage(i), kept = length > 0 ? length / whole : 0;
        out.point(i) = kept * target(i);
        out.move(i) = length > 0 ? kept * shift(i) - shrinkage(i) / whole * x(i) : -x(i);
        if (jacobian != nullptr) jacobian->diagonal(i) = kept;
      }
      if (jacobian == nullptr || length == 0) continue;
      jacobian->couplings.push_back({first, size_,
                                     group_jacobian(jacobian->diagonal.segment(first, size_),
                                                    out.point.segment(first, size_) / length)});
    }
  }

  [[nodiscard]] Scalar value(const Vector& x) const override { return change(zeros_like(x), x); }

  /// |x + move| - |x| = <2 x + move, move> / (|x + move| + |x|), which keeps a short move's digits.
  [[nodiscard]] Scalar change(const Vector& x, const Vector& move) const override {
    Scalar sum = 0;
    for (Index first = 0; first < x.size(); first += size_) {
      const Vector from = x.segment(first, size_), by = move.segment(first, size_);
      const Scalar lengths = norm(from + by) + norm(from);
      if (lengths > 0) sum += dot((2 * from + by) / lengths, by);
    }
    return weight_ * sum;
  }

 private:
  /// The reciprocal of |v / (r + shrinkage)| is concave and nearly linear in r, so Newton's method
  /// rises to the root from below (More and Sorensen, 1983).
  [[nodiscard]] Scalar length_after(const Scalar* v, const Scalar* shrinkage) const {
    Scalar length = 0;
    for (Index i = 0; i < size_; ++i) length = std::max(length, std::abs(v[i]) - shrinkage[i]);
    for (Scalar before = -1; length > before;) {
      before = length;
      Scalar squares = 0, rate = 0;
      for (Index i = 0; i < size_; ++i) {
        const Scalar whole = length + shrinkage[i], share = v[i] == 0 ? 0 : v[i] / whole;
        squares += share * share;
        if (share != 0) rate += share * share / whole;
      }
      if (squares > 1) length += (std::sqrt(squares) - 1) * squares / rate;
    }
    return length;
  }

  /// The norm curves only across the direction of u, so a diagonal of the shares `kept` gets a
  /// correction of rank 1.
  static auto group_jacobian(const Vector& kept, const Vector& direction) {
    const Vector weights = kept * direction;
    return [kept, weights, restored = (1 - kept) * direction / dot(weights, direction)](Vector& v) {
      const Scalar along = dot(weights, v);
      v *= kept;
      v.add(along, restored);
    };
  }

  Scalar weight_;
  Index size_;
};

}  // namespace saddle::detail
