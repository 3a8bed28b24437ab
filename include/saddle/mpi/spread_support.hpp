// The support functions of sets that couple the ranks.
#pragma once

#include <algorithm>
#include <numeric>
#include <tuple>

#include "saddle/core/flat.hpp"
#include "saddle/prox/scaled/make_term.hpp"
#include "saddle/sets/intersection.hpp"

namespace saddle::detail {

/// Evaluates supports at a direction that is spread over the ranks. The maker gives this rank's
/// part of a set's parameters.
template <class Y, class Scalar = typename Y::Scalar, class Vector = Flat<Scalar>>
struct SpreadSupport {
  const TermMaker<Y>& maker;

  Scalar operator()(const NonNegative& /*set*/, const Vector& d) const {
    return d.largest() > 0 ? infinity<Scalar> : 0;
  }

  Scalar operator()(const Simplex& set, const Vector& d) const {
    return static_cast<Scalar>(set.total()) * d.largest();
  }

  Scalar operator()(const L1Ball& set, const Vector& d) const {
    return static_cast<Scalar>(set.radius()) * max_norm(d);
  }

  template <class Centre>
  Scalar operator()(const Ball<Centre>& set, const Vector& d) const {
    const Scalar at_centre = dot(d, maker.entries(set.centre()));
    return at_centre + static_cast<Scalar>(set.radius()) * norm(d);
  }

  template <class Lower, class Upper>
  Scalar operator()(const Box<Lower, Upper>& set, const Vector& d) const {
    return of_box(maker.entries(set.lower()), maker.entries(set.upper()), d);
  }

  /// The least of t total + the box's support at d - t. Its kinks are the entries of d, and a
  /// bisection moves from one to another.
  template <class Lower, class Upper>
  Scalar operator()(const BoxWithSum<Lower, Upper>& set, const Vector& d) const {
    if (!all_finite(d)) return infinity<Scalar>;
    const Vector lower = maker.entries(set.lower());
    const Vector upper = maker.entries(set.upper());
    const auto total = static_cast<Scalar>(set.total());
    Scalar low = d.least();
    Scalar high = d.largest();
    while (low < high) {
      const Scalar middle = std::midpoint(low, high) < high ? std::midpoint(low, high) : low;
      Scalar sum = 0, below = low, above = high;  // of the maximiser just above the middle
      for (Index i = 0; i < d.size(); ++i) {
        sum += d(i) > middle ? upper(i) : lower(i);
        d(i) > middle ? above = std::min(above, d(i)) : below = std::max(below, d(i));
      }
      d.team().sum(sum) > total ? low = d.team().min(above) : high = d.team().max(below);
    }
    return low * total + of_box(lower, upper, d + -low);
  }

  /// An upper bound.
  template <class First, class Second>
  Scalar operator()(const Intersection<First, Second>& set, const Vector& d) const {
    const Scalar first = (*this)(std::get<0>(set.sets()), d);
    return std::min(first, (*this)(std::get<1>(set.sets()), d));
  }

  template <class Slope, class Base>
  Scalar operator()(const Linear<Slope, Base>& h, const Vector& d) const {
    return (*this)(h.base(), d - maker.entries(h.slope()));
  }

  static Scalar of_box(const Vector& lower, const Vector& upper, const Vector& d) {
    Scalar sum = 0;
    for (Index i = 0; i < d.size(); ++i) {
      if (d(i) != 0) sum += d(i) * (d(i) > 0 ? upper(i) : lower(i));
    }
    return d.team().sum(sum);
  }
};

}  // namespace saddle::detail
