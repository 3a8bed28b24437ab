// When a method starts afresh.
#pragma once

#include <cstdint>

#include "saddle/core/vector_ops.hpp"

namespace saddle::detail {

/// The restart test of PDLP and its successors, on any measure of progress.
class RestartRule {
 public:
  void begin_epoch(double progress) {
    at_start_ = progress;
    previous_ = infinity<double>;
  }

  /// True once the measure has fallen a lot, or has fallen and now rises, or the epoch is long.
  bool is_due(double progress, std::int64_t epoch_length, std::int64_t total_length) {
    const bool rising = progress > previous_;
    previous_ = progress;
    return progress <= sufficient_decay * at_start_ ||
           (rising && progress <= necessary_decay * at_start_) ||
           100 * epoch_length >= artificial_percent * total_length;
  }

 private:
  /// These are the thresholds of PDLP's three criteria, with the values of cuPDLPx.
  static constexpr double sufficient_decay = 0.2;
  static constexpr double necessary_decay = 0.5;
  static constexpr std::int64_t artificial_percent = 36;

  double at_start_ = infinity<double>;
  double previous_ = infinity<double>;
};

}  // namespace saddle::detail
