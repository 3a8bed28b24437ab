// Reads a sparse regression in LIBSVM format. The rules are in docs/formats.md.
#pragma once

#include <Eigen/Core>
#include <Eigen/SparseCore>
#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "saddle/io/common/lines.hpp"
#include "saddle/io/common/number.hpp"
#include "saddle/io/common/sparse_entries.hpp"
#include "saddle/io/common/text.hpp"
#include "saddle/io/read_error.hpp"

namespace saddle {

struct LibsvmFile {
  /// Finite numbers, in at least one row and one column. Column j has the index j + `first_index`.
  Eigen::SparseMatrix<double> features;
  Eigen::VectorXd response;
  /// 0 or 1.
  int first_index = 1;
  /// What was read or skipped, in words.
  std::vector<std::string> notes;
  /// Guesses and losses that the user must see.
  std::vector<std::string> warnings;
};

namespace detail {

/// Even an empty column takes memory, so the limit grows with the text that pays for it.
constexpr std::size_t max_libsvm_index(std::size_t text_bytes) {
  return std::min(4'500'000 + 32 * std::min(text_bytes, max_sparse_size / 32), max_sparse_size);
}

constexpr std::string_view without_comment(std::string_view line) {
  return trim(line.substr(0, line.find('#')));
}

class LibsvmParser {
 public:
  explicit LibsvmParser(std::string_view text)
      : lines_(text), index_limit_(max_libsvm_index(text.size())) {
    entries_.reserve(static_cast<std::size_t>(std::count(text.begin(), text.end(), ':')));
  }

  LibsvmFile parse() && {
    for (std::string_view line; lines_.next(line);) {
      // scikit-learn says so in a comment, which matters if the first column is empty.
      if (line.starts_with("# Column indices are zero-based")) first_index_ = 0;
      if (const std::string_view row = without_comment(line); !row.empty()) read_row(row);
    }
    if (entries_.empty()) throw ReadError("there are no features, written as index:value");
    for (Entry& entry : entries_) entry.column -= first_index_;

    LibsvmFile file;
    const auto rows = static_cast<Eigen::Index>(response_.size());
    file.first_index = first_index_;
    file.response = Eigen::Map<const Eigen::VectorXd>(response_.data(), rows);
    file.features.resize(rows, last_index_ + 1 - first_index_);
    fill_sparse(file.features, entries_);
    describe(file);
    return file;
  }

 private:
  struct Entry {
    int row;
    int column;
    double value;
  };

  [[noreturn]] void refuse(const std::string& reason) const {
    throw ReadError(lines_.number(), reason);
  }

  void read_row(std::string_view row) {
    check_room(response_.size(), "rows", lines_.number());
    const double response = read_response(consume_word(row));
    const auto first = static_cast<std::ptrdiff_t>(entries_.size());
    while (!row.empty()) read_feature(consume_word(row));
    response_.push_back(response);

    const auto begin = entries_.begin() + first;
    const auto descends = [](const Entry& a, const Entry& b) { return a.column >= b.column; };
    if (std::adjacent_find(begin, entries_.end(), descends) == entries_.end()) return;
    std::sort(begin, entries_.end(), [](auto& a, auto& b) { return a.column < b.column; });
    const auto twin = std::adjacent_find(begin, entries_.end(), descends);
    if (twin != entries_.end()) refuse("duplicate index " + std::to_string(twin->column));
  }

  [[nodiscard]] double read_response(std::string_view word) const {
    const auto value = parse_number(word);
    if (value && std::isfinite(*value)) return *value;
    if (word.find(':') != std::string_view::npos) {
      refuse("the row starts with " + excerpt(word) + ", but must start with its response");
    }
    const bool has_comma = word.find(',') != std::string_view::npos;
    refuse("the response " + excerpt(word) + " is not a finite number" +
           (has_comma ? "; a row has one response, with a decimal point" : ""));
  }

  void read_feature(std::string_view word) {
    std::string_view rest = word;
    const std::string_view digits = consume_while(rest, is_digit);
    if (digits.empty() || !consume_prefix(rest, ":")) {
      if (!word.starts_with("qid:")) {
        refuse("expected index:value, with an index from 0 or 1 up, but found " + excerpt(word));
      }
      has_query_ids_ = true;
      return;
    }
    const std::int64_t index = parse_integer(digits).value_or(INT64_MAX);
    if (index > static_cast<std::int64_t>(index_limit_)) {
      refuse("the index " + excerpt(digits) + " is above the limit of " +
             std::to_string(index_limit_) + " for a file of this size; renumber the features");
    }
    const auto value = parse_number(rest);
    if (!value || !std::isfinite(*value)) {
      refuse("the value in " + excerpt(word) + " is not a finite number");
    }
    check_room(entries_.size(), "entries", lines_.number());
    entries_.push_back({static_cast<int>(response_.size()), static_cast<int>(index), *value});
    last_index_ = std::max(last_index_, entries_.back().column);
    if (index == 0) first_index_ = 0;
  }

  void describe(LibsvmFile& file) const {
    const auto size = [](Eigen::Index count) { return static_cast<std::size_t>(count); };
    file.notes.push_back("read " + counted(response_.size(), "row") + " and " +
                         counted(size(file.features.cols()), "feature") + " numbered from " +
                         std::to_string(first_index_) + ", with " +
                         counted(size(file.features.nonZeros()), "nonzero"));
    if (has_query_ids_) file.warnings.emplace_back("skipped the query ids (qid)");
  }

  LineReader lines_;
  std::size_t index_limit_;
  std::vector<Entry> entries_;
  std::vector<double> response_;
  int first_index_ = 1;
  int last_index_ = 0;
  bool has_query_ids_ = false;
};

/// Whether `word` has the shape index:value, whatever the value turns out to be. A time of day
/// has it too, but fails on what follows: seconds, or the rest of a delimited row.
inline bool is_libsvm_pair(std::string_view word) {
  const bool indexed = consume_prefix(word, "qid") || !consume_while(word, is_digit).empty();
  return indexed && consume_prefix(word, ":") && parse_number(word).has_value();
}

}  // namespace detail

/// Whether the first row that has more than a number is a response followed by index:value pairs.
/// It looks no further, so `read_libsvm` may still refuse the text.
inline bool looks_like_libsvm(std::string_view text) {
  detail::LineReader lines(text);
  for (std::string_view line; lines.next(line);) {
    std::string_view row = detail::without_comment(line);
    if (row.empty()) continue;
    const std::string_view response = detail::consume_word(row);
    if (!detail::parse_number(row.empty() ? response : response.substr(0, response.find(',')))) {
      return false;
    }
    if (row.empty()) continue;
    if (!detail::is_libsvm_pair(detail::consume_word(row))) return false;
    return row.empty() || row.find(':') != std::string_view::npos;
  }
  return false;
}

/// Reads the rows "response index:value ..." of `text`, in time and memory linear in its size.
/// Indices count from 1, unless a 0 is among them. Throws `ReadError` for malformed text.
inline LibsvmFile read_libsvm(std::string_view text) { return detail::LibsvmParser(text).parse(); }

}  // namespace saddle
