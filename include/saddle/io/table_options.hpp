// The settings and size limits of the table reader.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>

namespace saddle {

/// The order of day, month and year in a date such as 01/02/03.
enum class DateOrder { dmy, mdy, ymd };

/// Settings of `read_table`. Whatever is left unset is told from the text.
struct TableOptions {
  /// Leave out the rows that have a missing cell, instead of refusing them.
  bool drop_incomplete = false;
  /// Put the oldest row first, if the rows are named by dates.
  bool sort_by_date = false;
  /// The character between cells. A space stands for any run of spaces and tabs.
  std::optional<char> separator = std::nullopt;
  /// '.' or ','.
  std::optional<char> decimal_mark = std::nullopt;
  /// Whether a row of column names precedes the numbers.
  std::optional<bool> header = std::nullopt;
  /// Whether the first column names the rows.
  std::optional<bool> row_names = std::nullopt;
  /// Matters only with `sort_by_date`.
  std::optional<DateOrder> date_order = std::nullopt;
};

namespace detail {

/// What a table is for. One of `limits` has NaN for a missing cell, may hold infinities, and has no
/// row of totals.
enum class TableUse : std::uint8_t { any, market_history, payoffs, limits };

inline constexpr std::size_t max_table_columns = 10'000'000;
inline constexpr std::size_t max_table_cells = 1'000'000'000;

}  // namespace detail
}  // namespace saddle
