// The levels of relative rounding that the library forgives.
#pragma once

#include <limits>

namespace saddle::detail {

/// Of a few arithmetic operations.
template <class Scalar>
inline constexpr Scalar operation_rounding = 4 * std::numeric_limits<Scalar>::epsilon();

/// Of a short formula, or of one step of a method.
template <class Scalar>
inline constexpr Scalar step_rounding = 16 * std::numeric_limits<Scalar>::epsilon();

/// Of a long sum, or of a value or gradient that the caller computes.
template <class Scalar>
inline constexpr Scalar sum_rounding = 64 * std::numeric_limits<Scalar>::epsilon();

/// Of the result of a factorisation or an iteration.
template <class Scalar>
inline constexpr Scalar solve_rounding = 1024 * std::numeric_limits<Scalar>::epsilon();

}  // namespace saddle::detail
