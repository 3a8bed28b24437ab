#include "saddle/io/mps.hpp"

#include <cmath>
#include <string>
#include <utility>

#include "mps_checks.hpp"
#include "support/catch.hpp"

namespace mps_test {

using namespace mps_checks;
using namespace reader_checks;
using saddle::read_mps;
using saddle::Sense;
using testing::contains;
using Interval = std::pair<double, double>;

Interval bounds_of_x(const std::string& lines) {
  const auto file = read_mps(small("BOUNDS\n" + lines + "\n"));
  return {file.data.column_lower[0], file.data.column_upper[0]};
}

std::string warnings_of(const std::string& text) { return joined(read_mps(text).warnings); }

TEST_CASE("an MPS file gives its rows and columns in order") {
  const auto file = read_mps(
      "* a comment\nNAME  two words\n\nROWS\n G low\n N cost\n E same\n N other\n L high\n"
      "COLUMNS\n b high 1 cost 5\n b low 2 other 99\n a same -3\n empty low 0\n"
      "RHS\n rhs low 7 cost 10\n rhs same 8 other 1\nENDATA");
  CHECK(file.name == "two words");
  CHECK(file.row_names == Names{"low", "same", "high"});
  CHECK(file.column_names == Names{"b", "a", "empty"});
  CHECK(matrix_of(file) == Rows{{2, 0, 0}, {0, -3, 0}, {1, 0, 0}});
  CHECK(values_of(file.data.cost) == Values{5, 0, 0});
  CHECK(values_of(file.data.row_lower) == Values{7, 8, -inf});
  CHECK(values_of(file.data.row_upper) == Values{inf, 8, 0});
  CHECK(values_of(file.data.column_lower) == Values{0, 0, 0});
  CHECK(values_of(file.data.column_upper) == Values{inf, inf, inf});
  CHECK(file.data.offset == -10);
  CHECK(file.data.sense == Sense::minimise);
  CHECK(file.notes == Names{"read 3 rows, 3 columns and 3 nonzeros",
                            "took \"cost\" for the objective and dropped 1 other row of type N"});
  CHECK(file.warnings.empty());
}

TEST_CASE("the MPS objective has a sense, and may be named or absent") {
  const std::string body = "ROWS\n N a\n N b\nCOLUMNS\n x a 1 b 2\nRHS\n r a 5 b 6\nENDATA\n";
  for (const char* sense : {"OBJSENSE MAX\n", "OBJSENSE\n    MAXIMIZE\n", "objsense\nMaximise\n"}) {
    const auto file = read_mps("NAME\n" + (sense + body));
    CHECK(file.data.sense == Sense::maximise);
    CHECK(file.data.cost[0] == 1);
    CHECK(file.data.offset == -5);
    CHECK(file.data.matrix.rows() == 0);
  }
  CHECK(read_mps("OBJSENSE MINIMIZE\n" + body).data.sense == Sense::minimise);
  CHECK(read_mps(small("OBJSENSE\n MAX\n")).data.sense == Sense::maximise);
  CHECK(read_mps("OBJNAME b\n" + body).data.cost[0] == 2);
  CHECK(read_mps("OBJNAME\n b\n" + body).data.offset == -6);

  CHECK(read_mps("*SENSE:Maximize\n" + body).data.sense == Sense::maximise);
  CHECK(contains(warnings_of("*SENSE:Maximize\n" + body), "line 1: maximising"));
  CHECK(read_mps("*SENSE:Maximize\nOBJSENSE MIN\n" + body).data.sense == Sense::minimise);

  const auto feasibility = read_mps("ROWS\n L a\nCOLUMNS\n x a 1\nENDATA\n");
  CHECK(feasibility.data.cost[0] == 0);
  CHECK(contains(joined(feasibility.warnings), "objective is zero"));
  CHECK(!std::signbit(read_mps(small("")).data.offset));
}

TEST_CASE("an MPS range widens each type of row its own way") {
  const auto row = [](const std::string& type, const std::string& range) {
    const auto file = read_mps("ROWS\n N c\n " + type + " r\nCOLUMNS\n x r 1\nRANGES\n s r " +
                               range + "\nRHS\n s r 4\nENDATA\n");
    return Interval{file.data.row_lower[0], file.data.row_upper[0]};
  };
  CHECK(row("L", "3") == Interval{1, 4});
  CHECK(row("L", "-3") == Interval{1, 4});
  CHECK(row("G", "3") == Interval{4, 7});
  CHECK(row("G", "-3") == Interval{4, 7});
  CHECK(row("E", "3") == Interval{4, 7});
  CHECK(row("E", "-3") == Interval{1, 4});
  CHECK(row("G", "0") == Interval{4, 4});
  CHECK(row("E", "-1e20") == Interval{-inf, 4});
  CHECK(contains(warnings_of(small("RANGES\n s cost 1\n")), "line 9: skipped the range"));
}

TEST_CASE("every MPS bound type is read, with or without a set name") {
  for (const std::string set : {" bnd ", " "}) {
    INFO(set);
    const auto bound = [&](const std::string& type, const std::string& value = "") {
      return ' ' + type + set + "x " + value + '\n';
    };
    CHECK(bounds_of_x(bound("UP", "2")) == Interval{0, 2});
    CHECK(bounds_of_x(bound("UP", "0")) == Interval{0, 0});
    CHECK(bounds_of_x(bound("lo", "-2")) == Interval{-2, inf});
    CHECK(bounds_of_x(bound("FX", "-2")) == Interval{-2, -2});
    CHECK(bounds_of_x(bound("FR")) == Interval{-inf, inf});
    CHECK(bounds_of_x(bound("MI")) == Interval{-inf, inf});
    CHECK(bounds_of_x(bound("MI", "0") + bound("UP", "3")) == Interval{-inf, 3});
    CHECK(bounds_of_x(bound("PL")) == Interval{0, inf});
    CHECK(bounds_of_x(bound("BV")) == Interval{0, 1});
    CHECK(bounds_of_x(bound("BV", "1")) == Interval{0, 1});
    CHECK(bounds_of_x(bound("LI", "1") + bound("UI", "5")) == Interval{1, 5});
    CHECK(bounds_of_x(bound("LO", "2") + bound("SC", "5")) == Interval{0, 5});
    CHECK(bounds_of_x(bound("SI")) == Interval{0, inf});
    CHECK(bounds_of_x(bound("LO", "3") + bound("UP", "2")) == Interval{3, 2});
    CHECK(bounds_of_x(bound("UP", "2 $ a remark here")) == Interval{0, 2});
  }
}

TEST_CASE("a negative upper bound frees a column only if no lower bound is given") {
  CHECK(bounds_of_x(" UP b x -3") == Interval{-inf, -3});
  CHECK(
      contains(warnings_of(small("BOUNDS\n UP b x -3\n")), "line 9: column \"x\" has a negative"));
  CHECK(bounds_of_x(" UP b x -3\n LO b x -5") == Interval{-5, -3});
  CHECK(bounds_of_x(" LO b x 0\n UP b x -3") == Interval{0, -3});
  CHECK(warnings_of(small("BOUNDS\n UP b x -3\n LO b x -5\n")).empty());
}

TEST_CASE("MPS numbers take D exponents and are infinite from 1e20") {
  CHECK(bounds_of_x(" LO b x -1.5D-2\n UP b x +2d+1") == Interval{-0.015, 20});
  CHECK(bounds_of_x(" LO b x -1e20\n UP b x Infinity") == Interval{-inf, inf});
  CHECK(bounds_of_x(" UP b x 9.9e19") == Interval{0, 9.9e19});
  CHECK(read_mps(small("RHS\n r cap 1e30\n")).data.row_upper[0] == inf);
}

TEST_CASE("whatever the MPS reader relaxes or skips is a warning") {
  const std::string marked = small(
      " m 'MARKER' 'INTORG'\n i cap 1\n j cap 1\n m 'MARKER' 'INTEND'\n z cap 1\n"
      "BOUNDS\n BV b x\n SC b z 4\n");
  CHECK(read_mps(marked).column_names == Names{"x", "y", "i", "j", "z"});
  CHECK(values_of(read_mps(marked).data.column_upper) == Values{1, inf, 1, 1, 4});
  CHECK(contains(warnings_of(marked), "relaxed 3 integer columns"));
  CHECK(contains(warnings_of(marked), "relaxed 1 semi-continuous column"));

  const std::string sets = small("RHS\n a cap 1\n b cap 2\nBOUNDS\n UP b x 3\n UP a x 4\n");
  CHECK(read_mps(sets).data.row_upper[0] == 1);
  CHECK(read_mps(sets).data.column_upper[0] == 3);
  CHECK(contains(warnings_of(sets), "line 10: used only the first set, \"a\""));

  CHECK(bounds_of_x(" BV b x\n UP b x 5") == Interval{0, 5});
  CHECK(contains(warnings_of(small("BOUNDS\n BV b x\n UP b x 5\n")), "line 10: replaced"));
  CHECK(warnings_of(small("BOUNDS\n FR b x\n UP b x 5\n")).empty());
  CHECK(contains(warnings_of(small("") + "\n* fine\nmore\n"), "line 11: skipped"));
}

TEST_CASE("fixed MPS has names with spaces, blank fields and sequence numbers") {
  const auto file = read_mps(
      "NAME          plan\n"
      "ROWS\n"
      " N  my cost\n"
      " L  Zürich 1  $ a comment that runs across the fields\n"
      "COLUMNS\n"
      "    col 1     my cost            1.5   Zürich 1            2.           00000010\n"
      "    MARK 1    'MARKER'                 'INTORG'\n"
      "    é 2       Zürich 1   -0.12345678901\n"
      "              my cost             1.\n"
      "RHS\n"
      "              Zürich 1            4.\n"
      "BOUNDS\n"
      " LO bnd 1     col 1              -1.\n"
      " FR           é 2\n"
      "ENDATA\n");
  CHECK(file.row_names == Names{"Zürich 1"});
  CHECK(file.column_names == Names{"col 1", "é 2"});
  CHECK(matrix_of(file) == Rows{{2, -0.12345678901}});
  CHECK(values_of(file.data.cost) == Values{1.5, 1});
  CHECK(file.data.row_upper[0] == 4);
  CHECK(values_of(file.data.column_lower) == Values{-1, -inf});
  CHECK(contains(joined(file.notes), "fixed columns"));
}

TEST_CASE("free MPS needs no indentation, and names may look like keywords or numbers") {
  const std::string lines[] = {
      "NAME t",    "ROWS", "N 1",       "L RHS", "L $a",   "COLUMNS",   "NAME 1 5", "2\tRHS 6 $a 7",
      "NAME $a 8", "RHS",  "RHS RHS 9", "$a 10", "BOUNDS", "FR 2 NAME", "UP 2 2 2", "ENDATA"};
  for (const char* indent : {"", "\t"}) {
    std::string text = "\xEF\xBB\xBF";
    for (const std::string& line : lines) text += indent + line + " \r";
    const auto file = read_mps(text);
    CHECK(file.column_names == Names{"NAME", "2"});
    CHECK(matrix_of(file) == Rows{{0, 6}, {8, 7}});
    CHECK(values_of(file.data.row_upper) == Values{9, 10});
    CHECK(values_of(file.data.column_lower) == Values{-inf, 0});
    CHECK(values_of(file.data.column_upper) == Values{inf, 2});
  }
}

TEST_CASE("a faulty MPS section is refused by line") {
  check_refusals(read_mps, {{"", 0, "ENDATA"},
                            {"ROWS\n N c\nCOLUMNS\n x c 1\n", 4, "ENDATA"},
                            {"1,2\n3,4\n", 1, "NAME or ROWS"},
                            {"ROWS\n N c\nCOLUMNS\nENDATA\n", 0, "no columns"},
                            {small("QUADOBJ\n x x 2\n"), 8, "quadratic"},
                            {small("QCMATRIX cap\n x x 2\n"), 8, "quadratic"},
                            {small("") + "NAME again\nQMATRIX\n", 10, "quadratic"},
                            {small("SOS\n S1 SOS s 1\n"), 8, "\"SOS\" is not supported"},
                            {small("CSECTION k 0 QUAD\n"), 8, "\"CSECTION\" is not supported"},
                            {small("BOUDNS\n"), 8, "\"BOUDNS\" is not supported"},
                            {small(" s 'MARKER' 'SOSORG'\n"), 8, "SOSORG"},
                            {small("RHS\nRHS\n"), 9, "duplicate section"},
                            {"OBJSENSE\n UP\n" + small(""), 2, "MIN or MAX"},
                            {"OBJSENSE\n" + small(""), 2, "MIN or MAX"},
                            {"OBJNAME cap\n" + small(""), 1, "no row of type N"},
                            {small("OBJNAME cost\n"), 8, "before ROWS"}});
}

TEST_CASE("a faulty MPS line is refused by line") {
  check_refusals(
      read_mps,
      {{"ROWS\n X r\n", 2, "row type \"X\""},
       {"ROWS\n L\n", 2, "a row type and a name"},
       {"ROWS\n L r\r\n N r\n", 3, "duplicate row \"r\""},
       {small(" z cpa 1\n"), 8, "unknown row \"cpa\""},
       {small(" z cap 1 cost\n"), 8, "a value each"},
       {small(" z cap 1,5\n"), 8, "\"1,5\" is not a number"},
       {small(" z cap NaN\n"), 8, "\"NaN\" is not a number"},
       {small(" z cap 1e20\n"), 8, "infinite"},
       {small(" z cost -inf\n"), 8, "infinite"},
       {small(" y cap 0\n"), 8, "duplicate entry of column \"y\" in row \"cap\""},
       {small(" x cap 5\n"), 8, "the first is on line 6"},
       {small(" x cost 5\n"), 8, "duplicate entry of column \"x\" in row \"cost\""},
       {small("RHS\n r cpa 1\n"), 9, "unknown row \"cpa\""},
       {small("RHS\n r cap\n"), 9, "a value after each row"},
       {small("RHS\n r cap 1 cost 1 cap 1\n"), 9, "one or two rows"},
       {small("RHS\n r cap 1 cap 1\n"), 9, "duplicate right-hand side"},
       {small("RHS\n r cap -1e30\n"), 9, "no finite value"},
       {small("RHS\n r cost 1e30\n"), 9, "constant"},
       {small("RHS\n r cap 1e30\nRANGES\n r cap 1\n"), 11, "no finite value"},
       {small("RANGES\n r cap 1\n r cap 2\n"), 10, "duplicate range"},
       {small("BOUNDS\n XX b x 1\n"), 9, "bound type \"XX\""},
       {small("BOUNDS\n UP b x\n"), 9, "a value after the column"},
       {small("BOUNDS\n UP b x 1 2\n"), 9, "a bound type, a column and a value"},
       {small("BOUNDS\n UP b x nan\n"), 9, "not a number"},
       {small("BOUNDS\n LO b x 1e30\n"), 9, "no finite value"},
       {small("BOUNDS\n UP b x 1\n UP b x 1\n"), 10, "duplicate bound"},
       {"ROWS\n L  row 1\nCOLUMNS\n    x         row 2     1\n", 4, "unknown row \"row 2\""},
       {"ROWS\n L  row 1\nCOLUMNS\n    a_very_long_name row 1 1\n", 4, "past column 14"}});
}

}  // namespace mps_test
