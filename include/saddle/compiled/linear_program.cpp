// The linear program, in double.
#include "saddle/models/linear_program.hpp"
#include "saddle/models/linear_program/conflict.hpp"
#include "saddle/models/linear_program/model.hpp"
#include "saddle/models/linear_program/vertex.hpp"

namespace saddle {

template LinearProgramResult<double> solve(const LinearProgram<>&, const Eigen::VectorXd&,
                                           const Eigen::VectorXd&, const Options&);
template LinearProgramResult<double> describe(const LinearProgram<>&, Result<Eigen::VectorXd>);
template LinearProgramResult<double> find_vertex(const LinearProgram<>&,
                                                 LinearProgramResult<double>, const Options&);
template Conflict<double> find_conflict(const LinearProgram<>&, const LinearProgramResult<double>&,
                                        const Options&);
template class LinearProgram<double>;

}  // namespace saddle
