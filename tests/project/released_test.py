"""The CMake options of 1.0.0. Later releases may only add to them."""

import re
import unittest

from tools import ROOT

OPTIONS = """BUILD_TESTS BUILD_EXAMPLES INSTALL NATIVE OPENMP WARNINGS_AS_ERRORS EIGEN_URL
    EIGEN_SHA256 SOLVES_FLAGS TEST_ALL_SCALARS"""


class Released(unittest.TestCase):
    def test_every_cmake_option_is_still_declared(self):
        files = [ROOT / "CMakeLists.txt", ROOT / "tests/CMakeLists.txt"]
        text = "".join(path.read_text() for path in [*files, *ROOT.glob(".cmake/*.cmake")])
        declared = re.findall(r"option\(SADDLE_(\w+)", text)
        declared += re.findall(r"set\(SADDLE_(\w+)[^)]*\bCACHE\b", text)
        self.assertEqual(set(OPTIONS.split()) - set(declared), set())


if __name__ == "__main__":
    unittest.main()
