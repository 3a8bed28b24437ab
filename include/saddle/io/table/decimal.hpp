// Tells whether the numbers of a table have a decimal point or a decimal comma.
#pragma once

#include <cstddef>
#include <string>
#include <string_view>

#include "saddle/io/table/cell.hpp"
#include "saddle/io/table/layout.hpp"
#include "saddle/io/table/records.hpp"

namespace saddle::detail {

inline std::string decimal_name(char mark) { return mark == '.' ? "point" : "comma"; }

/// Settles a table in which every mark, as in `cell`, could also group thousands.
/// The separator is the only clue: semicolons go with decimal commas, and commas do not.
inline char settle_ambiguous_mark(std::string_view cell, std::size_t line, char separator,
                                  Remarks& remarks) {
  const bool has_comma = cell.find(',') != std::string_view::npos;
  if (has_comma && separator != ';' && separator != ',') {
    throw ReadError(line, "the comma in " + excerpt(cell) +
                              " may mark decimals or thousands; pass --decimal comma for "
                              "decimals, or --decimal point for thousands");
  }
  const char mark = has_comma && separator == ';' ? ',' : '.';
  if (has_comma || separator == ';' || separator == '\t') {
    const bool groups = has_comma && mark == '.';
    remarks.warnings.push_back(at_line(line) + "took the mark in " + excerpt(cell) + " for " +
                               (groups ? "thousands" : "decimals") + "; pass --decimal " +
                               decimal_name(mark == '.' ? ',' : '.') + " if it marks " +
                               (groups ? "decimals" : "thousands"));
  }
  return mark;
}

/// The mark of the first number, anywhere in the table, that can be read in only one way.
inline char detect_decimal_mark(std::string_view text, const Layout& layout, Remarks& remarks) {
  const auto occurs = [text](char c) { return text.find(c) != std::string_view::npos; };
  if (layout.separator == ',' ? !occurs('"') : !occurs(',') && !occurs('.')) return '.';
  std::string_view ambiguous;
  std::size_t ambiguous_line = 0;
  RecordReader reader(text, layout.separator);
  for (Record record; reader.next(record);) {
    if (record.line < layout.first_line || record.cells.size() < layout.end_column) continue;
    for (const std::size_t column : layout.value_columns) {
      const std::string_view cell = record.cells[column];
      if (!has_mark(cell)) continue;
      const bool with_point = parse_cell(cell, '.').has_value();
      const bool with_comma = parse_cell(cell, ',').has_value();
      if (with_point != with_comma) return with_point ? '.' : ',';
      const bool first_comma = cell.find(',') != cell.npos && ambiguous.find(',') == cell.npos;
      if (with_point && (ambiguous.empty() || first_comma)) {
        ambiguous = cell;
        ambiguous_line = record.line;
      }
    }
  }
  if (ambiguous.empty()) return '.';
  return settle_ambiguous_mark(ambiguous, ambiguous_line, layout.separator, remarks);
}

}  // namespace saddle::detail
