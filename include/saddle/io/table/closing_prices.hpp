// Picks one column for each ticker from a download of open, high, low, close and volume.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <initializer_list>
#include <map>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "saddle/io/table/layout.hpp"
#include "saddle/io/table/records.hpp"

namespace saddle::detail {

/// In rising order of preference.
enum class PriceField : std::uint8_t { none, other, close, adjusted_close };

struct PriceColumn {
  PriceField field = PriceField::none;
  std::string_view ticker{};
};

constexpr bool joins_names(char c) {
  return std::string_view{" _.,:/()'\"*"}.find(c) != std::string_view::npos;
}

constexpr std::string_view without_joiners(std::string_view name) {
  consume_while(name, joins_names);
  while (!name.empty() && joins_names(name.back())) name.remove_suffix(1);
  return name;
}

/// Splits names such as "Adj Close", "AAA.Close" and "('Close', 'AAA')".
inline PriceColumn split_price_name(std::string_view name) {
  name = without_joiners(name);
  PriceColumn column{.ticker = name};
  const auto try_field = [&](PriceField field, std::initializer_list<std::string_view> spellings) {
    for (const std::string_view word : spellings) {
      if (column.field != PriceField::none || word.size() > name.size()) continue;
      const std::size_t rest = name.size() - word.size();
      if (is_one_of(name.substr(0, word.size()), {word}) &&
          (rest == 0 || joins_names(name[word.size()]))) {
        column = {field, without_joiners(name.substr(word.size()))};
      } else if (rest > 0 && is_one_of(name.substr(rest), {word}) && joins_names(name[rest - 1])) {
        column = {field, without_joiners(name.substr(0, rest))};
      }
    }
  };
  try_field(PriceField::adjusted_close,
            {"adj close", "adj. close", "adj.close", "adj_close", "adjclose", "adjusted close",
             "adjusted_close", "adjusted"});
  try_field(PriceField::close, {"close/last", "close"});
  try_field(PriceField::other, {"open", "high", "low", "volume", "dividends", "stock splits",
                                "capital gains", "openint"});
  return column;
}

/// The rows above the data that name the columns. A blank cell of a merged heading repeats the
/// one to its left.
inline std::vector<Record> header_rows(RecordReader reader, const Layout& layout) {
  std::vector<Record> rows;
  for (Record record; reader.next(record) && record.line < layout.first_line;) {
    if (record.cells.size() != layout.end_column) continue;
    if (record.cells[layout.value_columns[0]].empty()) continue;
    for (std::size_t column = layout.value_columns[0] + 1; column < layout.end_column; ++column) {
      if (record.cells[column].empty()) record.cells[column] = record.cells[column - 1];
    }
    rows.push_back(record);
  }
  return rows;
}

/// The field comes from the row that names the best one, since LOW and OPEN are tickers too.
inline PriceColumn price_column(const std::vector<Record>& rows, std::size_t column) {
  PriceColumn best;
  const Record* source = nullptr;
  for (const Record& row : rows) {
    if (const PriceColumn split = split_price_name(row.cells[column]); split.field > best.field) {
      best = split;
      source = &row;
    }
  }
  const bool is_bare = best.ticker.empty();
  for (const Record& row : rows) {
    if (is_bare && &row != source) best.ticker = row.cells[column];
  }
  return best;
}

/// Prices stacked ticker by ticker would be read as those of one asset.
inline void refuse_stacked_tickers(RecordReader reader, const Layout& layout) {
  const auto named = std::ranges::find_if(
      layout.header, [](std::string_view name) { return is_one_of(name, {"ticker", "symbol"}); });
  const auto column = static_cast<std::size_t>(named - layout.header.begin());
  if (named == layout.header.end() ||
      (layout.labels != Labels::none && column == layout.label_column))
    return;
  std::string_view first;
  for (Record record; reader.next(record);) {
    const std::string_view ticker = record.cell(column);
    if (record.line < layout.first_line || ticker.empty()) continue;
    if (first.empty()) first = ticker;
    if (ticker == first) continue;
    throw ReadError(record.line,
                    "the tickers " + excerpt(first) + " and " + excerpt(ticker) +
                        " share a column; give each its own, with a row for each date");
  }
}

/// Leaves the layout alone unless most columns name a field of a price, and some a close.
inline void keep_closing_prices(const RecordReader& reader, Layout& layout, Remarks& remarks) {
  refuse_stacked_tickers(reader, layout);
  const std::vector<Record> rows = header_rows(reader, layout);
  if (rows.empty() || layout.header.empty()) return;
  std::vector<PriceColumn> columns(layout.end_column);
  std::map<std::string_view, PriceField> best;
  for (const std::size_t index : layout.value_columns) {
    const PriceColumn& column = columns[index] = price_column(rows, index);
    if (column.field < PriceField::close) continue;
    best[column.ticker] = std::max(best[column.ticker], column.field);
  }
  const auto with_field =
      static_cast<std::size_t>(std::ranges::count_if(columns, [&](const PriceColumn& column) {
        return column.field != PriceField::none && best.contains(column.ticker);
      }));
  if (best.empty() || 2 * with_field < layout.value_columns.size()) return;
  if (with_field == best.size() && rows.size() == 1) return;  // there is nothing to choose

  std::vector<std::size_t> kept;
  std::size_t adjusted = 0;
  RepeatedRemark unknown;
  for (const std::size_t index : layout.value_columns) {
    const auto& [field, ticker] = columns[index];
    if (field == PriceField::none) {
      unknown.add(layout.header_line, [&] { return "skipped " + layout.describe(index); });
    } else if (field >= PriceField::close && field == best[ticker]) {
      kept.push_back(index);
      adjusted += field == PriceField::adjusted_close ? 1 : 0;
      if (!ticker.empty()) layout.header[index] = ticker;
    }
  }
  unknown.report(remarks.warnings);
  remarks.notes.push_back("took " + counted(adjusted, "adjusted close") + " and " +
                          counted(kept.size() - adjusted, "plain close") + ", and skipped " +
                          counted(layout.value_columns.size() - kept.size(), "other column"));
  layout.value_columns = std::move(kept);
  layout.first_header_line = rows.front().line;
}

}  // namespace saddle::detail
