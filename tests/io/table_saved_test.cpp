// Tables as pandas, R, yfinance and people save them.
#include <string>
#include <vector>

#include "support/catch.hpp"
#include "table_checks.hpp"

namespace table_saved_test {

using namespace table_checks;
using Words = std::vector<std::string>;
constexpr Reader history = saddle::read_market_history;

TEST_CASE("true and false are 1 and 0, unless they are names") {
  check_reads("a,b,c\nTrue,5,FALSE\nfalse,7,TRUE\nTrue,2,TRUE\n",
              {{1, 5, 0}, {0, 7, 1}, {1, 2, 1}});
  check_reads(",False,True\nFalse,5,3\nTrue,7,9\n", {{5, 3}, {7, 9}});
  check_reads("guess,true\n4.5,3\n1.5,9\n", {{4.5, 3}, {1.5, 9}});
}

TEST_CASE("numbers beside a word may be a header") {
  check_warns("ours/theirs,10,20\nlow,3,-1\nhigh,1,0\n", {{3, -1}, {1, 0}}, "--header no");
  check_warns("name,2010,2020\na,3,-1\nb,1,0\n", {{3, -1}, {1, 0}}, "--header no");
  check_warns("name,2024\na,3\nb,1\n", {{3}, {1}}, "--header no");
  check_warns("bid,10,20\n10,3,-1\n20,1,0\n", {{3, -1}, {1, 0}}, "--row-names no");
  check_warns("bid,10,20,30\na,3,-1,2\n", {{10, 20, 30}, {3, -1, 2}}, "--header yes");
  check_reads("a,1900,2000\nb,1950,1700\n", {{1900, 2000}, {1950, 1700}});
}

TEST_CASE("a game's cell may hold both payoffs") {
  const Reader game = saddle::read_payoff_table;
  const std::string tens = ",L,R\nU,\"3,7\",\"6,4\"\nD,\"8,2\",\"1,9\"\n";
  check_warns(tens, {{3, 6}, {8, 1}}, "--decimal comma", {}, game);
  check_reads(tens, {{3.7, 6.4}, {8.2, 1.9}}, {.decimal_mark = ','}, game);
  check_warns("(1, -1);(-2.5, 2.5)\n(0, 0);(3, -3)\n", {{1, -2.5}, {0, 3}}, "pair", {}, game);
  check_refuses("(3, 3);(0, 5)\n(5, 0);(1, 1)\n", "not zero-sum", {}, game);
  check_warns("3,3;0,5\n5,0;1,1\n", {{3.3, 0.5}, {5, 1.1}}, "Pairs", {}, game);
  check_reads("0,58;0,95\n0,93;0,7\n", {{0.58, 0.95}, {0.93, 0.7}}, {}, game);
  check_reads("3,1\n2,2\n", {{3, 1}, {2, 2}}, {}, game);
}

TEST_CASE("a history's missing-value codes are missing") {
  const std::string text = "a,b\n1.5,2\n3,-99.99\n-999.00,4\n5,-99\n";
  check_refuses(text, "-99.99", {}, history);
  check_warns(text, {{1.5, 2}, {5, -99}}, "dropped 2", {.drop_incomplete = true}, history);
  check_reads(text, {{1.5, 2}, {3, -99.99}, {-999, 4}, {5, -99}});
}

TEST_CASE("a download gives the adjusted close, or else the close, of each ticker") {
  const std::string days = "2024-01-02,1,2,3,4,5\n2024-01-03,6,7,8,9,10\n";
  const std::string fields = "Price,Adj Close,Close,Close,Low,Volume\n";
  const std::string tickers = "Ticker,A,A,LOW,LOW,LOW\n";
  for (const std::string& header :
       {fields + tickers + "Date,,,,,\n", tickers + fields + "Date,,,,,\n", ",A,,LOW,,\n" + fields,
        std::string{"Date,A.Adjusted,A.Close,LOW.Close,LOW.Low,LOW.Volume\n"}}) {
    check_reads(header + days, {{1, 3}, {6, 8}}, {}, history);
    CHECK(history(header + days, {}).column_names == Words{"A", "LOW"});
  }
  check_reads("Date,Open,High,Low,Close,Volume\n" + days, {{4}, {9}}, {}, history);
  check_reads("Date,LOW,OPEN,A,B,Close Brothers\n" + days, {{1, 2, 3, 4, 5}, {6, 7, 8, 9, 10}}, {},
              history);
  check_refuses("Date,Ticker,Close\n2024-01-02,A,1\n2024-01-02,B,2\n", "share a column", {},
                history);
}

TEST_CASE("a column of words is skipped despite a number in it, or no header") {
  check_warns("a,model,b\n5,Ash,2\n3,90,4\n8,Elm,6\n", {{5, 2}, {3, 4}, {8, 6}}, "model");
  check_warns("5.1,3.5,setosa\n4.9,3,setosa\n", {{5.1, 3.5}, {4.9, 3}}, "column 3");
  check_refuses("a,b\n5,2\n3,two\n8,6\n", "two");
}

}  // namespace table_saved_test
