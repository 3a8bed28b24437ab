// Gives each column of a table its role: numbers, row names or nothing.
#pragma once

#include <algorithm>
#include <cstddef>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "saddle/io/table/labels.hpp"
#include "saddle/io/table/outline.hpp"
#include "saddle/io/table/records.hpp"
#include "saddle/io/table_options.hpp"

namespace saddle::detail {

struct Layout {
  char separator = ',';
  std::size_t header_line = 0;        ///< 0 without a header
  std::size_t first_header_line = 0;  ///< if several rows together name the columns
  std::size_t first_line = 0;         ///< of the data
  std::size_t first_column = 0;
  std::size_t end_column = 0;
  std::vector<std::string_view> header;  ///< one cell a column, or none
  std::vector<std::size_t> value_columns;
  std::vector<std::size_t> empty_columns;
  Labels labels = Labels::none;
  std::size_t label_column = 0;

  /// For messages: `column "height"`, or `column 2` if it has no name.
  [[nodiscard]] std::string describe(std::size_t column) const {
    const bool named = column < header.size() && !header[column].empty();
    return "column " + (named ? excerpt(to_name(header[column])) : std::to_string(column + 1));
  }
};

/// NumPy writes the header as a comment. Returns the one just above the data, if it fits.
inline std::optional<Record> find_comment_header(RecordReader reader, char separator,
                                                 const Outline& outline) {
  Record record;
  Record above;
  while (reader.next(record) && record.line < outline.first_line) std::swap(above, record);
  std::string_view text = trim(above.text);
  if (!consume_prefix(text, "#") || std::count(text.begin(), text.end(), '"') > 0) return {};
  if (!RecordReader(text, separator, above.line).next(record)) return {};
  const bool fits = record.filled_width() == outline.end_column && RowShape(record).numbers() == 0;
  return fits ? std::optional(record) : std::nullopt;
}

/// R leaves out the header cell above the row names. Pads such a header, or drops it as a title.
inline void settle_short_header(Outline& outline, char separator, const TableOptions& options) {
  if (!outline.header || outline.header->cells.size() >= outline.end_column) return;
  Record& header = *outline.header;
  const std::vector<std::string_view> first = outline.column(outline.first_column);
  const bool may_be_title = header.cells.size() == 1 || separator == ' ';
  const bool quoted = outline.rows[0].text.starts_with('"') && !outline.rows[0].text.ends_with('"');
  const bool counts =
      sequence_of(first) == Sequence::counter && first.size() > (may_be_title ? 2 : 1);
  const bool named = guess_labels(first, std::nullopt, 0).labels != Labels::none;
  if (options.row_names.value_or(named || counts || quoted)) {
    header.cells.insert(header.cells.begin(), std::string_view{});
  } else if (may_be_title && options.header != true) {
    outline.header.reset();
  } else {
    throw ReadError(header.line, "the header has " + counted(header.cells.size(), "cell") +
                                     " but the rows have " + std::to_string(outline.end_column) +
                                     "; pass --row-names yes if the first column names the rows, "
                                     "or --header no if this line is a title");
  }
}

inline Labels choose_labels(const Outline& outline, const Layout& layout,
                            const TableOptions& options, Remarks& remarks) {
  const std::size_t width = layout.end_column - layout.first_column;
  if (!options.row_names.value_or(width > 1)) return Labels::none;
  std::optional<std::string_view> name;
  if (outline.header) name = layout.header[layout.first_column];
  const std::vector<std::string_view> cells = outline.column(layout.first_column);
  LabelGuess guess = guess_labels(cells, name, width);
  if (guess.labels == Labels::none && has_letter(name.value_or("")) && is_graded(cells) &&
      kind_of(layout.header.back()) == CellKind::number && !is_truth_value(layout.header.back())) {
    // Where numbers name the columns, they may name the rows too.
    const bool is_repeated = std::ranges::equal(cells, std::span{layout.header}.last(width - 1));
    guess = {is_repeated || is_corner_name(name.value_or("")) ? Labels::index : Labels::none, true};
  }
  if (options.row_names) return guess.labels == Labels::none ? Labels::index : guess.labels;
  if (guess.doubtful) {
    remarks.warnings.push_back("read " + layout.describe(layout.first_column) + ", which starts " +
                               excerpt(outline.rows[0].cell(layout.first_column)) +
                               (guess.labels == Labels::none
                                    ? ", as data; pass --row-names yes if it names the rows"
                                    : ", as row names; pass --row-names no if it is data"));
  }
  return guess.labels;
}

inline CellCounts count_column(const Outline& outline, std::size_t column) {
  CellCounts counts;
  for (const Record& row : outline.rows) {
    counts.add(kind_of(row.cell(column)));
    if (2 * counts.numbers > outline.rows.size()) break;  // it holds numbers
  }
  return counts;
}

/// Whether a column holds remarks or categories. "12 kg" and "EUR 12" are faulty numbers instead,
/// so most of its filled cells must be free of digits.
inline bool holds_words(const Outline& outline, std::size_t column, const CellCounts& counts) {
  if (counts.numbers >= counts.texts) return false;
  const auto words =
      std::count_if(outline.rows.begin(), outline.rows.end(), [&](const Record& row) {
        const std::string_view cell = row.cell(column);
        return kind_of(cell) == CellKind::text && has_letter(cell) && !has_digit(cell);
      });
  return 2 * static_cast<std::size_t>(words) > counts.texts + counts.dates + counts.numbers;
}

/// Assigns the columns after any first one of names. Dates name the rows wherever they stand.
inline void assign_columns(const Outline& outline, Layout& layout, Remarks& remarks) {
  for (std::size_t column = 0; column < layout.first_column; ++column) {
    layout.empty_columns.push_back(column);
  }
  layout.label_column = layout.first_column;
  RepeatedRemark skipped;
  const std::size_t first = layout.first_column + (layout.labels == Labels::none ? 0 : 1);
  for (std::size_t column = first; column < layout.end_column; ++column) {
    const CellCounts counts = count_column(outline, column);
    const bool unnamed = outline.header && layout.header[column].empty();
    if (unnamed && counts.missing == outline.rows.size()) {
      layout.empty_columns.push_back(column);
    } else if (column > layout.first_column && counts.dates > counts.texts && counts.numbers == 0 &&
               layout.labels != Labels::dates) {
      if (layout.labels != Labels::none) {
        remarks.notes.push_back("skipped the labels in " + layout.describe(layout.label_column));
      }
      layout.labels = Labels::dates;
      layout.label_column = column;
    } else if (column > layout.first_column && holds_words(outline, column, counts)) {
      skipped.add(outline.header ? layout.header_line : layout.first_line, [&] {
        return "skipped " + layout.describe(column) + ", which holds words, not numbers";
      });
    } else {
      layout.value_columns.push_back(column);
    }
  }
  skipped.report(remarks.warnings);
}

inline Layout find_layout(const RecordReader& reader, char separator, const TableOptions& options,
                          Remarks& remarks) {
  Outline outline = OutlineFinder(reader, options, remarks).find();
  settle_short_header(outline, separator, options);
  if (!outline.header && options.header != false) {
    outline.header = find_comment_header(reader, separator, outline);
  }
  Layout layout;
  layout.separator = separator;
  layout.first_line = outline.first_line;
  layout.first_column = outline.first_column;
  layout.end_column = outline.end_column;
  if (outline.header) {
    layout.header_line = outline.header->line;
    layout.end_column = std::max(layout.end_column, outline.header->filled_width());
    layout.header = outline.header->cells;
    layout.header.resize(layout.end_column);
  }
  layout.labels = choose_labels(outline, layout, options, remarks);
  assign_columns(outline, layout, remarks);
  if (layout.value_columns.empty()) {
    throw ReadError(
        "there are row names but no columns of numbers; pass --row-names no if the "
        "first column is data");
  }
  return layout;
}

}  // namespace saddle::detail
