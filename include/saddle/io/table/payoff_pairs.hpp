// Cells such as "3,7" in a game: both players' payoffs, or one number with a decimal comma.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "saddle/io/table/records.hpp"

namespace saddle::detail {

struct PayoffPair {
  std::string_view cell, first_text;
  double first = 0;
  double second = 0;
  bool may_be_decimal = false;

  [[nodiscard]] bool has_sum_of(const PayoffPair& other) const {
    constexpr double rounding = 1e-14;
    return std::abs((first + second) - (other.first + other.second)) <=
           rounding * (std::abs(first) + std::abs(other.first) + std::abs(second));
  }
};

inline std::optional<PayoffPair> parse_pair(std::string_view cell) {
  std::string_view inside = cell;
  if (consume_prefix(inside, "(") != consume_suffix(inside, ")")) return std::nullopt;
  const std::size_t comma = inside.find(',');
  if (comma == std::string_view::npos) return std::nullopt;
  const std::string_view left = trim(inside.substr(0, comma));
  const std::string_view right = trim(inside.substr(comma + 1));
  if (right.size() > 1 && right[0] == '0' && is_digit(right[1])) return std::nullopt;
  const auto first = parse_cell(left, '.');
  const auto second = parse_cell(right, '.');
  if (!first || !second || has_letter(left.substr(0, 1))) return std::nullopt;
  return PayoffPair{cell, left, *first, *second, kind_of(cell) == CellKind::number};
}

/// All the pairs, if every row after the first is pairs beside at most a name; otherwise none.
inline std::vector<PayoffPair> find_pairs(std::string_view text, char separator) {
  std::vector<PayoffPair> pairs;
  try {
    RecordReader reader(text, separator);
    std::size_t numeric_headers = 0;
    for (Record record; reader.next(record);) {
      const std::size_t before = pairs.size();
      std::size_t numbers = 0;
      for (std::size_t column = 0; column < record.cells.size(); ++column) {
        if (const auto pair = parse_pair(record.cells[column])) {
          pairs.push_back(*pair);
        } else if (column > 0 && kind_of(record.cells[column]) == CellKind::number) {
          ++numbers;
        }
      }
      if (pairs.size() == before + 1) return {};  // a whole line such as 1,2
      if (numbers > 0 && (!pairs.empty() || ++numeric_headers > 1)) return {};
    }
  } catch (const ReadError&) {
    return {};  // a quote that this separator leaves open
  }
  return pairs;
}

/// Whether pairs that could all be decimals are better read as such, which may need a warning.
inline bool reads_as_decimals(const std::vector<PayoffPair>& pairs, bool is_constant_sum,
                              Remarks& remarks) {
  const auto like_first = [&](const PayoffPair& pair) { return pair.first == pairs[0].first; };
  if (std::ranges::all_of(pairs, like_first)) return true;
  if (is_constant_sum) return false;
  remarks.warnings.push_back("read " + excerpt(pairs[0].cell) +
                             " as one number; pass --decimal comma to confirm that. Pairs of "
                             "payoffs must have the same sum in every cell");
  return true;
}

/// The text with each pair cut down to the row player's payoff, if it is a table of pairs.
inline std::optional<std::string> without_second_payoffs(std::string_view text,
                                                         std::optional<char> known_separator,
                                                         Remarks& remarks) {
  std::vector<PayoffPair> pairs;
  for (const char separator : {',', ';', '\t', ' '}) {
    if (pairs.empty()) pairs = find_pairs(text, known_separator.value_or(separator));
  }
  if (pairs.empty()) return std::nullopt;
  const auto odd = std::ranges::find_if(
      pairs, [&](const PayoffPair& pair) { return !pair.has_sum_of(pairs[0]); });
  const bool is_ambiguous = std::ranges::all_of(pairs, &PayoffPair::may_be_decimal);
  if (is_ambiguous && reads_as_decimals(pairs, odd == pairs.end(), remarks)) return std::nullopt;
  if (odd != pairs.end()) {
    throw ReadError("the pairs of payoffs " + excerpt(pairs[0].cell) + " and " +
                    excerpt(odd->cell) + " differ in their sum, so the game is not zero-sum");
  }
  remarks.warnings.push_back("read " + excerpt(pairs[0].cell) +
                             " as a pair of payoffs, and kept the row player's, the first" +
                             (is_ambiguous ? "; pass --decimal comma if it is one number" : ""));
  std::string cut;
  const char* copied = text.data();
  for (const PayoffPair& pair : pairs) {
    cut.append(copied, pair.cell.data()).append(pair.first_text);
    copied = pair.cell.data() + pair.cell.size();
  }
  return cut.append(copied, text.data() + text.size());
}

}  // namespace saddle::detail
