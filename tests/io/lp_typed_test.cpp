// LP files as people type them, and as Gurobi, OR-Tools and PuLP write them.
#include <random>
#include <string>
#include <utility>
#include <vector>

#include "mps_checks.hpp"
#include "saddle/io/lp.hpp"
#include "support/catch.hpp"

namespace lp_typed_test {

using namespace mps_checks;
using namespace reader_checks;
using saddle::read_lp;
using testing::contains;

/// `rest` starts on line 3.
std::string with(const std::string& rest) { return "min x + y\nst\n" + rest + "\nend\n"; }

/// With an empty `part`, there must be no warning.
void check_warning(const saddle::LpFile& file, const std::string& part) {
  const std::string warnings = joined(file.warnings);
  INFO(warnings);
  CHECK((part.empty() ? warnings.empty() : contains(warnings, part)));
}

TEST_CASE("a word that is neither a number nor a name is refused with advice") {
  check_refusals(read_lp, {{with("x <= 1,000"), 3, "separator"},
                           {with("x <= 1'000"), 3, "separator"},
                           {with("x <= 1_000"), 3, "separator"},
                           {with("x <= 1.000.000"), 3, "separator"},
                           {with("2,5x <= 1"), 3, "point for decimals"},
                           {with("x <= 10$"), 3, "unit"},
                           {with("x <= 1 000"), 3, "end of the constraint"},
                           {with("x >= 10;"), 3, "semicolon"},
                           {with("x >= 10 ;"), 3, "semicolon"},
                           {with("x >= 5%"), 3, "percentage"},
                           {with("1/2 x >= 5"), 3, "fraction"},
                           {with("x / 2 >= 5"), 3, "fraction"},
                           {with("2 (x + y) <= 4"), 3, "brackets"},
                           {with("2(x+y) <= 4"), 3, "brackets"},
                           {with("2 * ( x + y ) <= 4"), 3, "brackets"},
                           {with("x >= \xE2\x88\x92"
                                 "5"),
                            3, "ASCII"},
                           {with("3\xC3\x97x >= 5"), 3, "ASCII"},
                           {with("x \xE2\x89\xA4 5"), 3, "ASCII"},
                           {with("x <= 5 # at most"), 3, "backslash"},
                           {with("bounds\nx <= 1,5"), 4, "point for decimals"}});
}

TEST_CASE("a name is read whole, with a warning if it may be a slip") {
  for (const std::string name : {"x(-1)", "x(1,-2)", "x[a-b,c/d]", "x[y[1],-2]", "r_('a',_'b')",
                                 "$z", "z%", "a;b", "_1", "t.1", "\xC3\xA9t\xC3\xA9"}) {
    const auto file = read_lp(with("2 " + name + "-x>=1"));
    CHECK(file.column_names == Names{"x", "y", name});
    check_warning(file, "");
  }
  for (const std::string name : {"x/2", "y;", "y,", "y)", "(x)", "x(1-y)", "$100", ",000", "1_ship",
                                 "1_2", "x\xE2\x88\x92y", "x\xC2\xB2"}) {
    const auto file = read_lp(with("2 " + name + " - x >= 1"));
    CHECK(matrix_of(file) == Rows{{-1, 0, 2}});
    check_warning(file, "line 3: read \"" + name + '"');
  }
  CHECK(read_lp("max 1_ship + 2_ship\nend").column_names == Names{"1_ship", "2_ship"});
  check_warning(read_lp("\\* plan *\\\nmax 2nd\nend"), "line 2: read \"2nd\" as a multiple");
  check_warning(read_lp("max 2nd\nend"), "");
}

TEST_CASE("a unit or a constant that becomes a variable gets a warning") {
  for (const std::string row : {"x <= 10k", "x <= 5 kg\ny <= 6 kg", "x <= M", "100 kg >= x + y"}) {
    check_warning(read_lp(with(row)), "only where a limit would");
  }
  for (const std::string row : {"x <= 2 y", "x <= 2 z\nz <= 1", "x <= 2 z\nbounds\nz <= 1"}) {
    check_warning(read_lp(with(row)), "");
  }
}

TEST_CASE("a section word is found with a colon or a statement after it") {
  struct Case {
    std::string text;
    Values lower, upper;
  };
  for (const auto& [text, lower, upper] :
       std::vector<Case>{{"Bounds:\n x >= -5", {-5, 0}, {inf, inf}},
                         {"Bounds:\n -5 <= x\n -1 <= y", {-5, -1}, {inf, inf}},
                         {"Bounds: x free", {-inf, 0}, {inf, inf}},
                         {"Bounds -1 <= y", {0, -1}, {inf, inf}},
                         {"Bounds -inf <= y <= 2", {0, -inf}, {inf, 2}},
                         {"Bounds:\nBinary: x y", {0, 0}, {1, 1}},
                         {"Binary\n y\nint\n x", {0, 0}, {inf, 1}},
                         {"Binary:\n y\nGeneral:\n x", {0, 0}, {inf, 1}},
                         {"Bounds\n 2 <= y <= 5\nBinary x\nsemi y", {0, 0}, {1, 5}},
                         {"Bounds\n 2 <= y <= 5\nSemi-Continuous:\n y", {0, 0}, {inf, 5}},
                         {"SOS\nUser Cuts\nBounds\n x <= 1\nSOS", {0, 0}, {1, inf}},
                         {"Generals\n x\nScenario s\nBounds\n y <= 1", {0, 0}, {inf, inf}}}) {
    INFO(text);
    const auto file = read_lp(with("x + y >= 1\n" + text));
    CHECK(matrix_of(file) == Rows{{1, 1}});
    CHECK(values_of(file.data.column_lower) == lower);
    CHECK(values_of(file.data.column_upper) == upper);
  }
  CHECK(read_lp("min x\ns.t.:\n x >= 1\nEnd:").row_names == Names{"row 1"});
  check_refusals(read_lp, {{with("General Constraints\n g: x = ABS ( y )"), 3, "not supported"},
                           {"min x\nst\nScenario s\nBounds\n x <= 1", 5, "without End"}});
}

TEST_CASE("a section word that is used as a name stays one") {
  const auto file = read_lp(
      "min\ngen: x +\nint\n+ scenario + semi\nst\nbin:\n x + int >= 1\nbound:\n+1 x\n<= 4\n"
      "semi - x <= 2\nscenario\n >= 1\nBinary\nint\nscenario\nsemi x\nend");
  CHECK(file.column_names == Names{"x", "int", "scenario", "semi"});
  CHECK(file.row_names == Names{"bin", "bound", "row 3", "row 4"});
  CHECK(values_of(file.data.column_upper) == Values{1, 1, 1, 1});
  check_warning(read_lp(with("Bounds: x >= -5")), "line 3: took \"Bounds\" for the label");
  check_warning(read_lp(with("x + gen >= 1\nBinary\ngen\nx")),
                "line 5: took \"gen\" for a section");
}

TEST_CASE("a row that begins with its number takes the next line only if that continues it") {
  struct Case {
    std::string text;
    Rows rows;
    std::string warning;
  };
  for (const auto& [text, rows, warning] : std::vector<Case>{
           {"3 <= x\n- y <= 4", {{1, 0}, {0, -1}}, "line 4: read this line as a row"},
           {"0 <= 5\nx + y <= 4", {{0, 0}, {1, 1}}, "line 4: read this line as a row"},
           {"3 <= x\n- y >= -4", {{1, 0}, {0, -1}}, ""},
           {"3 <= x\n-1 <= y <= 4", {{1, 0}, {0, 1}}, ""},
           {"3 <= x\n- y\nx <= 9", {{1, -1}, {1, 0}}, ""},
           {"3 <= x -\ny <= 4", {{1, -1}}, ""},
           {"3 <= x\n  + y <= 4", {{1, 1}}, ""},
           {"3 <= x\n  - y <= 4", {{1, -1}}, "line 4: read this line as the end"}}) {
    INFO(text);
    const auto file = read_lp(with(text));
    CHECK(matrix_of(file) == rows);
    check_warning(file, warning);
  }
}

TEST_CASE("a bound that replaces another gets a warning") {
  for (const std::string bounds : {"x <= 5\nx free", "x >= 1\nx >= 2", "x <= 5\nx = 3"}) {
    check_warning(read_lp(with("bounds\n" + bounds)), "line 5: replaced an earlier bound on \"x\"");
  }
  for (const std::string bounds : {"x free\nx <= 5", "x >= 1\nx <= 2", "x <= 5\n1 <= x <= 5"}) {
    check_warning(read_lp(with("bounds\n" + bounds)), "");
  }
}

TEST_CASE("an upper bound alone leaves no lower one only in a file of OR-Tools") {
  const std::string text = with("Bounds\n x <= 5\n 0 <= y <= 5");
  const auto file = read_lp("\\ Generated by MPModelProtoExporter\n" + text);
  CHECK(values_of(file.data.column_lower) == Values{-inf, 0});
  check_warning(file, "OR-Tools");
  CHECK(values_of(read_lp(text).data.column_lower) == Values{0, 0});
}

TEST_CASE("the sense may have a colon, except in lp_solve's own format") {
  for (const std::string head : {"Maximize:\n", "max: ", "MAX : profit: "}) {
    const auto file = read_lp(head + "3x + 2y \\ a; b\nSubject To:\n x + y <= 4\nEnd");
    CHECK(file.data.sense == saddle::Sense::maximise);
    CHECK(values_of(file.data.cost) == Values{3, 2});
    check_warning(file, "");
  }
  check_refusals(read_lp, {{"max: 3x + 2y;\nc1: x + y <= 4;\n", 1, "lp_solve"},
                           {"max: 3x + 2y;\nst\nx + y <= 4\nend", 1, "semicolons"}});
}

const std::string signature = "\\ LP format - for model browsing. Use MPS format.\n";

TEST_CASE("arithmetic typed into a file of Gurobi's is read as in any other file") {
  for (const std::string rows :
       {"3x + 2y >= 1", "x-y >= 1\nx-y <= 2", "2x+3y-1 >= 1", "2 x-y >= 1", "x+ y >= 1",
        "x-s = 1\n2s <= 4\n2s >= 1", "x + 3z >= 1\n2z <= 5", "u-v<=4", "1e-1x-2.5e+1y >= 1",
        "u-v >= 1\nBounds\nu <= 1\nv <= 1"}) {
    INFO(rows);
    const auto file = read_lp(signature + with(rows));
    const auto plain = read_lp(with(rows));
    CHECK(file.column_names == plain.column_names);
    CHECK(matrix_of(file) == matrix_of(plain));
    CHECK(file.data.row_lower == plain.data.row_lower);
    check_warning(file, "as arithmetic");
  }
}

TEST_CASE("a word of Gurobi's stays one name unless the file shows it to be arithmetic") {
  for (const auto& [rows, names] : std::vector<std::pair<std::string, Names>>{
           {"u-v + 1st >= 1", {"x", "y", "u-v", "1st"}},
           {"a-b + a-c >= 1\na-b - a-c <= 1", {"x", "y", "a-b", "a-c"}},
           {"x-ray >= 1\nx-ray + 3y <= 2", {"x", "y", "x-ray"}},
           {"x-y >= 1\nBounds\nx-y <= 2", {"x", "y", "x-y"}},
           {"3 2x + y+ >= 1", {"x", "y", "2x", "y+"}}}) {
    INFO(rows);
    CHECK(read_lp(signature + with(rows)).column_names == names);
  }
}

TEST_CASE("Gurobi's names, labels, lazy constraints and scenarios are read") {
  const auto file =
      read_lp(signature +
              "Minimize\n  x(-1) + 2 u-v + 1st\nSubject To\n c: x(-1) <= 4\n"
              " c: u-v <= 5\n 1a: 3 1st <= 6\nLazy Constraints 2\n 2-b: u-v >= 1\n"
              "Bounds\n 1 <= u-v <= 3\nSemi-continuous\n u-v\n"
              "Scenario 0\nMinimize\n x(-1) 2\nSubject To\n c: <= 9\nScenario 1\nEnd\n");
  CHECK(file.column_names == Names{"x(-1)", "u-v", "1st"});
  CHECK(file.row_names == Names{"c", "c (row 2)", "1a", "2-b"});
  CHECK(matrix_of(file) == Rows{{1, 0, 0}, {0, 1, 0}, {0, 0, 3}, {0, 1, 0}});
  CHECK(values_of(file.data.cost) == Values{1, 2, 1});
  CHECK(values_of(file.data.row_upper) == Values{4, 5, 6, inf});
  check_warning(file, "line 6: the label \"c\" is repeated");
  check_warning(file, "line 14: skipped the scenarios");
  CHECK(read_lp(with("1a: x >= 1 2b: y >= 1")).row_names == Names{"1a", "2b"});
  check_refusals(read_lp, {{signature + "Minimize multi-objectives\nEnd", 2, "one objective"}});
}

TEST_CASE("nothing typed after a row's number adds a variable in silence") {
  std::mt19937 random{11};
  const std::string keys = "!\"#$%&'(),./;?@[]_`{|}~ 05ek";
  for (int trial = 0; trial < 500; ++trial) {
    std::string row = "x + y <= 1";
    for (auto count = 1 + random() % 4; count > 0; --count) row += keys[random() % keys.size()];
    INFO(row);
    try {
      const auto file = read_lp(with(row));
      CHECK((file.column_names.size() == 2 || contains(joined(file.warnings), "line 3")));
    } catch (const saddle::ReadError& error) {
      CHECK(error.line() == 3);
    }
  }
}

}  // namespace lp_typed_test
