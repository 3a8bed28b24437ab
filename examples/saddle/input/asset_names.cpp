#include "input/asset_names.hpp"

#include <cstddef>
#include <string>
#include <unordered_map>

#include "saddle/io/common/text.hpp"
#include "text.hpp"

namespace cli {
namespace {

using Spelling = std::u32string (*)(std::string_view);

std::u32string as_written(std::string_view name) { return {name.begin(), name.end()}; }
std::u32string trimmed(std::string_view name) { return as_written(saddle::detail::trim(name)); }
std::u32string folded(std::string_view name) { return lower_case(saddle::detail::trim(name)); }

/// The places of the names that `spelling` makes alike.
std::unordered_map<std::u32string, std::vector<std::size_t>> group(const Names& names,
                                                                   Spelling spelling) {
  std::unordered_map<std::u32string, std::vector<std::size_t>> groups;
  for (std::size_t i = 0; i < names.size(); ++i) groups[spelling(names[i])].push_back(i);
  return groups;
}

}  // namespace

bool are_alike(std::string_view name, std::string_view other) {
  return folded(name) == folded(other);
}

std::vector<Eigen::Index> find_assets(const Names& assets, const Names& names,
                                      const Source& source) {
  std::vector<Eigen::Index> places(assets.size(), no_place);
  std::vector<bool> is_taken(names.size());
  for (const Spelling spelling : {&as_written, &trimmed, &folded}) {
    auto asset_groups = group(assets, spelling);
    auto name_groups = group(names, spelling);
    for (std::size_t i = 0; i < assets.size(); ++i) {
      if (places[i] != no_place) continue;
      const std::u32string key = spelling(assets[i]);
      const std::vector<std::size_t>& alike = name_groups[key];
      for (const std::size_t place : alike) {
        if (is_taken[place]) continue;
        if (spelling != &as_written && (alike.size() > 1 || asset_groups[key].size() > 1)) {
          source.refuse("the name " + in_quotes(names[place]) + " for the asset " +
                        in_quotes(assets[i]) +
                        " is ambiguous, as another differs only in case or spaces; spell them "
                        "exactly alike");
        }
        is_taken[place] = true;
        places[i] = static_cast<Eigen::Index>(place);
        break;
      }
    }
  }
  return places;
}

}  // namespace cli
