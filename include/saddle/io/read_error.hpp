// The exception of every file reader.
#pragma once

#include <cstddef>
#include <stdexcept>
#include <string>

namespace saddle {

/// Text that is malformed or ambiguous. The message starts with "line N: " if one line is at fault.
class ReadError : public std::invalid_argument {
 public:
  explicit ReadError(const std::string& message) : ReadError(0, message) {}

  ReadError(std::size_t line, const std::string& message)
      : std::invalid_argument(line == 0 ? message
                                        : "line " + std::to_string(line) + ": " + message),
        line_(line) {}

  /// The line at fault, counted from 1, or 0 if there is none.
  [[nodiscard]] std::size_t line() const noexcept { return line_; }

 private:
  std::size_t line_;
};

}  // namespace saddle
