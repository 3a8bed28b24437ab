// The first two bytes choose the options, and the rest is the text.
#include <array>
#include <optional>

#include "invariant.hpp"
#include "saddle/io/table.hpp"

namespace {

/// Two spaces choose the defaults, which keeps the seeds readable.
saddle::TableOptions options_from(unsigned first, unsigned second) {
  using enum saddle::DateOrder;
  constexpr std::array<std::optional<bool>, 4> choices{{{}, {}, false, true}};
  constexpr std::array<std::optional<char>, 8> separators{{{}, {}, {}, ',', ';', '\t', ' ', '|'}};
  constexpr std::array<std::optional<char>, 4> marks{{{}, {}, '.', ','}};
  constexpr std::array<std::optional<saddle::DateOrder>, 4> orders{{{}, dmy, mdy, ymd}};
  const unsigned bits = (first ^ ' ') | (second ^ ' ') << 8;
  return {.drop_incomplete = (bits & 1) != 0,
          .sort_by_date = (bits & 2) != 0,
          .separator = separators[bits >> 2 & 7],
          .decimal_mark = marks[bits >> 5 & 3],
          .header = choices[bits >> 8 & 3],
          .row_names = choices[bits >> 10 & 3],
          .date_order = orders[bits >> 12 & 3]};
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  if (size < 2) return -1;
  const saddle::TableOptions options = options_from(data[0], data[1]);
  const auto table = fuzz::try_read(fuzz::as_text(data + 2, size - 2), [&](std::string_view text) {
    constexpr std::array readers{saddle::read_table, saddle::read_market_history,
                                 saddle::read_payoff_table, saddle::read_table};
    return readers[data[1] >> 6U](text, options);
  });
  if (!table) return 0;
  const auto rows = static_cast<std::size_t>(table->values.rows());
  const auto columns = static_cast<std::size_t>(table->values.cols());
  fuzz::require(rows > 0 && columns > 0 && rows * columns <= size);
  fuzz::require(table->values.allFinite());
  fuzz::require(table->row_names.empty() || table->row_names.size() == rows);
  fuzz::require(table->column_names.empty() || table->column_names.size() == columns);
  if (options.header) fuzz::require(table->column_names.empty() != *options.header);
  if (options.row_names) fuzz::require(table->row_names.empty() != *options.row_names);
  return 0;
}
