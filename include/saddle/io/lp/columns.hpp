// The variables of a file in the CPLEX LP format, with their costs, bounds and types.
#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include "saddle/io/common/name_index.hpp"
#include "saddle/io/common/remarks.hpp"
#include "saddle/io/common/sparse_entries.hpp"
#include "saddle/io/lp/names.hpp"
#include "saddle/io/lp/sections.hpp"
#include "saddle/io/mps.hpp"

namespace saddle::detail {

struct LpInterval {
  double lower = -mps_infinity;
  double upper = mps_infinity;

  /// Sets the side, or both, of "it `direction` value".
  void limit(char direction, double value, std::size_t line) {
    if (direction != '<') lower = value;
    if (direction != '>') upper = value;
    if (lower < mps_infinity && upper > -mps_infinity) return;
    throw ReadError(line, "no finite value satisfies this infinite bound");
  }
};

class LpColumns {
 public:
  [[nodiscard]] const NameIndex& names() const { return names_; }

  /// The index of `name`, which may be new. It `stands_as_limit` where a row's number is expected.
  std::size_t mention(std::string_view name, std::size_t line, bool stands_as_limit = false) {
    check_room(columns_.size(), "columns", line);
    const auto [index, is_new] = names_.insert(name);
    if (is_new) {
      columns_.push_back({.first_line = line});
      warn_of_spelling(name, line);
    }
    if (!stands_as_limit) columns_[index].is_only_limit = false;
    return index;
  }

  /// The same after the constraints, where a new name may be a slip of the pen.
  std::size_t declare(std::string_view name, std::size_t line) {
    if (!names_.find(name)) {
      unused_.add(line, [&] { return "the variable " + excerpt(name) + " is in no row"; });
    }
    return mention(name, line);
  }

  void add_cost(std::string_view name, double cost, std::size_t line) {
    columns_[mention(name, line)].cost += cost;
  }

  void limit(std::size_t index, char direction, double value, std::size_t line) {
    Column& column = columns_[index];
    const LpInterval before = column.bounds;
    column.bounds.limit(direction, value, line);
    if ((column.has_lower && std::isfinite(before.lower) && column.bounds.lower != before.lower) ||
        (std::isfinite(before.upper) && column.bounds.upper != before.upper)) {
      replaced_.add(line, [&] { return "replaced an earlier bound on " + excerpt(names_[index]); });
    }
    column.bound_line = line;
    column.has_lower = column.has_lower || direction != '<';
  }

  /// `section` is the list that names the variable.
  void set_type(std::size_t index, LpSection section) {
    Column& column = columns_[index];
    column.binary = column.binary || section == LpSection::binaries;
    (section == LpSection::semicontinuous ? column.semicontinuous : column.integer) = true;
  }

  /// Gives `file` the relaxed columns, and the warnings about them.
  void copy_to(MpsFile& file, LpWriter writer) {
    LinearProgramData<double>& data = file.data;
    const auto count = static_cast<Eigen::Index>(columns_.size());
    data.cost.resize(count), data.column_lower.resize(count), data.column_upper.resize(count);
    std::size_t integers = 0;
    std::size_t semicontinuous = 0;
    for (Eigen::Index j = 0; const Column& column : columns_) {
      const std::string_view name = names_[static_cast<std::size_t>(j)];
      const LpInterval bounds = relaxed_bounds(column, name, writer);
      data.cost(j) = column.cost;
      data.column_lower(j) = bounds.lower;
      data.column_upper(j++) = bounds.upper;
      file.column_names.emplace_back(name);
      integers += column.integer ? 1 : 0;
      semicontinuous += column.semicontinuous ? 1 : 0;
      if (!column.is_only_limit) continue;
      only_limits_.add(column.first_line, [&] {
        return "read " + excerpt(name) +
               " as a variable, but it stands only where a limit would; if it is a unit or a "
               "constant, write a plain number";
      });
    }
    for (const RepeatedRemark* remark :
         {&arithmetic_, &digit_names_, &only_limits_, &unused_, &replaced_, &no_lower_}) {
      remark->report(file.warnings);
    }
    warn_of_relaxing(integers, 0, semicontinuous, file.warnings);
  }

 private:
  struct Column {
    std::size_t first_line = 0;
    std::size_t bound_line = 0;
    double cost = 0;
    LpInterval bounds{.lower = 0};
    bool has_lower = false;
    bool integer = false;
    bool binary = false;
    bool semicontinuous = false;
    bool is_only_limit = true;
  };

  void warn_of_spelling(std::string_view name, std::size_t line) {
    if (is_digit(name[0]) || name[0] == '.') {
      digit_names_.add(line, [&] {
        return "read " + excerpt(name) +
               " as one name; if it starts with a coefficient, put a space after that";
      });
    } else if (looks_like_arithmetic(name)) {
      arithmetic_.add(line, [&] {
        return "read " + excerpt(name) +
               " as the name of one variable, though it looks like arithmetic or punctuation";
      });
    }
  }

  LpInterval relaxed_bounds(const Column& column, std::string_view name, LpWriter writer) {
    LpInterval bounds = column.bounds;
    if (!column.has_lower && writer == LpWriter::or_tools && std::isfinite(bounds.upper)) {
      bounds.lower = -mps_infinity;
      no_lower_.add(column.bound_line, [&] {
        return "the variable " + excerpt(name) +
               " has only an upper bound, so it has no lower one, as OR-Tools meant; most solvers "
               "take 0";
      });
    } else if (!column.has_lower && bounds.upper < 0 && !column.semicontinuous) {
      no_lower_.add(column.bound_line, [&] {
        return "the variable " + excerpt(name) +
               " has a negative upper bound, but its lower bound is still 0; write -inf <= before "
               "it to remove that";
      });
    }
    if (column.binary) bounds = {std::max(bounds.lower, 0.0), std::min(bounds.upper, 1.0)};
    if (column.semicontinuous) bounds = {std::min(bounds.lower, 0.0), std::max(bounds.upper, 0.0)};
    return bounds;
  }

  NameIndex names_;
  std::vector<Column> columns_;
  RepeatedRemark arithmetic_, digit_names_, only_limits_, unused_, replaced_, no_lower_;
};

}  // namespace saddle::detail
