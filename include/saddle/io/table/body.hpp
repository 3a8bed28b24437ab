// Reads the rows of a table whose layout is known, and accounts for every line that is not one.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "saddle/io/table/cell.hpp"
#include "saddle/io/table/decimal.hpp"
#include "saddle/io/table/layout.hpp"
#include "saddle/io/table/records.hpp"

namespace saddle::detail {

struct TableBody {
  std::size_t rows = 0;
  std::vector<double> values;  ///< row by row
  std::vector<std::string_view> labels;
};

/// Lines skipped for one reason. They share one message, however many they are.
class SkippedLines {
 public:
  void add(const Record& record) {
    if (count_++ > 0) return;
    line_ = record.line;
    text_ = record.text;
  }

  [[nodiscard]] bool empty() const { return count_ == 0; }

  void report(const std::string& reason, std::vector<std::string>& messages) const {
    if (empty()) return;
    const std::string more = count_ > 1 ? " and " + counted(count_ - 1, "more line") : "";
    messages.push_back(at_line(line_) + "skipped " + excerpt(text_) + more + ' ' + reason);
  }

 private:
  std::size_t count_ = 0;
  std::size_t line_ = 0;
  std::string_view text_;
};

class BodyReader {
 public:
  BodyReader(const Layout& layout, char decimal_mark, const TableOptions& options, TableUse use)
      : layout_(layout),
        decimal_mark_(decimal_mark),
        drop_incomplete_(options.drop_incomplete),
        keep_gaps_(use == TableUse::limits),
        has_missing_codes_(use == TableUse::market_history) {}

  TableBody read(RecordReader reader, Remarks& remarks) && {
    std::size_t empty_rows = 0;
    for (Record record; reader.next(record);) {
      if (is_header(record)) continue;
      if (record.is_comment()) {
        (looks_like_row(record) ? commented_rows_ : comments_).add(record);
      } else if (record.line < layout_.first_line) {
        (is_plain_title(record) ? titles_ : doubtful_titles_).add(record);
      } else {
        const bool was_empty = body_.rows == 0;
        read_record(record, reader.empty_rows() > empty_rows);
        if (was_empty && body_.rows > 0)
          reserve(reader.remaining_bytes() / (record.text.size() + 1));
        read_plain_rows(reader);
      }
      empty_rows = reader.empty_rows();
    }
    if (body_.rows == 0) {
      throw ReadError("no complete row is left" + (first_gap_.empty() ? "" : "; " + first_gap_));
    }
    report(reader.empty_rows(), remarks);
    return std::move(body_);
  }

 private:
  [[nodiscard]] bool is_header(const Record& record) const {
    return record.line == layout_.header_line ||
           (layout_.first_header_line != 0 && record.line >= layout_.first_header_line &&
            record.line < layout_.first_line);
  }

  [[nodiscard]] bool is_gap(std::string_view cell) const {
    return is_missing(cell) ||
           (has_missing_codes_ && is_missing_code(parse_cell(cell, decimal_mark_).value_or(0)));
  }

  /// A guess from the length of the first row saves copying a large table as it grows.
  void reserve(std::size_t more_rows) {
    const std::size_t expected = (more_rows + more_rows / 4 + 1) * layout_.value_columns.size();
    body_.values.reserve(std::min(expected, max_table_cells));
  }

  void read_plain_rows(RecordReader& reader) {
    const std::size_t columns = layout_.end_column;
    if (layout_.value_columns.size() != columns || layout_.separator == decimal_mark_ ||
        has_missing_codes_)
      return;
    while (!footer_error_ && body_.values.size() + columns <= max_table_cells &&
           reader.next_plain_row(columns, decimal_mark_, body_.values)) {
      ++body_.rows;
      previous_line_ = reader.line() - 1;
    }
  }

  [[nodiscard]] bool looks_like_row(const Record& comment) const {
    const auto separators = std::count(comment.text.begin(), comment.text.end(), layout_.separator);
    return static_cast<std::size_t>(separators) + 1 >= layout_.end_column &&
           is_digit(trim(comment.text).back()) && layout_.end_column > 1 &&
           (layout_.separator != ' ' || !has_letter(comment.text));
  }

  [[nodiscard]] bool is_plain_title(const Record& record) const {
    if (!has_letter(record.text)) return !has_digit(record.text);
    if (layout_.header_line != 0) return record.line < layout_.header_line;
    return record.filled_width() <= layout_.first_column + 1;
  }

  void read_record(const Record& record, bool follows_empty_line) {
    const bool summary = is_summary(record);
    if (!summary && try_append(record)) {
      if (footer_error_) throw *footer_error_;
      if (layout_.end_column == 1 && body_.rows > 1 && follows_empty_line) {
        gaps_.add(record.line,
                  [] { return "skipped the empty line above, which may be a missing value"; });
      }
    } else if (summary || is_footer(record)) {
      if (!footer_error_) footer_error_ = interruption(record);
      const bool plain = !has_digit(record.text) && record.cells.size() < layout_.end_column;
      (plain ? footers_ : doubtful_footers_).add(record);
    } else {
      if (footer_error_) throw *footer_error_;
      refuse_or_drop(record);
    }
    previous_line_ = record.line;
  }

  [[nodiscard]] bool has_stray_cells(const Record& record) const {
    return record.filled_width() > layout_.end_column ||
           std::any_of(layout_.empty_columns.begin(), layout_.empty_columns.end(),
                       [&](std::size_t column) { return !is_missing(record.cell(column)); });
  }

  /// Appends the record if it is a complete row of finite numbers.
  bool try_append(const Record& record) {
    if (record.cells.size() < layout_.end_column || has_stray_cells(record)) return false;
    const std::size_t size = body_.values.size();
    if (size + layout_.value_columns.size() > max_table_cells) {
      throw ReadError(record.line, "more than the limit of " + counted(max_table_cells, "number"));
    }
    for (const std::size_t column : layout_.value_columns) {
      if (double plain = 0; parse_short_decimal(record.cells[column], decimal_mark_, plain) &&
                            !is_missing_code(plain)) {
        body_.values.push_back(plain);
        continue;
      }
      auto value = parse_cell(record.cells[column], decimal_mark_);
      if ((!value || is_missing_code(*value)) && is_gap(record.cells[column])) {
        value = keep_gaps_ ? std::optional{std::nan("")} : std::nullopt;
      }
      if (!value || !(keep_gaps_ || std::isfinite(*value))) {
        body_.values.resize(size);
        return false;
      }
      body_.values.push_back(*value);
    }
    if (layout_.labels != Labels::none) body_.labels.push_back(record.cells[layout_.label_column]);
    ++body_.rows;
    return true;
  }

  /// Among rows named by words, "Mean" or "Max" may be just another name.
  [[nodiscard]] bool is_summary(const Record& record) const {
    const std::string_view first = record.cell(layout_.first_column);
    if (keep_gaps_ || body_.rows == 0 || first.empty() || !is_letter(first[0])) return false;
    return is_total_name(first) || (layout_.labels != Labels::text && is_statistic_name(first));
  }

  /// Whether a record that is not a complete row is prose, rather than a faulty row.
  [[nodiscard]] bool is_footer(const Record& record) const {
    if (previous_line_ == 0) return false;
    if (!has_letter(record.text) && !has_digit(record.text)) {
      return record.text.find("---") != std::string_view::npos ||
             record.text.find("===") != std::string_view::npos;
    }
    const bool outdented = !record.cells[0].empty();
    const RowShape shape(record, outdented ? 0 : layout_.first_column);
    const std::string_view first = record.cell(outdented ? 0 : layout_.first_column);
    if (shape.first != CellKind::text || is_digit(first[0]) || !has_letter(first)) return false;
    if (record.filled_width() == layout_.end_column && shape.numbers() > 0) return false;
    if (layout_.labels != Labels::text || shape.rest.texts > shape.rest.numbers) return true;
    const bool prose = first.find(':') != std::string_view::npos ||
                       std::count(first.begin(), first.end(), ' ') >= 3;
    return prose || (shape.numbers() == 0 && record.line > previous_line_ + 1);
  }

  static ReadError interruption(const Record& record) {
    return {record.line, excerpt(record.text) +
                             " is not a row of data, yet more rows follow; remove the line, or "
                             "keep each table in a file of its own"};
  }

  [[nodiscard]] std::string width_fault(std::size_t cells) const {
    return "the row has " + counted(cells, "cell") + " but the table has " +
           counted(layout_.end_column, "column");
  }

  void refuse_or_drop(const Record& record) {
    if (record.filled_width() > layout_.end_column) {
      throw ReadError(record.line, width_fault(record.filled_width()) +
                                       "; quote any cell that holds the separator, or pass "
                                       "--separator");
    }
    for (const std::size_t column : layout_.empty_columns) {
      if (is_missing(record.cell(column))) continue;
      throw ReadError(record.line, layout_.describe(column) +
                                       " is empty in the first rows but holds " +
                                       excerpt(record.cell(column)) + " here; give it a name");
    }
    std::optional<std::size_t> gap;
    for (const std::size_t column : layout_.value_columns) {
      if (!is_gap(record.cell(column))) {
        check_number(record, column);
      } else if (!gap) {
        gap = column;
      }
    }
    if (!drop_incomplete_) {
      throw ReadError(record.line, describe_gap(record, gap) +
                                       "; pass --drop-incomplete to leave out such rows");
    }
    if (dropped_++ == 0) first_gap_ = "on " + at_line(record.line) + describe_gap(record, gap);
  }

  [[nodiscard]] std::string describe_gap(const Record& record,
                                         std::optional<std::size_t> gap) const {
    if (!gap) return width_fault(record.cells.size());
    const std::string_view cell = record.cell(*gap);
    const std::string fault = layout_.describe(*gap) + " has no value";
    if (*gap >= record.cells.size()) return width_fault(record.cells.size()) + ", so " + fault;
    return cell.empty() ? fault : fault + " (" + excerpt(cell) + ")";
  }

  void check_number(const Record& record, std::size_t column) const {
    const std::string_view cell = record.cell(column);
    const auto value = parse_cell(cell, decimal_mark_);
    if (value && std::isfinite(*value)) return;
    std::string message =
        layout_.describe(column) + " holds " + excerpt(cell) + ", which is not a ";
    if (value) {
      message += "finite number";
    } else if (kind_of(cell) == CellKind::number) {
      message += "number with a decimal " + decimal_name(decimal_mark_) +
                 "; use one mark throughout, and name it with --decimal point or --decimal comma";
    } else if (layout_.header_line == 0 && record.line == layout_.first_line) {
      message += "number; pass --header yes if this line names the columns";
    } else if (column == layout_.first_column) {
      message += "number; pass --row-names yes if this column names the rows";
    } else {
      message += "number";
    }
    throw ReadError(record.line, message);
  }

  void report(std::size_t empty_rows, Remarks& remarks) const {
    titles_.report("above the table", remarks.notes);
    doubtful_titles_.report("above the table", remarks.warnings);
    comments_.report("as comment", remarks.notes);
    commented_rows_.report("as comment; quote the first cell if it is data", remarks.warnings);
    footers_.report("below the table", remarks.notes);
    doubtful_footers_.report("below the table", remarks.warnings);
    gaps_.report(remarks.warnings);
    if (empty_rows > 0) remarks.notes.push_back("skipped " + counted(empty_rows, "empty line"));
    if (!layout_.empty_columns.empty()) {
      remarks.notes.push_back("skipped " + counted(layout_.empty_columns.size(), "empty column"));
    }
    if (dropped_ > 0) {
      remarks.warnings.push_back("dropped " + counted(dropped_, "incomplete row") + " of " +
                                 std::to_string(dropped_ + body_.rows) + "; " + first_gap_);
    }
  }

  const Layout& layout_;
  char decimal_mark_;
  bool drop_incomplete_;
  bool keep_gaps_;
  bool has_missing_codes_;
  TableBody body_;
  SkippedLines titles_, doubtful_titles_, comments_, commented_rows_, footers_, doubtful_footers_;
  RepeatedRemark gaps_;                    ///< in a table of one column
  std::optional<ReadError> footer_error_;  ///< thrown if rows follow what seemed to be the footer
  std::size_t previous_line_ = 0;
  std::size_t dropped_ = 0;
  std::string first_gap_;
};

}  // namespace saddle::detail
