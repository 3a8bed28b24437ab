// Which sets are polyhedra.
#pragma once

#include "saddle/sets/balls.hpp"
#include "saddle/sets/box.hpp"
#include "saddle/sets/box_with_sum.hpp"
#include "saddle/sets/half_space.hpp"
#include "saddle/sets/product.hpp"
#include "saddle/sets/shifted.hpp"
#include "saddle/sets/simplex.hpp"

namespace saddle {

/// @cond INTERNAL
template <class Scalar>
class AffineSet;
template <class... Sets>
class Intersection;
template <class Scalar, class Base>
class Polyhedron;
/// @endcond

namespace detail {

template <class Scalar>
class Rows;

/// The l1 balls in a set's description, which has room for one. Any set that has no description
/// counts as two.
template <class Set>
inline constexpr int l1_balls = 2;
template <>
inline constexpr int l1_balls<L1Ball> = 1;
template <>
inline constexpr int l1_balls<Reals> = 0;
template <>
inline constexpr int l1_balls<NonNegative> = 0;
template <>
inline constexpr int l1_balls<Simplex> = 0;
template <class Lower, class Upper>
inline constexpr int l1_balls<Box<Lower, Upper>> = 0;
template <class Lower, class Upper>
inline constexpr int l1_balls<BoxWithSum<Lower, Upper>> = 0;
template <class Normal>
inline constexpr int l1_balls<HalfSpace<Normal>> = 0;
template <class Scalar>
inline constexpr int l1_balls<AffineSet<Scalar>> = 0;
template <class Scalar>
inline constexpr int l1_balls<Rows<Scalar>> = 0;
template <class Scalar, class Base>
inline constexpr int l1_balls<Polyhedron<Scalar, Base>> = l1_balls<Base>;
template <class Set, class Offset>
inline constexpr int l1_balls<Shifted<Set, Offset>> = l1_balls<Set>;
template <class... Sets>
inline constexpr int l1_balls<Intersection<Sets...>> = (l1_balls<Sets> + ... + 0);
template <class... Sets>
inline constexpr int l1_balls<Product<Sets...>> = 2 * (l1_balls<Sets> + ... + 0);

template <class Set>
inline constexpr bool is_polyhedral = l1_balls<Set> <= 1;

/// Whether the set has linear constraints that make its support a linear program.
template <class Set>
inline constexpr bool has_rows = false;
template <class Scalar, class Base>
inline constexpr bool has_rows<Polyhedron<Scalar, Base>> = true;
template <class... Sets>
inline constexpr bool has_rows<Intersection<Sets...>> = is_polyhedral<Intersection<Sets...>>;

}  // namespace detail
}  // namespace saddle
