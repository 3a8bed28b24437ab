// Walks through text line by line and word by word, without copying it.
#pragma once

#include <cstddef>
#include <string_view>

#include "saddle/io/text.hpp"

namespace saddle::detail {

/// Lines end in LF, CR LF or CR. A byte-order mark is skipped.
class LineReader {
 public:
  explicit LineReader(std::string_view text) : rest_(text) {
    consume_prefix(rest_, byte_order_mark);
  }

  /// Sets `line` to the next line without its end, or returns false if there is none.
  bool next(std::string_view& line) {
    if (rest_.empty()) return false;
    line = consume_while(rest_, [](char c) { return !is_line_end(c); });
    consume_prefix(rest_, "\r");
    consume_prefix(rest_, "\n");
    ++number_;
    return true;
  }

  /// Of the line read last, counted from 1.
  [[nodiscard]] std::size_t number() const { return number_; }

 private:
  std::string_view rest_;
  std::size_t number_ = 0;
};

/// Removes and returns the first word, which is empty if only spaces and tabs are left.
constexpr std::string_view consume_word(std::string_view& text) {
  consume_while(text, is_blank);
  return consume_while(text, [](char c) { return !is_blank(c); });
}

}  // namespace saddle::detail
