// Tells names from arithmetic in a file that Gurobi wrote. Its names may be words such as 1st and
// u-v, but someone who edits the file may type 3x and u-v and mean a product and a difference.
#pragma once

#include <algorithm>
#include <cstddef>
#include <string>
#include <string_view>
#include <unordered_map>
#include <utility>
#include <vector>

#include "saddle/io/common/name_index.hpp"
#include "saddle/io/common/remarks.hpp"
#include "saddle/io/lp/sections.hpp"
#include "saddle/io/lp/tokens.hpp"

namespace saddle::detail {

/// A joined word is one that could be a name or arithmetic, and its pieces are the names in that
/// arithmetic. It is a name unless the file shows otherwise.
class LpJoinedWords {
 public:
  explicit LpJoinedWords(std::string_view text) {
    if (LpTokens{text}.writer() != LpWriter::gurobi) return;
    survey(text);
    std::erase_if(words_, [](const Word& word) { return word.must_be_name; });
    add_shared_pieces();
    // A word that is typed once may bring in a new variable, as x-slack does.
    for (const Word& word : words_) {
      if (word.touches_operator || (word.uses == 1 && variables_in(word) > 0)) {
        for (const std::string_view piece : word.pieces) variables_.insert(piece);
      }
    }
    for (const Word& word : words_) {
      if (variables_in(word) < word.pieces.size()) continue;
      arithmetic_.insert(word.text);
      remark_.add(word.line, [&] {
        return "read " + excerpt(word.text) +
               " as arithmetic; if it is one name, list it under Bounds";
      });
    }
  }

  [[nodiscard]] const NameIndex& arithmetic() const { return arithmetic_; }

  void report(std::vector<std::string>& warnings) const { remark_.report(warnings); }

 private:
  using Kind = LpToken::Kind;

  struct Word {
    std::string_view text;
    std::vector<std::string_view> pieces;
    std::size_t line = 0;
    std::size_t uses = 0;
    bool must_be_name = false;
    bool touches_operator = false;  ///< which no name does as Gurobi writes it
  };

  /// Empty if `word` can only be a name.
  static std::vector<std::string_view> pieces_of(std::string_view word) {
    std::vector<std::string_view> pieces;
    for (LpTokens in{word}; !in.next().is(Kind::end); in.take()) {
      if (in.next().is(Kind::malformed) || in.next().text == word) return {};
      if (in.next().is(Kind::name)) pieces.push_back(in.next().text);
    }
    return pieces;
  }

  /// Whether arithmetic would break the grammar, as in "3 1st" and "Na+ <= 4".
  static bool needs_name(const LpToken& before, const LpToken& word, const LpToken& after) {
    return (before.is(Kind::number) && !word.starts_line && is_digit(word.text[0])) ||
           (is_one_char_of(word.text.back(), "+-*") && after.is(Kind::comparison));
  }

  void survey(std::string_view text) {
    NameIndex seen;
    LpSections in{text, variables_};
    LpToken before;
    for (LpSection section = in.section(); section != LpSection::end && !in.next().is(Kind::end);
         section = in.section()) {
      const LpToken token = in.take();
      const LpToken previous = std::exchange(before, token);
      if (!token.is(Kind::name) || in.next().is(Kind::colon)) continue;
      std::vector<std::string_view> pieces = pieces_of(token.text);
      if (pieces.empty()) {
        variables_.insert(token.text);
        continue;
      }
      const auto [index, is_new] = seen.insert(token.text);
      if (is_new) words_.push_back({token.text, std::move(pieces), token.line});
      Word& word = words_[index];
      ++word.uses;
      const bool holds_sums = section == LpSection::objective || section == LpSection::constraints;
      if (!holds_sums || needs_name(previous, token, in.next())) word.must_be_name = true;
      if (previous.touches(token) || token.touches(in.next())) word.touches_operator = true;
    }
  }

  /// A name tends to recur, and a term does not. So z is a variable if 3z and 2z stand once each.
  void add_shared_pieces() {
    struct Tally {
      std::size_t single = 0, recurring = 0;
    };
    std::unordered_map<std::string_view, Tally> tallies;
    for (const Word& word : words_) {
      for (const std::string_view piece : word.pieces) {
        ++(word.uses == 1 ? tallies[piece].single : tallies[piece].recurring);
      }
    }
    for (const auto& [piece, tally] : tallies) {
      if (tally.single > std::max<std::size_t>(tally.recurring, 1)) variables_.insert(piece);
    }
  }

  [[nodiscard]] std::size_t variables_in(const Word& word) const {
    return static_cast<std::size_t>(std::ranges::count_if(
        word.pieces,
        [this](std::string_view piece) { return variables_.find(piece).has_value(); }));
  }

  std::vector<Word> words_;
  NameIndex variables_, arithmetic_;
  RepeatedRemark remark_;
};

}  // namespace saddle::detail
