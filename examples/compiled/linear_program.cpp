#include "solves.hpp"

namespace saddle {

template LinearProgramResult<double> solve(const LinearProgram<>&, const Eigen::VectorXd&,
                                           const Eigen::VectorXd&, const Options&);

}  // namespace saddle
