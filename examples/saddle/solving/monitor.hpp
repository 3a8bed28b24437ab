// Follows a run: keeps its record, and tells the user on standard error how it is going.
#pragma once

#include <chrono>
#include <cstddef>
#include <cstdint>
#include <string>
#include <utility>

#include "output/answer.hpp"

namespace cli {

class Monitor {
 public:
  Monitor();
  Monitor(const Monitor&) = delete;
  Monitor& operator=(const Monitor&) = delete;
  ~Monitor() { clear_progress(); }

  void note(std::string text);
  /// Prints at once, so that a doubtful reading is seen before a long solve.
  void warn(std::string text);

  /// Ends the time that counts as reading, and starts to catch Ctrl-C.
  void begin_solve(double tolerance);
  /// From here on, progress names this task in place of the error and the value, which stand still.
  void begin_task(std::string task) { task_ = std::move(task); }
  /// Takes a point that the solver has checked. Returns false after Ctrl-C.
  bool observe(const Standing& standing, saddle::Method method);
  /// Leaves the terminal's line empty.
  Record finish();

 private:
  void keep(const Standing& standing);
  void show_progress(const Standing& standing, saddle::Method method);
  void clear_progress();

  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
  Record record_;

  std::int64_t checks_ = 0;
  std::int64_t stride_ = 1;  ///< The trace keeps every such check, and the latest.
  bool latest_is_provisional_ = false;

  std::string task_;
  bool on_terminal_;
  double next_progress_seconds_;
  std::size_t progress_width_ = 0;
};

}  // namespace cli
