#include "solving/monitor.hpp"

#include <sys/ioctl.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <string_view>
#include <utility>
#include <vector>

#include "solving/interrupt.hpp"
#include "text.hpp"

namespace cli {
namespace {

constexpr std::size_t max_trace_length = 200'000;

/// When progress first shows, and how often after that.
struct Pace {
  double first;
  double interval;
};
constexpr Pace terminal_pace{0.5, 0.1};
constexpr Pace log_pace{5, 5};

std::size_t terminal_width() {
  winsize size{};
  const bool known = ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 0;
  return known ? size.ws_col : 80;
}

}  // namespace

Monitor::Monitor()
    : on_terminal_(isatty(STDERR_FILENO) != 0),
      next_progress_seconds_((on_terminal_ ? terminal_pace : log_pace).first) {}

void Monitor::note(std::string text) { record_.notes.push_back(std::move(text)); }

void Monitor::warn(std::string text) {
  clear_progress();
  std::fprintf(stderr, "saddle: warning: %s\n", printable(text).c_str());
  record_.warnings.push_back(std::move(text));
}

void Monitor::begin_solve(double tolerance) {
  record_.tolerance = tolerance;
  record_.read_seconds =
      std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count();
  catch_interrupts();
}

bool Monitor::observe(const Standing& standing, saddle::Method method) {
  keep(standing);
  if (standing.seconds >= next_progress_seconds_) show_progress(standing, method);
  return !interrupted();
}

Record Monitor::finish() {
  clear_progress();
  return std::move(record_);
}

void Monitor::keep(const Standing& standing) {
  std::vector<Standing>& trace = record_.trace;
  if (latest_is_provisional_) trace.pop_back();
  if (trace.size() == max_trace_length) {
    for (std::size_t i = 1; i < max_trace_length / 2; ++i) trace[i] = trace[2 * i];
    trace.resize(max_trace_length / 2);
    stride_ *= 2;
  }
  trace.push_back(standing);
  latest_is_provisional_ = checks_++ % stride_ != 0;
}

void Monitor::show_progress(const Standing& standing, saddle::Method method) {
  next_progress_seconds_ = standing.seconds + (on_terminal_ ? terminal_pace : log_pace).interval;
  std::string line = rounded(std::floor(standing.seconds), 9) + " s, iteration " +
                     std::to_string(standing.iterations) + ": " +
                     (task_.empty() ? "error " + rounded(standing.error, 2) + ", value " +
                                          rounded(standing.value, 8)
                                    : task_);
  if (method != saddle::Method::automatic) line += ", by " + method_in_words(method);
  if (!on_terminal_) {
    std::fprintf(stderr, "saddle: %s\n", line.c_str());
    return;
  }
  // A line that wrapped could not be overwritten. Two columns are left for the echo of Ctrl-C.
  const std::size_t room = std::max<std::size_t>(terminal_width(), 4) - 3;
  constexpr std::string_view hint = " (Ctrl-C stops)";
  if (line.size() + hint.size() <= room) line += hint;
  progress_width_ = std::min(std::max(progress_width_, line.size()), room);
  line.resize(progress_width_, ' ');
  std::fprintf(stderr, "\r%s", line.c_str());
}

void Monitor::clear_progress() {
  if (progress_width_ == 0) return;
  std::fprintf(stderr, "\r%*s\r", static_cast<int>(progress_width_ + 2), "");
  progress_width_ = 0;
}

}  // namespace cli
