// Tells which character separates the cells of a table.
#pragma once

#include <algorithm>
#include <cstddef>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "saddle/io/table/cell.hpp"
#include "saddle/io/table/records.hpp"
#include "saddle/io/table_options.hpp"

namespace saddle::detail {

inline std::string separator_name(char separator) {
  if (separator == ',') return "commas";
  if (separator == ';') return "semicolons";
  if (separator == '\t') return "tabs";
  return separator == ' ' ? "spaces" : excerpt({&separator, 1});
}

/// Removes Excel's first line "sep=;", but not its line end, and returns the character.
inline std::optional<char> consume_separator_line(std::string_view& text) {
  std::string_view rest = text;
  const bool quoted = consume_prefix(rest, "\"");
  if (!is_one_of(rest.substr(0, 4), {"sep="}) || rest.size() < 5) return std::nullopt;
  const char separator = rest[4];
  rest.remove_prefix(5);
  if (quoted) consume_prefix(rest, "\"");
  consume_while(rest, [&](char c) { return c == separator || c == ' '; });
  if (is_line_end(separator) || (!rest.empty() && !is_line_end(rest[0]))) return std::nullopt;
  text = rest;
  return separator;
}

/// The first records as `separator` splits them; none if its quotes then do not pair up.
inline std::vector<Record> try_sample(std::string_view text, char separator) {
  try {
    return sample_records(RecordReader(text, separator), 2);
  } catch (const ReadError&) {
    return {};
  }
}

/// The share of numbers after the first cell, plus a little if that one is a number or a date.
inline double row_score(const Record& record, char separator) {
  CellCounts counts;
  for (std::size_t column = 1; column < record.cells.size(); ++column) {
    const std::string_view cell = record.cells[column];
    // "1,5 200,5" is two numbers with decimal commas, not 1 and 5200 and 5.
    const bool spaced = separator == ',' && is_digits(cell.substr(0, 1)) &&
                        cell.find(' ') != std::string_view::npos && is_digit(cell.back());
    counts.add(spaced && !is_date(cell) ? CellKind::text : kind_of(cell));
  }
  const CellKind first = kind_of(record.cells[0]);
  if (counts.numbers == 0) {
    const bool padded = record.cells.size() > 1 && record.filled_width() == 1;
    return padded && first == CellKind::number ? 0.1 : 0;
  }
  return static_cast<double>(counts.numbers) / static_cast<double>(counts.numbers + counts.texts) +
         (first == CellKind::number || first == CellKind::date ? 0.1 : 0);
}

/// How well `separator` splits the text into rows of numbers that have one width.
inline double separator_score(std::string_view text, char separator) {
  std::map<std::size_t, double> score_by_width;
  double best = 0;
  double lone_numbers = 0;
  for (const Record& record : try_sample(text, separator)) {
    if (record.cells.size() == 1 && kind_of(record.cells[0]) == CellKind::number) ++lone_numbers;
    best = std::max(best, score_by_width[record.cells.size()] += row_score(record, separator));
  }
  // A title such as "Returns 2024" above one column is no sign of a separator.
  return separator == ' ' && lone_numbers > best ? 0 : best;
}

/// Whether lines such as "0,05" are one number each, rather than two cells. They are two, unless
/// the options or a spelling that no lone integer has ("05", "-0") say otherwise.
inline bool is_one_column_with_commas(std::string_view text, const TableOptions& options,
                                      Remarks& remarks) {
  const Record* first_pair = nullptr;
  bool titled = false;
  bool odd_integer = false;
  bool all_below_one = true;
  bool all_thousands = true;
  const std::vector<Record> sample = try_sample(text, ',');
  for (const Record& record : sample) {
    if (kind_of(trim(record.text)) != CellKind::number) {
      if (record.cells.size() > 1) return false;
      titled = titled || first_pair == nullptr;
    } else if (record.cells.size() > 1) {
      if (first_pair == nullptr) first_pair = &record;
      const std::string_view whole = record.cells[0];
      const std::string_view part = record.cells[1];
      odd_integer = odd_integer || (is_digits(part) && part.size() > 1 && part[0] == '0') ||
                    (whole == "-0" && is_digits(part) && part.size() > 1);
      all_below_one = all_below_one && (whole == "0" || whole == "-0");
      all_thousands = all_thousands && parse_cell(trim(record.text), '.');
    }
  }
  if (first_pair == nullptr) return false;
  if (options.decimal_mark == ',') return true;
  const std::string subject = at_line(first_pair->line) + "read " + excerpt(first_pair->text);
  if (odd_integer && all_thousands && !options.decimal_mark) {
    throw ReadError(first_pair->line, excerpt(first_pair->text) +
                                          " may be one number or several cells; pass --decimal "
                                          "point, --decimal comma or --separator ,");
  }
  if (odd_integer) {
    remarks.warnings.push_back(subject + " as one number; pass --separator , if it is two cells");
  } else if (!options.decimal_mark && (titled || all_below_one || all_thousands)) {
    remarks.warnings.push_back(subject + " as separate cells; if it is one number, pass " +
                               (all_thousands ? "--separator ';'" : "--decimal comma"));
  }
  return odd_integer;
}

/// The likeliest separator. A tie goes to the one less often found inside a cell.
inline char detect_separator(std::string_view text, const TableOptions& options, Remarks& remarks) {
  const std::string_view start = text.substr(0, 16 * table_sample_bytes);
  char best = ',';
  double best_score = 0;
  for (const char separator : {'\t', ';', '|', ',', ' '}) {
    const bool occurs = start.find(separator) != std::string_view::npos ||
                        (separator == ' ' && start.find('\t') != std::string_view::npos) ||
                        start.starts_with('#');
    const double score = occurs ? separator_score(text, separator) : 0;
    if (score > best_score) {
      best = separator;
      best_score = score;
    }
  }
  return best == ',' && is_one_column_with_commas(text, options, remarks) ? ';' : best;
}

}  // namespace saddle::detail
