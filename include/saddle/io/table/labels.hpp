// Tells whether a row or a column of numbers is data, or names the data: an index, years, dates.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <cstdlib>
#include <functional>
#include <optional>
#include <string_view>
#include <vector>

#include "saddle/io/common/number.hpp"
#include "saddle/io/common/text.hpp"
#include "saddle/io/table/cell.hpp"

namespace saddle::detail {

/// The kinds of sequence that whole numbers form when they serve as names.
enum class Sequence {
  not_whole,
  unordered,
  ordered,   ///< strictly rising or falling, and none of the following
  counter,   ///< 0, 1, 2 or 1, 2, 3
  calendar,  ///< consecutive years, yyyymm or yyyymmdd
  serial,    ///< a spreadsheet's day numbers, at most a quarter apart
};

inline bool is_year(std::int64_t n) { return n >= 1800 && n <= 2100; }
inline bool is_year_month(std::int64_t n) {
  return is_year(n / 100) && n % 100 >= 1 && n % 100 <= 12;
}
inline bool is_year_month_day(std::int64_t n) {
  return is_year_month(n / 100) && n % 100 >= 1 && n % 100 <= 31;
}
inline bool is_serial_day(std::int64_t n) { return n >= 20'000 && n <= 60'000; }

inline Sequence sequence_of(const std::vector<std::string_view>& cells) {
  std::vector<std::int64_t> numbers;
  for (const std::string_view cell : cells) {
    const auto number = parse_integer(cell);
    if (!number || *number < 0) return Sequence::not_whole;
    numbers.push_back(*number);
  }
  if (numbers.empty()) return Sequence::not_whole;
  const auto all = [&](auto test) { return std::all_of(numbers.begin(), numbers.end(), test); };
  if (all(is_year_month) || all(is_year_month_day)) return Sequence::calendar;
  const bool rising = numbers.front() <= numbers.back();
  std::int64_t longest_step = 1;
  for (std::size_t i = 1; i < numbers.size(); ++i) {
    const std::int64_t step = (numbers[i] - numbers[i - 1]) * (rising ? 1 : -1);
    if (step <= 0) return Sequence::unordered;
    longest_step = std::max(longest_step, step);
  }
  if (longest_step == 1 && rising && numbers[0] <= 1) return Sequence::counter;
  if (longest_step == 1 && all(is_year)) return Sequence::calendar;
  return longest_step <= 92 && all(is_serial_day) ? Sequence::serial : Sequence::ordered;
}

/// Whether the cells are two or more numbers that strictly rise or strictly fall.
inline bool is_graded(const std::vector<std::string_view>& numbers) {
  std::vector<double> values;
  values.reserve(numbers.size());
  for (const std::string_view cell : numbers) {
    values.push_back(parse_cell(cell, '.').value_or(parse_cell(cell, ',').value_or(0)));
  }
  return values.size() > 1 &&
         (std::ranges::adjacent_find(values, std::greater_equal{}) == values.end() ||
          std::ranges::adjacent_find(values, std::less_equal{}) == values.end());
}

/// "ours/theirs": the corner of a table, which names both its rows and its columns.
inline bool is_corner_name(std::string_view name) {
  return has_letter(name) &&
         (name.find_first_of("/\\") != name.npos || name.find(" vs") != name.npos);
}

inline bool is_index_name(std::string_view name) {
  return is_one_of(name, {"unnamed: 0", "index", "idx", "id", "#", "no", "no.", "nr", "nr.", "row",
                          "rownames", "row.names", "obs", "name"});
}

/// The last two are Japanese and Chinese.
inline bool is_date_name(std::string_view name) {
  return is_one_of(
      name, {"date", "dates", "datetime", "timestamp", "datum", "fecha", "yyyymm", "yyyymmdd",
             "caldt", "\346\227\245\344\273\230", "\346\227\245\346\234\237"});
}

/// Names that suit a measurement as well as a label.
inline bool is_period_name(std::string_view name) {
  return is_one_of(name, {"year", "quarter", "month", "week", "day", "period", "time"});
}

inline bool is_total_name(std::string_view name) {
  consume_suffix(name, ":");
  return is_one_of(name, {"total", "totals", "grand total", "sum", "summe", "gesamt", "totale"});
}

inline bool is_statistic_name(std::string_view name) {
  consume_suffix(name, ":");
  return is_one_of(name, {"average", "avg", "mean", "median", "std", "stdev", "std dev", "sd",
                          "min", "max", "count"});
}

/// What the column that names the rows holds.
enum class Labels { none, text, dates, index, date_numbers };

struct LabelGuess {
  Labels labels = Labels::none;
  bool doubtful = false;  ///< the other reading is plausible too
};

/// Judges a first column of numbers under the header cell `name`.
inline LabelGuess guess_named_numbers(std::string_view name, Sequence sequence, std::size_t rows) {
  const bool dated = sequence == Sequence::calendar || sequence == Sequence::serial;
  const bool whole = sequence != Sequence::not_whole;
  if (is_date_name(name)) return {Labels::date_numbers};
  if (name.empty()) return {dated ? Labels::date_numbers : Labels::index, !whole};
  if (is_index_name(name) && whole) return {Labels::index, sequence != Sequence::counter};
  if (is_period_name(name) && whole && sequence != Sequence::unordered) {
    return {Labels::date_numbers, true};
  }
  if (rows < 3) return {};
  if (sequence == Sequence::calendar) return {Labels::date_numbers, true};
  return {Labels::none, dated || sequence == Sequence::counter || is_period_name(name)};
}

/// Judges a first column of numbers in a table without a header. A few rows may count up by
/// chance, and so may the rows of a square matrix.
inline LabelGuess guess_unnamed_numbers(Sequence sequence, std::size_t rows, std::size_t columns) {
  if (rows < 3) return {Labels::none, sequence == Sequence::calendar};
  if (sequence == Sequence::calendar || sequence == Sequence::serial) {
    return {Labels::date_numbers, true};
  }
  if (sequence != Sequence::counter) return {};
  return {rows >= 5 && rows != columns ? Labels::index : Labels::none, true};
}

/// Judges the first of `columns` columns from its `cells` and its header cell, if there is one.
inline LabelGuess guess_labels(const std::vector<std::string_view>& cells,
                               std::optional<std::string_view> name, std::size_t columns) {
  CellCounts counts;
  std::vector<std::string_view> numbers;
  for (const std::string_view cell : cells) {
    const CellKind kind = kind_of(cell);
    counts.add(kind);
    if (kind == CellKind::number) numbers.push_back(cell);
  }
  if (counts.dates > counts.numbers && counts.dates >= counts.texts) return {Labels::dates};
  if (counts.dates + counts.texts > counts.numbers) return {Labels::text, counts.numbers > 0};
  if (cells.size() == 2 && is_truth_value(cells[0]) && is_truth_value(cells[1]) &&
      cells[0] != cells[1]) {
    return {Labels::text, name != ""};  // a cross-tabulation
  }
  const Sequence sequence = sequence_of(numbers);
  return name ? guess_named_numbers(*name, sequence, numbers.size())
              : guess_unnamed_numbers(sequence, numbers.size(), columns);
}

}  // namespace saddle::detail
