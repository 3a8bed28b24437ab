// The conic description of linear constraints.
#pragma once

#include <cstddef>

#include "saddle/linalg/storage/entries.hpp"

namespace saddle::detail {

/// lower <= A arguments <= upper
template <class Term, class Own>
void add_rows(const Term& term, const Operator<Own>& a, const Eigen::VectorX<Own>& lower,
              const Eigen::VectorX<Own>& upper) {
  require_size("the point", term.size(), a.cols(), "the columns of the set's A");
  typename Term::Entries multipliers;
  for (Index i = 0; i < a.rows(); ++i) multipliers.push_back(term.add_row(lower(i), upper(i)));
  for_each_entry(a, [&](Index i, Index j, Own value) {
    term.add_product(multipliers[static_cast<std::size_t>(i)], term[j], value);
  });
}

}  // namespace saddle::detail
