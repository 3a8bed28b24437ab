"""Uses saddle in every supported way, from copies outside the checkout."""

import hashlib
import json
import os
import shutil
import unittest
from pathlib import Path

from tools import CXX, EIGEN, ROOT, InFolder

LIBRARY_ONLY = ["-DSADDLE_BUILD_TESTS=OFF", "-DSADDLE_BUILD_EXAMPLES=OFF"]

# Like Eigen 5, it turns down a request for any version 3.
EIGEN_5_VERSION = """
set(PACKAGE_VERSION 5.0.0)
string(COMPARE EQUAL "${PACKAGE_FIND_VERSION_MAJOR}" 5 PACKAGE_VERSION_COMPATIBLE)
"""
EIGEN_5_CONFIG = f"""
add_library(Eigen3::Eigen INTERFACE IMPORTED)
target_include_directories(Eigen3::Eigen INTERFACE {EIGEN})
target_compile_definitions(Eigen3::Eigen INTERFACE THE_NEWER_EIGEN)
"""

PARENT = """
cmake_minimum_required(VERSION 3.21)
project(parent LANGUAGES CXX)
include(GNUInstallDirs)
install(FILES LICENSE TYPE DOC)
add_subdirectory(source)
"""


class Consuming(InFolder):
    def setUp(self):
        super().setUp()
        self.source = self.folder / "source"
        shutil.copytree(
            ROOT, self.source, ignore=shutil.ignore_patterns("build*", ".git", ".*cache")
        )
        self.consumer = self.source / "tests/consumer"

    def configure(self, source, build, *flags):
        """Without MPI, unless the flags say otherwise."""
        no_mpi = "-DCMAKE_DISABLE_FIND_PACKAGE_MPI=ON"
        return self.call("cmake", "-S", source, "-B", build, "-G", "Ninja", no_mpi, *flags)

    def install_and_move(self, *flags):
        self.configure(self.source, "build", *LIBRARY_ONLY, *flags)
        self.call("cmake", "--install", "build", "--prefix", self.folder / "installed")
        shutil.rmtree(self.folder / "build")
        return (self.folder / "installed").rename(self.folder / "moved")

    def consume(self, way, *flags):
        """Returns the consumer's one compile command."""
        self.configure(
            self.consumer, way, f"-DWAY={way}", "-DCMAKE_EXPORT_COMPILE_COMMANDS=ON", *flags
        )
        self.call("cmake", "--build", way)
        self.call(self.folder / way / "consumer")
        entries = json.loads((self.folder / way / "compile_commands.json").read_text())
        (entry,) = (entry for entry in entries if entry["file"].endswith("main.cpp"))
        return entry["command"]

    def compile_by_hand(self, *flags):
        self.call(*CXX, *flags, self.consumer / "main.cpp", "-o", "by_hand")
        self.call(self.folder / "by_hand")

    def test_find_package_and_pkg_config_after_a_move(self):
        prefix = self.install_and_move()
        self.assertIn(str(prefix), self.consume("package", f"-DCMAKE_PREFIX_PATH={prefix}"))
        path = str(prefix / "share/pkgconfig")
        self.compile_by_hand(
            *self.call("pkgconf", "--cflags", "saddle", PKG_CONFIG_PATH=path).split()
        )

    @unittest.skipUnless(shutil.which("mpicxx"), "needs MPI")
    def test_the_mpi_target_follows_the_machine_that_uses_the_package(self):
        package = ["-DWAY=package", f"-DCMAKE_PREFIX_PATH={self.install_and_move()}"]
        with_mpi = "-DCMAKE_DISABLE_FIND_PACKAGE_MPI=OFF"
        self.assertIn(
            "found saddle::mpi", self.configure(self.consumer, "with", *package, with_mpi)
        )
        self.assertNotIn("found saddle::mpi", self.configure(self.consumer, "without", *package))

    @unittest.skipUnless(os.environ.get("SADDLE_INSTALL_COMPILED"), "takes minutes")
    def test_the_compiled_target_is_installed_and_refuses_other_flags(self):
        flags = ["-DSADDLE_INSTALL_COMPILED=ON", "-DCMAKE_CXX_FLAGS_RELEASE=-O0"]
        self.configure(self.source, "build", *LIBRARY_ONLY, *flags)
        self.call("cmake", "--build", "build")
        package = [f"-DCMAKE_PREFIX_PATH={self.install_and_move(*flags)}", "-DWITH_COMPILED=ON"]
        self.consume("package", *package)
        self.assertIn("optimal", self.call(self.folder / "package/game"))
        self.configure(self.consumer, "package", "-DCMAKE_CXX_FLAGS=-DEIGEN_MAX_ALIGN_BYTES=128")
        self.assertIn("the_same_alignment", self.attempt("cmake", "--build", "package").stdout)

    def test_the_compiled_target_follows_its_options_without_the_examples(self):
        def commands(source, build, *flags):
            self.configure(source, build, "-DCMAKE_EXPORT_COMPILE_COMMANDS=ON", *flags)
            entries = json.loads((self.folder / build / "compile_commands.json").read_text())
            return {Path(entry["file"]).stem: entry["command"] for entry in entries}

        embedded = ["-DWAY=embed", f"-DSADDLE={self.source}", "-DWITH_COMPILED=ON"]
        installed = [*LIBRARY_ONLY, "-DSADDLE_INSTALL_COMPILED=ON"]
        has_openmp = self.attempt(*CXX, "-fopenmp", "-E", "-include", "omp.h", "-xc++", os.devnull)
        for source, build, flags, units in (
            (self.consumer, "embedded", embedded, ["settings", "matrix_game"]),
            (self.source, "installed", installed, ["settings"]),
        ):
            usual = commands(source, build, *flags)
            other = commands(source, build, "-DSADDLE_NATIVE=ON", "-DSADDLE_OPENMP=OFF")
            for unit in units:
                self.assertEqual("-fopenmp" in usual[unit], has_openmp.returncode == 0)
                self.assertNotIn("-march", usual[unit])
                self.assertIn("-march=native", other[unit])
                self.assertNotIn("-fopenmp", other[unit])

    def test_fetch_content(self):
        git = ["git", "-C", self.source, "-c", "user.name=test", "-c", "user.email=test@invalid"]
        for command in (["init", "-b", "main"], ["add", "."], ["commit", "-m", "Add saddle"]):
            self.call(*git, *command)
        self.assertIn("saddle-src", self.consume("fetch", f"-DSADDLE={self.source.as_uri()}"))

    def test_add_subdirectory_adds_no_tests_flags_or_build_type(self):
        command = self.consume("embed", f"-DSADDLE={self.source}")
        self.assertNotRegex(command, r" -(W|O|D|f|march)")
        self.assertIn("Total Tests: 0", self.call("ctest", "--test-dir", "embed", "-N"))
        self.assertIn(
            "CMAKE_BUILD_TYPE:STRING=\n", (self.folder / "embed/CMakeCache.txt").read_text()
        )

    def test_a_cpack_archive_and_a_bare_include_path(self):
        self.configure(self.source, "build", *LIBRARY_ONLY)
        self.call("cpack", "--config", "build/CPackConfig.cmake")
        (archive,) = self.folder.glob("saddle-*.tar.gz")
        self.call("tar", "xf", archive, "--strip-components=1", "--one-top-level=unpacked")
        self.assertTrue((self.folder / "unpacked/share/cmake/saddle/saddle-config.cmake").exists())
        self.compile_by_hand("-I", self.folder / "unpacked/include", "-I", EIGEN)

    def test_a_source_archive_from_under_a_folder_named_build(self):
        (self.folder / "builds").mkdir()
        source = self.source.rename(self.folder / "builds/saddle+")
        self.configure(source, source / "build", *LIBRARY_ONLY)
        self.call("cpack", "-G", "TGZ", "--config", source / "build/CPackSourceConfig.cmake")
        listing = self.call("tar", "tf", *self.folder.glob("saddle-*.tar.gz"))
        self.assertIn("include/saddle/saddle.hpp", listing)
        self.assertNotIn("CMakeCache.txt", listing)

    def test_an_embedded_install_keeps_its_licence_apart(self):
        (self.folder / "CMakeLists.txt").write_text(PARENT)
        (self.folder / "LICENSE").write_text("the parent's")
        self.configure(self.folder, "build", "-DSADDLE_INSTALL=ON")
        self.call("cmake", "--install", "build", "--prefix", self.folder / "installed")
        documents = self.folder / "installed/share/doc"
        self.assertEqual((documents / "parent/LICENSE").read_text(), "the parent's")
        self.assertIn("MIT", (documents / "saddle/LICENSE").read_text())

    def test_eigen_5_is_accepted(self):
        (self.folder / "Eigen3ConfigVersion.cmake").write_text(EIGEN_5_VERSION)
        (self.folder / "Eigen3Config.cmake").write_text(EIGEN_5_CONFIG)
        eigen = f"-DEigen3_DIR={self.folder}"
        prefix = self.install_and_move(eigen)
        self.assertIn(
            "THE_NEWER_EIGEN", self.consume("package", f"-DCMAKE_PREFIX_PATH={prefix}", eigen)
        )

    def test_a_missing_eigen_is_fetched_and_installed(self):
        archive = self.folder / "eigen.tar"
        self.call("tar", "chf", archive, "-C", EIGEN, "--transform=s,^,eigen/,", "Eigen")
        hidden = "-DCMAKE_DISABLE_FIND_PACKAGE_Eigen3=ON"
        checksum = hashlib.sha256(archive.read_bytes()).hexdigest()
        prefix = self.install_and_move(
            hidden, f"-DSADDLE_EIGEN_URL={archive}", f"-DSADDLE_EIGEN_SHA256={checksum}"
        )
        self.assertIn(
            "third_party", self.consume("package", f"-DCMAKE_PREFIX_PATH={prefix}", hidden)
        )


if __name__ == "__main__":
    unittest.main()
