"""Builds a user's own libraries on saddle's MPI layer."""

import shutil
import unittest

from tools import CXX, INCLUDES, ROOT, InFolder

LIBRARY = """
cmake_minimum_required(VERSION 3.21)
project(shards LANGUAGES CXX)
%s
add_library(shards INTERFACE)
target_link_libraries(shards INTERFACE saddle::mpi)
install(TARGETS shards EXPORT shards-targets)
install(EXPORT shards-targets NAMESPACE shards:: DESTINATION share/cmake/shards)
install(FILES shards-config.cmake DESTINATION share/cmake/shards)
"""
LIBRARY_CONFIG = """
include(CMakeFindDependencyMacro)
find_dependency(saddle)
include(${CMAKE_CURRENT_LIST_DIR}/shards-targets.cmake)
"""

# The program lies outside the folder that finds the packages.
PROGRAM = """
cmake_minimum_required(VERSION 3.21)
project(program LANGUAGES CXX)
add_subdirectory(packages)
add_executable(program main.cpp)
target_link_libraries(program PRIVATE packages)
"""
PACKAGES = """
find_package(shards REQUIRED)
add_library(packages INTERFACE)
target_link_libraries(packages INTERFACE shards::shards)
"""
PROGRAM_SOURCE = """
#include <mpi.h>
#include <saddle/core/rank_flags.hpp>
int main() {
  int is_running = 1;
  MPI_Initialized(&is_running);
  return is_running;
}
"""

HIDDEN_LIBRARY = """
#include <saddle/core/rank_flags.hpp>
using namespace saddle::detail;
[[gnu::visibility("default")]] bool allows_shares() { return models_may_be_shares; }
[[gnu::visibility("default")]] bool allows_avx2() { return avx2_is_allowed; }
"""
HIDDEN_PROGRAM = """
#include <cstdio>
#include <saddle/core/rank_flags.hpp>
bool allows_shares();
bool allows_avx2();
const bool before_main = (saddle::detail::models_may_be_shares = true);
int main() {
  const saddle::detail::KernelScope kernels{false};
  std::printf("shares %d, AVX2 %d", allows_shares(), allows_avx2());
}
"""


class Libraries(InFolder):
    def write(self, name, text):
        (self.folder / name).parent.mkdir(parents=True, exist_ok=True)
        (self.folder / name).write_text(text)

    def configure(self, source, build, *flags):
        prefix = f"-DCMAKE_INSTALL_PREFIX={self.folder / 'installed'}"
        self.call("cmake", "-S", source, "-B", build, "-G", "Ninja", prefix, *flags)

    def install(self, source, build, *flags):
        self.configure(source, build, *flags)
        self.call("cmake", "--install", build)

    @unittest.skipUnless(shutil.which("mpicxx"), "needs MPI")
    def test_a_library_that_links_the_mpi_target_is_exported(self):
        self.write("shards/shards-config.cmake", LIBRARY_CONFIG)
        self.write("shards/CMakeLists.txt", LIBRARY % f'add_subdirectory("{ROOT}" saddle)')
        self.install("shards", "build/shards", "-DSADDLE_INSTALL=ON")
        self.write("shards/CMakeLists.txt", LIBRARY % "find_package(saddle REQUIRED)")
        self.install("shards", "build/shards")

        self.write("program/CMakeLists.txt", PROGRAM)
        self.write("program/packages/CMakeLists.txt", PACKAGES)
        self.write("program/main.cpp", PROGRAM_SOURCE)
        self.configure("program", "build/program")
        self.call("cmake", "--build", "build/program")
        self.call(self.folder / "build/program/program")

    def test_the_flags_reach_a_library_with_hidden_symbols(self):
        self.write("library.cpp", HIDDEN_LIBRARY)
        self.write("main.cpp", HIDDEN_PROGRAM)
        hidden = [*CXX, *INCLUDES, "-fvisibility=hidden"]
        self.call(*hidden, "-shared", "-fPIC", "library.cpp", "-o", self.folder / "library.so")
        self.call(*hidden, "main.cpp", self.folder / "library.so", "-o", "main")
        self.assertEqual(self.call(self.folder / "main"), "shares 1, AVX2 0")


if __name__ == "__main__":
    unittest.main()
