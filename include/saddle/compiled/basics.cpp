// Vectors, products and sets, in double.
#include "saddle/core/flat.hpp"
#include "saddle/linalg/kernels/dense_kernels.hpp"
#include "saddle/linalg/storage/entries.hpp"
#include "saddle/prox/scaled/blocks.hpp"
#include "saddle/prox/scaled/cuts.hpp"
#include "saddle/prox/scaled/opaque.hpp"
#include "saddle/prox/scaled/recogniser.hpp"
#include "saddle/prox/scaled/separable.hpp"
#include "saddle/prox/scaled/sums.hpp"
#include "saddle/sets/polyhedron/constraints.hpp"
#include "saddle/sets/polyhedron/description.hpp"
#include "saddle/sets/polyhedron/projection.hpp"
#include "saddle/sets/polyhedron/projector.hpp"
#include "saddle/sets/polyhedron/segments.hpp"
#include "saddle/sets/polyhedron/tangent_space.hpp"

namespace saddle::detail {

template double inner(const double*, const double*, Index);
template void add_multiple(double*, double, const double*, Index);
template class Flat<double>;
template void multiply<true, false>(const DenseView<double>&, const ProductVectors<double>&);
template void multiply<false, true>(const DenseView<double>&, const ProductVectors<double>&);
template void multiply<true, true>(const DenseView<double>&, const ProductVectors<double>&);
template void require_finite_entries(std::string_view, const Operator<>&);
template Interval<double> entry_range(const Operator<>&, Index);
template class BoxTerm<double>;
template class KinkTerm<double>;
template class QuadraticTerm<double>;
template class SumTerm<double>;
template class CutTerm<double>;
template class OpaqueTerm<double>;
template class BlockTerm<double>;
template class Recogniser<double>;
template class Projector<double>;
template class PolyhedralSet<double>;
template class TangentSpace<double>;
template class Segments<double>;
template struct LinearConstraints<double>;
template class Description<double>;

}  // namespace saddle::detail
