// Any problem with its two terms, as a game between two minimisers of flat vectors.
#pragma once

#include <array>
#include <cmath>
#include <cstddef>
#include <functional>
#include <utility>

#include "saddle/core/problem.hpp"
#include "saddle/prox/function.hpp"
#include "saddle/prox/scaled/make_term.hpp"

namespace saddle::detail {

/// 0 for x, whose loss is f, and 1 for y, whose loss is -f.
using Side = std::size_t;
inline constexpr std::array<Side, 2> both_sides{0, 1};

template <class Scalar>
using Sides = std::array<Flat<Scalar>, 2>;

template <class Scalar>
Scalar loss_of(Side side, Scalar value) {
  return side == 0 ? value : -value;
}

/// A point with f there, and the gradient of each side's loss.
template <class Scalar>
struct Position {
  Sides<Scalar> point, gradient;
  Scalar value = 0;

  [[nodiscard]] bool is_finite() const {
    return std::isfinite(value) && all_finite(gradient[0]) && all_finite(gradient[1]);
  }
};

/// The methods are compiled once for each scalar type, against this interface.
template <class Scalar>
class FlatProblem {
 public:
  using Vector = Flat<Scalar>;

  FlatProblem() = default;
  FlatProblem(const FlatProblem&) = delete;
  FlatProblem& operator=(const FlatProblem&) = delete;
  virtual ~FlatProblem() = default;

  [[nodiscard]] virtual Scalar value(const Sides<Scalar>& point) = 0;
  virtual void gradient(Side side, const Sides<Scalar>& point, Vector& out) = 0;
  /// The value, and the gradient of one side.
  virtual Scalar tangent(Side side, const Sides<Scalar>& point, Vector& out) = 0;
  virtual void evaluate(Position<Scalar>& at) = 0;
  /// The conjugate of a side's term; infinity if it is not known.
  [[nodiscard]] virtual Scalar conjugate(Side side, Vector direction) = 0;

  [[nodiscard]] const Term<Scalar>& term(Side side) const { return *terms_[side]; }

  /// Gives up a term to a problem that wraps this one, and uses only its function and conjugates.
  [[nodiscard]] TermPointer<Scalar> release_term(Side side) { return std::move(terms_[side]); }

  /// f plus the term of x, less that of y.
  [[nodiscard]] Scalar total(const Position<Scalar>& at) const {
    return at.value + term(0).value(at.point[0]) - term(1).value(at.point[1]);
  }

 protected:
  std::array<TermPointer<Scalar>, 2> terms_;
};

/// A caller's problem as a FlatProblem. It keeps references to its arguments. The linear parts of
/// the terms count as part of f.
template <class Problem, class TermX, class TermY, class Scalar = ScalarOf<Problem>>
class Flattened final : public FlatProblem<Scalar> {
 public:
  using Vector = Flat<Scalar>;
  using X = typename Problem::X;
  using Y = typename Problem::Y;

  /// x and y lie in their terms' domains. The last two arguments are those of TermMaker.
  Flattened(const Problem& problem, const TermX& term_x, const TermY& term_y, const X& x,
            const Y& y, bool recognises, const std::function<bool()>& should_stop = {})
      : problem_(problem), term_x_(term_x), term_y_(term_y), at_(x, y) {
    const TermMaker<X> of_x{x, recognises, {}, should_stop};
    const TermMaker<Y> of_y{y, recognises, team_of(term_y), should_stop};
    this->terms_ = {of_x(term_x), of_y(own_part_of(term_y))};
    linear_terms_ = {of_x.linear_term(term_x), of_y.linear_term(own_part_of(term_y))};
  }

  [[nodiscard]] Scalar value(const Sides<Scalar>& point) override {
    place(point);
    return static_cast<Scalar>(problem_.value(at_.x, at_.y)) + linear_part(point);
  }

  void gradient(Side side, const Sides<Scalar>& point, Vector& out) override {
    place(point);
    if (side == 0) {
      problem_.grad_x(at_.x, at_.y, at_.grad_x);
    } else {
      problem_.grad_y(at_.x, at_.y, at_.grad_y);
    }
    at_.require_shapes();
    fetch(side, out);
  }

  Scalar tangent(Side side, const Sides<Scalar>& point, Vector& out) override {
    if constexpr (has_evaluate<Problem>) {
      place(point);
      at_.evaluate(problem_);
      fetch(side, out);
      return at_.value + linear_part(point);
    } else {
      gradient(side, point, out);
      return static_cast<Scalar>(problem_.value(at_.x, at_.y)) + linear_part(point);
    }
  }

  void evaluate(Position<Scalar>& at) override {
    place(at.point);
    at_.evaluate(problem_);
    at.value = at_.value + linear_part(at.point);
    for (const Side side : both_sides) fetch(side, at.gradient[side]);
  }

  [[nodiscard]] Scalar conjugate(Side side, Vector direction) override {
    if (linear_terms_[side].size() > 0) direction += linear_terms_[side];
    if (side == 0) return unflatten(direction, at_.grad_x), conjugate_of(term_x_, at_.grad_x);
    return unflatten(direction, at_.grad_y), conjugate_of(term_y_, at_.grad_y);
  }

 private:
  void place(const Sides<Scalar>& point) {
    unflatten(point[0], at_.x);
    unflatten(point[1], at_.y);
  }

  void fetch(Side side, Vector& out) const {
    if (side == 0) {
      out.assign(at_.grad_x.data(), at_.grad_x.size());
    } else {
      out.assign(at_.grad_y.data(), {at_.grad_y.size(), team_of(term_y_)}) *= -1;
    }
    if (linear_terms_[side].size() > 0) out += linear_terms_[side];
  }

  [[nodiscard]] Scalar linear_part(const Sides<Scalar>& point) const {
    return dot(linear_terms_[0], point[0]) -
           (linear_terms_[1].whole_size() > 0 ? dot(linear_terms_[1], point[1]) : 0);
  }

  const Problem& problem_;
  const TermX& term_x_;
  const TermY& term_y_;
  Sample<Problem> at_;
  Sides<Scalar> linear_terms_;
};

}  // namespace saddle::detail
