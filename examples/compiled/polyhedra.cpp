#include "solves.hpp"

namespace saddle::detail {

template class Projector<double>;
template class PolyhedralSet<double>;
template class TangentSpace<double>;
template class Segments<double>;
template struct LinearConstraints<double>;

}  // namespace saddle::detail
