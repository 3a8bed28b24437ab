// Terms that treat each entry on its own.
#pragma once

#include <algorithm>
#include <cmath>
#include <utility>

#include "saddle/prox/scaled/term.hpp"

namespace saddle::detail {

template <class Scalar, class Vector = Flat<Scalar>>
class BoxTerm : public Term<Scalar> {
 public:
  BoxTerm(Vector lower, Vector upper) : lower_(std::move(lower)), upper_(std::move(upper)) {}

  void prox(const Vector& x, const Vector& shift, const Vector& /*steps*/,
            ProximalStep<Scalar>& out, Jacobian<Scalar>* jacobian) const override {
    out.point.resize(x.extent());
    out.move.resize(x.extent());
    for (Index i = 0; i < x.size(); ++i) {
      out.move(i) = std::min(std::max(shift(i), lower_(i) - x(i)), upper_(i) - x(i));
      out.point(i) = std::min(std::max(x(i) + shift(i), lower_(i)), upper_(i));
    }
    if (jacobian == nullptr) return;
    jacobian->couplings.clear();
    jacobian->diagonal.resize(x.extent());
    for (Index i = 0; i < x.size(); ++i) jacobian->diagonal(i) = out.move(i) == shift(i) ? 1 : 0;
  }

  void tidy(Vector& point) const override { point = point.max(lower_).min(upper_); }
  [[nodiscard]] Vector widths(Extent /*extent*/) const override { return upper_ - lower_; }

 protected:
  Vector lower_, upper_;
};

/// The sum of max(left x, right x): the support function of a box. An infinite slope shuts x out
/// of that side of 0.
template <class Scalar, class Vector = Flat<Scalar>>
class KinkTerm final : public Term<Scalar> {
 public:
  KinkTerm(Vector left, Vector right) : left_(std::move(left)), right_(std::move(right)) {}

  void prox(const Vector& x, const Vector& shift, const Vector& steps, ProximalStep<Scalar>& out,
            Jacobian<Scalar>* jacobian) const override {
    out.move.resize(x.extent());
    for (Index i = 0; i < x.size(); ++i) {
      out.move(i) = std::min(std::max(-x(i), shift(i) - steps(i) * right_(i)),
                             shift(i) - steps(i) * left_(i));
    }
    out.point = x + out.move;
    if (jacobian == nullptr) return;
    jacobian->couplings.clear();
    jacobian->diagonal.resize(x.extent());
    for (Index i = 0; i < x.size(); ++i) {
      jacobian->diagonal(i) = out.point(i) != 0 || left_(i) == right_(i) ? 1 : 0;
    }
  }

  void tidy(Vector& point) const override {
    for (Index i = 0; i < point.size(); ++i) {
      if (std::isinf(slope_at(i, point(i)))) point(i) = 0;
    }
  }

  [[nodiscard]] Scalar value(const Vector& x) const override { return change(zeros_like(x), x); }

  [[nodiscard]] Scalar change(const Vector& x, const Vector& move) const override {
    Scalar sum = 0;
    for (Index i = 0; i < x.size(); ++i) {
      const Scalar there = x(i) + move(i);
      const Scalar before = slope_at(i, x(i));
      const Scalar after = std::isinf(slope_at(i, there)) ? 0 : slope_at(i, there);
      sum += before == after ? after * move(i) : after * there - before * x(i);
    }
    return x.team().sum(sum);
  }

 private:
  [[nodiscard]] Scalar slope_at(Index i, Scalar t) const {
    return t == 0 ? 0 : (t > 0 ? right_ : left_)(i);
  }

  Vector left_, right_;
};

/// sum weights (x - centre)^2 / 2
template <class Scalar, class Vector = Flat<Scalar>>
class QuadraticTerm final : public Term<Scalar> {
 public:
  QuadraticTerm(Vector weights, Vector centre)
      : weights_(std::move(weights)), centre_(std::move(centre)) {}

  void prox(const Vector& x, const Vector& shift, const Vector& steps, ProximalStep<Scalar>& out,
            Jacobian<Scalar>* jacobian) const override {
    const Vector scaled_weights = steps * weights_;
    out.move = (shift - scaled_weights * (x - centre_)) / (1 + scaled_weights);
    out.point = x + out.move;
    if (jacobian != nullptr) *jacobian = {1 / (1 + scaled_weights), {}};
  }

  [[nodiscard]] Scalar value(const Vector& x) const override {
    const Vector offset = x - centre_;
    return dot(weights_, offset, offset) / 2;
  }

  [[nodiscard]] Scalar change(const Vector& x, const Vector& move) const override {
    return dot(weights_ * move, x - centre_ + move / 2);
  }

 private:
  Vector weights_, centre_;
};

#ifdef SADDLE_COMPILED
extern template class BoxTerm<double>;
extern template class KinkTerm<double>;
extern template class QuadraticTerm<double>;
#endif

}  // namespace saddle::detail
