// BFGS from a few recent moves and a diagonal, in linear memory.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <deque>
#include <utility>
#include <vector>

#include "saddle/solvers/quasi_newton/metric.hpp"

namespace saddle::detail {

/// A proximal gradient step finds the face that x is heading for, and the two-loop recursion gives
/// the step along that face.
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

    // The gradient step is a move onto the face and a move along it. Only the second is improved.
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

  void learn(const Vector& move, const Vector& turn, bool /*fell_short*/) override {
    const Scalar curvature = dot(move, turn);
    if (!(curvature > 0)) return;
    if (learn_separable(move, turn)) return pairs_.clear();
    learn_diagonal(move, turn);
    Pair pair;
    if (pairs_.size() == memory) pair = std::move(pairs_.front()), pairs_.pop_front();
    pair.move = move;
    pair.turn = turn;
    pair.curvature = curvature;
    pairs_.push_back(std::move(pair));
  }

  [[nodiscard]] Vector diagonal() const override { return diagonal_; }

  /// The curvature changes by as much as its floor does.
  void set_floor(const Vector& floor) {
    const Vector change = floor - floor_;
    for (Pair& pair : pairs_) {
      pair.turn.add(1, change, pair.move);
      pair.curvature = dot(pair.move, pair.turn);
    }
    std::erase_if(pairs_, [](const Pair& pair) { return !(pair.curvature > 0); });
    diagonal_ = (diagonal_ + change).max(floor);
    floor_ = floor;
  }

  /// Teaches another metric the moves that this one remembers.
  void teach(Metric<Scalar>& other) const {
    for (const Pair& pair : pairs_) other.learn(pair.move, pair.turn, false);
  }

 private:
  struct Pair {
    Vector move, turn;
    Scalar curvature = 0;
    Scalar inverse_curvature = 0;  // on the present face; 0 if the pair says nothing of it
    Scalar coefficient = 0;
  };

  static constexpr std::size_t memory = 8;
  static constexpr int most_halvings = 6;
  /// A pair counts on a face if the face holds this share of its curvature.
  static constexpr Scalar least_share = Scalar{1} / 16;

  void note_jacobian(const Vector& steps) {
    const Index n = steps.size();
    if (!jacobian_.couplings.empty()) steps_ = steps;
    free_.resize(steps.extent());
    inverse_diagonal_.resize(steps.extent());
    is_whole_ = jacobian_.couplings.empty();
    is_curved_ = false;
    for (Index i = 0; i < n; ++i) {
      const Scalar diagonal = jacobian_.diagonal(i);
      const bool is_curved = std::min(diagonal, 1 - diagonal) > 0;
      free_(i) = diagonal > 0 ? 1 : 0;
      inverse_diagonal_(i) = is_curved ? 1 / diagonal : diagonal;
      is_whole_ = is_whole_ && diagonal == 1;
      is_curved_ = is_curved_ || is_curved;
    }
    is_whole_ = steps.team().all(is_whole_);
    is_curved_ = steps.team().any(is_curved_);
    if (is_curved_) bend_ = (inverse_diagonal_ - free_) / steps;
  }

  /// Onto the face's tangent space.
  void project_move(Vector& v) const {
    if (is_whole_) return;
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

  /// v <- H v, for the inverse Hessian H on the face.
  void apply_inverse(Vector& v) {
    for (auto pair = pairs_.rbegin(); pair != pairs_.rend(); ++pair) {
      Scalar curvature = pair->curvature;
      if (!is_whole_) {
        const Scalar on_face = dot(free_, pair->move, pair->turn);
        curvature = on_face > least_share * curvature ? on_face : infinity<Scalar>;
      }
      if (is_curved_) curvature += dot(bend_, pair->move, pair->move);
      pair->inverse_curvature = 1 / curvature;
      pair->coefficient = dot(pair->move, v) * pair->inverse_curvature;
      add_free(v, -pair->coefficient, pair->turn);
      if (is_curved_) v.add(-pair->coefficient, bend_, pair->move);
    }
    if (!jacobian_.couplings.empty()) project_gradient(v);
    v /= is_curved_ ? diagonal_ + bend_ : diagonal_;
    if (!jacobian_.couplings.empty()) project_move(v);
    for (const Pair& pair : pairs_) {
      const Scalar turned = dot(pair.turn, v) + (is_curved_ ? dot(bend_, pair.move, v) : 0);
      add_free(v, pair.coefficient - turned * pair.inverse_curvature, pair.move);
    }
    if (!jacobian_.couplings.empty()) project_move(v);
  }

  void add_free(Vector& v, Scalar factor, const Vector& term) const {
    is_whole_ ? v.add(factor, term) : v.add(factor, free_, term);
  }

  /// A sum of functions of one entry each shows itself: every gradient turns with its own entry,
  /// and no other. Then the secants of the entries are the whole Hessian.
  bool learn_separable(const Vector& move, const Vector& turn) {
    may_be_separable_ = may_be_separable_ && floor_.least() > 0;
    if (!may_be_separable_) return false;
    const Scalar curvature = dot(move, turn);
    const Scalar noise = std::sqrt(epsilon<Scalar>) * curvature;
    for (Index i = 0; i < move.size() && may_be_separable_; ++i) {
      const bool alone = move(i) == 0 && turn(i) * turn(i) > noise * diagonal_(i);
      may_be_separable_ = !alone && move(i) * turn(i) >= floor_(i) * move(i) * move(i) / 2 - noise;
    }
    may_be_separable_ = move.team().all(may_be_separable_);
    if (!may_be_separable_) return false;
    for (Index i = 0; i < move.size(); ++i) {
      if (move(i) * turn(i) > epsilon<Scalar> * curvature) {
        diagonal_(i) = std::max(turn(i) / move(i), floor_(i));
      }
    }
    return true;
  }

  /// The diagonal of the BFGS update, after scaling to the curvature seen (Gilbert and Lemarechal,
  /// 1989).
  void learn_diagonal(const Vector& move, const Vector& turn) {
    Vector& along = direction_ = move;
    Vector& seen = work_ = turn;
    if (free_.whole_size() > 0) project_move(along), project_gradient(seen);
    const Scalar curvature = dot(along, seen);
    if (!(curvature > least_share * dot(move, turn))) return;
    const Scalar scale = dot(seen / diagonal_, seen) / curvature;
    const Scalar inverse_energy = 1 / dot(diagonal_, along, along);
    const Scalar inverse_curvature = 1 / curvature;
    if (!std::isnormal(scale) || !std::isnormal(inverse_energy * curvature)) return;
    for (Index i = 0; i < move.size(); ++i) {
      const Scalar share = diagonal_(i) * along(i) * along(i) * inverse_energy;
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
  Vector bend_;  // the curvature that the term adds along the face
  bool is_whole_ = true;
  bool is_curved_ = false;
};

}  // namespace saddle::detail
