// Quadratic objectives in MPS and in the LP format.
#include <random>
#include <string>
#include <vector>

#include "mps_checks.hpp"
#include "saddle/io/lp.hpp"
#include "support/catch.hpp"

namespace quadratic_file_test {

using namespace mps_checks;
using namespace reader_checks;
using saddle::read_quadratic_lp;
using saddle::read_quadratic_mps;
using testing::contains;

Rows dense_hessian(const saddle::QpFile& file) { return rows_of(file.hessian.toDense()); }

std::string minimising(const std::string& terms) {
  return "min\n" + terms + "\nst\nx + y >= 1\nend";
}

TEST_CASE("each quadratic section of MPS gives the same Hessian") {
  const std::string lower = " x x 2\n y x -1\n y y 6\n";
  const std::string whole = lower + " x y -1\n";
  for (const std::string& text : {
           small("QUADOBJ\n" + lower),
           small("QUADOBJ\n x x 2 y -1 $ a pair\n y y 6 $ one\n"),
           small("QUADOBJ\n" + lower + "BOUNDS\n UP b x 4\n"),
           small("QMATRIX\n" + whole),
           small("QMATRIX\n x x 2\n x y -3\n y x 1\n y y 6\n"),
           small("QSECTION\n" + lower),
           small("QSECTION cost\n" + lower),
           small("QSECTION cost\n" + whole),
           small("") + "NAME small\nQMATRIX\n" + whole + "ENDATA\n",
           "OBJSENSE MAX\n" + small("QUADOBJ\n" + lower),
       }) {
    INFO(text);
    const auto file = read_quadratic_mps(text);
    CHECK(dense_hessian(file) == Rows{{2, -1}, {-1, 6}});
    CHECK(values_of(file.data.cost) == Values{-3, -2});
    CHECK(matrix_of(file) == Rows{{1, 4}});
    CHECK(file.warnings.empty());
    CHECK_THROWS_AS(saddle::read_mps(text), saddle::ReadError);
  }
}

TEST_CASE("a quadratic section may name a column with spaces, or a new one") {
  const auto fixed = read_quadratic_mps(
      "ROWS\n N  cost\nCOLUMNS\n    x 1       cost      1\nQUADOBJ\n    x 1       x 1       "
      "4\nENDATA");
  CHECK(dense_hessian(fixed) == Rows{{4}});
  const auto added = read_quadratic_mps(small("QUADOBJ\n z z 1\n"));
  CHECK(dense_hessian(added) == Rows{{0, 0, 0}, {0, 0, 0}, {0, 0, 1}});
  CHECK(contains(joined(added.warnings), "\"z\" is not listed"));
}

TEST_CASE("a linear program has a Hessian of zeros") {
  CHECK(dense_hessian(read_quadratic_mps(small(""))) == Rows{{0, 0}, {0, 0}});
  CHECK(dense_hessian(read_quadratic_lp(minimising("x + [ ] / 2"))) == Rows{{0, 0}, {0, 0}});
}

TEST_CASE("a faulty quadratic section is refused by line") {
  check_refusals(read_quadratic_mps, {{small("QCMATRIX cap\n x x 2\n"), 8, "quadratic constraint"},
                                      {small("QSECTION cost\n x x 2\nQSECTION cap\n x x 2\n"), 10,
                                       "quadratic constraint"},
                                      {small("QMATRIX cap\n x x 2\n"), 8, "quadratic constraint"},
                                      {small("QSECTION cots\n x x 2\n"), 8, "unknown row"},
                                      {small("QUADOBJ\n x x 2\nQMATRIX\n"), 10, "second time"},
                                      {small("QUADOBJ\n x x 2\n x x 2\n"), 10, "duplicate"},
                                      {small("QUADOBJ\n y x 1\n x y 1\n"), 10, "both triangles"},
                                      {small("QMATRIX\n x x 2\n x y 1\n"), 10, "mirror"},
                                      {small("QSECTION\n x y 1\n y x 1\n x z 1\n"), 11, "mirror"},
                                      {small("QUADOBJ\n x 2\n"), 9, "two columns and a value"},
                                      {small("QUADOBJ\n x x 1e30\n"), 9, "infinite"},
                                      {small("") + "QUADOBJ\n x x 1\n", 10, "without ENDATA"},
                                      {small("") + small("QUADOBJ\n x x 1\n"), 16, "other text"}});
}

TEST_CASE("a quadratic objective in the LP format may be written in any of the usual ways") {
  for (const std::string terms : {
           "obj: 3 x + [ 2 x ^2 - 2 x * y + 6 y ^2 ] / 2 + 5",
           "obj:\n+3 x\n+ [\n+2 x ^ 2\n-2 x * y\n+6 y ^ 2\n] / 2\n+5",
           "3x+[2x^2-2x*y+6y^2]/2+5",
           "[ 2 x * x - x * y - y * x + 6 * y * y ]/ 2.0 + 3 x + 5",
           "5 - [ -2 x^2 + 2 x*y ] /2 + 3 x + [ 12 y^2 ]\n/ 4",
           "2 [ x^2 - x*y ] / 2 + 6 * [ y^2 ] / 2 + 3 x + 5",
           "x^2 - x * y + 3 y**2 + 3 x + 5",
       }) {
    for (const std::string head : {"", "\\ LP format - for model browsing.\n"}) {
      INFO(head << terms);
      const auto file = read_quadratic_lp(head + minimising(terms));
      CHECK(dense_hessian(file) == Rows{{2, -1}, {-1, 6}});
      CHECK(values_of(file.data.cost) == Values{3, 0});
      CHECK(file.data.offset == 5);
      CHECK((file.warnings.empty() || !head.empty()));
      CHECK_THROWS_AS(saddle::read_lp(head + minimising(terms)), saddle::ReadError);
    }
  }
  const auto indexed = read_quadratic_lp("min [x[1]^2+x[1]*x[2]]/2\nend");
  CHECK(indexed.column_names == Names{"x[1]", "x[2]"});
  CHECK(dense_hessian(indexed) == Rows{{1, 0.5}, {0.5, 0}});
}

TEST_CASE("a bracket with no divisor counts in full, with a warning") {
  const auto file = read_quadratic_lp(minimising("[ x^2 + 3 y^2 ] + x"));
  CHECK(dense_hessian(file) == Rows{{2, 0}, {0, 6}});
  CHECK(contains(joined(file.warnings), "line 2: no / 2"));
}

TEST_CASE("a faulty quadratic term in the LP format is refused by line") {
  check_refusals(read_quadratic_lp,
                 {{"min x\nst\nq: x + [ x^2 + y^2 ] <= 1\nend", 3, "quadratic constraint"},
                  {"min x\nst\n1 >= x * y\nend", 3, "quadratic constraint"},
                  {"min x\nbounds\nx^2 <= 4\nend", 3, "quadratic constraint"},
                  {minimising("x^3"), 2, "exponent 2"},
                  {minimising("x * y * x"), 2, "at most two"},
                  {minimising("x * 2"), 2, "coefficient comes first"},
                  {minimising("[ x^2 + 2 xy ] / 2"), 2, "\"xy\" stands alone"},
                  {minimising("[ x^2 y^2 ] / 2"), 2, "+, - or ]"},
                  {minimising("[ x^2"), 2, "not closed"},
                  {minimising("[ [ x^2 ] ]"), 2, "a variable"},
                  {minimising("[ x^2 ] / y"), 2, "a number after /"},
                  {minimising("[ x^2 ] / 0"), 2, "infinite"},
                  {minimising("[ x^2 ] / 2 y"), 2, "expected +"},
                  {minimising("x^2/2"), 2, "fraction"},
                  {minimising("(x - 1)^2"), 2, "multiply out"}});
}

TEST_CASE("random Hessians survive both formats") {
  std::mt19937 random{5};
  const Names names{"x", "y", "z"};
  for (int trial = 0; trial < 100; ++trial) {
    Rows hessian(3, Values(3));
    std::string triangle, whole, bracket;
    for (std::size_t i = 0; i < 3; ++i) {
      for (std::size_t j = 0; j <= i; ++j) {
        const double value = hessian[i][j] = hessian[j][i] = static_cast<double>(random() % 7) - 3;
        const auto entry = [&](std::size_t a, std::size_t b) {
          return ' ' + names[a] + ' ' + names[b] + ' ' + exact_text(value) + '\n';
        };
        triangle += random() % 2 == 0 ? entry(i, j) : entry(j, i);
        whole += i == j ? entry(i, j) : entry(i, j) + entry(j, i);
        bracket += " + " + exact_text(i == j ? value : 2 * value) + ' ' + names[i] + '*' + names[j];
      }
    }
    CHECK(dense_hessian(read_quadratic_mps(small("QUADOBJ\n" + triangle))) == hessian);
    CHECK(dense_hessian(read_quadratic_mps(small("QMATRIX\n" + whole))) == hessian);
    CHECK(dense_hessian(read_quadratic_lp(minimising("x + y + [" + bracket + "]/2"))) == hessian);
  }
}

}  // namespace quadratic_file_test
