import os
import shutil
import unittest

from tools import CXX, INCLUDES, ROOT, InFolder
from tools import HEADERS as ALL_HEADERS

HEADERS = [header for header in ALL_HEADERS if "mpi" not in (header.stem, header.parent.name)]

# Those that the manual names. All of them take ten minutes, so `.ci/extended` checks the rest.
ENTRY_POINTS = [header for header in HEADERS if header.parent.name in ("models", "solvers", "io")]

INCOMPLETE = """
#include <saddle/sets/box.hpp>
#include <saddle/solvers/alternating_subgradient.hpp>
#include <saddle/solvers/solve.hpp>
struct Half {
  using X = Eigen::VectorXd;
  using Y = Eigen::VectorXd;
  double value(const X&, const Y&) const;
  void grad_x(const X&, const Y&, X&) const;
};
struct Whole : Half { void grad_y(const X&, const Y&, Y&) const; };
struct Sampled : Whole { static constexpr bool is_sampled = true; };
struct NoSet {};
using namespace saddle;
int main() { %s; }
"""


class Compiling(InFolder):
    def test_every_header_compiles_alone(self):
        (self.folder / "eigen.hpp").write_text("#include <Eigen/Core>\n")
        suffix = "pch" if "clang" in self.call(*CXX, "--version") else "gch"
        self.call(*CXX, *INCLUDES, "-x", "c++-header", "eigen.hpp", "-o", f"eigen.hpp.{suffix}")
        for header in HEADERS if os.environ.get("SADDLE_EVERY_HEADER") else ENTRY_POINTS:
            (self.folder / "alone.cpp").write_text(f'#include "{header}"\n')
            self.call(*CXX, *INCLUDES, "-fsyntax-only", "-include", "eigen.hpp", "alone.cpp")

    def test_the_whole_links_from_two_units(self):
        everything = "".join(f'#include "{header}"\n' for header in HEADERS)
        (self.folder / "one.cpp").write_text(everything + "int main() {}\n")
        (self.folder / "two.cpp").write_text(everything)
        self.call(*CXX, *INCLUDES, "one.cpp", "two.cpp")

    def test_row_major_by_default(self):
        self.call(*CXX, *INCLUDES, ROOT / "tests/project/row_major.cpp", "-o", "row_major")
        self.call(self.folder / "row_major")

    def test_a_missing_member_is_named_briefly(self):
        for statement, member in (
            ("AlternatingSubgradient<Half, Reals, Reals, Constant>* p", "grad_y"),
            ("AlternatingSubgradient s{Half{}, Reals{}, Reals{}, Constant{1}}", "grad_y"),
            ("AlternatingSubgradient s{Whole{}, NoSet{}, Reals{}, Constant{1}}", "project"),
            ("solve(Half{}, Reals{}, Reals{}, {}, {})", "grad_y"),
            ("solve(Sampled{}, Reals{}, Reals{}, {}, {})", "with AlternatingSubgradient"),
        ):
            (self.folder / "bad.cpp").write_text(INCOMPLETE % statement)
            done = self.attempt(*CXX, *INCLUDES, "-fsyntax-only", "bad.cpp")
            self.assertNotEqual(done.returncode, 0)
            self.assertIn(member, done.stdout)
            self.assertLess(len(done.stdout.splitlines()), 45, done.stdout)

    def test_a_wrong_combination_is_named_briefly(self):
        for statement, words in (
            ("Weighted h{GroupNorm{1, 2}, 2.0}", "each entry on its own"),
            ("Composed term{NoSet{}, Eigen::MatrixXd{}}", "needs an h with"),
        ):
            headers = "#include <saddle/prox/weighted.hpp>\n#include <saddle/solvers/composite.hpp>"
            (self.folder / "bad.cpp").write_text(headers + INCOMPLETE % statement)
            done = self.attempt(*CXX, *INCLUDES, "-fsyntax-only", "bad.cpp")
            self.assertIn(words, done.stdout)
            self.assertLess(len(done.stdout.splitlines()), 45, done.stdout)

    @unittest.skipUnless(shutil.which("mpicxx"), "needs MPI")
    def test_a_set_that_cannot_be_spread_is_refused(self):
        own_set = "struct Own { void project(Eigen::VectorXd&) const; } own"
        statement = f"{own_set}; mpi::solve(MPI_COMM_WORLD, Whole{{}}, Reals{{}}, own, {{}}, {{}})"
        (self.folder / "bad.cpp").write_text("#include <saddle/mpi.hpp>" + INCOMPLETE % statement)
        done = self.attempt("mpicxx", *CXX[1:], *INCLUDES, "-fsyntax-only", "bad.cpp")
        self.assertIn("cannot be spread over ranks", done.stdout)
        self.assertLess(len(done.stdout.splitlines()), 45, done.stdout)


if __name__ == "__main__":
    unittest.main()
