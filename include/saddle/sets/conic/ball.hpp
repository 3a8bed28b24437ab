// The conic description of a bound on a Euclidean norm.
#pragma once

#include "saddle/sets/conic/by_entries.hpp"
#include "saddle/sets/conic/second_order.hpp"

namespace saddle::detail {

/// norm2(arguments) <= radius. A radius of 0 would leave the cone no interior, and one argument
/// needs no cone.
template <class Term>
void add_ball(const Term& term, typename Term::Scalar radius) {
  if (radius == 0 || term.size() <= 1) return add_box(term, -radius, radius);
  typename Term::Entries entries(term.arguments().size() + 1, radius);
  std::ranges::copy(term.arguments(), entries.begin() + 1);
  term.template add_cone<SecondOrderKind<typename Term::Scalar>>(entries);
}

}  // namespace saddle::detail
