#include "solves.hpp"

namespace saddle::detail {

template Result<Flat<double>> solve_flat(FlatProblem<double>&, const Sides<double>&, Driver&);
template class Examiner<double>;
template Result<Eigen::VectorXd> solve_in_turns(const BilinearParts<double>&,
                                                const Eigen::VectorXd&, const Eigen::VectorXd&,
                                                Driver&);
template Result<Eigen::VectorXd> solve_on_polyhedron(const Market<double>&,
                                                     const Description<double>&,
                                                     const Eigen::VectorXd&, Driver&);

}  // namespace saddle::detail
