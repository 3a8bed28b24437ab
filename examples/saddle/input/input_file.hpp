// Turns a file, a pipe or standard input into UTF-8 text.
#pragma once

#include <cstddef>
#include <string>
#include <vector>

namespace cli {

/// The most bytes that an input may have, before and after decompression.
inline constexpr std::size_t max_input_bytes = 4'000'000'000;

struct InputText {
  std::string text;                   ///< UTF-8 without a byte-order mark
  std::vector<std::string> notes;     ///< what was decompressed or decoded
  std::vector<std::string> warnings;  ///< guesses that the user must see
};

/// Reads `path`, or standard input for "-". Gzip is told by content. The encoding is the one that a
/// byte-order mark names, else `encoding` (any name that iconv knows), else told from the bytes.
/// Throws a std::invalid_argument that starts with the path if the input is unreadable, empty,
/// not text, or larger than `max_bytes`.
InputText read_input(const std::string& path, const std::string& encoding = "",
                     std::size_t max_bytes = max_input_bytes);

}  // namespace cli
