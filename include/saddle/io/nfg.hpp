// Reads a two-player constant-sum game in Gambit's NFG format. The rules are in docs/formats.md.
#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "saddle/core/vector_ops.hpp"
#include "saddle/io/common/number.hpp"
#include "saddle/io/common/text.hpp"
#include "saddle/io/nfg/tokens.hpp"
#include "saddle/io/read_error.hpp"

namespace saddle {

struct NfgFile {
  /// The finite payoffs of the first player, who picks the row and maximises.
  Eigen::MatrixXd payoffs;
  /// The second player gets this, less the first player's payoff.
  double payoff_sum = 0;
  std::string title, row_player, column_player;
  /// One for each strategy, or none if the file only counts them. They may be blank or repeat.
  std::vector<std::string> row_names, column_names;
  /// What was read or skipped, in words.
  std::vector<std::string> notes;
  /// Guesses and losses that the user must see.
  std::vector<std::string> warnings;
};

namespace detail {

inline constexpr std::size_t max_nfg_cells = 1'000'000'000;

inline std::string shortest_text(double value) {
  std::array<char, 32> text{};
  return {text.data(), std::to_chars(text.data(), text.data() + text.size(), value).ptr};
}

/// Stores only what it has read, so a declared size causes no allocation.
class NfgParser {
 public:
  explicit NfgParser(std::string_view text) : tokens_(text) {}

  NfgFile parse() && {
    read_title_and_players();
    read_strategies();
    if (tokens_.at('"')) tokens_.take_string("a comment");
    if (tokens_.take('{')) {
      read_outcome_form();
    } else {
      read_payoff_form();
    }
    // The first player's strategy changes fastest, as the row does in column-major storage.
    file_.payoffs = detail::ColumnMajor<double>::Map(
        cells_.data(), static_cast<Eigen::Index>(rows_), static_cast<Eigen::Index>(columns_));
    file_.notes.push_back("read a " + shape() + " whose payoffs sum to " +
                          shortest_text(file_.payoff_sum));
    return std::move(file_);
  }

 private:
  struct Outcome {
    double first = 0;
    double second = 0;
    std::size_t line = 0;
  };

  [[nodiscard]] std::string shape() const {
    return std::to_string(rows_) + " x " + std::to_string(columns_) + " game";
  }

  void expect(char brace, const char* meaning) {
    if (!tokens_.take(brace)) tokens_.refuse_next(meaning);
  }

  /// The strings up to a closing brace.
  std::vector<std::string> read_names(const char* meaning) {
    std::vector<std::string> names;
    while (!tokens_.take('}')) names.push_back(tokens_.take_string(meaning));
    return names;
  }

  void read_title_and_players() {
    if (is_one_of(tokens_.word(), {"efg"})) {
      throw ReadError(tokens_.line(), "this game is in extensive form; export it as NFG");
    }
    if (!is_one_of(tokens_.word(), {"nfg"})) tokens_.refuse_next("NFG");
    tokens_.skip_word();
    if (tokens_.word() != "1") tokens_.refuse_next("the format version 1");
    tokens_.skip_word();
    if (!is_one_of(tokens_.word(), {"r", "d"})) tokens_.refuse_next("R or D");
    tokens_.skip_word();
    file_.title = tokens_.take_string("the title in quotes");
    const std::size_t line = tokens_.line();
    expect('{', "{ before the players");
    std::vector<std::string> players = read_names("a player in quotes, or }");
    if (players.size() != 2) {
      throw ReadError(line, "the game has " + counted(players.size(), "player") +
                                ", but only games of two players are supported");
    }
    file_.row_player = std::move(players[0]);
    file_.column_player = std::move(players[1]);
  }

  /// One player's number of strategies, which the file gives as such or as a list of names.
  std::size_t read_strategies_of_player(std::vector<std::string>& names) {
    if (tokens_.take('{')) {
      if (tokens_.at('}')) tokens_.refuse_next("at least one strategy");
      names = read_names("a strategy in quotes, or }");
      return names.size();
    }
    const std::string_view word = tokens_.word();
    const std::int64_t count = is_digits(word) ? parse_integer(word).value_or(INT64_MAX) : 0;
    if (count == 0) tokens_.refuse_next("a positive number of strategies, or their names in { }");
    tokens_.skip_word();
    return static_cast<std::size_t>(std::min<std::int64_t>(count, max_nfg_cells + 1));
  }

  void read_strategies() {
    const std::size_t line = tokens_.line();
    expect('{', "{ before the strategies");
    rows_ = read_strategies_of_player(file_.row_names);
    columns_ = read_strategies_of_player(file_.column_names);
    expect('}', "} after the strategies of two players");
    if (rows_ > max_nfg_cells / columns_) {
      throw ReadError(line, "the game has more than the limit of " + std::to_string(max_nfg_cells) +
                                " pairs of strategies");
    }
  }

  double read_payoff() {
    const auto payoff = parse_payoff(tokens_.word());
    if (!payoff) tokens_.refuse_next("a payoff, as a finite number or a fraction");
    tokens_.skip_word();
    return *payoff;
  }

  /// A wrong count shifts every later pair, so it is reported ahead of a wrong sum.
  void read_payoff_form() {
    std::size_t count = 0;
    for (Outcome outcome; !tokens_.at_end(); ++count) {
      if (count % 2 == 0) {
        outcome.line = tokens_.line();
        outcome.first = read_payoff();
      } else {
        outcome.second = read_payoff();
        add_cell(outcome);
      }
    }
    check_cells(count, 2 * rows_ * columns_, "payoff");
  }

  void read_outcome_form() {
    std::vector<Outcome> outcomes(1);  // number 0 pays nothing
    while (!tokens_.take('}')) {
      Outcome& outcome = outcomes.emplace_back();
      outcome.line = tokens_.line();
      expect('{', "{ before an outcome, or } after the last");
      if (tokens_.at('"')) tokens_.take_string("a name");
      outcome.first = read_payoff();
      outcome.second = read_payoff();
      expect('}', "} after the two payoffs of an outcome");
    }
    for (; !tokens_.at_end(); tokens_.skip_word()) {
      const std::int64_t number = parse_integer(tokens_.word()).value_or(-1);
      if (number < 0 || std::cmp_greater_equal(number, outcomes.size())) {
        tokens_.refuse_next("an outcome number from 0 to " + std::to_string(outcomes.size() - 1));
      }
      outcomes[0].line = tokens_.line();
      add_cell(outcomes[static_cast<std::size_t>(number)]);
    }
    check_cells(cells_.size(), rows_ * columns_, "outcome number");
  }

  /// Sums may differ by the rounding of numbers that were printed with 15 digits.
  void add_cell(const Outcome& outcome) {
    const double sum = outcome.first + outcome.second;
    if (std::isinf(sum)) throw ReadError(outcome.line, "the sum of two payoffs overflows");
    const double slack = 1e-14 * std::max(std::abs(outcome.first), std::abs(outcome.second));
    if (!cells_.empty() && odd_.line == 0 &&
        std::abs(sum - file_.payoff_sum) > slack + sum_slack_) {
      odd_ = outcome;
    }
    if (cells_.empty() || (odd_.line == 0 && slack < sum_slack_)) {
      file_.payoff_sum = sum;
      sum_slack_ = slack;
    }
    cells_.push_back(outcome.first);
  }

  void check_cells(std::size_t found, std::size_t needed, const std::string& noun) const {
    if (found != needed) {
      throw ReadError(tokens_.line(), "a " + shape() + " needs " + counted(needed, noun) +
                                          ", but the file has " + std::to_string(found));
    }
    if (odd_.line == 0) return;
    throw ReadError(odd_.line, "the payoffs " + shortest_text(odd_.first) + " and " +
                                   shortest_text(odd_.second) + " do not sum to " +
                                   shortest_text(file_.payoff_sum) +
                                   " as those before do; only constant-sum games are supported");
  }

  NfgTokens tokens_;
  NfgFile file_;
  std::size_t rows_ = 0;
  std::size_t columns_ = 0;
  std::vector<double> cells_;
  double sum_slack_ = 0;  ///< of the outcome with the smallest payoffs, which gives `payoff_sum`
  Outcome odd_;           ///< the first with another sum
};

}  // namespace detail

/// Whether the start of `text` holds the first words of a Gambit game, such as "NFG 1 R". A game in
/// extensive form or below stray text counts, so that `read_nfg` can say why it is refused.
inline bool looks_like_nfg(std::string_view text) {
  constexpr std::size_t reach = 4096;
  const std::string_view start = detail::NfgTokens(text).rest();
  for (std::size_t at = 0; at < std::min(start.size(), reach); ++at) {
    if (!detail::is_one_of(start.substr(at, 3), {"nfg", "efg"})) continue;
    detail::NfgTokens tokens(start.substr(at + 3));
    if (!detail::is_digits(tokens.word())) continue;
    tokens.skip_word();
    if (!detail::is_one_of(tokens.word(), {"r", "d"})) continue;
    tokens.skip_word();
    if (tokens.at('"')) return true;
  }
  return false;
}

/// Reads the game in `text`, in payoff or outcome form, in time and memory linear in its size.
/// Throws `ReadError` for malformed text, and unless two players share a constant sum.
inline NfgFile read_nfg(std::string_view text) { return detail::NfgParser(text).parse(); }

}  // namespace saddle
