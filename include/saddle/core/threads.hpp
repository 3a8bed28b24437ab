// The only code that speaks to OpenMP.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <exception>

#ifdef _OPENMP
#include <omp.h>
#endif

namespace saddle::detail {

/// Sets the calling thread's OpenMP thread count for a scope; 0 leaves it alone.
class ThreadScope {
 public:
#ifdef _OPENMP
  explicit ThreadScope(int threads) : previous_(omp_get_max_threads()) {
    if (threads > 0) omp_set_num_threads(threads);
  }
  ~ThreadScope() { omp_set_num_threads(previous_); }
#else
  explicit ThreadScope(int threads) : previous_(threads) {}
  ~ThreadScope() = default;
#endif
  ThreadScope(const ThreadScope&) = delete;
  ThreadScope& operator=(const ThreadScope&) = delete;

 private:
  [[maybe_unused]] int previous_;
};

/// How many threads pay for themselves on a pass over `entries` matrix entries.
inline int threads_for([[maybe_unused]] std::int64_t entries) {
#ifdef _OPENMP
  constexpr std::int64_t entries_per_thread = 50'000;
  if (entries < 2 * entries_per_thread || omp_in_parallel() != 0) return 1;
  return static_cast<int>(
      std::min<std::int64_t>(entries / entries_per_thread, omp_get_max_threads()));
#else
  return 1;
#endif
}

/// Runs `task(0)` ... `task(parts - 1)` at once. A task must not throw.
template <class Task>
void run_parts(int parts, const Task& task) {
  if (parts == 1) {
    task(0);
    return;
  }
#ifdef _OPENMP
#pragma omp parallel for schedule(static, 1) num_threads(parts)
#endif
  for (int part = 0; part < parts; ++part) task(part);
}

/// Runs two tasks, at once if a pass over `entries` pays for that. They may throw.
template <class First, class Second>
void run_both(std::int64_t entries, const First& first, const Second& second) {
  if (threads_for(entries) == 1) return first(), second();
  std::array<std::exception_ptr, 2> errors;
  run_parts(2, [&](int part) {
    try {
      part == 0 ? first() : second();
    } catch (...) {
      (part == 0 ? errors[0] : errors[1]) = std::current_exception();
    }
  });
  for (const std::exception_ptr& error : errors) {
    if (error) std::rethrow_exception(error);
  }
}

/// Where part `part` of `parts` nearly equal parts of [0, size) begins. Inner boundaries are
/// multiples of 16, so that threads seldom share a cache line.
inline std::ptrdiff_t part_begin(std::ptrdiff_t size, int part, int parts) {
  return part == parts ? size : size * part / parts / 16 * 16;
}

}  // namespace saddle::detail
