"""saddle::compiled links only with units that share its settings, and says which one differs."""

import platform
import re
import unittest
from pathlib import Path

from tools import CXX, EIGEN, INCLUDES, ROOT, InFolder

ON_X86 = platform.machine() == "x86_64"
PINNED = "-DEIGEN_MAX_ALIGN_BYTES=64"
SETTINGS = ROOT / "include/saddle/compiled/settings.cpp"

SIZES = """
#include <saddle/models/lasso/model.hpp>
template <class... T> int sizes[] = {sizeof(T)..., alignof(T)...};
auto* both = sizes<saddle::Lasso<>, saddle::LassoDualPolytope<>>;
"""


class MixedBuilds(InFolder):
    """Only the library's settings are compiled, since they alone decide whether it links."""

    def compile(self, source, name, *flags):
        self.call(*CXX, *flags, *INCLUDES, "-DSADDLE_COMPILED", "-c", source, "-o", name)

    def build_library(self, *flags):
        self.compile(SETTINGS, "library.o", *flags)

    def build_user(self, name, text, *flags):
        (self.folder / f"{name}.cpp").write_text(f"#include <saddle/core/vector_ops.hpp>\n{text}")
        self.compile(f"{name}.cpp", f"{name}.o", *flags)

    def differences(self, *flags, linked_first=()):
        """The settings that the linker names, for a program with these flags."""
        self.build_user("main", "int main() {}", *flags)
        done = self.attempt(*CXX, *flags, *linked_first, "main.o", "library.o", "-Wl,--gc-sections")
        named = set(re.findall(r"compiled_library_needs::the_same_(\w+)", done.stdout))
        self.assertEqual(done.returncode != 0, bool(named), done.stdout)
        return " ".join(sorted(named))

    def test_each_setting_is_named(self):
        self.build_library()
        harmless = ("-O2", "-DNDEBUG", "-fvisibility=hidden", "-DEIGEN_DONT_PARALLELIZE")
        self.assertEqual(self.differences(*harmless), "")
        self.call("./a.out")
        for flag, words in (
            (PINNED, "EIGEN_MAX_ALIGN_BYTES"),
            ("-DEIGEN_DEFAULT_DENSE_INDEX_TYPE=int", "^EIGEN_DEFAULT_DENSE_INDEX_TYPE$"),
            ("-DEIGEN_DEFAULT_TO_ROW_MAJOR", "^EIGEN_DEFAULT_TO_ROW_MAJOR$"),
            ("-D_GLIBCXX_DEBUG", "^standard_library_and_its_debug_mode$"),
            ("-ffast-math", "^ffast_math$"),
        ):
            with self.subTest(flag):
                self.assertRegex(self.differences(flag), words)

    def test_the_address_sanitizer_is_refused_if_it_changes_the_allocator(self):
        self.build_library()
        macros = self.call(*CXX, "-fsanitize=address", "-dM", "-E", "-xc++", "/dev/null")
        named = self.differences("-fsanitize=address")
        self.assertEqual("fsanitize_address" in named, "__SANITIZE_ADDRESS__" in macros)

    def test_another_version_of_eigen(self):
        self.build_library()
        core = self.folder / "other/Eigen/Core"
        core.parent.mkdir(parents=True)
        version = "#undef EIGEN_MAJOR_VERSION\n#define EIGEN_MAJOR_VERSION 9\n"
        core.write_text(f'#include "{Path(EIGEN) / "Eigen/Core"}"\n{version}')
        self.assertEqual(self.differences("-I", "other"), "version_of_Eigen")

    @unittest.skipUnless(ON_X86, "the flags are for x86-64")
    def test_another_march_with_the_alignment_pinned_in_one_unit_of_two(self):
        self.build_library(PINNED)
        self.build_user("same", "", PINNED)
        named = self.differences(PINNED, "-march=haswell", linked_first=["same.o"])
        self.assertIn("march_and_vectorisation", named)

    @unittest.skipUnless(ON_X86, "the flags are for x86-64")
    def test_the_size_of_a_lasso_does_not_depend_on_march(self):
        (self.folder / "sizes.cpp").write_text(SIZES)

        def sizes(march):
            assembly = self.call(*CXX, *INCLUDES, f"-march={march}", "-S", "-o-", "sizes.cpp")
            table = assembly[re.search(r"^_Z5sizes\w+:", assembly, re.M).end() :]
            return re.findall(r"\.long\s+(\d+)", table)[:4]

        plain = sizes("x86-64")
        self.assertEqual(len(plain), 4)
        self.assertEqual(plain, sizes("skylake-avx512"))


if __name__ == "__main__":
    unittest.main()
