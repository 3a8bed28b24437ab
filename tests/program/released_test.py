"""The flags, exit codes and JSON keys of 1.0.0 and 1.1.0. Later releases may only add to them."""

import re
import unittest

from program import EXAMPLES, ProgramTest

SHARED_FLAGS = """-h --help --tol --time-limit --max-iterations --threads --method --steps --json
    --solution --trace --report --encoding --drop-incomplete"""
TABLE_FLAGS = "--separator --decimal --header --row-names"
FLAGS = {
    "lp": "--maximise",
    "game": f"{TABLE_FLAGS} --row-maximises",
    "lasso": f"{TABLE_FLAGS} --gamma --alpha --path --intercept --target --standardise",
    "markowitz": f"""{TABLE_FLAGS} --prices --mean --covariance --rho --eta --gamma --min-weight
        --max-weight --date-order --kappa --limits --holdings --max-turnover""",
}

VERDICT_KEYS = "status value lower_bound upper_bound error iterations"
SHARED_KEYS = f"{VERDICT_KEYS} read_seconds solve_seconds warnings notes column_names"
KEYS = {
    "lp": "x y shadow_prices reduced_costs largest_violation row_names",
    "game": "x y row_names",
    "lasso": "coefficients intercept gamma",
    "markowitz": "weights",
}

INFEASIBLE = "NAME\nROWS\n N c\n L r\nCOLUMNS\n x c 1 r 1\nRHS\n b r -1\nENDATA\n"


class ReleasedTest(ProgramTest):
    def assert_has(self, found, names):
        self.assertEqual(set(names.split()) - set(found), set())

    def test_flags(self):
        self.saddle("--version")
        for command, flags in FLAGS.items():
            with self.subTest(command):
                listed = re.findall(r"--?[a-z][-a-z]*", self.saddle(command, "--help").stdout)
                self.assert_has(listed, f"{SHARED_FLAGS} {flags}")

    def test_json_keys(self):
        for example in EXAMPLES:
            with self.subTest(example[0]):
                self.assert_has(self.answer(*example), f"{SHARED_KEYS} {KEYS[example[0]]}")
        path = self.answer(*EXAMPLES[2][:2], "--path", 2)["path"]
        self.assert_has(path[0], f"{VERDICT_KEYS} {KEYS['lasso']}")
        self.assert_has(self.answer("lp", self.write("p", INFEASIBLE), code=3), "ray")

    def test_exit_codes(self):
        self.saddle(*EXAMPLES[0], code=0)
        self.saddle(*EXAMPLES[0], "--method", "subgradient", "--max-iterations", 1, code=1)
        self.saddle("lp", "absent.mps", code=2)
        self.saddle("lp", self.write("p", INFEASIBLE), code=3)


if __name__ == "__main__":
    unittest.main()
