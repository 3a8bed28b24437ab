// Finds, in the first records of a table, its width, its header and its first row of data.
#pragma once

#include <algorithm>
#include <cstddef>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "saddle/io/table/labels.hpp"
#include "saddle/io/table/records.hpp"
#include "saddle/io/table_options.hpp"

namespace saddle::detail {

/// Where a table lies in its text.
struct Outline {
  std::optional<Record> header;
  std::vector<Record> rows;      ///< the first rows that hold numbers; never empty
  std::size_t first_line = 0;    ///< of the data
  std::size_t first_column = 0;  ///< the columns before it are empty
  std::size_t end_column = 0;    ///< and so are this one and those after it

  [[nodiscard]] std::vector<std::string_view> column(std::size_t index) const {
    std::vector<std::string_view> cells;
    cells.reserve(rows.size());
    for (const Record& row : rows) cells.push_back(row.cell(index));
    return cells;
  }
};

class OutlineFinder {
 public:
  OutlineFinder(const RecordReader& reader, const TableOptions& options, Remarks& remarks)
      : sample_(sample_records(reader, 8)), options_(options), remarks_(remarks) {}

  Outline find() && {
    find_first_column();
    for (const Record& record : sample_) shapes_.emplace_back(record, outline_.first_column);
    std::size_t start = skip_captions(find_numbers());
    const std::optional<std::size_t> header = find_text_header(start);
    while (start > (header ? *header + 1 : 0) && is_faulty_row(start - 1, header.has_value()))
      --start;
    if (header) {
      outline_.header = sample_[*header];
    } else if (first_row_is_header(start)) {
      outline_.header = sample_[start++];
    }
    if (start == sample_.size()) throw ReadError("there are no rows below the header");
    outline_.first_line = sample_[start].line;
    for (std::size_t i = start; i < sample_.size(); ++i) {
      if (shapes_[i].numbers() > 0) outline_.rows.push_back(std::move(sample_[i]));
    }
    if (outline_.rows.empty()) throw ReadError("there are no numbers below the header");
    return std::move(outline_);
  }

 private:
  /// In characters. Measurements have more digits than the numbers that name columns.
  static constexpr std::size_t longest_round_number = 6;

  static bool is_filled(std::string_view cell) { return !cell.empty(); }

  void find_first_column() {
    std::optional<std::size_t> leftmost;
    for (const Record& record : sample_) {
      const auto first = std::find_if(record.cells.begin(), record.cells.end(), is_filled);
      const auto column = static_cast<std::size_t>(first - record.cells.begin());
      if (column + 1 == record.filled_width() && kind_of(*first) != CellKind::number) continue;
      leftmost = std::min(column, leftmost.value_or(column));
    }
    outline_.first_column = leftmost.value_or(0);
  }

  /// The records that are mostly numbers or, failing those, that have any number.
  [[nodiscard]] std::vector<std::size_t> numeric_records() const {
    std::vector<std::size_t> mostly;
    std::vector<std::size_t> partly;
    for (std::size_t i = 0; i < sample_.size(); ++i) {
      if (shapes_[i].is_data()) mostly.push_back(i);
      if (shapes_[i].numbers() > 0) partly.push_back(i);
    }
    if (sample_.empty()) throw ReadError("there is no table: every line is empty or a comment");
    if (partly.empty()) {
      throw ReadError("there are no rows of numbers in the text that starts " +
                      excerpt(sample_[0].text) +
                      "; if its cells are split wrongly, pass --separator");
    }
    return mostly.empty() ? partly : mostly;
  }

  /// Measures the rows by their commonest width and returns the first. A narrower line with one
  /// number, such as "Year:,2024", may still belong to the title.
  std::size_t find_numbers() {
    const std::vector<std::size_t> numeric = numeric_records();
    std::map<std::size_t, std::size_t> votes;
    for (const std::size_t i : numeric) {
      votes[sample_[i].cells.size()] +=
          shapes_[i].first == CellKind::text && shapes_[i].numbers() == 1 ? 1U : 2U;
    }
    for (const std::size_t i : numeric) {
      if (votes[sample_[i].cells.size()] > votes[padded_width_])
        padded_width_ = sample_[i].cells.size();
    }
    for (const std::size_t i : numeric) {
      if (sample_[i].cells.size() != padded_width_) continue;
      outline_.end_column = std::max(outline_.end_column, sample_[i].filled_width());
    }
    return *std::find_if(numeric.begin(), numeric.end(), [&](std::size_t i) {
      const RowShape& shape = shapes_[i];
      return shape.first != CellKind::text || shape.rest.numbers > 1 + shape.rest.texts ||
             sample_[i].filled_width() == outline_.end_column;
    });
  }

  /// Lines such as "Year:,2024" are as wide as a table of two columns, but stand above its header.
  [[nodiscard]] std::size_t skip_captions(std::size_t start) const {
    std::size_t next = start;
    while (next < sample_.size() && sample_[next].cells[0].ends_with(':')) ++next;
    const bool header_follows = next > start && next + 1 < sample_.size() &&
                                shapes_[next].numbers() == 0 && shapes_[next].rest.texts > 0 &&
                                shapes_[next + 1].is_data();
    return header_follows ? next + 1 : start;
  }

  /// The number of distinct names in a record that could be the header, else 0.
  [[nodiscard]] std::size_t header_merit(std::size_t i) const {
    const Record& record = sample_[i];
    const std::size_t width = outline_.end_column - outline_.first_column;
    if (record.filled_width() > padded_width_ || record.cells.size() + 1 < outline_.end_column ||
        (shapes_[i].is_data() && options_.header != true)) {
      return 0;
    }
    std::vector<std::string_view> names;
    for (const std::string_view cell : record.cells) {
      const CellKind kind = kind_of(cell);
      if (kind == CellKind::number && !is_digits(cell) && !is_truth_value(cell) &&
          options_.header != true)
        return 0;
      const bool is_unit = width > 1 && (cell.starts_with('(') || cell.starts_with('['));
      if (kind != CellKind::missing && !is_unit && (has_letter(cell) || has_digit(cell))) {
        names.push_back(cell);
      }
    }
    const bool is_padded_title = record.filled_width() == outline_.first_column + 1 && width > 1 &&
                                 record.cells.size() >= outline_.end_column;
    if (is_padded_title || 2 * names.size() < width) return 0;
    std::sort(names.begin(), names.end());
    return static_cast<std::size_t>(std::unique(names.begin(), names.end()) - names.begin());
  }

  /// The best header above the record `start`: not a title, a row of groups or a row of units.
  std::optional<std::size_t> find_text_header(std::size_t start) {
    if (options_.header == false) return std::nullopt;
    std::optional<std::size_t> best;
    std::size_t best_merit = 1;
    for (std::size_t i = 0; i < start; ++i) {
      // Below a full row of names, a record with a number is a mistyped row, not a better header.
      const bool settled = best && shapes_[*best].numbers() == 0 && best_merit > 1 &&
                           outline_.first_column + best_merit + 1 >= outline_.end_column &&
                           sample_[*best].cells.size() == padded_width_;
      if (settled && shapes_[i].numbers() > 0) continue;
      if (const std::size_t merit = header_merit(i); merit >= best_merit) {
        best = i;
        best_merit = merit;
      }
    }
    if (!best) return best;
    // A lone cell above two columns is as likely a title, and the next row may yet be the header.
    const Record& header = sample_[*best];
    if (header.cells.size() == 1 && outline_.end_column > 1 && sample_[start].cells[0].empty())
      return {};
    const bool lone_figure = outline_.end_column == 1 && has_digit(header.text) &&
                             (has_mark(header.text) || is_digit(header.text[0]));
    if (!options_.header &&
        (shapes_[*best].numbers() > 0 || !has_letter(header.text) || lone_figure)) {
      warn_of_header(header, true);
    }
    return best;
  }

  /// Whether a record just above the numbers is a row with missing, mistyped or extra cells.
  [[nodiscard]] bool is_faulty_row(std::size_t i, bool below_header) const {
    const RowShape& shape = shapes_[i];
    const Record& record = sample_[i];
    if (record.cells.size() != padded_width_) {
      return below_header && shape.numbers() >= std::max<std::size_t>(shapes_[i + 1].numbers(), 1);
    }
    if (shape.numbers() > 0) return true;
    if (shape.rest.texts > 0) return shape.first == CellKind::date;
    if (shape.first == CellKind::text) return record.filled_width() > outline_.first_column + 1;
    return shape.first == CellKind::date || has_letter(record.text);
  }

  bool first_row_is_header(std::size_t start) {
    if (options_.header) return *options_.header;
    if (start + 1 == sample_.size() ||
        shapes_[start + 1].numbers() + shapes_[start + 1].rest.missing == 0) {
      return false;
    }
    const Record& row = sample_[start];
    const CellKind corner = shapes_[start].first;
    const CellKind below = shapes_[start + 1].first;
    const bool blank_corner = row.cell(outline_.first_column).empty();
    const bool named_rows = below == CellKind::text || below == CellKind::date;
    if (named_rows && (blank_corner || row.cells.size() + 1 == sample_[start + 1].cells.size()) &&
        corner != below && shapes_[start + 1].numbers() > 0) {
      return true;
    }
    if (corner == CellKind::text && below == CellKind::date) return true;
    if (has_truth_value_as_name(start)) return true;
    const bool has_more_words = shapes_[start].rest.texts > shapes_[start + 1].rest.texts;
    return judge_numeric_header(start, blank_corner || corner != below || has_more_words) ||
           judge_numbers_beside_a_word(start);
  }

  /// Whether "true" or "false" stands above numbers that are no truth values.
  [[nodiscard]] bool has_truth_value_as_name(std::size_t start) const {
    const Record& row = sample_[start];
    for (std::size_t column = 0; column < row.cells.size(); ++column) {
      const std::string_view below = sample_[start + 1].cell(column);
      if (is_truth_value(row.cells[column]) && !is_truth_value(below) &&
          kind_of(below) == CellKind::number) {
        return true;
      }
    }
    return false;
  }

  [[nodiscard]] std::vector<std::string_view> numbers_in(std::size_t i) const {
    std::vector<std::string_view> numbers;
    for (const std::string_view cell : sample_[i].cells) {
      if (kind_of(cell) == CellKind::number) numbers.push_back(cell);
    }
    return numbers;
  }

  /// Judges a first row such as "ours/theirs,10,20,30" or "name,2010,2020". It is a header if it
  /// differs in kind from the rows below, and is only suspect if it alone is in order.
  bool judge_numbers_beside_a_word(std::size_t start) {
    if (shapes_[start].first != CellKind::text || has_warned_) return false;
    const auto has_corner = [this](std::size_t i) {
      return is_corner_name(sample_[i].cell(outline_.first_column));
    };
    const auto names_year = [](std::string_view cell) {
      return is_year(parse_integer(cell).value_or(0));
    };
    const std::vector<std::string_view> numbers = numbers_in(start);
    bool corner = has_corner(start);
    bool years = std::ranges::all_of(numbers, names_year);
    for (std::size_t i = start + 1; i < sample_.size() && (corner || years); ++i) {
      corner = corner && !has_corner(i);
      years = years && std::ranges::none_of(sample_[i].cells, names_year);
    }
    const bool graded = is_graded(numbers);
    const bool is_header = (years && (graded || numbers.size() == 1)) ||
                           (graded && (corner || shapes_[start + 1].first == CellKind::number));
    const auto is_round = [](std::string_view cell) { return cell.size() <= longest_round_number; };
    const bool is_suspect = graded && numbers.size() > 2 &&
                            std::ranges::all_of(numbers, is_round) &&
                            !is_graded(numbers_in(start + 1));
    if (is_header || corner || is_suspect) warn_of_header(sample_[start], is_header);
    return is_header;
  }

  /// Judges a first row such as "0,1,2" or "name,2023,2024". It is `marked` if its other cells
  /// differ in kind from those below.
  bool judge_numeric_header(std::size_t start, bool marked) {
    const Record& row = sample_[start];
    const std::vector<std::string_view> numbers = numbers_in(start);
    const Sequence sequence = sequence_of(numbers);
    if (sequence != Sequence::counter && sequence != Sequence::calendar) return false;
    if (shapes_[start].first == CellKind::date) return false;
    const std::size_t rows_below = sample_.size() - start - 1;
    const bool stands_out = rows_below >= 3 && has_decimals_in_every_row(start + 1);
    const bool from_zero = numbers[0] == "0";
    if (numbers.size() == 1) {
      if (from_zero && row.cells.size() == 2 && row.cells[0].empty()) return true;
      if (from_zero && stands_out) warn_of_header(row, false);
      return false;
    }
    if (from_zero && row.cell(outline_.first_column).empty()) return true;
    const bool is_header = marked || sequence == Sequence::calendar || (from_zero && stands_out);
    if (is_header || stands_out || (from_zero && (numbers.size() > 2 || rows_below > 1))) {
      warn_of_header(row, is_header);
    }
    return is_header;
  }

  [[nodiscard]] bool has_decimals_in_every_row(std::size_t start) const {
    for (std::size_t i = start; i < sample_.size(); ++i) {
      const auto& cells = sample_[i].cells;
      if (shapes_[i].is_data() && std::none_of(cells.begin(), cells.end(), has_mark)) {
        return false;
      }
    }
    return true;
  }

  void warn_of_header(const Record& record, bool is_header) {
    has_warned_ = true;
    remarks_.warnings.push_back(at_line(record.line) + "read " + excerpt(record.text) +
                                (is_header
                                     ? " as column names; pass --header no if it is data"
                                     : " as data; pass --header yes if it names the columns"));
  }

  std::vector<Record> sample_;
  std::vector<RowShape> shapes_;
  const TableOptions& options_;
  Remarks& remarks_;
  Outline outline_;
  bool has_warned_ = false;
  std::size_t padded_width_ = 0;  ///< of a typical row, with its trailing empty cells
};

}  // namespace saddle::detail
