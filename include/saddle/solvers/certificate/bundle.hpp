// Recent tangent planes of one side's loss, and their best average.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "saddle/linalg/factors/min_norm_point.hpp"
#include "saddle/prox/scaled/model_step.hpp"
#include "saddle/solvers/certificate/flat_problem.hpp"
#include "saddle/solvers/certificate/prober.hpp"

namespace saddle::detail {

/// At a kink no one subgradient is small, but an average of those around it is. By concavity, an
/// average of planes lies below the loss against the same average of the other side's points.
template <class Scalar>
class Bundle {
 public:
  using Vector = Flat<Scalar>;

  /// The plane `loss + <gradient, . - point[side]>`, which holds against `point[1 - side]`.
  struct Cut {
    Sides<Scalar> point;
    Vector gradient;
    Scalar loss = 0;
  };

  Bundle(const FlatProblem<Scalar>& problem, Side side) : problem_(problem), side_(side) {}

  [[nodiscard]] Index size() const { return std::ssize(cuts_); }

  /// The number of cuts to keep, within a bound on memory.
  [[nodiscard]] Index capacity(const Sides<Scalar>& point) const {
    const Index own = point[side_].whole_size();
    const Index affordable = most_entries / (1 + own + point[0].size() + point[1].whole_size());
    return std::max(least_capacity,
                    std::min({cuts_per_entry * own + spare_cuts, most_capacity, affordable}));
  }

  [[nodiscard]] std::vector<Sides<Scalar>> points() const {
    std::vector<Sides<Scalar>> all;
    all.reserve(cuts_.size());
    for (const Cut& cut : cuts_) all.push_back(cut.point);
    return all;
  }

  /// Replaces the oldest cut once the bundle is full.
  void add(const Sides<Scalar>& point, const Vector& gradient, Scalar value) {
    if (!std::isfinite(value) || !all_finite(gradient)) return;
    if (size() < capacity(point)) cuts_.emplace_back(), next_ = cuts_.size() - 1;
    Cut& cut = cuts_[next_];
    next_ = (next_ + 1) % cuts_.size();
    cut.point = point;
    cut.gradient = gradient;
    cut.loss = loss_of(side_, value) - problem_.term(1 - side_).value(point[1 - side_]);
  }

  /// The aggregate cut that allows the least gain within `margin` lengths of x. It is anchored at
  /// x, and its loss includes the other side's term. The next call uses it as one more cut.
  const Cut& average(const Vector& x, const Vector& scaling, Scalar margin,
                     Scalar objective_scale) {
    Cuts cuts;
    for (const Cut& cut : cuts_) cuts.push_back(&cut);
    if (average_.gradient.whole_size() > 0) cuts.push_back(&average_);
    Vector heights(std::ssize(cuts), 0);
    for (Index k = 0; const Cut* cut : cuts) {
      heights(k++) = cut->loss + dot(cut->gradient, x - cut->point[side_]);
    }
    const Vector linearisation_errors = heights.largest() - heights;
    const Vector weights =
        best_weights(x, cuts, linearisation_errors, scaling, margin, objective_scale);

    const Vector& base =
        cuts[static_cast<std::size_t>(weights.index_of_largest())]->point[1 - side_];
    Cut next{
        {}, combination(cuts, weights), heights.largest() - dot(linearisation_errors, weights)};
    Vector offset = zeros_like(base);  // entries that all points share stay exact
    Vector terms = zeros_like(x);
    for (Index k = 0; const Cut* cut : cuts) {
      if (const Scalar weight = weights(k++); weight > 0) {
        offset += weight * (cut->point[1 - side_] - base);
        terms.add(weight, cut == &average_ ? terms_ : cut->gradient.abs());
      }
    }
    next.point[side_] = x;
    next.point[1 - side_] = base + offset;
    problem_.term(1 - side_).tidy(next.point[1 - side_]);
    terms_ = std::move(terms);
    return average_ = std::move(next);
  }

  /// The rounding of each entry of the last aggregate's gradient.
  [[nodiscard]] Vector rounding() const { return epsilon<Scalar> * terms_; }
  void forget_average() { average_ = {}; }

 private:
  using Cuts = std::vector<const Cut*>;

  static constexpr int most_rounds = 8;
  static constexpr Index least_capacity = 12;
  static constexpr Index most_capacity = 512;
  static constexpr Index most_entries = Index{1} << 20;
  /// Cancelling n entries takes n + 1 cuts, and a search leaves several for each that is of use.
  static constexpr Index cuts_per_entry = 8;
  static constexpr Index spare_cuts = 32;

  static Vector combination(const Cuts& cuts, const Vector& weights) {
    Vector sum = zeros_like(cuts[0]->gradient);
    for (Index k = 0; const Cut* cut : cuts) {
      if (const Scalar weight = weights(k++); weight > 0) sum.add(weight, cut->gradient);
    }
    return sum;
  }

  /// Newton's method in the weights. While the term's active set is fixed the residual is affine in
  /// them, so each round is a minimum-norm-point problem.
  [[nodiscard]] Vector best_weights(const Vector& x, const Cuts& cuts,
                                    const Vector& linearisation_errors, const Vector& scaling,
                                    Scalar margin, Scalar objective_scale) const {
    const Term<Scalar>& h = problem_.term(side_);
    const Index n = x.size();
    ModelStep<Scalar> step;
    step.steps = representable(scaling / std::sqrt(margin * objective_scale)).square();
    h.conform(step.steps, 0);
    const Vector weighting = (margin * scaling) / step.steps;
    Jacobian<Scalar> jacobian;
    Vector gradient;
    const auto merit = [&](const Vector& weights) {
      gradient = combination(cuts, weights);
      step.take(h, x, -step.steps * gradient, &jacobian);
      return std::hypot(norm(weighting * step.move),
                        dot(linearisation_errors, weights) + step.slack(h, x));
    };
    Vector best = Vector::unit(linearisation_errors.size(), newest());
    Scalar least = merit(best);
    std::vector<Vector> corners(cuts.size(), Vector({n + 1, x.team()}, 0));
    for (int round = 0; round < most_rounds; ++round) {
      const Scalar slack = step.slack(h, x);
      for (std::size_t k = 0; k < cuts.size(); ++k) {
        Vector move = (gradient - cuts[k]->gradient) * step.steps;
        jacobian.apply(move);
        corners[k].set_segment(0, (std::move(move) + step.move) * weighting);
        if (x.team().rank() == 0)
          corners[k](n) = linearisation_errors(static_cast<Index>(k)) + slack;
      }
      const Vector diagonal = jacobian.free();
      const Vector weights = MinNormPoint<Scalar>::weights(corners);
      const Scalar reached = merit(weights);
      const bool same_active_set = diagonal == jacobian.free();
      const bool gains = reached < least / 2;
      if (reached < least) least = reached, best = weights;
      if (same_active_set && (!gains || diagonal == jacobian.diagonal)) break;
    }
    return best;
  }

  [[nodiscard]] Index newest() const {
    return static_cast<Index>((next_ + cuts_.size() - 1) % cuts_.size());
  }

  const FlatProblem<Scalar>& problem_;
  Side side_;
  std::vector<Cut> cuts_;
  std::size_t next_ = 0;
  Cut average_;
  Vector terms_;  // the sizes that were summed into its gradient
};

}  // namespace saddle::detail
