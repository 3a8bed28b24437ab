// The columns of an MPS file: their costs, entries and bounds.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <tuple>
#include <vector>

#include "saddle/io/common/name_index.hpp"
#include "saddle/io/common/remarks.hpp"
#include "saddle/io/common/sparse_entries.hpp"
#include "saddle/io/common/text.hpp"
#include "saddle/io/mps/fields.hpp"
#include "saddle/io/mps/rows.hpp"
#include "saddle/io/read_error.hpp"

namespace saddle::detail {

enum class MpsBound : std::uint8_t { lo, up, fx, li, ui, sc, si, fr, mi, pl, bv };

inline MpsBound mps_bound_named(std::string_view word, std::size_t line) {
  std::uint8_t type = 0;
  for (const std::string_view name :
       {"lo", "up", "fx", "li", "ui", "sc", "si", "fr", "mi", "pl", "bv"}) {
    if (is_one_of(word, {name})) return MpsBound{type};
    ++type;
  }
  throw ReadError(line, "unknown bound type " + excerpt(word));
}

constexpr bool needs_value(MpsBound type) { return type < MpsBound::sc; }

struct MpsColumn {
  double cost = 0;
  double lower = 0;
  double upper = mps_infinity;
  std::size_t upper_line = 0;     ///< of the upper bound; 0 if none is given
  std::uint16_t bound_types = 0;  ///< a bit for each MpsBound given
  bool has_cost = false;
  bool has_lower = false;
  bool integer = false;
  bool semicontinuous = false;
};

struct MpsEntry {
  int row;
  int column;
  double value;
  std::size_t line;
};

/// `binaries` counts the integer columns that are binary only for want of bounds.
inline void warn_of_relaxing(std::size_t integers, std::size_t binaries, std::size_t semicontinuous,
                             std::vector<std::string>& warnings) {
  if (integers > 0) {
    warnings.push_back("relaxed " + counted(integers, "integer column") +
                       ", so the answer may be fractional");
  }
  if (binaries > 0) {
    warnings.back() += "; took [0, 1] for the " + std::to_string(binaries) +
                       " without bounds, as most solvers do. A bound of type PL lifts that";
  }
  if (semicontinuous > 0) {
    warnings.push_back("relaxed " + counted(semicontinuous, "semi-continuous column") +
                       ", so the answer may lie between 0 and a bound");
  }
}

class MpsColumns {
 public:
  void reserve_entries(std::size_t count) { entries_.reserve(count); }

  /// Makes `name` the column that gets the next entries.
  void select(std::string_view name, bool integer, std::size_t line) {
    if (!columns_.empty() && names_[current_] == name) return;
    check_room(columns_.size(), "columns", line);
    const auto [index, is_new] = names_.insert(name);
    if (is_new) columns_.push_back({.integer = integer});
    current_ = index;
    scattered_ = scattered_ || !is_new;
  }

  void add_entry(const MpsRow& row, double value, std::size_t line) {
    if (row.index < 0 && !row.is_objective) return;
    if (std::isinf(value)) {
      throw ReadError(
          line, "the " + describe(current_, row.name) + " is infinite (1e20 or more in magnitude)");
    }
    if (row.is_objective) {
      MpsColumn& column = columns_[current_];
      if (column.has_cost) throw ReadError(line, "duplicate " + describe(current_, row.name));
      column.cost = value;
      column.has_cost = true;
    } else {
      check_room(entries_.size(), "entries", line);
      entries_.push_back({row.index, static_cast<int>(current_), value, line});
    }
  }

  /// Sorts the entries by column and row, and refuses any duplicate.
  void sort_entries(const MpsRows& rows) {
    const auto before = [](const MpsEntry& a, const MpsEntry& b) {
      return std::tie(a.column, a.row, a.line) < std::tie(b.column, b.row, b.line);
    };
    for (auto first = entries_.begin(); first != entries_.end();) {
      const auto last = std::find_if(first, entries_.end(), [&](const MpsEntry& entry) {
        return !scattered_ && entry.column != first->column;
      });
      std::sort(first, last, before);
      first = last;
    }
    const auto twin = std::adjacent_find(entries_.begin(), entries_.end(), [](auto& a, auto& b) {
      return a.column == b.column && a.row == b.row;
    });
    if (twin == entries_.end()) return;
    const auto row = std::find_if(rows.all().begin(), rows.all().end(),
                                  [&](const MpsRow& one) { return one.index == twin->row; });
    throw ReadError(twin[1].line, "duplicate " +
                                      describe(static_cast<std::size_t>(twin->column), row->name) +
                                      "; the first is on line " + std::to_string(twin->line));
  }

  /// The index of a column that a later section names. A writer may have left out an empty one.
  std::size_t mention(std::string_view name, std::size_t line) {
    check_room(columns_.size(), "columns", line);
    const auto [index, is_new] = names_.insert(name);
    if (is_new) {
      columns_.emplace_back();
      unlisted_.add(line,
                    [&] { return "column " + excerpt(name) + " is not listed under COLUMNS"; });
    }
    return index;
  }

  void set_bound(MpsBound type, std::string_view name, double value, std::size_t line) {
    MpsColumn& column = columns_[mention(name, line)];
    const auto bit = static_cast<std::uint16_t>(1U << static_cast<unsigned>(type));
    if ((column.bound_types & bit) != 0) {
      throw ReadError(line, "duplicate bound of this type for column " + excerpt(name));
    }
    column.bound_types |= bit;
    const MpsColumn before = column;
    apply_bound(column, type, value, line);
    if (column.lower == mps_infinity || column.upper == -mps_infinity) {
      throw ReadError(line, "no finite value satisfies this bound on column " + excerpt(name) +
                                ", which is infinite (1e20 or more in magnitude)");
    }
    if ((before.has_lower && std::isfinite(before.lower) && column.lower != before.lower) ||
        (std::isfinite(before.upper) && column.upper != before.upper)) {
      replaced_.add(line, [&] { return "replaced an earlier bound on column " + excerpt(name); });
    }
  }

  /// Applies the rules that depend on all the bounds of a column.
  void settle_bounds(std::vector<std::string>& warnings) {
    RepeatedRemark negative;
    std::size_t integers = 0;
    std::size_t binaries = 0;
    std::size_t semicontinuous = 0;
    for (std::size_t j = 0; j < columns_.size(); ++j) {
      MpsColumn& column = columns_[j];
      if (column.upper < 0 && !column.has_lower) {
        column.lower = -mps_infinity;
        negative.add(column.upper_line, [&] {
          return "column " + excerpt(names_[j]) +
                 " has a negative upper bound and no lower bound, so the lower bound is minus "
                 "infinity, not 0";
        });
      }
      if (column.semicontinuous) {
        column.lower = std::min(column.lower, 0.0);
        column.upper = std::max(column.upper, 0.0);
        ++semicontinuous;
      }
      if (column.integer) ++integers;
      if (column.integer && column.bound_types == 0) {
        column.upper = 1;
        ++binaries;
      }
    }
    replaced_.report(warnings);
    negative.report(warnings);
    unlisted_.report(warnings);
    warn_of_relaxing(integers, binaries, semicontinuous, warnings);
  }

  [[nodiscard]] const NameIndex& names() const { return names_; }
  [[nodiscard]] const std::vector<MpsColumn>& all() const { return columns_; }
  [[nodiscard]] const std::vector<MpsEntry>& entries() const { return entries_; }

 private:
  static void apply_bound(MpsColumn& column, MpsBound type, double value, std::size_t line) {
    using enum MpsBound;
    std::optional<double> lower;
    std::optional<double> upper;
    if (type == lo || type == li || type == fx) lower = value;
    if (type == up || type == ui || type == fx) upper = value;
    if (type == mi || type == fr) lower = -mps_infinity;
    if (type == pl || type == fr) upper = mps_infinity;
    if (type == bv) std::tie(lower, upper) = std::pair(0.0, 1.0);
    if (type == sc || type == si) {
      upper = value == 0 ? mps_infinity : value;
      column.semicontinuous = true;
    }
    column.integer = column.integer || type == li || type == ui || type == si || type == bv;
    column.lower = lower.value_or(column.lower);
    column.upper = upper.value_or(column.upper);
    if (lower) column.has_lower = true;
    if (upper) column.upper_line = line;
  }

  [[nodiscard]] std::string describe(std::size_t column, std::string_view row) const {
    return "entry of column " + excerpt(names_[column]) + " in row " + excerpt(row);
  }

  NameIndex names_;
  std::vector<MpsColumn> columns_;
  std::vector<MpsEntry> entries_;
  std::size_t current_ = 0;
  bool scattered_ = false;  ///< whether the lines of some column are apart
  RepeatedRemark replaced_, unlisted_;
};

}  // namespace saddle::detail
