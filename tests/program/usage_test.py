"""Help, bad usage, and the flags that every command shares."""

import math
import unittest

from program import EXAMPLES, GAME, MARKET_FLAGS, NOT_CONVERGED, ProgramTest

SUBGRADIENT = ("--method", "subgradient")


class UsageTest(ProgramTest):
    def test_help_has_an_example_for_each_command(self):
        overview = self.saddle("--help").stdout
        for command, *_ in EXAMPLES:
            self.assertIn(f"\n  saddle {command} ", overview)
            self.assertIn(f"Example:\n  saddle {command} ", self.saddle(command, "--help").stdout)

    def test_version(self):
        self.assertRegex(self.saddle("--version").stdout, r"^saddle \d+\.\d+\.\d+\n$")

    def test_bad_usage_names_its_cause(self):
        for line, word in (
            ("", "command"),
            ("solve f", "lp, qp, game, lasso or markowitz"),
            ("game", "FILE"),
            ("game f --frobnicate", "--frobnicate"),
            ("game f --tol nan", "--tol"),
            ("game f --tol 1,5", "--tol"),
            ("game f --time-limit -1", "--time-limit"),
            ("game f --max-iterations 1.5", "--max-iterations"),
            ("game f --threads 1025", "--threads"),
            ("game f --method simplex", "auto|subgradient"),
            ("game f --steps harmonic", "--method subgradient"),
            ("game f --separator ab", "--separator"),
            ("game f --json --trace -", "standard output"),
            ("lasso f", "exactly one"),
            ("lasso f --gamma 1 --alpha 1", "exactly one"),
            ("lasso f --gamma 0", "--gamma"),
            ("lasso f --path 0", "--path"),
            ("lasso f --path 3 --method subgradient", "--path"),
            ("markowitz f --eta 0", "--gamma"),
            ("markowitz f --frontier 1", "--frontier"),
            ("markowitz f --frontier 5 --gamma 1", "--frontier"),
            ("lasso f --gamma 1 --cross-validate 5", "--path"),
            ("lasso f --path 5 --cross-validate 1", "--cross-validate"),
            ("markowitz f --rho 0 --eta 1 --gamma 1", "--eta"),
        ):
            with self.subTest(line):
                self.assert_refused(line.split(), word)

    def test_markowitz_takes_one_kind_of_input(self):
        for line in (
            "",
            "--mean m",
            "f --mean m --covariance c",
            "--mean m --covariance c --prices",
            "--mean - --covariance -",
        ):
            with self.subTest(line):
                self.assert_refused(("markowitz", *line.split(), *MARKET_FLAGS), "--mean")

    def test_json_has_the_shared_keys(self):
        keys = {"status", "value", "lower_bound", "upper_bound", "error", "iterations"}
        keys |= {"read_seconds", "solve_seconds", "warnings", "notes", "column_names"}
        for example in EXAMPLES:
            answer = self.answer(*example, "--threads", 2)
            self.assertLessEqual(keys, set(answer))
            self.assertEqual((answer["status"], answer["warnings"]), ("optimal", []))
            self.assertLessEqual(answer["error"], 1e-10)

    def test_every_command_runs_the_subgradient_method_within_its_limits(self):
        for example in EXAMPLES:
            with self.subTest(example[0]):
                optimum = self.answer(*example)["value"]
                arguments = (*example, *SUBGRADIENT)
                answer = self.answer(*arguments, "--max-iterations", "1e2", code=NOT_CONVERGED)
                self.assertEqual((answer["status"], answer["iterations"]), ("iteration_limit", 100))
                for key, absent in (("lower_bound", -math.inf), ("upper_bound", math.inf)):
                    answer[key] = absent if answer[key] is None else answer[key]
                self.assert_brackets(answer, optimum)
                answer = self.answer(*arguments, "--time-limit", 0, code=NOT_CONVERGED)
                self.assertEqual(answer["status"], "time_limit")

    def test_each_step_policy_takes_its_first_step(self):
        # From the uniform strategies, a step of t moves t / 4 of each player's probability.
        arguments = ("game", self.write("g", GAME), *SUBGRADIENT, "--max-iterations", 1)
        for steps, step in (
            ("constant:0.25", 0.25),
            ("harmonic:0.125", 0.125),
            ("power:0.2:0.7", 0.2),
            ("reversed:9", 0.1),
            ("normalised:0.5", 0.5 / math.sqrt(12.5)),
            ("adaptive", 1e-4 / 2 / math.sqrt(12.5)),
        ):
            with self.subTest(steps):
                answer = self.answer(*arguments, "--steps", steps, code=NOT_CONVERGED)
                self.assert_near([answer["x"][0]], [0.5 + step / 4], 1e-12)

    def test_a_reversed_schedule_ends_the_run(self):
        arguments = ("game", self.write("g", GAME), *SUBGRADIENT, "--steps", "reversed:30")
        self.assertEqual(self.answer(*arguments, code=NOT_CONVERGED)["iterations"], 30)

    def test_steps_that_overflow_end_as_diverged(self):
        flags = ("--steps", "constant:1e3", "--report", "r.html")
        answer = self.answer(*EXAMPLES[2], *SUBGRADIENT, *flags, code=NOT_CONVERGED)
        self.assertEqual(answer["status"], "diverged")
        self.assertIn("overflowed", self.read("r.html"))

    def test_bad_step_policies(self):
        policies = "fast adaptive:1 constant constant:0 harmonic: reversed:1.5 power:1 power:1:-1"
        for steps in policies.split():
            with self.subTest(steps):
                self.assert_refused(("game", "f", *SUBGRADIENT, "--steps", steps), "--steps", steps)


if __name__ == "__main__":
    unittest.main()
