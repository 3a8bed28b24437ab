"""saddle qp, on programs whose answers are known by hand."""

import unittest

from program import DATA, NO_SOLUTION, NOT_CONVERGED, ProgramTest

DISPATCH = DATA / "dispatch.lp"

# Minimise x^2 + xy + y^2 - 6x - 6y + 10 subject to x + y <= 2.
MPS = (
    "NAME bowl\nROWS\n N cost\n L cap\nCOLUMNS\n x cost -6 cap 1\n y cost -6 cap 1\n"
    "RHS\n rhs cap 2 cost -10\nQUADOBJ\n x x 2\n x y 1\n y y 2\nENDATA\n"
)


class QuadraticProgramTest(ProgramTest):
    def typed(self, objective, rest=""):
        return self.write("p.lp", f"{objective}\nSubject To\n{rest}\nEnd\n")

    def test_a_minimum_has_its_prices_and_reduced_costs(self):
        # Coal is at its limit, and the other two have the marginal cost 190 / 3.
        answer = self.answer("qp", DISPATCH)
        self.assert_near(answer["x"], [250, 575 / 3, 175 / 3], 1e-4)
        self.assert_near([answer["value"]], [61512.5 / 3], 1e-4)
        self.assert_brackets_if_finite(answer, 61512.5 / 3)
        self.assert_near([*answer["shadow_prices"], *answer["y"]], [190 / 3, -190 / 3], 1e-4)
        self.assert_near(answer["reduced_costs"], [45 - 190 / 3, 0, 0], 1e-4)
        self.assertEqual(answer["warnings"], [])
        self.assertEqual(answer.keys(), self.answer("lp", DATA / "workshop.mps").keys())

    def assert_brackets_if_finite(self, answer, value):
        slack = 1e-9 * abs(value)
        self.assertTrue(answer["lower_bound"] is None or answer["lower_bound"] <= value + slack)
        self.assertTrue(answer["upper_bound"] is None or answer["upper_bound"] >= value - slack)

    def test_mps(self):
        answer = self.answer("qp", self.write("p.qps", MPS))
        self.assert_near([answer["value"], *answer["x"], *answer["shadow_prices"]], [1, 1, 1, -3])

    def test_a_maximum_is_in_its_own_sense(self):
        terms = "10 x - 2 y - [ 2 x^2 + 2 y^2 ] / 2 + 1"
        for sense, flags in (("Maximize", ()), ("Minimize", ("--maximise",))):
            file = self.typed(f"{sense} {terms}", "cap: x + y <= 3")
            answer = self.answer("qp", file, *flags, "--trace", "t.csv")
            self.assert_near([answer["value"], self.read_csv("t.csv")[-1]["value"]], [22, 22])
            self.assert_brackets_if_finite(answer, 22)
            self.assert_near([*answer["x"], *answer["shadow_prices"]], [3, 0, 4])
            self.assert_near(answer["reduced_costs"], [0, -6])

    def test_the_error_is_relative_to_the_value_with_its_constant(self):
        # (x - 100)^2 + (y - 100)^2, whose least value is a 40,000th of the constant.
        file = self.typed("Minimize x^2 + y^2 - 200 x - 200 y + 20000", "x + y <= 199")
        answer = self.answer("qp", file, "--tol", 1e-6)
        self.assert_near([answer["value"]], [0.5], 0.5e-4)
        self.assertEqual(len(answer["x"]), 2)

    def test_no_rows(self):
        answer = self.answer("qp", self.typed("Minimize x^2 + 6 x + y^2 + 2 y", "Bounds\nx free"))
        self.assert_near([answer["value"], *answer["x"]], [-9, -3, 0])
        self.assert_near(answer["reduced_costs"], [0, 2])
        self.assertEqual((answer["shadow_prices"], answer["warnings"]), ([], []))

    def test_summary_solution_and_report_go_by_name(self):
        flags = ("--tol", 1e-10, "--solution", "s.csv", "--report", "r.html")
        summary = self.saddle("qp", DISPATCH, *flags).stdout
        self.assertIn("Quadratic program", summary)
        self.assertRegex(summary, r"coal +250 +-18\.3333\n")
        self.assertRegex(summary, r"load +500 +63\.3333\n")
        self.assertEqual(
            [r["name"] for r in self.read_csv("s.csv")], ["coal", "gas", "oil", "load"]
        )
        self.assertIn("coal", self.read("r.html"))

    def test_infeasible(self):
        file = self.typed("Minimize x^2 + y^2 + 1", "floor: x + y >= 3\ncap: x + y <= 2")
        answer = self.answer("qp", file, code=NO_SOLUTION)
        self.assertEqual(answer["status"], "infeasible")
        floor, cap = answer["ray"]
        self.assertGreaterEqual(floor + cap, -1e-9)
        self.assertLess(3 * floor + 2 * cap, 0)
        self.assertIn("Conflicting rows", self.saddle("qp", file, code=NO_SOLUTION).stdout)

    def test_crossed_bounds_are_named(self):
        file = self.typed("Minimize x^2", "x <= 9\nBounds\n5 <= x <= 4")
        answer = self.answer("qp", file, code=NO_SOLUTION)
        self.assertEqual(answer["status"], "infeasible")
        self.assertIn('column "x"', " ".join(answer["warnings"]))

    def test_unbounded(self):
        for objective in ("Minimize x^2 - y + 1", "Maximize - x^2 + y"):
            answer = self.answer("qp", self.typed(objective, "x + y >= 2"), code=NO_SOLUTION)
            self.assertEqual(answer["status"], "unbounded")
            self.assertGreaterEqual(sum(answer["x"]), 2 - 1e-6)
            self.assert_near(answer["ray"], [0, 1])

    def test_a_limit_ends_the_run(self):
        answer = self.answer("qp", DISPATCH, "--max-iterations", 1, code=NOT_CONVERGED)
        self.assertEqual((answer["status"], len(answer["x"])), ("iteration_limit", 3))

    def test_a_linear_program_is_solved_as_one(self):
        for flags in ((), ("--method", "subgradient", "--tol", 0.1)):
            answers = [self.answer(name, DATA / "workshop.mps", *flags) for name in ("lp", "qp")]
            self.assertEqual(answers[0]["x"], answers[1]["x"])

    def test_refusals_name_their_cause(self):
        for objective, rest, word in (
            ("Minimize x * y", "x + y = 1", "not convex"),
            ("Minimize x^2 - y^2", "x + y = 1", "not convex"),
            ("Maximize x^2", "x <= 1", "not concave"),
            ("Minimize x", "[ x^2 + y^2 ] <= 1", "quadratic constraint"),
        ):
            self.assert_refused(("qp", self.typed(objective, rest)), "p.lp", word)
        self.assert_refused(("qp", DISPATCH, "--method", "subgradient"), "--method auto")
        for file in (DISPATCH, self.write("p.mps", MPS)):
            self.assert_refused(("lp", file), "quadratic", "saddle qp")

    def test_help_has_an_example(self):
        self.assertIn("Example:\n  saddle qp ", self.saddle("qp", "--help").stdout)


if __name__ == "__main__":
    unittest.main()
