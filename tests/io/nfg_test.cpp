#include "saddle/io/nfg.hpp"

#include <cmath>
#include <cstddef>
#include <random>
#include <string>

#include "reader_checks.hpp"
#include "support/catch.hpp"

namespace nfg_test {

using namespace reader_checks;
using saddle::looks_like_nfg;
using saddle::read_nfg;

/// `rest` starts on line 2.
std::string game(const std::string& rest) { return "NFG 1 R \"t\" { \"A\" \"B\" }\n" + rest; }

TEST_CASE("in the NFG payoff form the first player's strategy changes fastest") {
  const auto file = read_nfg(game("{ 2 3 }\n1 9  2 8  3 7  4 6  5 5  -6 16\n"));
  CHECK(rows_of(file.payoffs) == Rows{{1, 3, 5}, {2, 4, -6}});
  CHECK(file.payoff_sum == 10);
  CHECK(file.title == "t");
  CHECK(file.row_player == "A");
  CHECK(file.column_player == "B");
  CHECK((file.row_names.empty() && file.column_names.empty()));
  CHECK(file.notes == Names{"read a 2 x 3 game whose payoffs sum to 10"});
  CHECK(file.warnings.empty());
}

TEST_CASE("the NFG outcome form has names, shared outcomes and the null outcome") {
  const auto file = read_nfg(game(R"({{"up" "say \"hi\" }"}{"a\\" "b\c"}} "a comment"
      { { "win" 1/4, -1/4 } { "unused" 7, 7 } {"" -2.5 2.5} } 3 1 0 3)"));
  CHECK(rows_of(file.payoffs) == Rows{{-2.5, 0}, {0.25, -2.5}});
  CHECK(file.payoff_sum == 0);
  CHECK(file.row_names == Names{"up", "say \"hi\" }"});
  CHECK(file.column_names == Names{"a\\", "b\\c"});
}

TEST_CASE("NFG sums may differ by rounding and no more") {
  CHECK(read_nfg(game("{ 3 1 } 1/3 2/3 0.7 0.3 1000.1 -999.1")).payoff_sum == 1);
  CHECK(read_nfg(game("{ 2 1 } 1e17 -1e17 0.5 0.5")).payoff_sum == 1);
  CHECK(read_nfg(game("{ 1 1 } 100000000000000000000/400000000000000000000 0")).payoffs(0) == 0.25);
  check_refusals(read_nfg, {{game("{ 2 1 }\n1 -1\n1 -1.000000001"), 4, "constant-sum"},
                            {game("{ 2 1 } 1e-30 0 2e-30 0"), 2, "constant-sum"},
                            {game("{ 3 1 } 1e17 -1e17 1 1 2 2"), 2, "constant-sum"},
                            {game("{ 2 1 } { { \"\" 1 1 } }\n1 0"), 3, "do not sum to 2"}});
}

TEST_CASE("NFG is told from a table by its content") {
  for (const std::string& text : {game(""), "\xEF\xBB\xBF\n " + game(""), "pasted:\n" + game(""),
                                  std::string("EFG 2 R \"tree\""), std::string("nfg 1 d\"\"")}) {
    INFO(text);
    CHECK(looks_like_nfg(text));
  }
  for (const char* text : {"", "NFG", "NFG,1,2\nXOM,3,4\n", "NFG 1 results\n1 2\n", "1 1:2"}) {
    INFO(text);
    CHECK(!looks_like_nfg(text));
  }
}

TEST_CASE("a faulty NFG file is refused by line") {
  check_refusals(read_nfg,
                 {{"", 1, "expected NFG"},
                  {"pasted:\n" + game("{ 1 1 } 0 0"), 1, "expected NFG"},
                  {"EFG 2 R \"tree\"", 1, "extensive form"},
                  {"NFG 2 R", 1, "version"},
                  {"NFG 1 X", 1, "R or D"},
                  {"NFG 1 R title", 1, "title in quotes"},
                  {"NFG 1 R\n\"title", 2, "never closed"},
                  {"NFG 1 R \"a\r\nb\"\r{ \"A\" \"B\" \"C\" } { 1 1 1 } 0 0 0", 3, "3 players"},
                  {"NFG 1 R \"\" { \"A\" } { 1 } 0", 1, "1 player"},
                  {game("1 -1"), 2, "{ before the strategies"},
                  {game("{ 0 2 }"), 2, "positive number"},
                  {game("{ 2 }"), 2, "positive number"},
                  {game("{ 1 1 1 }"), 2, "two players"},
                  {game("{ { } { \"a\" } }"), 2, "at least one strategy"},
                  {game("{ 2 2 }\n1 -1 -1 1 -1 1\n\n"), 3, "needs 8 payoffs, but the file has 6"},
                  {game("{ 2 1 }\n1 -1 5 2 -2"), 3, "needs 4 payoffs, but the file has 5"},
                  {game("{ 1 1 }\n1 x"), 3, "found \"x\""},
                  {game("{ 1 1 } nan 1"), 2, "finite"},
                  {game("{ 1 1 } 1/0 1"), 2, "finite"},
                  {game("{ 1 1 } 1e308 1e308"), 2, "overflows"},
                  {game("{ 1 1 } { { \"\" 1 } } 1"), 2, "a payoff"},
                  {game("{ 1 1 } { { \"\" 1 2 3 } } 1"), 2, "two payoffs"},
                  {game("{ 1 1 } { { \"\" 1 2 }"), 2, "the file ends"},
                  {game("{ 1 1 } { { \"\" 1 2 } }\n2"), 3, "from 0 to 1"},
                  {game("{ 1 2 } { { \"\" 1 2 } } 1"), 2, "needs 2 outcome numbers"}});
}

TEST_CASE("a size that an NFG file only declares is refused") {
  check_refusals(read_nfg, {{game("{ 2000000000 2000000000 } 1 -1"), 2, "limit"},
                            {game("{ 1 99999999999999999999 } 1 -1"), 2, "limit"},
                            {game("{ 30000 30000 } 1 -1"), 2, "needs 1800000000 payoffs"}});
}

TEST_CASE("random games read back exactly from both NFG forms") {
  std::mt19937 random(9);
  std::normal_distribution<> normal;
  const auto pick = [&](std::size_t count) { return std::size_t{random()} % count; };
  for (int trial = 0; trial < 300; ++trial) {
    const std::string gap = Names{" ", "\t", "\r\n", ", ", "\xC2\xA0"}[pick(5)];
    const double sum = pick(2) == 0 ? 0 : normal(random);
    Rows rows(1 + pick(6), Values(1 + pick(6)));
    std::size_t last = rows.size() * rows[0].size();
    std::string pairs, outcomes, numbers;
    for (std::size_t j = 0; j < rows[0].size(); ++j) {
      for (Values& row : rows) {
        row[j] = 100 * normal(random);
        const std::string pair = exact_text(row[j]) + gap + exact_text(sum - row[j]) + gap;
        pairs += pair;
        outcomes.insert(0, "{\"\"" + pair + '}');
        numbers += std::to_string(last--) + gap;
      }
    }
    const std::string shape =
        '{' + std::to_string(rows.size()) + gap + std::to_string(rows[0].size()) + '}';
    for (const std::string& body : {pairs, '{' + outcomes + '}' + numbers}) {
      INFO(body);
      const auto file = read_nfg(game(shape + body));
      REQUIRE(rows_of(file.payoffs) == rows);
      REQUIRE(std::abs(file.payoff_sum - sum) <= 1e-12);
    }
  }
}

}  // namespace nfg_test
