// The entries of P in an objective x'Px / 2 + c'x, as the quadratic sections of MPS list them.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <string>
#include <tuple>
#include <utility>
#include <vector>

#include "saddle/io/common/name_index.hpp"
#include "saddle/io/common/quadratic_terms.hpp"
#include "saddle/io/common/text.hpp"
#include "saddle/io/mps/columns.hpp"
#include "saddle/io/mps/fields.hpp"
#include "saddle/io/read_error.hpp"

namespace saddle::detail {

/// QUADOBJ lists one triangle of P, and QMATRIX all of it. Writers differ over QSECTION, so there
/// the entries decide.
class MpsQuadratic {
 public:
  [[nodiscard]] bool is_open() const { return section_ != MpsSection::none; }
  void open(MpsSection section) { section_ = section; }

  void add(std::size_t row, std::size_t column, double value, std::size_t line) {
    if (std::isinf(value)) {
      throw ReadError(line, "this quadratic entry is infinite (1e20 or more in magnitude)");
    }
    if (value != 0)
      entries_.push_back({static_cast<int>(row), static_cast<int>(column), value, line});
  }

  /// Refuses a duplicate, and entries that are neither one triangle nor the whole matrix.
  std::vector<ColumnProduct> terms(const NameIndex& names) {
    std::ranges::sort(entries_, {}, [](const MpsEntry& entry) {
      return std::tuple{place_of(entry), entry.row, entry.line};
    });
    const bool is_whole = section_ == MpsSection::quadratic_matrix ||
                          (section_ == MpsSection::quadratic_section &&
                           std::ranges::adjacent_find(entries_, are_mirrored) != entries_.end());
    std::vector<ColumnProduct> terms;
    terms.reserve(entries_.size());
    for (std::size_t k = 0; k < entries_.size(); ++k) {
      const MpsEntry& entry = entries_[k];
      const MpsEntry& before = entries_[k == 0 ? k : k - 1];
      const MpsEntry& after = entries_[std::min(k + 1, entries_.size() - 1)];
      if (k > 0 && place_of(before) == place_of(entry)) {
        if (before.row == entry.row) refuse(entry, names, "is a duplicate");
        if (!is_whole) {
          refuse(entry.line > before.line ? entry : before, names,
                 "is given in both triangles; list one, or name the section QMATRIX");
        }
      }
      const bool is_diagonal = entry.row == entry.column;
      if (is_whole && !is_diagonal && !are_mirrored(before, entry) && !are_mirrored(entry, after)) {
        refuse(entry, names, "lacks its mirror image; list both triangles, or one under QUADOBJ");
      }
      terms.push_back(
          {entry.row, entry.column, is_whole || is_diagonal ? entry.value / 2 : entry.value});
    }
    return terms;
  }

 private:
  static std::pair<int, int> place_of(const MpsEntry& entry) {
    return std::minmax(entry.row, entry.column);
  }

  static bool are_mirrored(const MpsEntry& a, const MpsEntry& b) {
    return a.row != b.row && place_of(a) == place_of(b);
  }

  [[noreturn]] static void refuse(const MpsEntry& entry, const NameIndex& names,
                                  const char* fault) {
    const auto name = [&](int index) { return excerpt(names[static_cast<std::size_t>(index)]); };
    throw ReadError(entry.line, "the quadratic entry of " + name(entry.row) + " and " +
                                    name(entry.column) + ' ' + fault);
  }

  MpsSection section_ = MpsSection::none;
  std::vector<MpsEntry> entries_;
};

}  // namespace saddle::detail
