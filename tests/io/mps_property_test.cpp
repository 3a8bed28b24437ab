#include <algorithm>
#include <cmath>
#include <cstddef>
#include <random>
#include <string>
#include <tuple>
#include <vector>

#include "mps_checks.hpp"
#include "saddle/io/mps.hpp"
#include "support/catch.hpp"

namespace mps_property_test {

using namespace mps_checks;
using namespace reader_checks;

/// Draws a program first and spells it afterwards, so that the expected values owe nothing to MPS.
struct RandomProgram {
  std::mt19937& random;
  bool fixed = pick(2) == 0;
  std::string line_end = Names{"\n", "\r\n", "\r"}[pick(3)];
  std::string set = pick(2) == 0 ? "" : "set";
  Names row_names{}, column_names{};
  Rows matrix{};
  Values cost{}, row_lower{}, row_upper{}, column_lower{}, column_upper{};
  double offset = eighths();
  std::string rows{}, rhs{}, ranges{}, bounds{};
  Names cost_lines{}, entry_lines{};

  std::size_t pick(std::size_t count) { return std::size_t{random()} % count; }

  /// Exact in sums, and short enough for a fixed field.
  double eighths() { return (static_cast<double>(pick(801)) - 400) / 8; }

  std::string line(const std::string& type, const std::string& first, const std::string& second,
                   const std::string& value) {
    const auto field = [&](std::string text, std::size_t width) {
      return fixed ? text.append(width - text.size(), ' ') : text + " \t"[pick(2)];
    };
    return ' ' + field(type, 3) + field(first, 10) + field(second, 10) + value + line_end;
  }

  std::string name(char letter, std::size_t index) const {
    return letter + std::string(fixed ? " " : "_with_a_long_name") + std::to_string(index);
  }

  void add_row() {
    const std::string row = row_names.emplace_back(name('r', row_names.size()));
    const double lower = eighths();
    const double upper = lower + 1 + std::abs(eighths());
    // Type, right-hand side, range, and the interval that they state.
    const std::tuple<const char*, double, double, double, double> spellings[] = {
        {"L", upper, 0, -inf, upper},
        {"G", lower, 0, lower, inf},
        {"E", lower, 0, lower, lower},
        {"L", upper, upper - lower, lower, upper},
        {"G", lower, lower - upper, lower, upper},
        {"E", lower, upper - lower, lower, upper},
        {"E", upper, lower - upper, lower, upper}};
    const auto [type, side, range, from, to] = spellings[pick(7)];
    rows += line(type, row, "", "");
    if (side != 0) rhs += line("", set, row, exact_text(side));
    if (range != 0) ranges += line("", set, row, exact_text(range));
    row_lower.push_back(from);
    row_upper.push_back(to);
    matrix.emplace_back();
  }

  void add_column() {
    const std::string column = column_names.emplace_back(name('c', column_names.size()));
    cost_lines.push_back(line("", column, "cost", exact_text(cost.emplace_back(eighths()))));
    for (std::size_t i = 0; i < matrix.size(); ++i) {
      const double value = matrix[i].emplace_back(pick(3) == 0 ? eighths() / (fixed ? 1 : 7) : 0);
      if (value != 0) entry_lines.push_back(line("", column, row_names[i], exact_text(value)));
    }
    const double lower = column_lower.emplace_back(Values{0, -inf, eighths()}[pick(3)]);
    const double upper = column_upper.emplace_back(pick(2) == 0 ? inf : eighths());
    if (upper != inf) bounds += line("UP", set, column, exact_text(upper));
    if (lower == -inf) {
      bounds += line(upper == inf ? "FR" : "MI", set, column, "");
    } else if (lower != 0 || upper < 0) {
      bounds += line("LO", set, column, exact_text(lower));
    }
  }

  std::string text() {
    std::shuffle(entry_lines.begin(), entry_lines.end(), random);
    std::string all = "ROWS" + line_end + rows + line("N", "cost", "", "") + "COLUMNS" + line_end;
    for (const std::string& entry : cost_lines) all += entry;
    for (const std::string& entry : entry_lines) all += entry;
    return all + "RHS" + line_end + rhs + line("", set, "cost", exact_text(-offset)) + "RANGES" +
           line_end + ranges + "BOUNDS" + line_end + bounds + "ENDATA";
  }
};

TEST_CASE("random linear programs read back exactly from fixed and free MPS") {
  std::mt19937 random(3);
  for (int trial = 0; trial < 300; ++trial) {
    RandomProgram program{random};
    for (auto n = program.pick(30); n > 0; --n) program.add_row();
    for (auto n = 1 + program.pick(30); n > 0; --n) program.add_column();
    const std::string text = program.text();
    INFO(text);
    const saddle::MpsFile file = saddle::read_mps(text);
    REQUIRE(file.row_names == program.row_names);
    REQUIRE(file.column_names == program.column_names);
    REQUIRE(matrix_of(file) == program.matrix);
    REQUIRE(values_of(file.data.cost) == program.cost);
    REQUIRE(values_of(file.data.row_lower) == program.row_lower);
    REQUIRE(values_of(file.data.row_upper) == program.row_upper);
    REQUIRE(values_of(file.data.column_lower) == program.column_lower);
    REQUIRE(values_of(file.data.column_upper) == program.column_upper);
    REQUIRE(file.data.offset == program.offset);
    REQUIRE(file.warnings.empty());

    REQUIRE_THROWS_AS(saddle::read_mps(text.substr(0, program.pick(text.size()))),
                      saddle::ReadError);
  }
}

}  // namespace mps_property_test
