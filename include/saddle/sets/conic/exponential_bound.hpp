// The conic descriptions of exponentials and logarithms, each as the least bound on itself.
#pragma once

#include <array>

#include "saddle/sets/conic/exponential.hpp"

namespace saddle::detail {

/// y exp(x / y) <= z
template <class Term>
void add_exponential_cone(const Term& term, typename Term::Entry x, typename Term::Entry y,
                          typename Term::Entry z) {
  term.template add_cone<ExponentialKind<typename Term::Scalar>>(std::array{x, y, z});
}

/// Adds a new variable, which a constraint is to bound from below.
template <class Term>
typename Term::Entry add_epigraph_variable(const Term& term) {
  const auto bound = term.variable();
  return term.add_linear(bound, 1), bound;
}

/// Adds exp a.
template <class Term>
void add_exponential(const Term& term, typename Term::Entry a) {
  add_exponential_cone(term, a, 1, add_epigraph_variable(term));
}

/// Adds -log a.
template <class Term>
void add_negative_logarithm(const Term& term, typename Term::Entry a) {
  add_exponential_cone(term, -add_epigraph_variable(term), 1, a);
}

/// Adds a log a.
template <class Term>
void add_entropy(const Term& term, typename Term::Entry a) {
  add_exponential_cone(term, -add_epigraph_variable(term), a, 1);
}

}  // namespace saddle::detail
