// Flags whose values are checked, with refusals that say what a value must be.
#pragma once

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>
#include <algorithm>
#include <functional>
#include <string>
#include <utility>
#include <vector>

#include "text.hpp"

namespace cli {

/// The numbers that a flag takes. NaN, which stands for any other text, is in no range.
struct Range {
  bool (*contains)(double);
  const char* description;
};

/// Adds flags to one section of a command's help.
class Flags {
 public:
  Flags(CLI::App& command, std::string section) : command_(command), section_(std::move(section)) {}

  CLI::Option* toggle(const std::string& flag, bool& target, const std::string& help) const {
    return command_.add_flag(flag, target, help)->group(section_);
  }

  /// `placeholder` stands for the value in the help.
  CLI::Option* custom(const std::string& flag, const std::string& placeholder,
                      const std::function<void(const std::string&)>& take,
                      const std::string& help) const {
    return command_.add_option_function<std::string>(flag, take, help)
        ->option_text(placeholder)
        ->group(section_);
  }

  template <class Target>
  CLI::Option* text(const std::string& flag, const std::string& placeholder, Target& target,
                    const std::string& help) const {
    const auto take = [flag, &target, &command = command_](const std::string& value) {
      if (value.empty()) refuse_flag(flag, value, "a name");
      if (value.starts_with("--") && command.get_option_no_throw(value) != nullptr) {
        refuse_flag(flag, value, "a name, not the next flag; for such a file write ./" + value);
      }
      target = value;
    };
    return custom(flag, placeholder, take, help);
  }

  template <class Number = double, class Target>
  CLI::Option* number(const std::string& flag, const std::string& placeholder, Target& target,
                      Range range, const std::string& help) const {
    const auto take = [flag, range, &target](const std::string& value) {
      const double number = to_number(value);
      if (!range.contains(number)) refuse_flag(flag, value, range.description);
      target = static_cast<Number>(number);
    };
    return custom(flag, placeholder, take, help);
  }

  template <class Value, class Target>
  CLI::Option* choice(const std::string& flag, Target& target,
                      const std::vector<std::pair<std::string, Value>>& choices,
                      const std::string& help) const {
    std::string words;
    for (const auto& entry : choices) words += (words.empty() ? "" : "|") + entry.first;
    const auto take = [flag, choices, words, &target](const std::string& value) {
      const auto found =
          std::ranges::find_if(choices, [&](const auto& entry) { return entry.first == value; });
      if (found == choices.end()) refuse_flag(flag, value, "one of " + words);
      target = found->second;
    };
    return custom(flag, words, take, help);
  }

 private:
  CLI::App& command_;
  std::string section_;
};

}  // namespace cli
