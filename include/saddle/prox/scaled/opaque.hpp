// Terms that are known only by their proximal step.
#pragma once

#include <algorithm>
#include <cmath>
#include <functional>
#include <limits>
#include <utility>

#include "saddle/prox/scaled/term.hpp"

namespace saddle::detail {

/// The term takes one step length for each group of consecutive entries. Its generalised Jacobian
/// comes from finite differences of the proximal step.
template <class Scalar, class Vector = Flat<Scalar>>
class OpaqueTerm : public Term<Scalar> {
 public:
  using Prox = std::function<void(Vector&, const Vector& steps)>;
  using Value = std::function<Scalar(const Vector&)>;

  /// `width` is about the largest distance between two points.
  OpaqueTerm(Prox prox, Value value, Index group_size, Scalar width = infinity<Scalar>)
      : prox_(std::move(prox)), value_(std::move(value)), group_size_(group_size), width_(width) {}

  void prox(const Vector& x, const Vector& shift, const Vector& steps, ProximalStep<Scalar>& out,
            Jacobian<Scalar>* jacobian) const override {
    const Vector target = x + shift;
    out.point = target;
    prox_(out.point, steps);
    const Vector excess = target - out.point;
    out.move.resize(x.extent());
    for (Index i = 0; i < x.size(); ++i) {
      out.move(i) = excess(i) == 0 ? shift(i) : out.point(i) - x(i);
    }
    if (jacobian == nullptr) return;
    *jacobian = is_opaque() ? coupled_jacobian(target, out.point, steps)
                            : diagonal_jacobian(target, out.point, steps);
  }

  void conform(Vector& steps, Scalar level) const override {
    if (group_size_ == steps.size() && level > 0)
      return void(steps = Vector(steps.extent(), level));
    for (Scalar* group = steps.data(); is_opaque() && group != steps.data() + steps.size();
         group += group_size_) {
      std::fill_n(group, group_size_, *std::min_element(group, group + group_size_));
    }
  }
  void tidy(Vector& point) const override {
    prox_(point, Vector(point.extent(), std::sqrt(std::numeric_limits<Scalar>::min())));
  }
  [[nodiscard]] Scalar value(const Vector& x) const override { return value_(x); }
  [[nodiscard]] Scalar change(const Vector& x, const Vector& move) const override {
    Vector there = x + move;
    Scalar after = value_(there);
    if (std::isinf(after)) tidy(there), after = value_(there);
    return after - value_(x);
  }
  [[nodiscard]] Vector widths(Extent extent) const override { return Vector(extent, width_); }
  [[nodiscard]] bool is_opaque() const override { return group_size_ > 1; }

 private:
  /// A finite difference is trusted only beyond this multiple of its error.
  static constexpr Scalar error_margin = 16;

  [[nodiscard]] Jacobian<Scalar> diagonal_jacobian(const Vector& target, const Vector& point,
                                                   const Vector& steps) const {
    const Scalar short_share = std::sqrt(epsilon<Scalar>);
    const Vector nudged = target + short_share * (target.abs() + point.abs());
    Vector moved = nudged;
    prox_(moved, steps);
    return {((moved - point) / (nudged - target)).mapped([&](Scalar share) -> Scalar {
              return share < error_margin * short_share       ? 0
                     : share < 1 - error_margin * short_share ? share
                                                              : 1;
            }),
            {}};
  }

  [[nodiscard]] Jacobian<Scalar> coupled_jacobian(const Vector& target, const Vector& point,
                                                  const Vector& steps) const {
    Jacobian<Scalar> jacobian{Vector(point.extent(), 1), {}};
    const Scalar depth = max_norm(target - point);
    const Scalar rounding = epsilon<Scalar> * max_norm(target);
    if (!(depth > rounding)) return jacobian;
    // A difference must be short beside the depth, to keep the active set, yet well above rounding.
    const Scalar length = std::sqrt(depth) * std::sqrt(error_margin * rounding);
    const auto differentiate = [=, this](Vector& v) {
      const Scalar scale = length / max_norm(v);
      if (!std::isfinite(scale)) return;
      const Vector nudged = target + scale * v;
      Vector moved = nudged;
      prox_(moved, steps);
      for (Index i = 0; i < v.size(); ++i) {
        if (moved(i) != nudged(i) || point(i) != target(i)) v(i) = (moved(i) - point(i)) / scale;
      }
    };
    Vector once = probe_like(point, 0);
    differentiate(once);
    Vector twice = once;
    differentiate(twice);
    const Scalar kept = dot(once, twice) / squared_norm(once);
    const Scalar diagonal = kept > 0 && kept < 1 - error_margin * length / depth ? kept : 1;
    for (Index i = 0; i < once.size(); ++i) jacobian.diagonal(i) = once(i) == 0 ? 0 : diagonal;
    jacobian.couplings.push_back({0, point.size(), differentiate});
    return jacobian;
  }

  Prox prox_;
  Value value_;
  Index group_size_;
  Scalar width_;
};

#ifdef SADDLE_COMPILED
extern template class OpaqueTerm<double>;
#endif

}  // namespace saddle::detail
