#include <string>

#include "mps_checks.hpp"
#include "support/catch.hpp"

namespace mps_dialect_test {

using namespace mps_checks;
using namespace reader_checks;
using saddle::read_mps;
using saddle::Sense;
using testing::contains;

std::string with_constant(const std::string& comments) {
  return comments + small("RHS\n rhs cost 10\n");
}

TEST_CASE("GLPK's constant has the other sign, and its sense is in doubt") {
  const auto file = read_mps(with_constant("* Non-zeros:  2\n* Format:     Free MPS\n"));
  CHECK(file.data.offset == 10);
  CHECK(contains(joined(file.warnings), "--maximise"));
  CHECK(read_mps(with_constant("* Format: Free MPS\n")).data.offset == -10);
}

TEST_CASE("lp_solve's maximum and constant are restored") {
  const std::string creator = "*<meta creator='lp_solve v5.5'>\n";
  CHECK(read_mps(with_constant(creator)).data.offset == 10);
  const std::string maximum = creator + "*<meta origsense='MAX'>\n";
  const auto negated = read_mps(with_constant(maximum));
  CHECK(negated.data.sense == Sense::maximise);
  CHECK(negated.data.cost == Eigen::Vector2d{3, 2});
  CHECK(negated.data.offset == -10);
  const auto stated = read_mps(with_constant(maximum + "OBJSENSE\n MAX\n"));
  CHECK(stated.data.cost == Eigen::Vector2d{-3, -2});
  CHECK(stated.data.offset == -10);
}

TEST_CASE("a marked integer is binary only if it has no bound") {
  const auto file = read_mps(
      "ROWS\n N c\nCOLUMNS\n m 'MARKER' 'INTORG'\n a c 1\n b c 1\n d c 1\n m 'MARKER' 'INTEND'\n"
      "BOUNDS\n LO s b 0\n PL s d\nENDATA");
  CHECK(file.data.column_upper == Eigen::Vector3d{1, inf, inf});
  CHECK(contains(joined(file.warnings), "[0, 1] for the 1 without bounds"));
}

TEST_CASE("a column may appear only under BOUNDS") {
  const auto file = read_mps(small("BOUNDS\n UP b z 5\n FR b w\n"));
  CHECK(file.data.column_upper == Eigen::Vector4d{inf, inf, 5, inf});
  CHECK(matrix_of(file) == Rows{{1, 4, 0, 0}});
  CHECK(contains(joined(file.warnings), "\"z\" is not listed"));
}

TEST_CASE("lazy constraints are constraints") {
  const auto file =
      read_mps("ROWS\n N c\n G a\nLAZYCONS\n L b\nCOLUMNS\n x a 1 b 2\nRHS\n r b 8\nENDATA");
  CHECK(matrix_of(file) == Rows{{1}, {2}});
  CHECK(file.data.row_upper(1) == 8);
}

}  // namespace mps_dialect_test
