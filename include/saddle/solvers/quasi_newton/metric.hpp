// What a quasi-Newton method has learnt of a function's curvature.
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

  /// A step from x to about the least point of the quadratic model plus h.
  virtual void plan(const Term<Scalar>& h, const Vector& x, const Vector& gradient,
                    ModelStep<Scalar>& out) = 0;

  /// Learns that the gradient changed by `turn` along `move`. If the move went beyond the plan and
  /// still ended before the function flattened, it `fell_short`.
  virtual void learn(const Vector& move, const Vector& turn, bool fell_short) = 0;

  [[nodiscard]] virtual Vector diagonal() const = 0;
};

}  // namespace saddle::detail
