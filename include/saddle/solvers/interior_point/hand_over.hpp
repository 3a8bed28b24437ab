// Decides when a first-order method gives way to the interior-point method.
#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

namespace saddle::detail {

/// The interior-point method's cost can be predicted. What the other still needs is estimated from
/// its rate over the last half of its work. Work is counted, not timed, so a run repeats exactly.
class HandOver {
 public:
  /// First-order methods often gain little and then much, so they first get `least_share` of a
  /// cost.
  explicit HandOver(double least_share) : least_share_(least_share) {}

  /// Call it after each batch, with all the work so far.
  void observe(double work, double error) {
    const double least = past_.empty() ? error : std::min(error, past_.back().error);
    past_.push_back({work, least});
  }

  [[nodiscard]] bool is_due(double cost, double aim) const {
    if (past_.empty() || past_.back().work < least_share_ * cost) return false;
    const Mark now = past_.back();
    const auto is_early = [&](const Mark& mark) { return mark.work <= now.work / 2; };
    const Mark then = *(std::partition_point(past_.begin() + 1, past_.end(), is_early) - 1);
    const double left =
        (now.work - then.work) * std::log(now.error / aim) / std::log(then.error / now.error);
    return !(left <= cost) || now.work > most_share * cost;
  }

 private:
  static constexpr double most_share = 2;

  struct Mark {
    double work, error;
  };

  double least_share_;
  std::vector<Mark> past_;
};

}  // namespace saddle::detail
