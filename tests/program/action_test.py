"""Answers that people act on: a vertex, a conflict, a frontier and a chosen penalty."""

import unittest

from program import DATA, NO_SOLUTION, NOT_CONVERGED, ProgramTest

TIED = "Minimize\n x + y\nSubject To\n both: x + y >= 1\nEnd\n"
CONFLICTING = """Minimize
 x + y + z
Subject To
 demand: x + y >= 10
 idle: x + z <= 90
 link: y - z <= 1
Bounds
 x <= 3
 z <= 2
End
"""
RETURNS = DATA / "returns.csv"
HOUSES = ("lasso", DATA / "houses.csv", "--intercept", "--standardise")


class ActionTest(ProgramTest):
    def test_a_tie_ends_on_a_vertex_unless_that_is_skipped(self):
        name = self.write("p.lp", TIED)
        answer = self.answer("lp", name)
        self.assertTrue(answer["is_vertex"])
        self.assertEqual(sorted(answer["x"]), [0, 1])
        self.assertFalse(self.answer("lp", name, "--no-vertex")["is_vertex"])

    def test_a_line_of_solutions_is_said_to_have_no_vertex(self):
        name = self.write("p.lp", TIED.replace("End", "Bounds\n x free\n y free\nEnd"))
        self.assertRegex(self.saddle("lp", name).stdout, "Vertex +no")

    def test_a_conflict_has_its_rows_its_bounds_and_its_size(self):
        name = self.write("p.lp", CONFLICTING)
        answer = self.answer("lp", name, "--solution", "s.csv", code=NO_SOLUTION)
        self.assertEqual(answer["conflict"], ["demand", "link"])
        self.assertEqual(answer["conflict_upper_bounds"], ["x", "z"])
        self.assertTrue(answer["conflict_is_irreducible"])
        self.assert_near([answer["conflict_violation"]], [4])
        self.assertIn("upper_bound,z,", self.read("s.csv"))

    def test_a_frontier_s_portfolios_are_those_of_single_solves(self):
        limits = ("--max-weight", 0.5, "--eta", 0.2)
        files = ("--solution", "s.csv", "--report", "r.html")
        points = self.answer("markowitz", RETURNS, "--frontier", 5, *limits, *files)["frontier"]
        self.assertEqual((len(points), len(self.read_csv("s.csv"))), (5, 5))
        risks = [point["worst_risk"] for point in points]
        self.assertEqual(risks, sorted(set(risks)))
        single = self.answer("markowitz", RETURNS, "--gamma", points[2]["gamma"], *limits)
        self.assert_near(points[2]["weights"], single["weights"], 1e-4)
        self.assertIn("Weights along the frontier", self.read("r.html"))

    def test_the_chosen_penalty_has_the_least_validation_error(self):
        answer = self.answer(*HOUSES, "--path", 12, "--cross-validate", 4, "--report", "r.html")
        best = min(answer["path"], key=lambda point: point["validation_error"])
        self.assertEqual(answer["gamma"], best["gamma"])
        single = self.answer(*HOUSES, "--gamma", best["gamma"])
        self.assert_near(answer["coefficients"], single["coefficients"], 1e-3)
        self.assertIn("one standard error", self.read("r.html"))
        self.assert_refused((*HOUSES, "--path", 5, "--cross-validate", 9999), "number of rows")

    def test_the_time_limit_covers_a_whole_job(self):
        for job in (
            ("markowitz", RETURNS, "--frontier", 5),
            (*HOUSES, "--path", 5, "--cross-validate", 3),
        ):
            answer = self.answer(*job, "--time-limit", 1e-9, code=NOT_CONVERGED)
            self.assertEqual(answer["status"], "time_limit")
            self.assertRegex(" ".join(answer["warnings"]), "unfinished|none was chosen")


if __name__ == "__main__":
    unittest.main()
