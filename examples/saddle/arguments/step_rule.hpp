// The step policy that --steps names.
#pragma once

#include <cstdint>
#include <string>

namespace cli {

struct StepRule {
  enum class Kind : std::uint8_t { adaptive, constant, harmonic, reversed, power, normalised };

  Kind kind = Kind::adaptive;
  double scale = 1;             ///< T, S or L
  double exponent = 0;          ///< P
  std::int64_t last_index = 0;  ///< K
};

/// Throws a std::invalid_argument that says what `text` must be.
StepRule parse_step_rule(const std::string& text);

}  // namespace cli
