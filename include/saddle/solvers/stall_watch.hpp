// Tells when rounding keeps a method from the tolerance.
#pragma once

#include <cstdint>

#include "saddle/core/vector_ops.hpp"

namespace saddle::detail {

class StallWatch {
 public:
  explicit StallWatch(std::int64_t patience) : patience_(patience) {}

  /// True once `patience` checks have seen only rounding move the point, and no gain in the error.
  /// An error that is itself rounding needs far fewer.
  template <class Scalar>
  bool is_stalled(Scalar error, bool moves_by_rounding_only) {
    if (static_cast<double>(error) < least_gain * best_) {
      best_ = static_cast<double>(error);
      idle_ = 0;
    }
    if (moves_by_rounding_only) ++idle_;
    if (best_ <= static_cast<double>(step_rounding<Scalar>))
      idle_ += 1 + patience_ / checks_at_rounding;
    return idle_ > patience_;
  }

 private:
  /// An error counts as progress once it is below this share of the best.
  static constexpr double least_gain = 0.9;
  /// An error that is itself rounding exhausts the patience in about this many checks.
  static constexpr std::int64_t checks_at_rounding = 8;

  std::int64_t patience_;
  std::int64_t idle_ = 0;
  double best_ = infinity<double>;
};

}  // namespace saddle::detail
