// The solves in double, compiled once for the program, the examples and the tests. CMake
// includes this before their sources. A project with many units can do the same.
#pragma once

#include <Eigen/Core>
#include <vector>

#include "saddle/saddle.hpp"

namespace saddle {

extern template Result<Eigen::VectorXd> solve(const MatrixGame<>&, const Eigen::VectorXd&,
                                              const Eigen::VectorXd&, const Options&);
extern template LassoResult<double> solve(const Lasso<>&, const Eigen::VectorXd&,
                                          const Eigen::VectorXd&, const Options&);
extern template std::vector<LassoResult<double>> solve_path(const Lasso<>&,
                                                            const std::vector<double>&,
                                                            const Options&);
extern template Result<detail::Flat<double>> detail::solve_flat(detail::FlatProblem<double>&,
                                                                const detail::Sides<double>&,
                                                                detail::Driver&);
extern template class detail::Examiner<double>;
extern template class detail::Projector<double>;
extern template class detail::PolyhedralSet<double>;
extern template class detail::TangentSpace<double>;
extern template class detail::Segments<double>;
extern template struct detail::LinearConstraints<double>;
extern template Result<Eigen::VectorXd> detail::solve_in_turns(const detail::BilinearParts<double>&,
                                                               const Eigen::VectorXd&,
                                                               const Eigen::VectorXd&,
                                                               detail::Driver&);
extern template Result<Eigen::VectorXd> detail::solve_as_program(
    const detail::PiecewiseLinear<double>&, const Operator<>&,
    const detail::PiecewiseLinear<double>&, const Eigen::VectorXd&, const Eigen::VectorXd&,
    detail::Driver&);
extern template Result<Eigen::VectorXd> detail::solve_on_polyhedron(
    const detail::Market<double>&, const detail::Description<double>&, const Eigen::VectorXd&,
    detail::Driver&);
extern template class LassoDualPolytope<double>;
extern template bool detail::is_definite(Eigen::MatrixXd);
extern template Eigen::MatrixXd detail::checked_covariance(Eigen::MatrixXd);
extern template double detail::smallest_eigenvalue(const Eigen::MatrixXd&);
extern template void detail::project_semidefinite(Eigen::MatrixXd&);
extern template RobustMarkowitzResult<double> solve(const RobustMarkowitz<double, BoxWithSum<>>&,
                                                    const Eigen::VectorXd&, const Eigen::VectorXd&,
                                                    const Options&);
extern template LinearProgramResult<double> solve(const LinearProgram<>&, const Eigen::VectorXd&,
                                                  const Eigen::VectorXd&, const Options&);
extern template RobustMarkowitzResult<double> solve(const RobustMarkowitz<>&, const Options&);
extern template RobustMarkowitzResult<double> solve(const RobustMarkowitz<double, BoxWithSum<>>&,
                                                    const Options&);

}  // namespace saddle
