// The balance between the primal and the dual step.
#pragma once

#include <algorithm>
#include <cmath>

#include "saddle/core/vector_ops.hpp"

namespace saddle::detail {

/// cuPDLPx's controller: at each restart it steers the weight towards (y moved) / (x moved).
class PrimalWeight {
 public:
  explicit PrimalWeight(double weight) : initial_(weight), weight_(weight), best_(weight) {}

  [[nodiscard]] double value() const { return weight_; }

  /// Keeps the weight within this factor of its first value.
  void confine(double factor) { reach_ = factor; }

  /// `imbalance` is the dual error over the primal one.
  void update(double x_moved, double y_moved, double imbalance) {
    const double wanted = y_moved / x_moved;
    if (wanted > 1e-14 * initial_ && wanted < 1e14 * initial_ && imbalance > 1e-8 &&
        imbalance < 1e8) {
      const double miss = std::log(wanted / weight_);
      integral_ = 0.3 * integral_ + miss;
      weight_ *= std::exp(0.99 * miss + 0.01 * integral_);
      weight_ = std::clamp(weight_, initial_ / reach_, initial_ * reach_);
    } else if (x_moved * y_moved == 0 && x_moved + y_moved > 0 && imbalance == 1) {
      weight_ *= x_moved == 0 ? idle_factor : 1 / idle_factor;
      weight_ = std::clamp(weight_, initial_ / reach_, initial_ * reach_);
    } else {
      weight_ = best_;
      integral_ = 0;
    }
    if (const double distance = std::abs(std::log(imbalance)); distance < best_distance_) {
      best_distance_ = distance;
      best_ = weight_;
    }
  }

 private:
  /// While one side rests and the errors are not known, the other's step grows by this.
  static constexpr double idle_factor = 8;

  double initial_;
  double weight_;
  double best_;  // the weight at which the two errors were closest
  double best_distance_ = infinity<double>;
  double integral_ = 0;
  double reach_ = infinity<double>;
};

}  // namespace saddle::detail
