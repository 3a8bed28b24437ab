#include "solves.hpp"

namespace saddle {

template Result<Eigen::VectorXd> solve(const MatrixGame<>&, const Eigen::VectorXd&,
                                       const Eigen::VectorXd&, const Options&);
template LassoResult<double> solve(const Lasso<>&, const Eigen::VectorXd&, const Eigen::VectorXd&,
                                   const Options&);
template std::vector<LassoResult<double>> solve_path(const Lasso<>&, const std::vector<double>&,
                                                     const Options&);
template class LassoDualPolytope<double>;
template bool detail::is_definite(Eigen::MatrixXd);
template Eigen::MatrixXd detail::checked_covariance(Eigen::MatrixXd);
template double detail::smallest_eigenvalue(const Eigen::MatrixXd&);
template void detail::project_semidefinite(Eigen::MatrixXd&);
template RobustMarkowitzResult<double> solve(const RobustMarkowitz<double, BoxWithSum<>>&,
                                             const Eigen::VectorXd&, const Eigen::VectorXd&,
                                             const Options&);
template RobustMarkowitzResult<double> solve(const RobustMarkowitz<>&, const Options&);
template RobustMarkowitzResult<double> solve(const RobustMarkowitz<double, BoxWithSum<>>&,
                                             const Options&);

}  // namespace saddle
