// The rows of an MPS file: their types, right-hand sides and ranges.
#pragma once

#include <cmath>
#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "saddle/io/common/name_index.hpp"
#include "saddle/io/common/sparse_entries.hpp"
#include "saddle/io/common/text.hpp"
#include "saddle/io/mps/fields.hpp"
#include "saddle/io/read_error.hpp"

namespace saddle::detail {

struct MpsRow {
  std::string_view name;
  char type = 'n';  ///< 'n', 'l', 'g' or 'e'
  int index = -1;   ///< among the rows that are not of type N
  bool is_objective = false;
  std::optional<double> rhs = std::nullopt;
  std::optional<double> range = std::nullopt;

  /// Lower and upper. A range stretches a row of type E in the direction of its sign.
  [[nodiscard]] std::pair<double, double> bounds() const {
    const double side = rhs.value_or(0);
    const double width = std::abs(range.value_or(type == 'e' ? 0 : mps_infinity));
    const bool downwards = type == 'l' || (type == 'e' && range.value_or(0) < 0);
    if (downwards) return {std::isinf(width) ? -width : side - width, side};
    return {side, std::isinf(width) ? width : side + width};
  }
};

class MpsRows {
 public:
  /// The objective is the N row named `objective_name` or, if that is empty, the first.
  void add(std::string_view type, std::string_view name, std::string_view objective_name,
           std::size_t line) {
    if (!is_one_of(type, {"n", "l", "g", "e"})) {
      throw ReadError(line, "the row type " + excerpt(type) + " is not N, L, G or E");
    }
    check_room(rows_.size(), "rows", line);
    if (!names_.insert(name).second) throw ReadError(line, "duplicate row " + excerpt(name));
    MpsRow row{.name = name, .type = to_lower(type[0])};
    if (row.type != 'n') {
      row.index = constraints_++;
    } else if (!objective_ && (objective_name.empty() || name == objective_name)) {
      row.is_objective = true;
      objective_ = rows_.size();
    }
    rows_.push_back(row);
  }

  [[nodiscard]] bool has(std::string_view name) const { return names_.find(name).has_value(); }

  MpsRow& named(std::string_view name, std::size_t line) {
    if (const auto index = names_.find(name)) return rows_[*index];
    throw ReadError(line, "unknown row " + excerpt(name) + ": it is not listed under ROWS");
  }

  [[nodiscard]] const std::vector<MpsRow>& all() const { return rows_; }
  [[nodiscard]] int constraints() const { return constraints_; }
  [[nodiscard]] const MpsRow* objective() const {
    return objective_ ? &rows_[*objective_] : nullptr;
  }

 private:
  NameIndex names_;
  std::vector<MpsRow> rows_;
  std::optional<std::size_t> objective_;
  int constraints_ = 0;
};

/// Sets the right-hand side or the range of `row`.
inline void set_mps_side(MpsRow& row, MpsSection section, double value, std::size_t line) {
  const bool is_rhs = section == MpsSection::rhs;
  std::optional<double>& target = is_rhs ? row.rhs : row.range;
  if (target) {
    throw ReadError(line, std::string("duplicate ") + (is_rhs ? "right-hand side" : "range") +
                              " for row " + excerpt(row.name));
  }
  target = value;
  if (row.is_objective && is_rhs && std::isinf(value)) {
    throw ReadError(line, "the constant of the objective is infinite (1e20 or more in magnitude)");
  }
  const auto [lower, upper] = row.bounds();
  if (row.type != 'n' && (lower == mps_infinity || upper == -mps_infinity)) {
    throw ReadError(line, "no finite value satisfies row " + excerpt(row.name) +
                              ", whose right-hand side is infinite (1e20 or more in magnitude)");
  }
}

}  // namespace saddle::detail
