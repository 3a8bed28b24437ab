#include "solving/interrupt.hpp"

#include <atomic>
#include <csignal>
#include <ctime>

namespace cli {
namespace {

constexpr double never = -1;
std::atomic<double> first_interrupt_time = never;
static_assert(std::atomic<double>::is_always_lock_free, "a signal handler must take no lock");

/// Tools such as timeout deliver one interrupt twice, so a quick repeat does not count.
extern "C" void on_interrupt(int number) {
  timespec clock{};
  clock_gettime(CLOCK_MONOTONIC, &clock);
  const double now = static_cast<double>(clock.tv_sec) + 1e-9 * static_cast<double>(clock.tv_nsec);
  double first = never;
  if (first_interrupt_time.compare_exchange_strong(first, now) || now - first < 1) return;
  std::signal(number, SIG_DFL);
  std::raise(number);
}

}  // namespace

void catch_interrupts() {
  struct sigaction action = {};
  sigaction(SIGINT, nullptr, &action);
  if (action.sa_handler == SIG_IGN) return;  // a shell's background job
  action.sa_handler = on_interrupt;
  action.sa_flags = SA_RESTART;
  sigaction(SIGINT, &action, nullptr);
}

bool interrupted() { return first_interrupt_time != never; }

}  // namespace cli
