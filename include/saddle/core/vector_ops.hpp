// Reductions over Eigen objects. With a Team they cover the slices of all its ranks.
#pragma once

#include <Eigen/Core>
#include <cmath>
#include <cstdint>
#include <limits>
#include <type_traits>

#include "saddle/core/compiled.hpp"
#include "saddle/core/rounding.hpp"
#include "saddle/core/team.hpp"

namespace saddle::detail {

template <class Scalar>
inline constexpr Scalar infinity = std::numeric_limits<Scalar>::infinity();

template <class Scalar>
inline constexpr Scalar epsilon = std::numeric_limits<Scalar>::epsilon();

/// A factorisation squares the condition, so float is not enough for it.
template <class Scalar>
using AtLeastDouble = std::common_type_t<Scalar, double>;

/// Eigen::MatrixX is row-major under EIGEN_DEFAULT_TO_ROW_MAJOR, and this is not.
template <class Scalar>
using ColumnMajor = Eigen::Matrix<Scalar, Eigen::Dynamic, Eigen::Dynamic, Eigen::ColMajor>;

template <class X>
inline constexpr bool is_row_major_matrix = X::IsRowMajor != 0 && X::IsVectorAtCompileTime == 0;

/// Entry i, counting down the columns whatever the storage order.
template <class X>
decltype(auto) entry_at(X& x, Index i) {
  if constexpr (is_row_major_matrix<X>) {
    return x(i % x.rows(), i / x.rows());
  } else {
    return x(i);
  }
}

/// The Euclidean inner product; the Frobenius one for matrices.
template <class A, class B>
typename A::Scalar dot(const A& a, const B& b) {
  return a.cwiseProduct(b).sum();
}

template <class A>
typename A::Scalar squared_norm(const A& a) {
  return a.squaredNorm();
}

/// The Euclidean norm, also where the squares overflow or underflow.
template <class A>
typename A::Scalar norm(const A& a) {
  using Scalar = typename A::Scalar;
  const Scalar squares = squared_norm(a);
  const Scalar smallest_safe = std::numeric_limits<Scalar>::min() / epsilon<Scalar>;
  if (!(squares < smallest_safe || std::isinf(squares))) return std::sqrt(squares);
  Scalar length = 0;
  for (Index j = 0; j < a.cols(); ++j) {
    for (Index i = 0; i < a.rows(); ++i) {
      if (const Scalar entry = a(i, j); entry != 0) length = std::hypot(length, entry);
    }
  }
  return length;
}

/// The largest magnitude; 0 for an empty vector.
template <class A>
typename A::Scalar max_norm(const A& a) {
  return a.size() == 0 ? 0 : a.cwiseAbs().maxCoeff();
}

/// One vectorised pass: only an infinity or a NaN survives multiplication by zero.
template <class A>
bool all_finite(const A& a) {
  return (a * typename A::Scalar{0}).sum() == 0;
}

template <class A, class B>
typename A::Scalar dot(const A& a, const B& b, Team team) {
  return team.sum(dot(a, b));
}

template <class A>
typename A::Scalar norm(const A& a, Team team) {
  const typename A::Scalar own = norm(a);
  if (!team) return own;
  const auto wide = static_cast<long double>(own);
  return static_cast<typename A::Scalar>(std::sqrt(team.sum(wide * wide)));
}

template <class A>
typename A::Scalar max_norm(const A& a, Team team) {
  return team.max(max_norm(a));
}

template <class A>
bool all_finite(const A& a, Team team) {
  return team.all(all_finite(a));
}

/// Minus infinity if there is no entry.
template <class A>
typename A::Scalar largest(const A& a, Team team) {
  return team.max(a.size() > 0 ? a.maxCoeff() : -infinity<typename A::Scalar>);
}

/// 0 if there is no entry.
template <class A>
typename A::Scalar mean(const A& a, Team team) {
  typename A::Scalar sum = a.sum();
  auto count = static_cast<typename A::Scalar>(a.size());
  team.add_up(sum, count);
  return count > 0 ? sum / count : 0;
}

template <class Point>
Point zeros_like(const Point& shape) {
  return Point::Zero(shape.rows(), shape.cols());
}

/// A number whose bits all depend on those of `key`: one step of Steele, Lea and Flood's SplitMix.
inline std::uint64_t scrambled(std::uint64_t key) {
  key += 0x9E3779B97F4A7C15ULL;
  key = (key ^ (key >> 30U)) * 0xBF58476D1CE4E5B9ULL;
  key = (key ^ (key >> 27U)) * 0x94D049BB133111EBULL;
  return key ^ (key >> 31U);
}

/// A reproducible point with entries of either sign and magnitudes in [0.5, 1), in the shape of
/// the one given.
template <class Point>
Point probe_like(Point probe, std::uint64_t seed) {
  if constexpr (requires { probe.team(); }) {
    seed += static_cast<std::uint64_t>(probe.team().rank()) << 32U;
  }
  std::uint64_t state = (seed + 1) * 0x9E3779B97F4A7C15ULL;
  for (Index i = 0; i < probe.size(); ++i) {
    state = state * 6364136223846793005ULL + 1442695040888963407ULL;
    const double size = 0.5 + static_cast<double>((state >> 32U) & 0xFFFFFFU) / 0x2000000;
    probe(i) = static_cast<typename Point::Scalar>((state >> 63U) == 0 ? size : -size);
  }
  return probe;
}

/// part / whole, with 0 / 0 = 0 and a negative part (rounding) counted as 0. A whole that has
/// overflowed proves nothing.
template <class Scalar>
Scalar relative(Scalar part, Scalar whole) {
  if (part <= 0) return 0;
  const Scalar ratio = part / whole;
  return std::isnan(ratio) || std::isinf(whole) ? infinity<Scalar> : ratio;
}

}  // namespace saddle::detail
