import re
import unittest

from tools import HEADERS, ROOT

FOLDERS = [
    "core",
    "linalg",
    "sets",
    "prox",
    "steps",
    "solvers",
    "expressions",
    "models",
    "mpi",
    "io",
]
LIBRARY = ROOT / "include"
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def includes_of(header):
    return re.findall(r'#include ["<](.*)[">]', header.read_text())


def all_includes_of(name):
    found, waiting = set(), [name]
    while waiting:
        for included in set(includes_of(LIBRARY / waiting.pop())) - found:
            found.add(included)
            waiting += [included] * included.startswith("saddle/")
    return found


class Layout(unittest.TestCase):
    def test_a_folder_includes_only_those_before_it(self):
        for header in HEADERS:
            folder = header.relative_to(LIBRARY).parts[1]
            last = "models" if folder == "saddle.hpp" else folder.removesuffix(".hpp")
            allowed = FOLDERS[: FOLDERS.index(last) + 1]
            if last != "mpi":
                self.assertFalse(
                    [name for name in includes_of(header) if "mpi" in re.split(r"\W", name)], header
                )
            for name in includes_of(header):
                if name.startswith("saddle/"):
                    self.assertIn(name.split("/")[1], allowed, header)
                else:
                    self.assertRegex(name, r"^(Eigen/\w+|\w+|omp\.h|mpi\.h)$", header)

    def test_no_header_depends_on_a_code_page(self):
        for header in HEADERS:
            self.assertNotRegex(header.read_text(), r"[^\x00-\x7f]|\\u[0-9A-Fa-f]{4}", header)

    def test_the_main_header_reaches_everything_but_io_mpi_and_expressions(self):
        reached = all_includes_of("saddle/saddle.hpp") | {"saddle/saddle.hpp"}
        for name in (header.relative_to(LIBRARY).as_posix() for header in HEADERS):
            self.assertEqual(
                name in reached,
                not name.startswith(("saddle/io/", "saddle/mpi", "saddle/expressions")),
                name,
            )

    def test_a_sparse_factorisation_comes_only_with_linear_constraints(self):
        for name in ("models/lasso", "solvers/solve", "solvers/alternating_subgradient"):
            reached = all_includes_of(f"saddle/{name}.hpp")
            self.assertNotIn("saddle/linalg/cholesky/supernodal.hpp", reached, name)


class Manual(unittest.TestCase):
    def test_every_code_block_is_taken_from_a_compiled_example(self):
        compiled = [" ".join(path.read_text().split()) for path in (ROOT / "examples").rglob("*pp")]
        blocks = [b for p in PAGES for b in re.findall(r"```cpp\n(.*?)```", p.read_text(), re.S)]
        self.assertGreater(len(blocks), 5)
        for block in blocks:
            self.assertTrue(any(" ".join(block.split()) in source for source in compiled), block)

    def test_links_lead_somewhere_and_the_readme_lists_every_page(self):
        for page in PAGES:
            prose = re.sub(r"```.*?```", "", page.read_text(), flags=re.S)
            for target in re.findall(r"\]\((?!https?:)([^)#]+)", prose):
                self.assertTrue((page.parent / target).exists(), f"{page.name}: {target}")
        for page in PAGES[1:]:
            self.assertIn(f"(docs/{page.name})", PAGES[0].read_text())


if __name__ == "__main__":
    unittest.main()
