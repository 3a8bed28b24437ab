// Reads a table of numbers from delimited text, as people save it. The rules are in docs/tables.md.
#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "saddle/io/read_error.hpp"
#include "saddle/io/table/body.hpp"
#include "saddle/io/table/closing_prices.hpp"
#include "saddle/io/table/decimal.hpp"
#include "saddle/io/table/layout.hpp"
#include "saddle/io/table/order.hpp"
#include "saddle/io/table/payoff_pairs.hpp"
#include "saddle/io/table/separator.hpp"
#include "saddle/io/table_options.hpp"

namespace saddle {

struct Table {
  /// Finite numbers, in at least one row and one column.
  Eigen::MatrixXd values;
  /// One for each row or column of `values`, or none. They are the file's own text, unescaped,
  /// and may be blank or repeat.
  std::vector<std::string> row_names, column_names;
  /// What was read or skipped, in words.
  std::vector<std::string> notes;
  /// Guesses and losses that the user must see.
  std::vector<std::string> warnings;
};

namespace detail {

inline void check_table_options(const TableOptions& options) {
  if (const char c = options.separator.value_or(',');
      is_letter(c) || is_digit(c) || is_line_end(c) || c == '"' || c == '.' || c == '-') {
    throw std::invalid_argument(
        "separator is " + excerpt({&c, 1}) +
        " but must be a tab, a space or a sign that is no part of a number");
  }
  if (const char c = options.decimal_mark.value_or('.'); c != '.' && c != ',') {
    throw std::invalid_argument("decimal_mark is " + excerpt({&c, 1}) + " but must be '.' or ','");
  }
}

/// A last row that sums the others has no telling name, or it would have been skipped.
inline void warn_of_totals(const TableBody& body, std::size_t columns, Remarks& remarks) {
  if (body.rows < 4 || columns < 2) return;
  bool all_zero = true;
  for (std::size_t column = 0; column < columns; ++column) {
    double sum = 0;
    for (std::size_t row = 0; row + 1 < body.rows; ++row)
      sum += body.values[row * columns + column];
    const double last = body.values[(body.rows - 1) * columns + column];
    if (!(std::abs(sum - last) <= 1e-6 * std::abs(last))) return;
    all_zero = all_zero && last == 0;
  }
  if (all_zero) return;
  remarks.warnings.emplace_back(
      "the last row is the sum of the others; remove it if it is a total");
}

/// Builds the table with the rows in `order`, or as they are if that is empty.
inline Table assemble_table(const TableBody& body, const Layout& layout,
                            const std::vector<std::size_t>& order) {
  const std::size_t columns = layout.value_columns.size();
  const auto source = [&order](std::size_t row) { return order.empty() ? row : order[row]; };
  Table table;
  table.values.resize(static_cast<Eigen::Index>(body.rows), static_cast<Eigen::Index>(columns));
  constexpr std::size_t block = 64;  // rows transposed together, to stay in cache
  for (std::size_t first = 0; first < body.rows; first += block) {
    for (std::size_t column = 0; column < columns; ++column) {
      auto target = table.values.col(static_cast<Eigen::Index>(column));
      for (std::size_t row = first; row < std::min(first + block, body.rows); ++row) {
        target(static_cast<Eigen::Index>(row)) = body.values[source(row) * columns + column];
      }
    }
  }
  table.row_names.reserve(body.labels.size());
  for (std::size_t row = 0; row < body.labels.size(); ++row) {
    table.row_names.push_back(to_name(body.labels[source(row)]));
  }
  if (!layout.header.empty()) {
    for (const std::size_t column : layout.value_columns) {
      table.column_names.push_back(to_name(layout.header[column]));
    }
  }
  return table;
}

inline std::string describe_table(std::size_t rows, const Layout& layout, char decimal_mark) {
  std::string text = "read " + counted(rows, "row") + " and " +
                     counted(layout.value_columns.size(), "column") + " of numbers";
  if (layout.end_column > 1) text += ", separated by " + separator_name(layout.separator);
  if (decimal_mark == ',') text += ", with decimal commas";
  if (layout.header_line != 0)
    text += "; column names from line " + std::to_string(layout.header_line);
  if (layout.labels != Labels::none)
    text += "; row names from " + layout.describe(layout.label_column);
  return text;
}

inline Table read_table_for(TableUse use, std::string_view utf8_text, const TableOptions& options) {
  check_table_options(options);
  std::string_view text = utf8_text;
  consume_prefix(text, byte_order_mark);
  Remarks remarks;

  const auto declared = consume_separator_line(text);
  const auto known = options.separator ? options.separator : declared;
  std::optional<std::string> first_payoffs;
  if (use == TableUse::payoffs && options.decimal_mark != ',') {
    first_payoffs = without_second_payoffs(text, known, remarks);
    if (first_payoffs) text = *first_payoffs;
  }
  const char separator = known ? *known : detect_separator(text, options, remarks);
  const RecordReader reader(text, separator);
  Layout layout = find_layout(reader, separator, options, remarks);
  if (use == TableUse::market_history) keep_closing_prices(reader, layout, remarks);
  const char mark =
      options.decimal_mark ? *options.decimal_mark : detect_decimal_mark(text, layout, remarks);

  const TableBody body = BodyReader(layout, mark, options, use).read(reader, remarks);
  if (use != TableUse::limits) warn_of_totals(body, layout.value_columns.size(), remarks);
  std::vector<std::size_t> order;
  if (options.sort_by_date) {
    order = order_by_date(body.labels, layout.labels, options.date_order, remarks);
  }

  Table table = assemble_table(body, layout, order);
  table.notes = std::move(remarks.notes);
  table.notes.insert(table.notes.begin(), describe_table(body.rows, layout, mark));
  table.warnings = std::move(remarks.warnings);
  return table;
}

}  // namespace detail

/// Reads the one table in `utf8_text`, in time and memory linear in its size.
/// Throws `ReadError` for text that is malformed, or too ambiguous to read with a warning; the
/// message names the flag of the `saddle` program, and so the option, that settles it.
inline Table read_table(std::string_view utf8_text, const TableOptions& options = {}) {
  return detail::read_table_for(detail::TableUse::any, utf8_text, options);
}

/// Reads a table of prices or returns. -99.99 and -999 mark missing cells, and of a download with
/// open, high, low, close and volume only each ticker's close is kept.
inline Table read_market_history(std::string_view utf8_text, const TableOptions& options = {}) {
  return detail::read_table_for(detail::TableUse::market_history, utf8_text, options);
}

/// Reads the table of a game, whose cells may hold both players' payoffs, as in "3,7".
inline Table read_payoff_table(std::string_view utf8_text, const TableOptions& options = {}) {
  return detail::read_table_for(detail::TableUse::payoffs, utf8_text, options);
}

}  // namespace saddle
