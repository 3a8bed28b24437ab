#include <algorithm>
#include <cmath>
#include <cstddef>
#include <random>
#include <string>
#include <vector>

#include "support/catch.hpp"
#include "table_checks.hpp"

namespace table_property_test {

using namespace table_checks;

std::string spelled(double value, char decimal_mark) {
  std::string text = exact_text(value);
  std::replace(text.begin(), text.end(), '.', decimal_mark);
  return text;
}

TEST_CASE("random tables in random dialects read back exactly") {
  std::mt19937 random(7);
  const auto pick = [&](std::size_t count) { return std::size_t{random()} % count; };
  for (int trial = 0; trial < 500; ++trial) {
    const char separator = ",;\t |"[pick(5)];
    const char mark = ".,"[pick(2)];
    const std::string quote = separator == mark || pick(4) == 0 ? "\"" : "";
    const std::string line_end = Names{"\n", "\r\n", "\r"}[pick(3)];
    const bool header = pick(2) == 0;
    const bool row_names = pick(2) == 0;
    Rows rows(1 + pick(6), std::vector<double>(2 + pick(5)));
    std::string text = pick(3) == 0 ? "Title" + line_end + line_end : "";
    const auto write_line = [&](const std::string& name, const auto& cell) {
      if (row_names) text += quote + name + quote + separator;
      for (std::size_t j = 0; j < rows[0].size(); ++j) {
        text +=
            quote + cell(j) + quote + (j + 1 < rows[0].size() ? std::string{separator} : line_end);
      }
    };
    if (header) write_line("key", [](std::size_t j) { return "c" + std::to_string(j); });
    for (auto& row : rows) {
      for (double& value : row) {
        value = std::ldexp(std::normal_distribution<>()(random), static_cast<int>(pick(80)) - 50);
      }
      write_line("row", [&](std::size_t j) { return spelled(row[j], mark); });
    }
    check_reads(text, rows);
  }
}

TEST_CASE("random text gives a whole table or a ReadError") {
  const Names pieces{"1", "0", "2.5",        "1,234", "x",  "NA", ",",  ",",
                     ";", " ", "\t",         "\n",    "\n", "\r", "\"", "#",
                     "-", "%", "2024-01-02", "Total", "€",  "(",  "/",  "sep="};
  std::mt19937 random(11);
  for (int trial = 0; trial < 5000; ++trial) {
    std::string text;
    for (auto n = random() % 24; n > 0; --n) text += pieces[random() % pieces.size()];
    TableOptions options{.drop_incomplete = random() % 2 == 0, .sort_by_date = random() % 2 == 0};
    if (random() % 4 == 0) options.header = random() % 2 == 0;
    if (random() % 4 == 0) options.row_names = random() % 2 == 0;
    INFO(text);
    try {
      const auto table = read_table(text, options);
      REQUIRE((table.values.size() > 0 && table.values.allFinite()));
      REQUIRE((table.row_names.empty() || std::ssize(table.row_names) == table.values.rows()));
      REQUIRE(
          (table.column_names.empty() || std::ssize(table.column_names) == table.values.cols()));
    } catch (const saddle::ReadError& error) {
      REQUIRE(error.line() <= text.size());
    }
  }
}

}  // namespace table_property_test
