// Splits a line of an MPS file into fields, and tells section names from data.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <optional>
#include <string>
#include <string_view>
#include <utility>

#include "saddle/io/common/lines.hpp"
#include "saddle/io/common/number.hpp"
#include "saddle/io/common/text.hpp"
#include "saddle/io/read_error.hpp"

namespace saddle::detail {

inline constexpr double mps_infinity = std::numeric_limits<double>::infinity();
/// Magnitudes from this one on stand for infinity.
inline constexpr double mps_least_infinity = 1e20;

/// The filled fields of a line. A valid line has at most five, so later ones are not kept.
struct MpsFields {
  std::array<std::string_view, 7> items;
  std::size_t size = 0;

  std::string_view operator[](std::size_t i) const { return items[i]; }
};

/// Free form: blanks separate the fields.
inline MpsFields split_free_mps(std::string_view line) {
  MpsFields fields;
  while (fields.size < fields.items.size()) {
    const std::string_view word = consume_word(line);
    if (word.empty()) break;
    fields.items[fields.size++] = word;
  }
  return fields;
}

/// Removes and returns the first `count` characters of UTF-8 `text`.
constexpr std::string_view consume_characters(std::string_view& text, std::size_t count) {
  std::size_t seen = 0;
  return consume_while(text, [&](char c) { return (c & 0xC0) == 0x80 || seen++ < count; });
}

/// Fixed form: fields start in columns 2, 5, 15, 25, 40 and 50, and names may hold spaces.
/// A number may spill into the gaps beside it. Columns from 73 on are for sequence numbers.
inline MpsFields split_fixed_mps(std::string_view line, std::size_t line_number) {
  constexpr std::array<std::size_t, 7> edges{0, 4, 14, 22, 39, 47, 72};
  MpsFields fields;
  for (std::size_t i = 0; i + 1 < edges.size(); ++i) {
    const std::size_t end = edges[i + 1];
    const std::string_view padded = consume_characters(line, end - edges[i]);
    const std::string_view field = trim(padded);
    if (field.empty()) continue;
    fields.items[fields.size++] = field;
    if (!line.empty() && !is_blank(padded.back()) && !is_blank(line[0])) {
      if (field[0] == '$') break;  // a comment
      throw ReadError(line_number, excerpt(field) + " runs past column " + std::to_string(end) +
                                       ", but names with spaces need the fixed form");
    }
  }
  return fields;
}

/// A number, perhaps with Fortran's D exponent, and never NaN.
inline std::optional<double> parse_mps_number(std::string_view text) {
  std::optional<double> value = parse_number(text);
  if (!value) {
    std::string plain(text);
    std::replace_if(plain.begin(), plain.end(), [](char c) { return to_lower(c) == 'd'; }, 'e');
    value = parse_number(plain);
  }
  if (!value || std::isnan(*value)) return std::nullopt;
  return std::abs(*value) >= mps_least_infinity ? std::copysign(mps_infinity, *value) : *value;
}

enum class MpsSection : std::uint8_t {
  none,
  name,
  sense,
  objective_name,
  rows,
  lazy_rows,
  columns,
  rhs,
  ranges,
  bounds,
  end,
  quadratic_triangle,
  quadratic_matrix,
  quadratic_section,
  quadratic_constraint,
  unsupported,
};

constexpr bool is_quadratic(MpsSection section) {
  return section > MpsSection::end && section < MpsSection::unsupported;
}

inline MpsSection mps_section_named(std::string_view word) {
  using enum MpsSection;
  static constexpr std::pair<std::string_view, MpsSection> sections[] = {
      {"name", name},
      {"objsense", sense},
      {"objsens", sense},
      {"objname", objective_name},
      {"rows", rows},
      {"columns", columns},
      {"rhs", rhs},
      {"ranges", ranges},
      {"bounds", bounds},
      {"endata", end},
      {"quadobj", quadratic_triangle},
      {"qmatrix", quadratic_matrix},
      {"qsection", quadratic_section},
      {"qcmatrix", quadratic_constraint},
      {"quads", quadratic_triangle},
      {"hessian", quadratic_triangle},
      {"csection", unsupported},
      {"sos", unsupported},
      {"sets", unsupported},
      {"indicators", unsupported},
      {"lazycons", lazy_rows},
      {"usercuts", unsupported},
      {"gencons", unsupported},
      {"pwlobj", unsupported}};
  for (const auto& [keyword, section] : sections) {
    if (is_one_of(word, {keyword})) return section;
  }
  return none;
}

/// The section that a line opens, or `none` for data. Indentation alone does not decide: some
/// writers indent every line and some none, and a data line may well start with "RHS".
inline MpsSection mps_section_opened(const MpsFields& words, bool indented, MpsSection current) {
  using enum MpsSection;
  if (indented && words.size > 1 && current >= rows) return none;
  const MpsSection named = mps_section_named(words[0]);
  if (words.size == 1) return named == none && !indented && current >= rows ? unsupported : named;
  if (named == name) return current < rows ? name : none;
  return words.size == 2 || named > end ? named : none;
}

}  // namespace saddle::detail
