// The linear program, in double.
#include "saddle/models/linear_program.hpp"
#include "saddle/models/linear_program/model.hpp"

namespace saddle {

template LinearProgramResult<double> solve(const LinearProgram<>&, const Eigen::VectorXd&,
                                           const Eigen::VectorXd&, const Options&);
template LinearProgramResult<double> describe(const LinearProgram<>&, Result<Eigen::VectorXd>);
template class LinearProgram<double>;

}  // namespace saddle
