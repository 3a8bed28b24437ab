// Terms that are linear between kinks on a polyhedron.
#pragma once

#include <Eigen/Core>

#include "saddle/prox/conjugate.hpp"
#include "saddle/prox/linear.hpp"
#include "saddle/prox/norms.hpp"
#include "saddle/sets/polyhedron/segments.hpp"

namespace saddle::detail {

template <class Function>
inline constexpr bool is_piecewise_linear = is_polyhedral<Function>;
template <>
inline constexpr bool is_piecewise_linear<L1Norm> = true;
template <>
inline constexpr bool is_piecewise_linear<Conjugate<L1Norm>> = true;
template <class Slope, class Base>
inline constexpr bool is_piecewise_linear<Linear<Slope, Base>> = is_piecewise_linear<Base>;

/// A block may hold no l1 ball.
template <class Function>
inline constexpr bool fits_a_block = is_piecewise_linear<Function> && l1_balls<Function> != 1;
template <class Slope, class Base>
inline constexpr bool fits_a_block<Linear<Slope, Base>> = fits_a_block<Base>;
template <class... Functions>
inline constexpr bool is_piecewise_linear<Product<Functions...>> = (fits_a_block<Functions> && ...);

/// <slope, x> + <weights, abs(x)> on a domain.
template <class Scalar>
struct PiecewiseLinear {
  using Vector = Eigen::VectorX<Scalar>;

  Description<Scalar> domain;
  Vector slope, weights;

  template <class Function>
  PiecewiseLinear(Index size, const Function& h)
      : domain(size), slope(Vector::Zero(size)), weights(slope) {
    add(h);
  }

 private:
  template <class Set>
  void add(const Set& set) {
    domain.add(set);
  }

  void add(const L1Norm& h) { domain.part_of(weights).array() += static_cast<Scalar>(h.weight()); }

  void add(const Conjugate<L1Norm>& h) {
    domain.add(Box{-h.function().weight(), h.function().weight()});
  }

  template <class Slope, class Base>
  void add(const Linear<Slope, Base>& h) {
    domain.part_of(slope) += domain.entries(h.slope(), "the linear function's slope");
    add(h.base());
  }

  template <class... Functions>
  void add(const Product<Functions...>& h) {
    Index first = 0;
    h.for_each_block(domain.size(), [&](const auto& block) {
      domain.within(first, block.size, [&] { this->add(block.set); });
      first += block.size;
    });
  }
};

}  // namespace saddle::detail
