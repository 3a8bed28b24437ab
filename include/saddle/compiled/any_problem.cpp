// The methods for any problem and for a bilinear one, in double.
#include "saddle/solvers/bilinear/conic_route.hpp"
#include "saddle/solvers/solve.hpp"
#include "saddle/solvers/subgradient/criterion.hpp"

namespace saddle::detail {

template Result<Flat<double>> solve_flat(FlatProblem<double>&, const Sides<double>&, Driver&);
template class SubgradientCriterion<double>;
template Result<Eigen::VectorXd> solve_by_first_order(const BilinearParts<double>&,
                                                      const Eigen::VectorXd&,
                                                      const Eigen::VectorXd&, Driver&);
template class ConicRoute<double>;

}  // namespace saddle::detail
