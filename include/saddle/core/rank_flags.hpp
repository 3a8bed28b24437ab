// The two flags by which ranks change code that is given no Team.
#pragma once

#include <utility>

// Without this, each library built with -fvisibility=hidden would have flags of its own.
#if defined(__GNUC__) && !defined(_WIN32)
#define SADDLE_DETAIL_ONE_PER_PROGRAM [[gnu::visibility("default")]]
#else
#define SADDLE_DETAIL_ONE_PER_PROGRAM
#endif

namespace saddle::detail {

/// Whether a model may be one rank's share of a larger one, and so incomplete on its own. Including
/// <saddle/mpi.hpp> sets it before main, and nothing changes it afterwards.
SADDLE_DETAIL_ONE_PER_PROGRAM inline bool models_may_be_shares = false;

/// Whether this thread may use the AVX2 kernels, if its processor can. They round differently from
/// the others, so ranks that repeat the same work must all use them or all do without.
SADDLE_DETAIL_ONE_PER_PROGRAM inline thread_local bool avx2_is_allowed = true;

/// Sets `avx2_is_allowed` for a scope.
class KernelScope {
 public:
  explicit KernelScope(bool allows_avx2) : previous_(std::exchange(avx2_is_allowed, allows_avx2)) {}
  ~KernelScope() { avx2_is_allowed = previous_; }
  KernelScope(const KernelScope&) = delete;
  KernelScope& operator=(const KernelScope&) = delete;

 private:
  bool previous_;
};

}  // namespace saddle::detail
