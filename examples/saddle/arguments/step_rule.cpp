#include "arguments/step_rule.hpp"

#include <algorithm>
#include <cmath>
#include <string>
#include <string_view>
#include <vector>

#include "text.hpp"

namespace cli {

StepRule parse_step_rule(const std::string& text) {
  using Kind = StepRule::Kind;
  const auto require = [&text](bool holds, const char* must_be) {
    if (!holds) refuse_flag("--steps", text, must_be);
  };

  std::string_view rest = text;
  const std::string_view name = rest.substr(0, rest.find(':'));
  std::vector<double> numbers;
  for (rest.remove_prefix(name.size()); !rest.empty();) {
    const std::string_view field = rest.substr(1, rest.find(':', 1) - 1);
    numbers.push_back(to_number(field));
    rest.remove_prefix(field.size() + 1);
  }
  const double first = numbers.empty() ? 1 : numbers.front();
  const bool positive = first > 0 && std::isfinite(first);

  if (name == "constant") {
    require(numbers.size() == 1 && positive, "constant:T with T above 0");
    return {.kind = Kind::constant, .scale = first};
  }
  if (name == "harmonic") {
    require(numbers.size() <= 1 && positive, "harmonic, or harmonic:S with S above 0");
    return {.kind = Kind::harmonic, .scale = first};
  }
  if (name == "normalised") {
    require(numbers.size() <= 1 && positive, "normalised, or normalised:L with L above 0");
    return {.kind = Kind::normalised, .scale = first};
  }
  if (name == "reversed") {
    require(numbers.size() == 1 && is_count(first), "reversed:K with a whole number K");
    return {.kind = Kind::reversed, .last_index = std::llround(first)};
  }
  if (name == "power") {
    require(numbers.size() == 2 && positive && numbers[1] >= 0 && std::isfinite(numbers[1]),
            "power:S:P with S above 0 and P at least 0");
    return {.kind = Kind::power, .scale = first, .exponent = numbers[1]};
  }
  require(text == "adaptive",
          "adaptive, constant:T, harmonic[:S], reversed:K, power:S:P or normalised[:L]");
  return {};
}

}  // namespace cli
