"""The CMake options of 1.0.0 and 1.1.0. Later releases may only add to them."""

import re
import unittest

from tools import ROOT

OPTIONS = """BUILD_TESTS BUILD_EXAMPLES INSTALL NATIVE OPENMP WARNINGS_AS_ERRORS EIGEN_URL
    EIGEN_SHA256 SOLVES_FLAGS TEST_ALL_SCALARS INSTALL_COMPILED"""


class Released(unittest.TestCase):
    def test_every_cmake_option_is_still_declared(self):
        files = [ROOT / "CMakeLists.txt", ROOT / "tests/CMakeLists.txt"]
        text = "".join(path.read_text() for path in [*files, *ROOT.glob(".cmake/*.cmake")])
        declared = re.findall(r"option\(SADDLE_(\w+)", text)
        declared += re.findall(r"set\(SADDLE_(\w+)[^)]*\bCACHE\b", text)
        self.assertEqual(set(OPTIONS.split()) - set(declared), set())

    def test_the_version_is_the_same_everywhere(self):
        version = re.search(r"saddle VERSION (\S+)", (ROOT / "CMakeLists.txt").read_text())[1]
        header = (ROOT / "include/saddle/core/compiled.hpp").read_text()
        self.assertIn(f"version_of_saddle, Values<{version.replace('.', ', ')}>", header)
        self.assertIn(f"This is version {version}", (ROOT / "docs/installing.md").read_text())


if __name__ == "__main__":
    unittest.main()
