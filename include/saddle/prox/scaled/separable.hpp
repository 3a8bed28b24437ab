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
            ProximalStep<Scalar>& out, Face<Scalar>* face) const override {
    out.point.resize(x.size());
    out.move.resize(x.size());
    for (Index i = 0; i < x.size(); ++i) {
      out.move(i) = std::min(std::max(shift(i), lower_(i) - x(i)), upper_(i) - x(i));
      out.point(i) = std::min(std::max(x(i) + shift(i), lower_(i)), upper_(i));
    }
    if (face == nullptr) return;
    face->couplings.clear();
    face->freedom.resize(x.size());
    for (Index i = 0; i < x.size(); ++i) face->freedom(i) = out.move(i) == shift(i) ? 1 : 0;
  }

  void tidy(Vector& point) const override { point = point.max(lower_).min(upper_); }
  [[nodiscard]] Vector widths(Index /*size*/) const override { return upper_ - lower_; }

 protected:
  Vector lower_, upper_;
};

/// sum weights |x|
template <class Scalar, class Vector = Flat<Scalar>>
class L1Term final : public Term<Scalar> {
 public:
  explicit L1Term(Vector weights) : weights_(std::move(weights)) {}

  void prox(const Vector& x, const Vector& shift, const Vector& steps, ProximalStep<Scalar>& out,
            Face<Scalar>* face) const override {
    out.move.resize(x.size());
    for (Index i = 0; i < x.size(); ++i) {
      const Scalar shrink = steps(i) * weights_(i);
      out.move(i) = std::min(std::max(-x(i), shift(i) - shrink), shift(i) + shrink);
    }
    out.point = x + out.move;
    if (face == nullptr) return;
    face->couplings.clear();
    face->freedom.resize(x.size());
    for (Index i = 0; i < x.size(); ++i) {
      face->freedom(i) = out.point(i) != 0 || weights_(i) == 0 ? 1 : 0;
    }
  }

  [[nodiscard]] Scalar value(const Vector& x) const override { return dot(weights_, x.abs()); }

  [[nodiscard]] Scalar change(const Vector& x, const Vector& move) const override {
    Scalar sum = 0;
    for (Index i = 0; i < x.size(); ++i) {
      const Scalar outward = x(i) < 0 ? -move(i) : move(i);
      sum += weights_(i) * std::max(outward, -outward - 2 * std::abs(x(i)));
    }
    return sum;
  }

 private:
  Vector weights_;
};

/// sum weights (x - centre)^2 / 2
template <class Scalar, class Vector = Flat<Scalar>>
class QuadraticTerm final : public Term<Scalar> {
 public:
  QuadraticTerm(Vector weights, Vector centre)
      : weights_(std::move(weights)), centre_(std::move(centre)) {}

  void prox(const Vector& x, const Vector& shift, const Vector& steps, ProximalStep<Scalar>& out,
            Face<Scalar>* face) const override {
    const Vector pull = steps * weights_;
    out.move = (shift - pull * (x - centre_)) / (1 + pull);
    out.point = x + out.move;
    if (face != nullptr) *face = {1 / (1 + pull), {}};
  }

  [[nodiscard]] Scalar value(const Vector& x) const override {
    return change(centre_, x - centre_);
  }

  [[nodiscard]] Scalar change(const Vector& x, const Vector& move) const override {
    return dot(weights_ * move, x - centre_ + move / 2);
  }

 private:
  Vector weights_, centre_;
};

}  // namespace saddle::detail
