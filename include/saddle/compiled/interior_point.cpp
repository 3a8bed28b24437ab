// The interior-point method, in double.
#include "saddle/solvers/conic/run.hpp"

namespace saddle::detail {

template class InteriorSolver<double>;
template Result<Flat<double>> run_interior_point(InteriorSolver<double>&,
                                                 const StatedProblem<double>&, Driver&);

}  // namespace saddle::detail
