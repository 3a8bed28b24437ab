// Sets whose entries are tied by a sum.
#pragma once

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "saddle/prox/scaled/separable.hpp"
#include "saddle/prox/scaled/term.hpp"
#include "saddle/sets/sum_multiplier.hpp"

namespace saddle::detail {

/// A box cut by a sum.
template <class Scalar, class Vector = Flat<Scalar>>
class SumTerm final : public BoxTerm<Scalar> {
 public:
  SumTerm(Vector lower, Vector upper, Scalar total)
      : BoxTerm<Scalar>(std::move(lower), std::move(upper)), total_(total) {}

  /// The multiplier's rounding, times a long step, can spoil the sum. A further search, from the
  /// entries that the last one left, mends it.
  void prox(const Vector& x, const Vector& shift, const Vector& steps, ProximalStep<Scalar>& out,
            Jacobian<Scalar>* jacobian) const override {
    const Scalar spare = beyond_rounding(total_ - x.sum(), x.abs().sum());
    // The last multiplier is a good guess, unless it belongs to steps of quite another size.
    const Scalar guess = std::abs(multiplier_) * steps.largest() <= largest_guess * max_norm(shift)
                             ? multiplier_
                             : 0;
    Vector moved = shift;
    const auto entry = [&](Index i) {
      return SumEntry<Scalar>{moved(i), steps(i), this->lower_(i) - x(i), this->upper_(i) - x(i)};
    };
    const Scalar rounding_growth = std::sqrt(static_cast<Scalar>(x.whole_size()));
    for (int pass = 0; pass < most_passes; ++pass) {
      const Scalar t =
          sum_multiplier<Scalar>(x.size(), entry, spare, pass == 0 ? guess : 0, x.team());
      if (pass == 0) multiplier_ = std::isfinite(t) ? t : 0;
      moved.add(-t, steps);
      BoxTerm<Scalar>::prox(x, moved, steps, out, jacobian);
      const Scalar size = out.move.abs().sum();
      if (t == 0 || beyond_rounding(spare - out.move.sum(), rounding_growth * size) == 0) break;
    }
    if (jacobian != nullptr) jacobian->constrain(Vector(x.extent(), 1), steps);
  }

  [[nodiscard]] Vector widths(Extent extent) const override {
    const Scalar room = std::min(total_ - this->lower_.sum(), this->upper_.sum() - total_);
    return BoxTerm<Scalar>::widths(extent).min(std::max(room, Scalar{0}));
  }

  [[nodiscard]] bool is_mixture() const override { return this->lower_.least() >= 0; }

 private:
  /// Each pass recovers a whole mantissa, so these span the range of the exponent.
  static constexpr int most_passes =
      2 * std::numeric_limits<Scalar>::max_exponent / std::numeric_limits<Scalar>::digits;
  /// A guess that moves an entry by more than this many shifts would lose digits.
  static constexpr Scalar largest_guess = 4;

  Scalar total_;
  mutable Scalar multiplier_ = 0;  // the last one
};

template <class Scalar, class Vector = Flat<Scalar>>
class L1BallTerm final : public Term<Scalar> {
 public:
  explicit L1BallTerm(Scalar radius) : radius_(radius) {}

  /// On the boundary it is a simplex in the orthant of x + shift.
  void prox(const Vector& x, const Vector& shift, const Vector& steps, ProximalStep<Scalar>& out,
            Jacobian<Scalar>* jacobian) const override {
    out = {x + shift, shift};
    if (jacobian != nullptr) *jacobian = {Vector(x.extent(), 1), {}};
    if (out.point.abs().sum() <= radius_) return;
    const Vector signs = out.point.mapped([](Scalar v) { return std::copysign(Scalar{1}, v); });
    const SumTerm<Scalar> simplex{Vector(x.extent(), 0), Term<Scalar>::widths(x.extent()), radius_};
    simplex.prox(signs * x, signs * shift, steps, out, jacobian);
    out.point *= signs;
    out.move *= signs;
    if (jacobian == nullptr) return;
    jacobian->couplings.clear();
    jacobian->constrain(signs, steps);
  }

  [[nodiscard]] Vector widths(Extent extent) const override { return Vector(extent, 2 * radius_); }

 private:
  Scalar radius_;
};

#ifdef SADDLE_COMPILED
extern template class SumTerm<double>;
#endif

}  // namespace saddle::detail
