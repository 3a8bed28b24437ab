"""Progress and Ctrl-C, on a run that would never end by itself."""

import json
import os
import pty
import signal
import subprocess
import unittest

from program import GAME, NOT_CONVERGED, PROGRAM, ProgramTest

ENDLESS = ("--method", "subgradient", "--steps", "constant:10", "--tol", "0")


class TerminalTest(ProgramTest):
    def test_progress_keeps_to_one_line_and_ctrl_c_returns_the_best_point(self):
        # A background job would pass on its habit of ignoring Ctrl-C.
        signal.signal(signal.SIGINT, signal.default_int_handler)
        screen, terminal = pty.openpty()
        self.addCleanup(os.close, screen)
        self.addCleanup(os.close, terminal)
        flags = (*ENDLESS, "--max-iterations", "1e18", "--time-limit", "600", "--trace", "t.csv")
        with subprocess.Popen(
            [PROGRAM, "game", self.write("g", GAME), "--json", *flags],
            cwd=self.folder,
            stdout=subprocess.PIPE,
            stderr=terminal,
        ) as process:
            shown = b""
            while shown.count(b"iteration") < 3 and b"\n" not in shown:
                shown += os.read(screen, 4096)
            process.send_signal(signal.SIGINT)
            output = process.stdout.read()

        self.assertNotIn(b"\n", shown)
        self.assertRegex(shown, rb"^\r\d+ s, iteration \d+: error ")
        self.assertEqual(process.returncode, NOT_CONVERGED)
        answer = json.loads(output)
        self.assertEqual(answer["status"], "stopped")
        self.assert_brackets(answer, 5 / 3)
        trace = self.read_csv("t.csv")
        self.assertEqual(int(trace[-1]["iterations"]), answer["iterations"])
        self.assertLessEqual(answer["error"], min(float(row["error"]) for row in trace))


if __name__ == "__main__":
    unittest.main()
