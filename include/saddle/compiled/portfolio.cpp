// The robust portfolio, in double.
#include "saddle/models/robust_markowitz.hpp"
#include "saddle/models/robust_markowitz/covariance_set.hpp"
#include "saddle/models/robust_markowitz/polyhedron_run.hpp"
#include "saddle/sets/cones.hpp"

namespace saddle::detail {

template bool is_definite(Eigen::MatrixXd);
template void project_semidefinite(Eigen::MatrixXd&);
template Eigen::MatrixXd checked_covariance(Eigen::MatrixXd);
template double smallest_eigenvalue(const Eigen::MatrixXd&, double);
template Result<Eigen::VectorXd> solve_on_polyhedron(const Market<double>&,
                                                     const Description<double>&,
                                                     const Eigen::VectorXd&, Driver&);

}  // namespace saddle::detail

namespace saddle {

template RobustMarkowitzResult<double> solve(const RobustMarkowitz<double, BoxWithSum<>>&,
                                             const Eigen::VectorXd&, const Eigen::VectorXd&,
                                             const Options&);
template RobustMarkowitzResult<double> solve(const RobustMarkowitz<>&, const Options&);
template RobustMarkowitzResult<double> solve(const RobustMarkowitz<double, BoxWithSum<>>&,
                                             const Options&);

}  // namespace saddle
