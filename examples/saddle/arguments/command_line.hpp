// The flags of the program, and its help.
#pragma once

#include <optional>

#include "arguments/request.hpp"

namespace cli {

/// Returns nothing once it has printed the help or the version. Throws std::invalid_argument for
/// bad usage.
std::optional<Request> parse_command_line(int count, const char* const* arguments);

}  // namespace cli
