"""Runs the saddle program that SADDLE_PROGRAM names, for the end-to-end tests."""

import csv
import json
import os
import subprocess
import tempfile
import unittest
from pathlib import Path

PROGRAM = str(Path(os.environ["SADDLE_PROGRAM"]).resolve())
DATA = Path(__file__).resolve().parents[2] / "examples" / "data"

OPTIMAL, NOT_CONVERGED, BAD_INPUT, NO_SOLUTION = range(4)

# If the row player minimises: value 5/3 at x = (2/3, 1/3) and y = (1/3, 2/3).
GAME = ",left,right\ntop,1,2\nbottom,3,1\n"
MARKET_FLAGS = ("--rho", 0.001, "--eta", 0.2, "--gamma", 3)
EXAMPLES = (
    ("lp", DATA / "workshop.mps"),
    ("game", DATA / "penalty_kicks.csv", "--row-maximises"),
    ("lasso", DATA / "houses.csv", "--alpha", 2, "--intercept"),
    ("markowitz", DATA / "returns.csv", *MARKET_FLAGS),
)


class ProgramTest(unittest.TestCase):
    """Each test works in an empty folder of its own."""

    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)

    def write(self, name, content):
        (self.folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return name

    def read(self, name):
        return (self.folder / name).read_text(encoding="utf-8")

    def read_csv(self, name):
        return list(csv.DictReader(self.read(name).splitlines()))

    def files(self):
        return sorted(path.name for path in self.folder.iterdir())

    def saddle(self, *arguments, code=OPTIMAL, **options):
        """The finished process, which must have ended with `code`."""
        defaults = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "encoding": "utf-8"}
        if "input" not in options:
            defaults["stdin"] = subprocess.DEVNULL
        command = [PROGRAM, *map(str, arguments)]
        run = subprocess.run(command, cwd=self.folder, check=False, **(defaults | options))
        self.assertEqual(run.returncode, code, run.stderr)
        return run

    def answer(self, *arguments, **options):
        """The JSON answer, at a tight tolerance unless the arguments give one."""
        tolerance = () if "--tol" in arguments else ("--tol", 1e-10)
        return json.loads(self.saddle(*arguments, "--json", *tolerance, **options).stdout)

    def assert_refused(self, arguments, *words, **options):
        run = self.saddle(*arguments, code=BAD_INPUT, **options)
        self.assertEqual(run.stdout, "")
        for word in words:
            self.assertIn(word, run.stderr)

    def assert_near(self, numbers, expected, delta=1e-6):
        self.assertEqual(len(numbers), len(expected))
        for number, wanted in zip(numbers, expected, strict=True):
            self.assertAlmostEqual(float(number), wanted, delta=delta)

    def assert_brackets(self, answer, value):
        self.assertLessEqual(float(answer["lower_bound"]), value + 1e-9 * abs(value))
        self.assertGreaterEqual(float(answer["upper_bound"]), value - 1e-9 * abs(value))
