// The balance between the primal and the dual step.
#pragma once

#include <algorithm>
#include <cmath>

#include "saddle/core/vector_ops.hpp"

namespace saddle::detail {

/// The PI controller of cuPDLPx. At each restart it takes the error e = log(|dy| / (w |dx|)) over
/// the last epoch, and adds proportional_gain e + integral_gain (the discounted sum of e) to log w.
class PrimalWeight {
 public:
  explicit PrimalWeight(double weight) : initial_(weight), weight_(weight), best_(weight) {}

  [[nodiscard]] double value() const { return weight_; }

  /// Keeps the weight within this factor of its first value.
  void confine(double factor) { most_factor_ = factor; }

  /// `imbalance` is the dual error over the primal one.
  void update(double x_moved, double y_moved, double imbalance) {
    const double wanted = y_moved / x_moved;
    if (wanted > least_ratio * initial_ && wanted < most_ratio * initial_ &&
        imbalance > least_imbalance && imbalance < most_imbalance) {
      const double error = std::log(wanted / weight_);
      integral_ = discount * integral_ + error;
      weight_ *= std::exp(proportional_gain * error + integral_gain * integral_);
      weight_ = std::clamp(weight_, initial_ / most_factor_, initial_ * most_factor_);
    } else if (x_moved * y_moved == 0 && x_moved + y_moved > 0 && imbalance == 1) {
      weight_ *= x_moved == 0 ? idle_factor : 1 / idle_factor;
      weight_ = std::clamp(weight_, initial_ / most_factor_, initial_ * most_factor_);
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
  /// The controller follows the last epoch closely, and soon forgets the others.
  static constexpr double proportional_gain = 0.99;
  static constexpr double integral_gain = 0.01;
  static constexpr double discount = 0.3;
  /// Outside these ranges one side has converged to rounding, and the best weight is restored.
  static constexpr double least_ratio = 1e-14, most_ratio = 1e14;
  static constexpr double least_imbalance = 1e-8, most_imbalance = 1e8;
  /// While one side rests and the errors are not known, the other's step grows by this.
  static constexpr double idle_factor = 8;

  double initial_;
  double weight_;
  double best_;  // the weight at which the two errors were closest
  double best_distance_ = infinity<double>;
  double integral_ = 0;
  double most_factor_ = infinity<double>;
};

}  // namespace saddle::detail
