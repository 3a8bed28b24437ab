// Matches the assets of one file with those of another.
#pragma once

#include <Eigen/Core>
#include <string_view>
#include <vector>

#include "input/source.hpp"

namespace cli {

inline constexpr Eigen::Index no_place = -1;

/// Whether two names differ at most in letter case and outer spaces.
bool are_alike(std::string_view name, std::string_view other);

/// Where each asset stands among the `names` of `source`, or `no_place`. No place is given twice.
/// The same spelling matches first, then one with other outer spaces, then one in another case.
/// Refuses an inexact match that could be made in more than one way.
std::vector<Eigen::Index> find_assets(const Names& assets, const Names& names,
                                      const Source& source);

}  // namespace cli
