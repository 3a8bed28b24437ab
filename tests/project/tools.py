import os
import subprocess
import tempfile
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
HEADERS = sorted((ROOT / "include/saddle").rglob("*.hpp"))
EIGEN = os.environ.get("EIGEN", "/usr/include/eigen3")
CXX = [os.environ.get("CXX", "c++"), "-std=c++20"]
INCLUDES = ["-I", ROOT / "include", "-isystem", EIGEN]


class InFolder(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)

    def attempt(self, *command, **environment):
        return subprocess.run(
            list(map(str, command)),
            cwd=self.folder,
            env=os.environ | environment,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            check=False,
        )

    def call(self, *command, **environment):
        done = self.attempt(*command, **environment)
        self.assertEqual(done.returncode, 0, done.stdout)
        return done.stdout
