// The conic description of a bound on an exponential.
#pragma once

#include <array>

#include "saddle/sets/conic/exponential.hpp"

namespace saddle::detail {

/// y exp(x / y) <= z, where each of the three is an entry or a number.
template <class Term, class X, class Y, class Z>
void add_exponential(const Term& term, X x, Y y, Z z) {
  using Entry = typename Term::Entry;
  const std::array<Entry, 3> entries{Entry(x), Entry(y), Entry(z)};
  term.template add_cone<ExponentialKind<typename Term::Scalar>>(entries);
}

}  // namespace saddle::detail
