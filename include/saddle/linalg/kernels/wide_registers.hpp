// AVX2 in a program that was built for any x86-64 processor.
#pragma once

#include <Eigen/Core>

#include "saddle/core/rank_flags.hpp"

#if defined(__x86_64__) && defined(__GNUC__) && !defined(_WIN32) && !defined(__AVX__) && \
    !defined(EIGEN_DONT_VECTORIZE)
#define SADDLE_DETAIL_ASKS_FOR_AVX2
#endif

namespace saddle::detail {

/// Most such programs run on a processor that has it, so the loops that are bound by arithmetic
/// ask. It is false in a build that has no such choice of kernels.
inline bool uses_avx2_kernels() {
#ifdef SADDLE_DETAIL_ASKS_FOR_AVX2
  return avx2_is_allowed && __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma");
#else
  return false;
#endif
}

}  // namespace saddle::detail
