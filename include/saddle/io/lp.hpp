// Reads a linear or quadratic program in the CPLEX LP format. The rules are in docs/formats.md.
#pragma once

#include <string_view>

#include "saddle/io/lp/parser.hpp"
#include "saddle/io/mps.hpp"
#include "saddle/io/read_error.hpp"

namespace saddle {

/// The columns are in the order of their first mention. A row without a label is "row 3".
using LpFile = MpsFile;

/// Whether the first word outside comments is Minimize, Maximize or the like.
inline bool looks_like_lp(std::string_view text) {
  return detail::is_lp_sense(detail::LpTokens{text}.next().text);
}

/// Reads the linear program in `text`, relaxing any integer columns with a warning.
/// Throws `ReadError` for text that is malformed or states more than a linear program.
inline LpFile read_lp(std::string_view text) {
  return detail::LpParser{text, detail::ObjectiveDegree::linear}.parse();
}

/// As `read_lp`, but the objective may be quadratic.
inline QpFile read_quadratic_lp(std::string_view text) {
  return detail::LpParser{text, detail::ObjectiveDegree::quadratic}.parse();
}

}  // namespace saddle
