// With SADDLE_COMPILED, the headers declare their solves in double as compiled elsewhere: in the
// target saddle::compiled, whose sources are in compiled/.
#pragma once

#include <Eigen/Core>

#ifdef SADDLE_COMPILED
namespace saddle::detail {

/// Eigen's alignment follows flags such as -march, and vectors cannot pass between code that
/// differs in it. The library defines this for its own flags alone, so any others fail to link.
template <int Alignment, int StorageOrder>
bool compiled_with_the_same_march_and_eigen_flags();

inline const bool has_the_same_flags =
    compiled_with_the_same_march_and_eigen_flags<EIGEN_MAX_ALIGN_BYTES,
                                                 Eigen::MatrixXd::IsRowMajor>();

}  // namespace saddle::detail
#endif
