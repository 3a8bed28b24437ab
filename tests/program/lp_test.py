"""saddle lp."""

import unittest

from program import DATA, NO_SOLUTION, ProgramTest

WORKSHOP = DATA / "workshop.mps"


def mps(cost, bounds):
    """Minimise cost x subject to x >= 2."""
    return (
        f"NAME\nROWS\n N cost\n G floor\nCOLUMNS\n x cost {cost} floor 1\n"
        f"RHS\n rhs floor 2\nBOUNDS\n{bounds}ENDATA\n"
    )


class LinearProgramTest(ProgramTest):
    def test_a_maximum_has_the_signs_that_users_expect(self):
        answer = self.answer("lp", WORKSHOP, "--trace", "t.csv")
        self.assert_near([answer["value"], self.read_csv("t.csv")[-1]["value"]], [12200 / 3] * 2, 1)
        self.assertEqual(answer["column_names"], ["chairs", "tables", "desks", "shelves"])
        self.assertEqual(answer["row_names"], ["timber", "joinery", "varnish", "orders"])
        self.assert_near(answer["x"], [160 / 3, 0, 0, 100 / 3], 1e-5)
        self.assert_near(answer["shadow_prices"], [11 / 3, 40 / 3, 0, 0], 1e-5)
        self.assert_near(answer["reduced_costs"], [0, -20 / 3, -88 / 3, 0], 1e-5)
        self.assertLess(answer["largest_violation"], 1e-6)

    def test_y_belongs_to_the_minimising_lagrangian(self):
        answer = self.answer("lp", self.write("p.mps", mps(3, "")))
        self.assert_near([answer["value"], *answer["y"], *answer["shadow_prices"]], [6, -3, 3])

    def test_summary_and_solution_go_by_name(self):
        summary = self.saddle("lp", WORKSHOP, "--tol", 1e-10, "--solution", "s.csv").stdout
        self.assertIn("maximised", summary)
        self.assertRegex(summary, r"desks +0 +-29\.3333\n")
        self.assertRegex(summary, r"joinery +140 +13\.3333\n")
        rows = {(row["kind"], row["name"]): row for row in self.read_csv("s.csv")}
        desks, timber = rows["column", "desks"], rows["row", "timber"]
        self.assert_near([desks["reduced_cost"], timber["shadow_price"]], [-88 / 3, 11 / 3], 1e-5)
        self.assertEqual((desks["shadow_price"], timber["reduced_cost"]), ("", ""))

    def test_one_method_can_be_chosen_and_the_route_shows_it(self):
        for flag, key, words in (
            ("pdhg", "pdhg", "PDHG"),
            ("interior-point", "interior_point", "interior point"),
        ):
            answer = self.answer("lp", WORKSHOP, "--method", flag)
            self.assert_near([answer["value"]], [12200 / 3], 1e-4)
            route = [(stage["method"], stage["iterations"]) for stage in answer["route"]]
            self.assertEqual(route, [(key, answer["iterations"])])
            self.assertRegex(
                self.saddle("lp", WORKSHOP, "--method", flag).stdout, f"Method +{words}"
            )

    def test_infeasible(self):
        self.write("p.mps", mps(1, " UP b x 1\n"))
        answer = self.answer("lp", "p.mps", "--report", "r.html", code=NO_SOLUTION)
        self.assertEqual(answer["status"], "infeasible")
        self.assertLess(answer["ray"][0], 0)
        self.assertIn("floor", self.read("r.html"))
        summary = self.saddle("lp", "p.mps", code=NO_SOLUTION).stdout
        self.assertRegex(summary, r"Conflicting rows.*\n.*\n +floor")
        self.assertNotIn("Value", summary)

    def test_unbounded(self):
        self.write("p.mps", mps(-1, ""))
        answer = self.answer("lp", "p.mps", "--solution", "s.csv", code=NO_SOLUTION)
        self.assertEqual(answer["status"], "unbounded")
        self.assertGreaterEqual(answer["x"][0], 2 - 1e-9)
        self.assertGreater(answer["ray"][0], 0)
        self.assertEqual(float(self.read_csv("s.csv")[0]["ray"]), answer["ray"][0])

    def test_crossed_bounds_are_named_under_either_method(self):
        self.write("p.mps", mps(1, " LO b x 5\n UP b x 4\n"))
        for method in ("auto", "subgradient"):
            answer = self.answer("lp", "p.mps", "--method", method, code=NO_SOLUTION)
            self.assertEqual(answer["status"], "infeasible")
            self.assertIn('column "x"', " ".join(answer["warnings"]))
        self.assertNotIn("Conflicting rows", self.saddle("lp", "p.mps", code=NO_SOLUTION).stdout)

    def test_warnings_reach_both_streams(self):
        run = self.saddle("lp", self.write("p.mps", mps(1, " UI b x 7\n")), "--json")
        self.assertIn("integer", run.stdout)
        self.assertRegex(run.stderr, "warning: p.mps: .*integer")

    def test_a_file_cut_short_is_refused(self):
        self.assert_refused(("lp", self.write("p.mps", mps(1, "")[:-7])), "p.mps", "ENDATA")


if __name__ == "__main__":
    unittest.main()
