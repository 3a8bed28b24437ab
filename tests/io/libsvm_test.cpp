#include "saddle/io/libsvm.hpp"

#include <algorithm>
#include <cstddef>
#include <random>
#include <string>

#include "reader_checks.hpp"
#include "support/catch.hpp"

namespace libsvm_test {

using namespace reader_checks;
using saddle::looks_like_libsvm;
using saddle::read_libsvm;

Rows features_of(const saddle::LibsvmFile& file) { return rows_of(file.features.toDense()); }

TEST_CASE("a LIBSVM file gives its response and features") {
  const auto file =
      read_libsvm("\xEF\xBB\xBF# title\n+1.5 1:2 3:-1e-2 \n\n-1\n2\t4:0  2:.5 # 9:9\n");
  CHECK(values_of(file.response) == Values{1.5, -1, 2});
  CHECK(features_of(file) == Rows{{2, 0, -0.01, 0}, {0, 0, 0, 0}, {0, 0.5, 0, 0}});
  CHECK(file.first_index == 1);
  CHECK(file.notes == Names{"read 3 rows and 4 features numbered from 1, with 3 nonzeros"});
  CHECK(file.warnings.empty());
}

TEST_CASE("LIBSVM indices count from 0 if any row or the comment says so") {
  const auto file = read_libsvm("1 1:5\n2 0:6\n");
  CHECK(file.first_index == 0);
  CHECK(features_of(file) == Rows{{0, 5}, {6, 0}});
  CHECK(features_of(read_libsvm("# Column indices are zero-based\n1 1:5\n")) == Rows{{0, 5}});
}

TEST_CASE("LIBSVM query ids are skipped with a warning") {
  const auto file = read_libsvm("3 qid:7 1:2\n");
  CHECK(features_of(file) == Rows{{2}});
  CHECK(testing::contains(joined(file.warnings), "qid"));
}

TEST_CASE("LIBSVM is told from a table by its content") {
  for (const char* text : {"1 1:2", "# a,b\n\n0\n-1\t3:1e5 4:2 # c\n", "1 qid:1 1:1", "1,2 1:1",
                           "1 2000000000:1", "1 1:nan"}) {
    INFO(text);
    CHECK(looks_like_libsvm(text));
  }
  for (const char* text : {"", "1\n2\n", "1 2\n3 4:5\n", "1,2\n", "a b\n1 1:2\n",
                           "2024-01-02 09:30", "20240102 09:30 1.5", "20240102 09:30,1.5"}) {
    INFO(text);
    CHECK(!looks_like_libsvm(text));
  }
}

TEST_CASE("a faulty LIBSVM row is refused by line") {
  check_refusals(read_libsvm, {{"", 0, "no features"},
                               {"1\n2\n", 0, "no features"},
                               {"1 1:1\r\n1:1 2:1\n", 2, "must start with its response"},
                               {"yes 1:1", 1, "response \"yes\""},
                               {"nan 1:1", 1, "not a finite number"},
                               {"1,2 1:1", 1, "one response"},
                               {"1 1:1 5", 1, "expected index:value"},
                               {"1 -1:1", 1, "expected index:value"},
                               {"1 1.5:1", 1, "expected index:value"},
                               {"1 1:", 1, "not a finite number"},
                               {"1 1:0,5", 1, "not a finite number"},
                               {"1 1:1e999", 1, "not a finite number"},
                               {"\r\r1 2:1 2:1", 3, "duplicate index 2"},
                               {"1 2:1 1:1 2:0", 1, "duplicate index 2"}});
}

TEST_CASE("the largest LIBSVM index grows with the size of the file") {
  check_refusals(read_libsvm, {{"1 2000000000:1", 1, "limit"},
                               {"1 99999999999999999999999:1", 1, "limit"},
                               {"1 6000000:1", 1, "limit"}});
  CHECK(read_libsvm("1 4194304:1").features.cols() == 4'194'304);
  CHECK(read_libsvm("1 6000000:1" + std::string(50'000, '\n')).features.cols() == 6'000'000);
}

TEST_CASE("random sparse regressions read back exactly from LIBSVM") {
  std::mt19937 random(5);
  std::normal_distribution<> normal;
  const auto pick = [&](std::size_t count) { return std::size_t{random()} % count; };
  for (int trial = 0; trial < 300; ++trial) {
    const std::size_t base = pick(2);
    const std::string line_end = Names{"\n", "\r\n", "\r", " # note\n"}[pick(4)];
    Rows rows(1 + pick(12), Values(1 + pick(12)));
    rows[pick(rows.size())].front() = 1;
    rows[pick(rows.size())].back() = 2;
    Values response;
    std::string text;
    for (Values& row : rows) {
      Names pairs;
      for (std::size_t j = 0; j < row.size(); ++j) {
        if (pick(3) == 0) row[j] = normal(random);
        if (row[j] != 0) pairs.push_back(std::to_string(j + base) + ':' + exact_text(row[j]));
      }
      if (pick(2) == 0) std::shuffle(pairs.begin(), pairs.end(), random);
      text += exact_text(response.emplace_back(normal(random)));
      for (const std::string& pair : pairs) text += " \t"[pick(2)] + pair;
      text += line_end;
    }
    INFO(text);
    const auto file = read_libsvm(text);
    REQUIRE(looks_like_libsvm(text));
    REQUIRE(features_of(file) == rows);
    REQUIRE(values_of(file.response) == response);
    REQUIRE(file.first_index == static_cast<int>(base));
    // Eigen searches a column by bisection, so this holds only if its rows are in order.
    for (std::size_t i = 0; i < rows.size(); ++i) {
      REQUIRE(file.features.coeff(static_cast<Eigen::Index>(i), 0) == rows[i][0]);
    }
  }
}

}  // namespace libsvm_test
