// The linear program, in double.
#include "saddle/models/linear_program.hpp"
#include "saddle/models/linear_program/model.hpp"
#include "saddle/solvers/bilinear/as_program.hpp"

namespace saddle::detail {

template Result<Eigen::VectorXd> solve_as_program(const PiecewiseLinear<double>&, const Operator<>&,
                                                  const PiecewiseLinear<double>&,
                                                  const Eigen::VectorXd&, const Eigen::VectorXd&,
                                                  Driver&);

}  // namespace saddle::detail

namespace saddle {

template LinearProgramResult<double> solve(const LinearProgram<>&, const Eigen::VectorXd&,
                                           const Eigen::VectorXd&, const Options&);
template LinearProgramResult<double> describe(const LinearProgram<>&, Result<Eigen::VectorXd>);
template class LinearProgram<double>;

}  // namespace saddle
