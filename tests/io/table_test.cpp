#include "saddle/io/table.hpp"

#include <string>

#include "support/catch.hpp"
#include "table_checks.hpp"

namespace table_test {

using namespace table_checks;

const Rows game{{1, 2}, {3, 1}};

TEST_CASE("a table reads the same with any separator, quoting and line end") {
  for (const char* text :
       {"1,2\n3,1\n", "1;2\r\n3;1", "1\t2\r3\t1\r", "  1   2\n  3 \t 1 \n", "1, 2\n3, 1\n",
        "\"1\",\"2\"\n\"3\",\"1\"\n", "\xEF\xBB\xBF\x31,2\n3,1\n", "sep=:\n1:2\n3:1\n",
        "1,2,,\n,,,\n  \n3,1,,\n,,,\n", ",,1,2\n,,3,1\n", "```csv\n1,2\n3,1\n```\n",
        "| a | b |\n|---|---|\n| 1 | 2 |\n| 3 | 1 |\n", "1\t\t2\n3\t1\n"}) {
    check_reads(text, game);
  }
}

TEST_CASE("a table may have one row, one column or one cell") {
  check_reads("7", {{7}});
  check_reads("0,1,2\n", {{0, 1, 2}}, {.header = false});
  check_reads("1,2,3\n", {{1, 2, 3}});
  check_reads("1\n2\n3\n4\n5\n6\n", {{1}, {2}, {3}, {4}, {5}, {6}});
  check_reads("Returns 2024\n1.5\n2.5\n", {{1.5}, {2.5}});
  check_reads("Bonds,0.5\nGold,0.25\n", {{0.5}, {0.25}});
  check_reads("a,b\n1,2\n", {{1, 2}});
}

TEST_CASE("names keep their text") {
  const auto table =
      read_table(",\"Stocks, US\",\"say \"\"hi\"\"\"\n\"two\nlines\",1,2\n NA ,3,1\nc,0,0");
  CHECK(table.column_names == Names{"Stocks, US", "say \"hi\""});
  CHECK(table.row_names == Names{"two\nlines", "NA", "c"});
  CHECK(table.notes[0].starts_with("read 3 rows and 2 columns"));
  CHECK(read_table("1,2\n3,1").column_names.empty());
  CHECK(read_table("1,2\n3,1").row_names.empty());
}

TEST_CASE("the header is found among titles, groups, units and comments") {
  for (const char* text :
       {"Report,\n,\na,b\n1,2\n3,1\n", "Report, final, 2024\n\na;b\n1;2\n3;1\n",
        "# Source: \"x\n# Year: 2024\na,b\n1,2\n3,1\n", "# a b\n1 2\n3 1\n",
        "Year:,2024\nkey,a,b\nx,1,2\ny,3,1\n", "Year:,2024\na,b\n1,2\n3,1\n",
        "Who,Values,\nkey,a,b\nx,1,2\ny,3,1\n", "key,a,b\n,-,-\nx,1,2\ny,3,1\n",
        "a,b\n(kg),(cm)\n1,2\n3,1\n", "My game\na b\n1 2\n3 1\n", "a,,b\n1,,2\n3,,1\n",
        "Price,Close,Close\nTicker,a,b\nDate,,\n2024-01-02,1,2\n2024-01-03,3,1\n"}) {
    INFO(text);
    const auto table = read_table(text);
    CHECK(rows_of(table.values) == game);
    CHECK(table.column_names == Names{"a", "b"});
  }
  check_reads("Payoffs\n1,2,0\n3,1,0\n", {{1, 2, 0}, {3, 1, 0}});
  check_warns("Payoff matrix\n1 2 0\n3 1 0\n", {{1, 2, 0}, {3, 1, 0}}, "Payoff matrix");
}

TEST_CASE("a header of numbers is never taken for data in silence") {
  check_reads(",0,1\n0,1,2\n1,3,1\n", game);
  check_reads(",0\n0,0.5\n1,0.25\n", {{0.5}, {0.25}});
  check_reads(",10,20\nx,1,2\ny,3,1\n", game);
  check_reads("date,7203,6758\n2024-01-02,1,2\n2024-01-03,3,1\n", game);
  check_warns("name,2023,2024\nx,1,2\ny,3,1\n", game, "--header no");
  check_warns("0,1\n.5,2\n.5,3\n.5,1\n", {{.5, 2}, {.5, 3}, {.5, 1}}, "--header no");
  check_warns("0,1,y\n4,5,6\n", {{4, 5, 6}}, "--header no");
  check_warns("0,1\n5,2\n3,1\n", {{0, 1}, {5, 2}, {3, 1}}, "--header yes");
  check_reads("0,1\n1,2\n3,1\n", game, {.header = true});
  check_reads("0,1\n1,0\n", {{0, 1}, {1, 0}});
  check_reads("x,1,2\ny,3,1\n", game);
  check_warns("x,7,9\n3,4,5\n6,7,8\n", {{3, 4, 5}, {6, 7, 8}}, "--header no");
  check_refuses("x,7,7\n3,4,5\n6,7,8\n", "--header yes");
}

TEST_CASE("a header one cell short stands above row names") {
  check_reads("\"a\" \"b\"\n\"1\" 1 2\n\"2\" 3 1\n", game);
  check_reads("a,b\nx,1,2\ny,3,1\n", game);
  CHECK(read_table("a,b\n1,1,2\n2,3,1\n").column_names == Names{"a", "b"});
  check_refuses("a,b\n7,1,2\n4,3,1\n", "--row-names yes");
  check_reads("a,b\n7,1,2\n4,3,1\n", game, {.row_names = true});
}

TEST_CASE("a first column of numbers is judged by its name and its sequence") {
  check_reads("Unnamed: 0,a,b\n0,1,2\n1,3,1\n", game);
  check_reads("#,a,b\n1,1,2\n2,3,1\n", game);
  check_reads("Date,a,b\n45293,1,2\n45294,3,1\n", game);
  check_reads(",a,b\n192607,1,2\n192608,3,1\n", game);
  check_reads(",date,a,b\n0,2024-01-02,1,2\n1,2024-01-03,3,1\n", game);
  check_reads("a,b,date\n1,2,2024-01-02\n3,1,2024-01-03\n", game);
  check_reads("Index,a\n0.5,2\n0.25,1\n", {{0.5, 2}, {0.25, 1}});
  check_warns("Year,a,b\n2023,1,2\n2024,3,1\n", game, "--row-names no");
  check_reads("Year,a\n2023,1\n2024,3\n", {{2023, 1}, {2024, 3}}, {.row_names = false});
  check_warns("20240102,5\n20240103,6\n20240104,4\n", {{5}, {6}, {4}}, "--row-names no");
  check_warns("1,9\n2,8\n3,7\n4,6\n5,1\n", {{9}, {8}, {7}, {6}, {1}}, "--row-names no");
  check_warns("dose,y\n1,9\n2,8\n3,7\n", {{1, 9}, {2, 8}, {3, 7}}, "--row-names yes");
  check_refuses("a,b\n1,2\nx,3\n4,5\n", "line 3: column \"a\" holds \"x\"");
}

TEST_CASE("one decimal mark holds for the whole table") {
  check_reads("0,5;1\n1,5;0,5\n", {{0.5, 1}, {1.5, 0.5}});
  check_reads("1,5 200,5\n2,5 100,5\n", {{1.5, 200.5}, {2.5, 100.5}});
  check_reads("\"0,5\",1\n2,\"1,5\"\n", {{0.5, 1}, {2, 1.5}});
  check_reads("1.234;2\n3;0,5\n", {{1234, 2}, {3, 0.5}});
  check_reads("1,234\t2\n3\t0.5\n", {{1234, 2}, {3, 0.5}});
  check_warns("1,234;2\n", {{1.234, 2}}, "--decimal point");
  check_warns("1.234;2\n", {{1.234, 2}}, "--decimal comma");
  check_warns("\"1,234\",2\n", {{1234, 2}}, "--decimal comma");
  check_refuses("1,234\t2\n", "--decimal comma");
  check_reads("1,234\t2\n", {{1234, 2}}, {.decimal_mark = '.'});
  check_refuses("0,5;1\n0.5;1\n", "line 2");
}

TEST_CASE("the decimal mark may show only far down the table") {
  std::string text;
  for (int i = 0; i < 20'000; ++i) text += "1.250;7\n";
  CHECK(read_table(text + "0,5;7\n").values(0, 0) == 1250);
}

TEST_CASE("one column with commas is told from two columns") {
  check_warns("0,01\n0,2\n", {{0.01}, {0.2}}, "--separator ,");
  check_warns("mean\n0,5\n0,25\n", {{0, 5}, {0, 25}}, "--decimal comma");
  check_reads("mean\n0,5\n0,25\n", {{0.5}, {0.25}}, {.decimal_mark = ','});
  check_warns("1,234\n5,678\n", {{1, 234}, {5, 678}}, "--separator");
  check_refuses("1,034\n5,678\n", "--decimal point");
  check_warns("1,034\n5,678\n", {{1034}, {5678}}, "as one number", {.decimal_mark = '.'});
}

TEST_CASE("a missing cell is refused by line and name, or its row is dropped") {
  for (const std::string gap : {"", "NA", "NaN", "#N/A", "#DIV/0!", "n/a", "-", "null"}) {
    const std::string text = "a,b\n1,2\n" + gap + ",5\n3,1\n";
    check_refuses(text, "line 3: column \"a\" has no value");
    check_refuses(text, "--drop-incomplete");
    check_warns(text, game, "dropped 1 incomplete row of 3", {.drop_incomplete = true});
  }
  check_refuses("d,a,b\n2024-01-02,,\n2024-01-03,1,2\n", "line 2");
  check_refuses("a,b\nNA,NA\n1,2\n", "line 2");
  check_refuses("k,a,b\nx,1,2\ny,,\n", "line 3");
  check_refuses("a,b\n1,\n2,\n", "column \"b\"", {.drop_incomplete = true});
  check_warns("a,b,c\n1,2\n3,1\n", game, "line 1: skipped");
}

TEST_CASE("a faulty row is refused by line") {
  check_refuses("1,2\n3\n", "line 2");
  check_refuses("1,2\n3\n4\n", "line ");
  check_refuses("1,2\n3,4,5\n6,7\n", "line 2", {.drop_incomplete = true});
  check_refuses("k,a,b\nx,1,2\ny,3\n", "line 3");
  check_refuses("a,b\n1,2\n3,about 4\n", "\"about 4\"", {.drop_incomplete = true});
  check_refuses("1.5,x\n2,3\n", "line 1");
  check_refuses("1,inf\n2,3\n", "finite");
  check_refuses("1,2\n\"3,4\n", "line 2: the quote");
  check_refuses("a,b\n1,2\n\nAnnual\na,b\n3,4\n", "line 4");
  try {
    read_table("\"a\r\nb\",c\r\n1,2\r\n3,x\r\n");
    FAIL("no error");
  } catch (const saddle::ReadError& error) {
    CHECK(error.line() == 4);
  }
}

TEST_CASE("text without a table, and bad options, are refused") {
  for (const char* text : {"", "\n\n", "# only\n", "a,b\n", ",,,\n"}) {
    CHECK_THROWS_AS(read_table(text), saddle::ReadError);
  }
  check_refuses("1", "separator", {.separator = '5'});
  check_refuses("1", "decimal_mark", {.decimal_mark = ';'});
  check_refuses(std::string(saddle::detail::max_table_columns, ','), "limit", {.separator = ','});
}

TEST_CASE("footers and totals are left out, and said to be") {
  check_reads("a,b\n1,2\n3,1\n\nSource: a survey\n", game);
  check_warns("k,a,b\nx,1,2\ny,3,1\nCopyright 2024 by the authors,,\n", game, "line 4");
  check_warns("k,a,b\nx,1,2\ny,3,1\nTotal,4,3\n", game, "Total");
  check_warns("d,a,b\n2024-01,1,2\n2024-02,3,1\nAverage,2,1.5\n", game, "Average");
  check_warns("5,2\n3,1\n1,1\n9,4\n", {{5, 2}, {3, 1}, {1, 1}, {9, 4}}, "total");
  check_warns("1,2\n#5,6\n3,1\n", game, "line 2");
  check_reads("Min,1,2\nMax,3,1\n", game);
}

TEST_CASE("a named column of words is skipped with a warning") {
  check_warns("a,sex,b,remark\n1,M,2,\n3,F,1,checked\n", game, "skipped column \"sex\"");
  CHECK(read_table("a,b,remark\n1,2,\n3,1,checked\n").column_names == Names{"a", "b"});
  check_refuses("a,mass\n1,12 kg\n3,13 kg\n", "column \"mass\" holds \"12 kg\"");
  check_refuses("a,b\n1,low\n3,1\n", "line 2: column \"b\"");
}

TEST_CASE("a faulty first row is not taken for a header or a title") {
  check_refuses(",left,right\ntop,about 1,2\nbottom,3,1\n", "line 2: column \"left\"");
  check_refuses("name a b\nNew York 1.5 2\nBoston 3.5 4\nDenver 1 2\n", "line 2: the row has 4");
  check_warns("about 0.01\n0.02\n", {{0.02}}, "line 1: skipped");
  check_warns("0.01x\n0.02\n", {{0.02}}, "--header no");
}

TEST_CASE("one column may be padded, and an empty line within it is a warning") {
  check_reads("0,5;;\n1,5;;\n", {{0.5}, {1.5}});
  check_warns("1.5\n2.5\n\n3.5\n", {{1.5}, {2.5}, {3.5}}, "line 4: skipped the empty line");
  check_reads("mean\n\n1.5\n2.5\n\n", {{1.5}, {2.5}});
}

TEST_CASE("full-width digits are numbers") { check_reads("１,２．０\n3,＋１\n", game); }

TEST_CASE("plain rows far down a table keep their line numbers and checks") {
  std::string rows;
  for (int i = 0; i < 20'000; ++i) rows += "1.5,-2\r\n";
  CHECK(read_table(rows + "1e1,2\n" + rows).values.colwise().sum() ==
        Eigen::RowVector2d(60'010, -79'998));
  check_refuses(rows + "1,2,3\n", "line 20001: the row has 3 cells");
  check_refuses(rows + "1\n2\n", "line 20001: the row has 1 cell");
  check_refuses(rows + "1,2x\n", "line 20001: column 2");
  check_refuses(rows + "Second table\n" + rows, "line 20001");
}

}  // namespace table_test
