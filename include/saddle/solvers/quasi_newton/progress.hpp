// Detects a stall of the quasi-Newton iteration.
#pragma once

#include <algorithm>
#include <cstdint>

#include "saddle/core/vector_ops.hpp"

namespace saddle::detail {

/// Progress is a halving of the error or, far from the end, of the expected gain.
template <class Scalar>
class QuasiNewtonProgress {
 public:
  /// Records an error, and returns whether it is below half of the last one recorded.
  bool record_if_halved(Scalar error) {
    if (!(error < least_error_ / 2)) return false;
    least_error_ = error;
    return true;
  }

  /// Records an error that later ones must halve, without counting it as progress.
  void record(Scalar error) { least_error_ = std::min(least_error_, error); }

  void note_start(std::int64_t steps) {
    last_progress_ = steps;
    least_gain_ = infinity<Scalar>;
  }

  /// Records a check after `steps`, and returns whether there has long been no progress.
  bool has_stalled(std::int64_t steps, Scalar error, Scalar expected_gain, bool is_close) {
    if (record_if_halved(error)) {
      fruitless_restarts_ = 0;
      last_progress_ = steps;
    }
    if (expected_gain < least_gain_ / 2) {
      least_gain_ = expected_gain;
      if (!is_close) last_progress_ = steps;
    }
    return steps - last_progress_ > least_patience + steps / 2;
  }

  /// Counts a stall near the end, and returns whether there have been too many to restart again.
  bool gives_up() { return ++fruitless_restarts_ > most_fruitless_restarts; }

 private:
  /// A stall lasts for half the run and this many steps more, which is at least two checks.
  static constexpr std::int64_t least_patience = 128;
  /// A run that stalls this often near its end has only rounding left.
  static constexpr int most_fruitless_restarts = 4;

  Scalar least_error_ = infinity<Scalar>;
  Scalar least_gain_ = infinity<Scalar>;  // that the present iteration has expected
  std::int64_t last_progress_ = 0;
  int fruitless_restarts_ = 0;
};

}  // namespace saddle::detail
