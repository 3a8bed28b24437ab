#include "solves.hpp"

namespace saddle {

template LinearProgramResult<double> solve(const LinearProgram<>&, const Eigen::VectorXd&,
                                           const Eigen::VectorXd&, const Options&);
template Result<Eigen::VectorXd> detail::solve_as_program(const detail::PiecewiseLinear<double>&,
                                                          const Operator<>&,
                                                          const detail::PiecewiseLinear<double>&,
                                                          const Eigen::VectorXd&,
                                                          const Eigen::VectorXd&, detail::Driver&);

}  // namespace saddle
