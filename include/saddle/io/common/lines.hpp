// Walks through text line by line and word by word, without copying it.
#pragma once

#include <algorithm>
#include <cstddef>
#include <string_view>

#include "saddle/io/common/text.hpp"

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
    // The search for LF is kept between calls, or text with CR alone would take quadratic time.
    if (before_feed_.empty()) before_feed_ = rest_.substr(0, rest_.find('\n'));
    line = before_feed_.substr(0, before_feed_.find('\r'));
    before_feed_.remove_prefix(std::min(line.size() + 1, before_feed_.size()));
    rest_.remove_prefix(line.size());
    if (rest_.starts_with('\r')) rest_.remove_prefix(1);
    if (rest_.starts_with('\n')) rest_.remove_prefix(1);
    ++number_;
    return true;
  }

  /// Of the line read last, counted from 1.
  [[nodiscard]] std::size_t number() const { return number_; }

 private:
  std::string_view rest_;
  std::string_view before_feed_;  ///< the start of `rest_`, up to the next LF
  std::size_t number_ = 0;
};

/// Removes and returns the first word, which is empty if only spaces and tabs are left.
constexpr std::string_view consume_word(std::string_view& text) {
  consume_while(text, is_blank);
  return consume_while(text, [](char c) { return !is_blank(c); });
}

}  // namespace saddle::detail
