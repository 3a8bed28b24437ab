// Conic descriptions of constraints on square matrices, whose entries are listed by columns.
#pragma once

#include <cstddef>

#include "saddle/sets/conic/semidefinite.hpp"

namespace saddle::detail {

/// The symmetric matrix with `entry(i, j)` at and below its diagonal is positive semidefinite.
template <class Term, class EntryAt>
void add_semidefinite(const Term& term, Index order, const EntryAt& entry) {
  using Kind = SemidefiniteKind<typename Term::Scalar>;
  typename Term::Entries entries;
  for (Index j = 0; j < order; ++j) {
    for (Index i = j; i < order; ++i) entries.push_back(Kind::factor(i, j) * entry(i, j));
  }
  if (order > 0) term.template add_cone<Kind>(entries);
}

/// The arguments are a symmetric positive semidefinite matrix.
template <class Term>
void add_semidefinite_arguments(const Term& term, Index order) {
  add_semidefinite(term, order, [&](Index i, Index j) {
    if (i != j) {
      const auto symmetry = term.add_row(0, 0);
      term.add_product(symmetry, term[i + order * j], 1);
      term.add_product(symmetry, term[j + order * i], -1);
    }
    return term[i + order * j];
  });
}

/// Adds <arguments, Z> for a positive semidefinite matrix Z of multipliers, and returns its
/// diagonal.
template <class Term>
typename Term::Entries add_semidefinite_multipliers(const Term& term, Index order) {
  typename Term::Entries diagonal;
  add_semidefinite(term.opposite(), order, [&](Index i, Index j) {
    const auto z = term.opposite().variable();
    term.add_product(z, term[i + order * j], 1);
    i == j ? diagonal.push_back(z) : term.add_product(z, term[j + order * i], 1);
    return z;
  });
  return diagonal;
}

}  // namespace saddle::detail
