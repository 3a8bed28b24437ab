// With SADDLE_COMPILED, the headers declare their solves in double as compiled elsewhere: in the
// target saddle::compiled, whose sources are in compiled/.
//
// That library and its users share objects and inline functions, so they must agree on every
// setting that changes either. Each unit calls one function for each such setting, whose name holds
// the unit's own value. The library defines them for its values alone. So a unit that differs fails
// to link, and the linker's message names the setting.
#pragma once

#ifdef SADDLE_COMPILED
#include <Eigen/Core>
#include <string>
#include <vector>

namespace saddle::detail {
namespace setting {

#ifdef EIGEN_PATCH_VERSION
inline constexpr int eigen[] = {EIGEN_MAJOR_VERSION, EIGEN_MINOR_VERSION, EIGEN_PATCH_VERSION};
#else
inline constexpr int eigen[] = {EIGEN_WORLD_VERSION, EIGEN_MAJOR_VERSION, EIGEN_MINOR_VERSION};
#endif

template <class Scalar>
inline constexpr int lanes = Eigen::internal::packet_traits<Scalar>::size;

/// Eigen's products pack their operands in another way if they can fuse.
#ifdef EIGEN_HAS_SINGLE_INSTRUCTION_MADD
inline constexpr bool fuses_products = true;
#else
inline constexpr bool fuses_products = false;
#endif

/// Otherwise Eigen shifts each block, and free() cannot take it. GCC's sanitizer switches this off.
inline constexpr bool uses_plain_malloc =
    EIGEN_DEFAULT_ALIGN_BYTES == 0 || EIGEN_MALLOC_ALREADY_ALIGNED != 0;

/// These checks raise false alarms about memory that unchecked code has written.
#ifdef __has_feature
#if __has_feature(memory_sanitizer) || \
    (__has_feature(address_sanitizer) && defined(_LIBCPP_VERSION))
#define SADDLE_DETAIL_TRACKS_WRITES
#endif
#endif
#if defined(SADDLE_DETAIL_TRACKS_WRITES) || \
    (defined(_GLIBCXX_SANITIZE_STD_ALLOCATOR) && defined(_GLIBCXX_SANITIZE_VECTOR))
inline constexpr bool tracks_writes = true;
#else
inline constexpr bool tracks_writes = false;
#endif

#if defined(__FINITE_MATH_ONLY__) && __FINITE_MATH_ONLY__
inline constexpr bool assumes_finite = true;
#else
inline constexpr bool assumes_finite = false;
#endif

}  // namespace setting

template <auto...>
struct Values {};
template <class...>
struct Types {};

/// Applies `EACH(name, value)` to every setting. The name is the message, and the value is a type.
#define SADDLE_DETAIL_BUILD_SETTINGS(EACH)                                                         \
  EACH(the_same_version_of_saddle, Values<1, 2, 0>)                                                \
  EACH(the_same_version_of_Eigen, Values<setting::eigen[0], setting::eigen[1], setting::eigen[2]>) \
  EACH(the_same_march_and_vectorisation,                                                           \
       Values<setting::lanes<double>, setting::lanes<int>, setting::fuses_products>)               \
  EACH(the_same_alignment_from_march_and_EIGEN_MAX_ALIGN_BYTES,                                    \
       Values<EIGEN_DEFAULT_ALIGN_BYTES, EIGEN_MAX_ALIGN_BYTES, EIGEN_MAX_STATIC_ALIGN_BYTES>)     \
  EACH(the_same_allocator_from_fsanitize_address_and_alignment,                                    \
       Values<setting::uses_plain_malloc>)                                                         \
  EACH(the_same_fsanitize_checks, Values<setting::tracks_writes>)                                  \
  EACH(the_same_EIGEN_DEFAULT_DENSE_INDEX_TYPE, Types<Eigen::Index>)                               \
  EACH(the_same_EIGEN_DEFAULT_TO_ROW_MAJOR, Values<Eigen::MatrixXd::IsRowMajor != 0>)              \
  EACH(the_same_standard_library_and_its_debug_mode, Types<std::string, std::vector<int>>)         \
  EACH(the_same_ffast_math, Values<setting::assumes_finite>)

namespace compiled_library_needs {
#define SADDLE_DETAIL_DECLARE(name, ...) bool name(__VA_ARGS__) noexcept;
SADDLE_DETAIL_BUILD_SETTINGS(SADDLE_DETAIL_DECLARE)
#undef SADDLE_DETAIL_DECLARE
}  // namespace compiled_library_needs

/// It is not inline, since the linker would then keep one unit's calls and check no other's.
#define SADDLE_DETAIL_CALL(name, ...) compiled_library_needs::name({})&&
[[maybe_unused]] static const bool has_the_same_settings =
    SADDLE_DETAIL_BUILD_SETTINGS(SADDLE_DETAIL_CALL) true;
#undef SADDLE_DETAIL_CALL

}  // namespace saddle::detail
#endif
