// A singular covariance is often indefinite once it is saved with a few digits.
#pragma once

#include <Eigen/Core>

#include "input/source.hpp"

namespace cli {

/// If the rounding of its digits explains its negative eigenvalues, raises them to 0 with a
/// warning. Any other fault is left for the model to refuse.
void forgive_rounding(Eigen::MatrixXd& covariance, const Source& source);

}  // namespace cli
