// Limited-memory BFGS, from a few secant pairs and a diagonal.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <deque>
#include <utility>
#include <vector>

#include "saddle/solvers/quasi_newton/metric.hpp"

namespace saddle::detail {

/// A proximal gradient step identifies the active set. The two-loop recursion (Nocedal, 1980) then
/// gives the step in its tangent space, which the generalised Jacobian of the proximal step
/// describes.
template <class Scalar, class Vector = Flat<Scalar>>
class LimitedMetric final : public Metric<Scalar> {
 public:
  /// The true curvature is known to be at least `floor`.
  LimitedMetric(Vector diagonal, Vector floor)
      : diagonal_(std::move(diagonal)), floor_(std::move(floor)) {}

  void plan(const Term<Scalar>& h, const Vector& x, const Vector& gradient,
            ModelStep<Scalar>& out) override {
    const Index n = x.size();
    out.steps.resize(x.extent());
    work_.resize(x.extent());
    for (Index i = 0; i < n; ++i) out.steps(i) = 1 / diagonal_(i);
    h.conform(out.steps, 0);
    for (Index i = 0; i < n; ++i) work_(i) = -out.steps(i) * gradient(i);
    out.take(h, x, work_, &jacobian_);
    note_jacobian(out.steps);

    // The gradient step has a normal and a tangential part. Only the second is improved.
    direction_ = out.move;
    project_move(direction_);
    for (Index i = 0; i < n; ++i) {
      work_(i) = (out.move(i) - direction_(i)) + (work_(i) - out.move(i));
      direction_(i) *= inverse_diagonal_(i) / out.steps(i);
    }
    apply_inverse(direction_);
    for (int halving = 0; halving < most_halvings; ++halving, direction_ /= 2) {
      out.take(h, x, work_ + direction_);
      if (out.descent(h, x, gradient) < 0) return;
    }
    out.take(h, x, -out.steps * gradient);
  }

  void learn(const Vector& s, const Vector& y, bool /*fell_short*/) override {
    const Scalar curvature = dot(s, y);
    if (!(curvature > 0)) return;
    if (learn_separable(s, y)) return pairs_.clear();
    learn_diagonal(s, y);
    Pair pair;
    if (pairs_.size() == memory) pair = std::move(pairs_.front()), pairs_.pop_front();
    pair.s = s;
    pair.y = y;
    pair.curvature = curvature;
    pairs_.push_back(std::move(pair));
  }

  [[nodiscard]] Vector diagonal() const override { return diagonal_; }

  /// Replaces the floor, and adds its change to the curvature that has been learnt.
  void set_floor(const Vector& floor) {
    const Vector change = floor - floor_;
    for (Pair& pair : pairs_) {
      pair.y.add(1, change, pair.s);
      pair.curvature = dot(pair.s, pair.y);
    }
    std::erase_if(pairs_, [](const Pair& pair) { return !(pair.curvature > 0); });
    diagonal_ = (diagonal_ + change).max(floor);
    floor_ = floor;
  }

  /// Updates another metric with the stored secant pairs.
  void teach(Metric<Scalar>& other) const {
    for (const Pair& pair : pairs_) other.learn(pair.s, pair.y, false);
  }

 private:
  struct Pair {
    Vector s, y;
    Scalar curvature = 0;
    Scalar inverse_curvature = 0;  // on the free entries; 0 if the pair is not used
    Scalar coefficient = 0;
  };

  static constexpr std::size_t memory = 8;
  static constexpr int most_halvings = 6;
  /// A pair is used only if this share of its curvature lies in the free entries.
  static constexpr Scalar least_share = Scalar{1} / 16;

  void note_jacobian(const Vector& steps) {
    const Index n = steps.size();
    if (!jacobian_.couplings.empty()) steps_ = steps;
    free_.resize(steps.extent());
    inverse_diagonal_.resize(steps.extent());
    is_all_free_ = jacobian_.couplings.empty();
    is_curved_ = false;
    for (Index i = 0; i < n; ++i) {
      const Scalar diagonal = jacobian_.diagonal(i);
      const bool is_curved = std::min(diagonal, 1 - diagonal) > 0;
      free_(i) = diagonal > 0 ? 1 : 0;
      inverse_diagonal_(i) = is_curved ? 1 / diagonal : diagonal;
      is_all_free_ = is_all_free_ && diagonal == 1;
      is_curved_ = is_curved_ || is_curved;
    }
    is_all_free_ = steps.team().all(is_all_free_);
    is_curved_ = steps.team().any(is_curved_);
    if (is_curved_) term_curvature_ = (inverse_diagonal_ - free_) / steps;
  }

  /// Projects a step onto the tangent space of the active set.
  void project_move(Vector& v) const {
    if (is_all_free_) return;
    jacobian_.apply(v);
    if (is_curved_) v *= inverse_diagonal_;
  }

  /// The adjoint of `project_move`, which takes the normal part out of a gradient.
  void project_gradient(Vector& v) const {
    if (jacobian_.couplings.empty()) return project_move(v);
    v *= steps_;
    project_move(v);
    v /= steps_;
  }

  /// v <- H v by the two-loop recursion, for the inverse Hessian H on the tangent space.
  void apply_inverse(Vector& v) {
    for (auto pair = pairs_.rbegin(); pair != pairs_.rend(); ++pair) {
      Scalar curvature = pair->curvature;
      if (!is_all_free_) {
        const Scalar on_free = dot(free_, pair->s, pair->y);
        curvature = on_free > least_share * curvature ? on_free : infinity<Scalar>;
      }
      if (is_curved_) curvature += dot(term_curvature_, pair->s, pair->s);
      pair->inverse_curvature = 1 / curvature;
      pair->coefficient = dot(pair->s, v) * pair->inverse_curvature;
      add_free(v, -pair->coefficient, pair->y);
      if (is_curved_) v.add(-pair->coefficient, term_curvature_, pair->s);
    }
    if (!jacobian_.couplings.empty()) project_gradient(v);
    v /= is_curved_ ? diagonal_ + term_curvature_ : diagonal_;
    if (!jacobian_.couplings.empty()) project_move(v);
    for (const Pair& pair : pairs_) {
      const Scalar along_y = dot(pair.y, v) + (is_curved_ ? dot(term_curvature_, pair.s, v) : 0);
      add_free(v, pair.coefficient - along_y * pair.inverse_curvature, pair.s);
    }
    if (!jacobian_.couplings.empty()) project_move(v);
  }

  void add_free(Vector& v, Scalar factor, const Vector& term) const {
    is_all_free_ ? v.add(factor, term) : v.add(factor, free_, term);
  }

  /// Tests whether the function still looks separable: each entry of y has the sign of that of s,
  /// and is 0 where that is. If so, the Hessian is diagonal, and y / s replaces it.
  bool learn_separable(const Vector& s, const Vector& y) {
    may_be_separable_ = may_be_separable_ && floor_.least() > 0;
    if (!may_be_separable_) return false;
    const Scalar curvature = dot(s, y);
    const Scalar noise = std::sqrt(epsilon<Scalar>) * curvature;
    for (Index i = 0; i < s.size() && may_be_separable_; ++i) {
      const bool alone = s(i) == 0 && y(i) * y(i) > noise * diagonal_(i);
      may_be_separable_ = !alone && s(i) * y(i) >= floor_(i) * s(i) * s(i) / 2 - noise;
    }
    may_be_separable_ = s.team().all(may_be_separable_);
    if (!may_be_separable_) return false;
    for (Index i = 0; i < s.size(); ++i) {
      if (s(i) * y(i) > epsilon<Scalar> * curvature) {
        diagonal_(i) = std::max(y(i) / s(i), floor_(i));
      }
    }
    return true;
  }

  /// The diagonal of the BFGS update, after scaling to the curvature seen (Gilbert and Lemarechal,
  /// 1989).
  void learn_diagonal(const Vector& s, const Vector& y) {
    Vector& along = direction_ = s;
    Vector& seen = work_ = y;
    if (free_.whole_size() > 0) project_move(along), project_gradient(seen);
    const Scalar curvature = dot(along, seen);
    if (!(curvature > least_share * dot(s, y))) return;
    const Scalar scale = dot(seen / diagonal_, seen) / curvature;
    const Scalar inverse_square_norm = 1 / dot(diagonal_, along, along);
    const Scalar inverse_curvature = 1 / curvature;
    if (!std::isnormal(scale) || !std::isnormal(inverse_square_norm * curvature)) return;
    for (Index i = 0; i < s.size(); ++i) {
      const Scalar share = diagonal_(i) * along(i) * along(i) * inverse_square_norm;
      const Scalar kept = scale * diagonal_(i) * std::max(1 - share, least_share);
      diagonal_(i) = std::max(kept + seen(i) * (seen(i) * inverse_curvature), floor_(i));
    }
  }

  Vector diagonal_, floor_;
  std::deque<Pair> pairs_;
  bool may_be_separable_ = true;

  Vector work_, direction_;
  Jacobian<Scalar> jacobian_;
  Vector steps_, free_, inverse_diagonal_;
  Vector term_curvature_;  // the curvature that the term adds in the tangent space
  bool is_all_free_ = true;
  bool is_curved_ = false;
};

}  // namespace saddle::detail
