// The section keywords of the CPLEX LP format, which are not reserved: each may also be the name of
// a variable or a row.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "saddle/io/common/name_index.hpp"
#include "saddle/io/common/remarks.hpp"
#include "saddle/io/lp/tokens.hpp"
#include "saddle/io/read_error.hpp"

namespace saddle::detail {

enum class LpSection : std::uint8_t {
  objective,
  constraints,
  bounds,
  integers,
  binaries,
  semicontinuous,
  scenarios,
  unsupported,
  end,
};

inline bool is_lp_maximum(std::string_view word) {
  return is_one_of(word, {"max", "maximize", "maximise", "maximum"});
}

inline bool is_lp_sense(std::string_view word) {
  return is_lp_maximum(word) || is_one_of(word, {"min", "minimize", "minimise", "minimum"});
}

/// A keyword starts a line. It is a variable or a label instead if it is used as one there.
class LpSections : public LpTokens {
 public:
  /// `variables` are those met so far, and must outlive this.
  LpSections(std::string_view text, const NameIndex& variables,
             const NameIndex* arithmetic = nullptr)
      : LpTokens(text, arithmetic), variables_(&variables) {}

  [[nodiscard]] bool at_keyword() const { return keyword_ahead().has_value(); }

  /// Moves past any keywords, and returns the section of the next statement.
  LpSection section() {
    while (section_ != LpSection::end) {
      const std::optional<Keyword> keyword = keyword_ahead();
      if (!keyword) break;
      open(*keyword);
    }
    if (next().starts_line && after_next().is(Kind::colon) && is_bounds_word(next().text)) {
      doubts_.add(next().line, [&] {
        return "took " + excerpt(next().text) +
               " for the label of a row; remove the colon if it opens the bounds";
      });
    }
    return section_;
  }

  void report_sections(std::vector<std::string>& warnings) const {
    doubts_.report(warnings);
    skipped_.report(warnings);
  }

 private:
  struct Keyword {
    LpSection section = LpSection::end;
    int tokens = 1;
    /// Whether the word is common as a name, and so is one wherever the file has such a variable.
    bool yields = false;
  };

  static bool is_bounds_word(std::string_view word) { return is_one_of(word, {"bounds", "bound"}); }

  /// The keyword that the next tokens spell, however they are used.
  [[nodiscard]] std::optional<Keyword> spelt_keyword() const {
    using enum LpSection;
    const std::string_view word = next().text;
    const auto is_pair = [&](std::string_view first, std::string_view second) {
      return is_one_of(word, {first}) && is_one_of(after_next().text, {second});
    };
    if (is_pair("subject", "to") || is_pair("such", "that") || is_pair("lazy", "constraints")) {
      return Keyword{constraints, 2};
    }
    if (is_pair("user", "cuts")) return Keyword{unsupported, 2};
    if (!after_next().starts_line) {
      if (is_pair("general", "constraints")) return Keyword{unsupported, 2};
      if (is_pair("semi", "continuous")) return Keyword{semicontinuous, 2};
      if (is_pair("semi", "-")) {
        LpTokens ahead = *this;
        ahead.take();
        if (!is_variable(word) || is_one_of(ahead.after_next().text, {"continuous"})) {
          return Keyword{semicontinuous, 3};
        }
      }
    }
    if (section_ == objective && is_one_of(word, {"st", "st.", "s.t.", "s.t"})) {
      return Keyword{constraints};
    }
    if (is_bounds_word(word)) return Keyword{bounds};
    if (is_one_of(word, {"general", "generals", "gen", "integer", "integers"})) {
      return Keyword{integers};
    }
    if (is_one_of(word, {"int", "ints"})) return Keyword{integers, 1, true};
    if (is_one_of(word, {"binary", "binaries", "bin"})) return Keyword{binaries};
    if (is_one_of(word, {"semi-continuous", "semicontinuous"})) return Keyword{semicontinuous};
    if (is_one_of(word, {"semi", "semis"})) {
      return Keyword{semicontinuous, 1, !after_next().starts_line};
    }
    if (is_one_of(word, {"scenario"})) return Keyword{scenarios, 1, true};
    if (is_one_of(word, {"sos", "pwlobj"})) return Keyword{unsupported};
    return is_one_of(word, {"end"}) ? std::optional{Keyword{end}} : std::nullopt;
  }

  [[nodiscard]] std::optional<Keyword> keyword_ahead() const {
    if (!next().starts_line || !next().is(Kind::name)) return std::nullopt;
    const std::optional<Keyword> keyword = spelt_keyword();
    if (!keyword || keyword->tokens > 1 || keyword->section == LpSection::constraints) {
      return keyword;
    }
    if (keyword->yields && (section_ == LpSection::objective || is_variable(next().text))) {
      return std::nullopt;
    }
    const bool is_name = after_next().is(Kind::colon) ? is_label(*keyword) : is_operand(*keyword);
    return is_name ? std::nullopt : keyword;
  }

  [[nodiscard]] bool is_variable(std::string_view word) const {
    return variables_->find(word).has_value();
  }

  static bool is_operator(const LpToken& token) {
    return token.is(Kind::sign) || token.is(Kind::comparison) || token.is(Kind::nonlinear);
  }

  /// Whether the word ahead is a variable, by the token after it.
  [[nodiscard]] bool is_operand(const Keyword& keyword) const {
    const LpToken& second = after_next();
    if (second.starts_line && !keyword.yields) return false;
    if (keyword.section == LpSection::bounds && second.is(Kind::sign) &&
        !is_variable(next().text)) {
      LpTokens ahead = *this;
      ahead.take();
      return !starts_bound(ahead);
    }
    return is_operator(second) || is_one_of(second.text, {"free"});
  }

  /// Whether the word ahead labels a row, by what follows its colon.
  [[nodiscard]] bool is_label(const Keyword& keyword) const {
    if (section_ != LpSection::objective && section_ != LpSection::constraints) return false;
    LpTokens ahead = *this;
    ahead.take(), ahead.take();
    const LpToken& first = ahead.next();
    const LpToken& second = ahead.after_next();
    if (first.is(Kind::end)) return false;
    if (keyword.section == LpSection::bounds && first.starts_line && starts_bound(ahead)) {
      return false;
    }
    return !first.is(Kind::name) || first.is_number() || is_operator(second);
  }

  /// Whether `ahead` starts with a lone variable beside a comparison, or with "x free".
  static bool starts_bound(LpTokens ahead) {
    if (ahead.next().is(Kind::sign) || ahead.next().is_number()) {
      return ahead.take_signed_number() && ahead.take().is(Kind::comparison) &&
             ahead.take().is(Kind::name) &&
             (ahead.next().starts_line || !ahead.next().is(Kind::sign));
    }
    return ahead.take().is(Kind::name) &&
           (ahead.next().is(Kind::comparison) || is_one_of(ahead.next().text, {"free"}));
  }

  void open(const Keyword& keyword) {
    const LpToken word = take();
    std::string title{word.text};
    for (int k = 1; k < keyword.tokens; ++k) title.append(" ").append(take().text);
    if (next().is(Kind::colon)) take();
    const bool was_list = section_ == LpSection::integers || section_ == LpSection::binaries ||
                          section_ == LpSection::semicontinuous;
    section_ = keyword.section;
    if (was_list && section_ != LpSection::end && is_variable(title)) {
      doubts_.add(word.line, [&] {
        return "took " + excerpt(title) + " for a section, but a variable has that name too";
      });
    }
    if (is_one_of(word.text, {"lazy"}) && next().is(Kind::number) && !next().starts_line &&
        after_next().starts_line) {
      take();  // Gurobi's level of laziness
    }
    if (section_ == LpSection::scenarios) skip_scenarios(word.line);
    if (section_ == LpSection::unsupported && !at_keyword()) {
      throw ReadError(word.line, "the section " + excerpt(title) + " is not supported");
    }
  }

  /// Gurobi's scenarios come last, and each lists its changes to the model under the usual
  /// keywords.
  void skip_scenarios(std::size_t line) {
    while (!after_next().is(Kind::end)) take();
    if (!at_keyword()) take();
    skipped_.add(line, [] { return "skipped the scenarios, and read the base model"; });
  }

  const NameIndex* variables_;
  LpSection section_ = LpSection::objective;
  RepeatedRemark doubts_, skipped_;
};

}  // namespace saddle::detail
