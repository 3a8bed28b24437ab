// AVX2 in a program that was built for any x86-64 processor.
#pragma once

#include <Eigen/Core>

#if defined(__x86_64__) && defined(__GNUC__) && !defined(_WIN32) && !defined(__AVX__) && \
    !defined(EIGEN_DONT_VECTORIZE)
#define SADDLE_DETAIL_ASKS_FOR_AVX2

namespace saddle::detail {

/// Most such programs run on a processor that has it, so the loops that are bound by arithmetic
/// ask.
inline bool has_avx2() { return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma"); }

}  // namespace saddle::detail
#endif
