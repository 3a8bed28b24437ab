// What a reader tells the user about a file that it accepts.
#pragma once

#include <cstddef>
#include <string>
#include <vector>

namespace saddle::detail {

/// Plain facts, and the guesses or losses that need a look.
struct Remarks {
  std::vector<std::string> notes;
  std::vector<std::string> warnings;
};

inline std::string at_line(std::size_t line) { return "line " + std::to_string(line) + ": "; }

/// A remark that many lines may deserve. The first is described and the rest are counted.
class RepeatedRemark {
 public:
  template <class Describe>
  void add(std::size_t line, const Describe& describe) {
    if (count_++ == 0) first_ = at_line(line) + describe();
  }

  void report(std::vector<std::string>& messages) const {
    if (count_ == 0) return;
    messages.push_back(
        count_ == 1 ? first_ : first_ + " (and " + std::to_string(count_ - 1) + " more like it)");
  }

 private:
  std::size_t count_ = 0;
  std::string first_;
};

}  // namespace saddle::detail
