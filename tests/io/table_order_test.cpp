#include <cstddef>
#include <string>
#include <vector>

#include "support/catch.hpp"
#include "table_checks.hpp"

namespace table_order_test {

using namespace table_checks;

std::string dated(const Names& dates) {
  std::string text = "Date;p\n";
  for (std::size_t i = 0; i < dates.size(); ++i) text += dates[i] + ';' + std::to_string(i) + '\n';
  return text;
}

TEST_CASE("dates in any spelling are put oldest first") {
  const std::vector<Names> newest_first{{"2024-02-01", "2023-12-31"},
                                        {"01/02/2024", "31/12/2023"},
                                        {"2/1/2024", "12/31/2023"},
                                        {"01.02.2024", "31.12.2023"},
                                        {"1 Feb 2024", "31 Dec 2023"},
                                        {"Thu, February 1st, 2024", "Dec 31, 2023"},
                                        {"1. März 2024", "31. Dez. 2023"},
                                        {"Jan-00", "Dec-99"},
                                        {"2024Q1", "2023Q4"},
                                        {"1/2024", "12/2023"},
                                        {"2024年2月1日", "2023年12月31日"},
                                        {"2024-01-02T13:00:00Z", "2024-01-02T09:30:00Z"},
                                        {"1/2/2024 1:00 PM", "1/2/2024 12:30 AM"},
                                        {"20240201", "20231231"},
                                        {"45323", "45291"}};
  for (const Names& dates : newest_first) {
    check_reads(dated(dates), {{1}, {0}}, {.sort_by_date = true});
    check_reads(dated(dates), {{0}, {1}});
    CHECK(read_table(dated(dates), {.sort_by_date = true}).row_names[0] == dates[1]);
  }
}

TEST_CASE("an ambiguous date order matters only if it changes the order of the rows") {
  const TableOptions sort{.sort_by_date = true};
  check_reads(dated({"01/02/2024", "01/03/2024"}), {{0}, {1}}, sort);
  const std::string either = dated({"01/02/2024", "02/01/2024"});
  check_refuses(either, "--date-order", sort);
  check_reads(either, {{1}, {0}}, {.sort_by_date = true, .date_order = saddle::DateOrder::dmy});
  check_reads(either, {{0}, {1}}, {.sort_by_date = true, .date_order = saddle::DateOrder::mdy});
  check_warns(dated({"02/01/2024", "03/01/2024", "01/02/2024"}), {{0}, {1}, {2}}, "--date-order",
              sort);
  check_warns(dated({"2024-02", "2024-03", "2024-01"}), {{2}, {0}, {1}}, "sorted", sort);
  check_warns(dated({"2024-02", "2024-02"}), {{0}, {1}}, "more than one row", sort);
  check_refuses(dated({"2024-01", "soon", "2024-03"}), "\"soon\" is not a date", sort);
}

}  // namespace table_order_test
