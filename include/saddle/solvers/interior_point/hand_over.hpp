// Decides when a first-order method gives way to the interior-point method.
#pragma once

#include <algorithm>
#include <cmath>
#include <deque>

namespace saddle::detail {

/// The interior-point method's cost can be predicted. What the other still needs is estimated from
/// its rate over the last half of its work. Work is counted, not timed, so a run repeats exactly.
class HandOver {
 public:
  /// Call it after each batch, with all the work so far.
  void observe(double work, double error) {
    const double least = past_.empty() ? error : std::min(error, past_.back().error);
    past_.push_back({work, least});
    while (past_.size() > 2 && past_[1].work <= work / 2) past_.pop_front();
  }

  /// Whether reaching the error `target` would take more work than the interior-point `cost`.
  /// First-order methods often gain little and then much, so they first get `least_share` of it.
  [[nodiscard]] bool is_due(double cost, double least_share, double target) const {
    if (past_.empty() || past_.back().work < least_share * cost) return false;
    const Sample now = past_.back();
    const Sample then = past_.front();
    const double work_left =
        (now.work - then.work) * std::log(now.error / target) / std::log(then.error / now.error);
    const double overrun = std::max(now.work / cost, 1.0);  // erodes the trust in that estimate
    return !(work_left * overrun * overrun <= cost);
  }

 private:
  struct Sample {
    double work, error;
  };

  std::deque<Sample> past_;  // of the last half of the work
};

}  // namespace saddle::detail
