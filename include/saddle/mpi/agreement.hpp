// Checks that the ranks were given the same data, where they must be.
#pragma once

#include <string>
#include <string_view>

#include "saddle/core/errors.hpp"
#include "saddle/core/flat.hpp"
#include "saddle/linalg/storage/entries.hpp"

namespace saddle::detail {

/// NaN is left to the checks that can name it.
template <class Number>
void require_same(Team team, std::string_view name, Number own) {
  const Number least = team.min(own);
  const Number most = team.max(own);
  if (!(least < most)) return;
  reject(name, to_text(least) + " on one rank and " + to_text(most) + " on another",
         "the same on all");
}

template <class Scalar>
void require_same_entries(Team team, std::string_view name, const Flat<Scalar>& own) {
  require_same(team, "the size of " + std::string{name}, own.size());
  Flat<Scalar> most = own;
  team.max_each(most.data(), most.size());
  for (Index i = 0; i < own.size(); ++i) {
    if (!(own(i) < most(i))) continue;
    reject(entry_name(name, i),
           to_text(own(i)) + " here and " + to_text(most(i)) + " on another rank",
           "the same on all");
  }
}

/// The methods choose their steps by how a matrix is stored.
template <class Scalar>
void require_same_storage(Team team, const Operator<Scalar>& own) {
  const auto kind = static_cast<int>(storage_of(own).kind);
  if (team.min(kind) == team.max(kind)) return;
  reject("the matrix", "stored in different ways",
         "dense on all ranks, sparse on all, or matrix-free on all");
}

/// This rank's rows as part of the whole matrix.
template <class Scalar>
Operator<Scalar> spread_rows(const Operator<Scalar>& own, Team team) {
  require_same(team, "the number of columns", own.cols());
  require_same_storage(team, own);
  return with_teams(own, team);
}

}  // namespace saddle::detail
