// The interface of a quasi-Newton approximation B of the Hessian.
#pragma once

#include "saddle/prox/scaled/model_step.hpp"
#include "saddle/prox/scaled/term.hpp"

namespace saddle::detail {

template <class Scalar>
class Metric {
 public:
  using Vector = Flat<Scalar>;

  Metric() = default;
  Metric(const Metric&) = delete;
  Metric& operator=(const Metric&) = delete;
  virtual ~Metric() = default;

  /// Finds a step d that approximately minimises <gradient, d> + d'Bd / 2 + h(x + d).
  virtual void plan(const Term<Scalar>& h, const Vector& x, const Vector& gradient,
                    ModelStep<Scalar>& out) = 0;

  /// Updates B with a secant pair: the gradient changed by y over the step s. `fell_short` says
  /// that the step was longer than planned, and still failed the curvature condition.
  virtual void learn(const Vector& s, const Vector& y, bool fell_short) = 0;

  [[nodiscard]] virtual Vector diagonal() const = 0;
};

}  // namespace saddle::detail
