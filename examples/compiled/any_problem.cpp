#include "solves.hpp"

namespace saddle::detail {

template Result<Flat<double>> solve_flat(FlatProblem<double>&, const Sides<double>&, Driver&);
template class Examiner<double>;

}  // namespace saddle::detail
