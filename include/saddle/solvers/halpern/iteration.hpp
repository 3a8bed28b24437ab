// The restarted, reflected Halpern iteration on the primal-dual hybrid gradient step, with the
// constants of cuPDLPx (Lu, Peng and Yang, arXiv 2507.14051).
#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <cstdint>
#include <utility>

#include "saddle/core/vector_ops.hpp"
#include "saddle/solvers/driver.hpp"
#include "saddle/solvers/halpern/primal_weight.hpp"
#include "saddle/solvers/halpern/restarts.hpp"

namespace saddle::detail {

/// For min_x max_y f(x) + <Kx, y> - g(y), the step T is x+ = prox(x - tau K'y) and
/// y+ = prox(y + sigma K (2 x+ - x)), and the iteration is
/// z <- (k + 1) / (k + 2) (2 T(z) - z) + anchor / (k + 2).
///
/// A side owns one product and one proximal step. `side.step(own, other, size, visit)` calls
/// `visit(first, block)` with each block of the new point, so that a separable side can finish a
/// block while it is in cache. The dual side also has `multiply(x, out)`.
template <class Scalar, class PrimalSide, class DualSide>
class Halpern {
 public:
  using Vector = Eigen::VectorX<Scalar>;

  Halpern(PrimalSide primal, DualSide dual, Scalar norm_of_k, double weight, const Vector& x,
          const Vector& y, Team team = {})
      : team_(team), weight_(weight) {
    move_to(std::move(primal), std::move(dual), norm_of_k, x, y);
  }

  /// Begins an epoch of another problem, and keeps the weight.
  void move_to(PrimalSide primal, DualSide dual, Scalar norm_of_k, const Vector& x,
               const Vector& y) {
    primal_ = std::move(primal);
    dual_ = std::move(dual);
    safe_step_ = step_share_ / norm_of_k;
    size_ = x.size() + team_.sum(y.size());
    x_.stepped = x;
    y_.stepped = y;
    x_.move.setZero(x.size());
    y_.move.setZero(y.size());
    reflected_.resize(x.size());
    image_.resize(y.size());
    begin_epoch();
  }

  /// Frees the sides and the vectors, until the next `move_to`.
  void release() { move_to({}, {}, 1, {}, {}); }

  void confine_weight(double factor) { weight_.confine(factor); }

  /// Takes a batch of at most `most` iterations, and measures the last one. `stretch` lengthens it.
  std::int64_t iterate(std::int64_t most, const Driver& driver, std::int64_t stretch = 1) {
    most = std::min(most, std::clamp<std::int64_t>(total_length_ / batch_divisor, least_batch,
                                                   most_batch * stretch));
    const std::int64_t between_clocks = 1 + entries_between_clocks / (1 + size_);
    std::int64_t done = 0;
    for (bool last = false; !last;) {
      ++done;
      last = done >= most || (done % between_clocks == 0 && driver.out_of_time());
      if (last || epoch_length_ == 0) {
        step<true>();
        measure();
      } else {
        step<false>();
      }
    }
    return done;
  }

  /// Call between batches. `imbalance` is the dual error over the primal one, if they are known.
  bool restart_if_due(double imbalance = 1, bool forced = false) {
    if (epoch_length_ == 0) return false;
    if (!(plain_residual_ <=
          most_growth * first_plain_residual_ + rounding())) {  // the norm was too low
      safe_step_ *= step_cut;
      step_share_ *= step_cut;
      x_.stepped = x_.anchor;
      y_.stepped = y_.anchor;
    } else if (forced || restarts_.is_due(residual_, epoch_length_, total_length_)) {
      weight_.update(static_cast<double>(norm(x_.stepped - x_.anchor)),
                     static_cast<double>(norm(y_.stepped - y_.anchor, team_)), imbalance);
    } else {
      return false;
    }
    begin_epoch();
    return true;
  }

  /// Whether a step along derivatives of these norms would be twice as long as the last one.
  [[nodiscard]] bool is_outweighed_by(Scalar gradient_x, Scalar gradient_y) const {
    const double root = std::sqrt(weight_.value());
    return std::hypot(static_cast<double>(safe_step_ * gradient_x) / root,
                      static_cast<double>(safe_step_ * gradient_y) * root) > 2 * plain_residual_;
  }

  /// T(z) at the end of the last batch.
  [[nodiscard]] const Vector& x() const { return x_.stepped; }
  [[nodiscard]] const Vector& y() const { return y_.stepped; }
  /// T(z) - z, which tends to a ray if there is no saddle point.
  [[nodiscard]] const Vector& x_move() const { return x_.move; }
  [[nodiscard]] const Vector& y_move() const { return y_.move; }

  [[nodiscard]] std::int64_t iterations() const { return total_length_; }
  [[nodiscard]] bool moves_by_rounding_only() const { return plain_residual_ <= rounding(); }

 private:
  /// A batch is a fraction of the run so far, so that a check costs little and is never long
  /// overdue.
  static constexpr std::int64_t batch_divisor = 8;
  static constexpr std::int64_t least_batch = 16;
  static constexpr std::int64_t most_batch = 64;
  /// Reading the clock costs little beside updating this many entries.
  static constexpr std::int64_t entries_between_clocks = 4096;
  /// T is nonexpansive if the step is short enough. So a residual that grows by this factor shows
  /// that the norm of K was underestimated, and the step is cut.
  static constexpr double most_growth = 8;
  static constexpr Scalar step_cut = Scalar{0.75};

  struct Iterate {
    Vector point, anchor, stepped, move;
  };

  void begin_epoch() {
    x_.point = x_.anchor = x_.stepped;
    y_.point = y_.anchor = y_.stepped;
    epoch_length_ = 0;
  }

  template <bool Keep>
  void step() {
    const auto anchor_weight = static_cast<Scalar>(1 / static_cast<double>(epoch_length_ + 2));
    const auto keep = [](Iterate& z, Index first, const auto& block) {
      z.stepped.segment(first, block.size()) = block;
      z.move.segment(first, block.size()) = block - z.point.segment(first, block.size());
    };
    const auto weight = static_cast<Scalar>(weight_.value());
    primal_.step(x_.point, y_.point, safe_step_ / weight, [&](Index first, const auto& block) {
      if constexpr (Keep) keep(x_, first, block);
      auto x = x_.point.segment(first, block.size());
      auto reflected = reflected_.segment(first, block.size());
      reflected = 2 * block - x;
      x = reflected + anchor_weight * (x_.anchor.segment(first, block.size()) - reflected);
    });
    dual_.step(y_.point, reflected_, safe_step_ * weight, [&](Index first, const auto& block) {
      if constexpr (Keep) keep(y_, first, block);
      auto y = y_.point.segment(first, block.size());
      y = (2 * block - y) +
          anchor_weight * (y_.anchor.segment(first, block.size()) - (2 * block - y));
    });
    ++epoch_length_;
    ++total_length_;
  }

  [[nodiscard]] double length(const Vector& x, const Vector& y) const {
    const double root = std::sqrt(weight_.value());
    return std::hypot(root * static_cast<double>(norm(x)),
                      static_cast<double>(norm(y, team_)) / root);
  }

  [[nodiscard]] double rounding() const {
    return static_cast<double>(step_rounding<Scalar>) * length(x_.anchor, y_.anchor);
  }

  /// The length of T(z) - z in the norm in which T is nonexpansive.
  void measure() {
    dual_.multiply(x_.move, image_);
    plain_residual_ = length(x_.move, y_.move);
    const auto coupling = static_cast<double>(2 * safe_step_ * dot(y_.move, image_, team_));
    residual_ = std::sqrt(std::max(plain_residual_ * plain_residual_ - coupling, 0.0));
    if (epoch_length_ > 1) return;
    restarts_.begin_epoch(residual_);
    first_plain_residual_ = plain_residual_;
  }

  Team team_;  // of y
  Index size_ = 0;
  PrimalSide primal_{};
  DualSide dual_{};
  Scalar step_share_ = Scalar{0.9921875};  // the step, as a share of 1 / (the estimated norm)
  Scalar safe_step_ = 0;
  PrimalWeight weight_;
  RestartRule restarts_;
  Iterate x_, y_;
  Vector reflected_, image_;
  double residual_ = infinity<double>;
  double plain_residual_ = infinity<double>;
  double first_plain_residual_ = infinity<double>;
  std::int64_t epoch_length_ = 0;
  std::int64_t total_length_ = 0;
};

}  // namespace saddle::detail
