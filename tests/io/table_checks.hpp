// The three ways in which reading a table can turn out.
#pragma once

#include <string>

#include "reader_checks.hpp"
#include "saddle/io/table.hpp"
#include "support/catch.hpp"

namespace table_checks {

using namespace reader_checks;
using saddle::read_table;
using saddle::TableOptions;
using Reader = decltype(&read_table);

inline void check_reads(const std::string& text, const Rows& expected,
                        const TableOptions& options = {}, Reader read = read_table) {
  INFO(text);
  const saddle::Table table = read(text, options);
  CHECK(rows_of(table.values) == expected);
  CHECK(joined(table.warnings).empty());
}

inline void check_warns(const std::string& text, const Rows& expected, const std::string& part,
                        const TableOptions& options = {}, Reader read = read_table) {
  const saddle::Table table = read(text, options);
  INFO(text << "\n" << joined(table.warnings));
  CHECK(rows_of(table.values) == expected);
  CHECK(testing::contains(joined(table.warnings), part));
}

inline void check_refuses(const std::string& text, const std::string& part,
                          const TableOptions& options = {}, Reader read = read_table) {
  const std::string message = testing::message_of([&] { read(text, options); });
  INFO(text << "\n" << message);
  CHECK(testing::contains(message, part));
}

}  // namespace table_checks
