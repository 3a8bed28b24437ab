#include "saddle/io/lp.hpp"

#include <random>
#include <string>
#include <utility>
#include <vector>

#include "mps_checks.hpp"
#include "support/catch.hpp"

namespace lp_test {

using namespace mps_checks;
using namespace reader_checks;
using saddle::read_lp;
using testing::contains;
using Interval = std::pair<double, double>;
using Words = std::vector<std::string>;

std::string with(const std::string& rest) { return "min x + y\nst\n" + rest + "\nend\n"; }

TEST_CASE("an LP file as PuLP writes it gives its rows and columns") {
  const auto file = read_lp(
      "\\* plan *\\\nMaximize\nOBJ: 4 b - make_(chairs,_1)\n + 0.5e1 e + 7\nSubject To\n"
      "_C1: 2 b + make_(chairs,_1)\n <= 6\n- e + b + b = 1\nBounds\n e free\nGenerals\nb\nEnd\n");
  CHECK(file.data.sense == saddle::Sense::maximise);
  CHECK(file.column_names == Words{"b", "make_(chairs,_1)", "e"});
  CHECK(file.row_names == Words{"_C1", "row 2"});
  CHECK(file.data.cost == Eigen::Vector3d{4, -1, 5});
  CHECK(file.data.offset == 7);
  CHECK(matrix_of(file) == Rows{{2, 1, 0}, {2, 0, -1}});
  CHECK(file.data.row_lower == Eigen::Vector2d{-inf, 1});
  CHECK(file.data.row_upper == Eigen::Vector2d{6, 1});
  CHECK(file.data.column_lower == Eigen::Vector3d{0, 0, -inf});
  CHECK((file.data.column_upper.array() == inf).all());
  CHECK(contains(joined(file.warnings), "relaxed 1 integer column"));
}

TEST_CASE("a constraint may be written in any of the usual ways") {
  struct Case {
    std::string text;
    Rows row;
    Interval sides;
  };
  for (const auto& [text, row, sides] :
       std::vector<Case>{{"3x+2y>=1", {{3, 2}}, {1, inf}},
                         {"c: 3 * x - - y =< -2", {{3, 1}}, {-inf, -2}},
                         {"c_u_x_:\n+1 x\n-2 y\n<= 5", {{1, -2}}, {-inf, 5}},
                         {"-1 <= x\n + y + 1 <= 4", {{1, 1}}, {-2, 3}},
                         {"4 >= x >= 2", {{1, 0}}, {2, 4}},
                         {"3 < y", {{0, 1}}, {3, inf}},
                         {"2 x + 1 => 3 y - 2 \\ a comment", {{2, -3}}, {-3, inf}},
                         {"end: x <= 1e30", {{1, 0}}, {-inf, inf}},
                         {"Lazy Constraints\n x == 2", {{1, 0}}, {2, 2}}}) {
    INFO(text);
    const auto file = read_lp(with(text));
    CHECK(matrix_of(file) == row);
    CHECK(Interval{file.data.row_lower(0), file.data.row_upper(0)} == sides);
  }
}

TEST_CASE("bounds and declarations give a variable its interval") {
  for (const auto& [text, bounds] : std::vector<std::pair<std::string, Interval>>{
           {"bounds\n x <= 4\n -3 <= y", {0, 4}},
           {"bounds\n -inf <= x <= +Infinity", {-inf, inf}},
           {"bounds\n 5 >= x >= -2", {-2, 5}},
           {"bounds\n x = 3\n y >= 1", {3, 3}},
           {"bounds\n x <= -1", {0, -1}},
           {"binary\n y x", {0, 1}},
           {"bounds\n 2 <= x <= 5\nsemi-continuous\n x", {0, 5}}}) {
    INFO(text);
    const auto file = read_lp(with(text));
    CHECK(Interval{file.data.column_lower(0), file.data.column_upper(0)} == bounds);
  }
  CHECK(contains(joined(read_lp(with("bounds\n x <= -1")).warnings), "still 0"));
  CHECK(contains(joined(read_lp(with("bounds\n z <= 1")).warnings), "\"z\" is in no row"));
}

TEST_CASE("GLPK's commented constant and Gurobi's names are read") {
  const auto file = read_lp("Minimize\n obj: + x[-1,2]\n\\* constant term = -10 *\\\nEnd");
  CHECK(file.data.offset == -10);
  CHECK(file.column_names == Words{"x[-1,2]"});
}

TEST_CASE("a faulty LP file is refused with its cause") {
  for (const auto& [text, part] : std::vector<std::pair<std::string, std::string>>{
           {"max: 3x + 2y;\n", "lp_solve"},
           {"min x\nst\n x >= 1\n", "without End"},
           {"min x + [ x^2 ] / 2\nend", "only linear"},
           {"min x y\nend", "line 1: expected +"},
           {with("x = 1 -> y >= 2"), "indicator"},
           {with("x + y\nbounds"), "line 4: expected"},
           {with("x >=\nbounds"), "right-hand side"},
           {with("1 <= x >= 0"), "the same way"},
           {with("x >= inf"), "no finite value"},
           {with("1e25 x >= 1"), "infinite"},
           {with("bounds\n 2 x <= 1"), "without a coefficient"},
           {with("sos\n s1: x:1"), "not supported"}}) {
    const std::string message = testing::message_of([source = text] { read_lp(source); });
    INFO(text << "\n" << message);
    CHECK(contains(message, part));
  }
}

TEST_CASE("random programs survive any spacing of the LP format") {
  std::mt19937 random{7};
  const auto pick = [&](const Words& words) { return words[random() % words.size()]; };
  for (int trial = 0; trial < 200; ++trial) {
    Rows rows(1 + random() % 4, std::vector<double>(3));
    std::string text = "MINIMISE e1 + bin + z_2.a\nsuch that\n";
    for (auto& row : rows) {
      text += '0';
      for (std::size_t j = 0; j < row.size(); ++j) {
        const auto size = random() % 20;
        const bool is_negative = random() % 2 == 0;
        row[j] = (is_negative ? -1.0 : 1.0) * static_cast<double>(size);
        text += pick({"", " ", "\r\n"}) + (is_negative ? "-" : "+") + pick({"", " "}) +
                std::to_string(size) + pick({" ", ". ", "e0\t", " * "}) +
                Words{"e1", "bin", "z_2.a"}[j];
      }
      text += pick({"<=", " >= ", "\n= "}) + "1\n";
    }
    INFO(text);
    CHECK(matrix_of(read_lp(text + "End")) == rows);
  }
}

}  // namespace lp_test
