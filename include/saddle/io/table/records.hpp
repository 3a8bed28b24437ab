// Splits delimited text into records and cells, without copying it.
#pragma once

#include <algorithm>
#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include "saddle/io/common/remarks.hpp"
#include "saddle/io/common/text.hpp"
#include "saddle/io/read_error.hpp"
#include "saddle/io/table/cell.hpp"
#include "saddle/io/table_options.hpp"

namespace saddle::detail {

/// One line of a table, or several if a quoted cell holds line ends.
struct Record {
  std::size_t line = 0;
  std::string_view text;
  /// Trimmed and without their outer quotes. A comment has none.
  std::vector<std::string_view> cells;

  [[nodiscard]] bool is_comment() const { return cells.empty(); }

  /// The cell in `column`, empty if the record ends before it.
  [[nodiscard]] std::string_view cell(std::size_t column) const {
    return column < cells.size() ? cells[column] : std::string_view{};
  }

  /// The number of cells, not counting empty ones at the end.
  [[nodiscard]] std::size_t filled_width() const {
    std::size_t width = cells.size();
    while (width > 0 && cells[width - 1].empty()) --width;
    return width;
  }
};

/// The text of a cell as a name: a doubled quote stands for one.
inline std::string to_name(std::string_view cell) {
  std::string name;
  for (std::size_t i = 0; i < cell.size(); ++i) {
    name += cell[i];
    if (cell.substr(i, 2) == "\"\"") ++i;
  }
  return name;
}

/// Reads records one by one. Lines end in LF, CR LF or CR. A copy continues from the same place.
class RecordReader {
 public:
  RecordReader(std::string_view text, char separator, std::size_t first_line = 1)
      : rest_(text), separator_(separator), line_(first_line) {}

  /// Fills `record` with the next record that is not empty, or returns false at the end.
  bool next(Record& record) {
    while (!rest_.empty()) {
      const std::string_view start = rest_;
      record.line = line_;
      record.cells.clear();
      if (at_comment()) {
        consume_while(rest_, [](char c) { return !is_line_end(c); });
      } else {
        split(record);
      }
      record.text = start.substr(0, start.size() - rest_.size());
      consume_line_end();
      if (record.is_comment() || record.filled_width() > 0) return true;
      ++empty_rows_;
    }
    return false;
  }

  /// If the next line is just `count` short decimals, appends them to `values` and moves past it.
  /// Large files are mostly such lines, and one pass over them is twice as fast as two.
  bool next_plain_row(std::size_t count, char decimal_mark, std::vector<double>& values) {
    const std::size_t size = values.size();
    std::string_view ahead = rest_;
    for (double value = 0; consume_short_decimal(ahead, decimal_mark, value);
         ahead.remove_prefix(1)) {
      values.push_back(value);
      if (values.size() == size + count && (ahead.empty() || is_line_end(ahead[0]))) {
        rest_ = ahead;
        consume_line_end();
        return true;
      }
      if (!ahead.starts_with(separator_)) break;
    }
    values.resize(size);
    return false;
  }

  /// Of the next line.
  [[nodiscard]] std::size_t line() const { return line_; }
  [[nodiscard]] std::size_t remaining_bytes() const { return rest_.size(); }
  [[nodiscard]] std::size_t empty_rows() const { return empty_rows_; }

 private:
  [[nodiscard]] bool ends_cell(char c) const {
    return c == separator_ || is_line_end(c) || (separator_ == ' ' && c == '\t');
  }

  /// Comments include the fences around a table pasted from Markdown.
  [[nodiscard]] bool at_comment() const {
    std::string_view ahead = rest_;
    consume_while(ahead, [](char c) { return c == ' '; });
    if (!ahead.starts_with('#')) return ahead.starts_with("//") || ahead.starts_with("```");
    return !is_spreadsheet_error(trim(consume_while(ahead, [&](char c) { return !ends_cell(c); })));
  }

  void consume_line_end() {
    consume_prefix(rest_, "\r");
    consume_prefix(rest_, "\n");
    ++line_;
  }

  /// The quick way for cells that are bare ASCII and end in a separator, as most do.
  void take_plain_cells(Record& record) {
    const char separator = separator_;
    const char* cell = rest_.data();
    const char* const end = cell + rest_.size();
    for (const char* at = cell; at != end; ++at) {
      if (*at == separator) {
        if ((at == cell && separator == ' ') || record.cells.size() == max_table_columns) break;
        // The last cell of a line that ends in spaces is followed by no other.
        if (separator == ' ' && (at + 1 == end || at[1] <= ' ')) break;
        record.cells.emplace_back(cell, static_cast<std::size_t>(at - cell));
        cell = at + 1;
      } else if (static_cast<signed char>(*at) <= '"') {
        break;
      }
    }
    rest_ = {cell, static_cast<std::size_t>(end - cell)};
  }

  void split(Record& record) {
    do {
      take_plain_cells(record);
      if (record.cells.size() == max_table_columns) {
        throw ReadError(line_, "more than the limit of " + counted(max_table_columns, "column"));
      }
      record.cells.push_back(consume_cell());
    } while (consume_separator());
  }

  bool consume_separator() {
    if (separator_ == ' ') consume_while(rest_, is_blank);
    if (rest_.empty() || is_line_end(rest_[0])) return false;
    if (separator_ != ' ') rest_.remove_prefix(1);
    return true;
  }

  std::string_view consume_cell() {
    consume_while(rest_, [&](char c) { return c == ' ' || (c == '\t' && separator_ != c); });
    const std::string_view start = rest_;
    const bool quoted = rest_.starts_with('"');
    const std::string_view inside = quoted ? consume_quoted() : std::string_view{};
    const std::string_view bare = consume_while(rest_, [&](char c) { return !ends_cell(c); });
    if (!quoted)
      return bare.empty() || (is_digit(bare[0]) && is_digit(bare.back())) ? bare : trim(bare);
    return trim(trim(bare).empty() ? inside : start.substr(0, start.size() - rest_.size()));
  }

  std::string_view consume_quoted() {
    std::size_t close = rest_.find('"', 1);
    while (close != std::string_view::npos && rest_.substr(close, 2) == "\"\"") {
      close = rest_.find('"', close + 2);
    }
    if (close == std::string_view::npos) {
      throw ReadError(line_, "the quote before " + excerpt(rest_.substr(1)) + " is never closed");
    }
    const std::string_view inside = rest_.substr(1, close - 1);
    for (std::size_t i = 1; i < close; ++i) {
      if (rest_[i] == '\n' || (rest_[i] == '\r' && rest_[i + 1] != '\n')) ++line_;
    }
    rest_.remove_prefix(close + 1);
    return inside;
  }

  std::string_view rest_;
  char separator_;
  std::size_t line_;
  std::size_t empty_rows_ = 0;
};

/// The form of a table is told from this many bytes at its start, not counting comments.
inline constexpr std::size_t table_sample_bytes = 65'536;

/// The first records: `table_sample_bytes` of them, and at least `min_records` if there are so
/// many.
inline std::vector<Record> sample_records(RecordReader reader, std::size_t min_records) {
  std::vector<Record> sample;
  std::size_t bytes = 0;
  Record record;
  while ((bytes < table_sample_bytes || sample.size() < min_records) && reader.next(record)) {
    if (record.is_comment()) continue;
    bytes += record.text.size() + 1;
    sample.push_back(record);
  }
  return sample;
}

/// The kinds of cell in a record. The first cell stands apart because it may name the row.
struct RowShape {
  CellKind first = CellKind::missing;
  CellCounts rest;

  explicit RowShape(const Record& record, std::size_t first_column = 0)
      : first(kind_of(record.cell(first_column))) {
    for (std::size_t column = first_column + 1; column < record.cells.size(); ++column) {
      rest.add(kind_of(record.cells[column]));
    }
  }

  [[nodiscard]] std::size_t numbers() const {
    return rest.numbers + (first == CellKind::number ? 1 : 0);
  }

  [[nodiscard]] bool is_data() const { return numbers() > rest.texts; }
};

}  // namespace saddle::detail
