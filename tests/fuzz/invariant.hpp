// What the fuzz targets share: a check that stops the run, and the contract of every reader.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <optional>
#include <source_location>
#include <string>
#include <string_view>
#include <type_traits>

#include "saddle/io/read_error.hpp"

namespace fuzz {

inline void require(bool holds, std::source_location where = std::source_location::current()) {
  if (holds) return;
  std::fprintf(stderr, "%s:%u: an invariant does not hold\n", where.file_name(), where.line());
  std::abort();
}

inline std::string_view as_text(const std::uint8_t* data, std::size_t size) {
  return {reinterpret_cast<const char*>(data), size};
}

/// A message is one short line that is safe to print, whatever the input holds.
inline void check_message(std::string_view message) {
  require(!message.empty() && message.size() < 600);
  require(std::none_of(message.begin(), message.end(),
                       [](unsigned char byte) { return byte < ' ' || byte == 0x7F; }));
}

/// The result of `read`, or nothing if it throws a ReadError. Any other exception is a fault.
template <class Read>
auto try_read(std::string_view text, const Read& read) {
  using Result = std::optional<std::invoke_result_t<Read, std::string_view>>;
  try {
    Result file = read(text);
    require(!file->notes.empty());
    for (const std::string& note : file->notes) check_message(note);
    for (const std::string& warning : file->warnings) check_message(warning);
    return file;
  } catch (const saddle::ReadError& error) {
    check_message(error.what());
    const auto line_ends =
        std::count_if(text.begin(), text.end(), [](char c) { return c == '\n' || c == '\r'; });
    require(error.line() <= static_cast<std::size_t>(line_ends) + 1);
    return Result{};
  }
}

/// `text` with every line end as CR LF.
inline std::string with_windows_line_ends(std::string_view text) {
  std::string result;
  for (std::size_t i = 0; i < text.size(); ++i) {
    if (text.substr(i, 2) == "\r\n") continue;
    result += text[i] == '\r' || text[i] == '\n' ? "\r\n" : text.substr(i, 1);
  }
  return result;
}

}  // namespace fuzz
