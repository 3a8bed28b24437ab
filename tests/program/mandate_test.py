"""saddle markowitz under limits, a turnover and an ellipsoid."""

import unittest

from program import NOT_CONVERGED, ProgramTest

# Means 0.2 and 0.1, variances 0.04 and 0.01, and no correlation. Unlimited, a holds 0.7.
RETURNS = "a,b\n0.4,0.2\n0.4,0\n0,0.2\n0,0\n0.2,0.1\n"
LIMITS = "group,b,a,min,max\ngrowth,,1,,0.6\nTotal,1,1,0.5,inf\n"
HOLDINGS = "asset,weight\nb,0.8\na,0.2\n"


class MandateTest(ProgramTest):
    def command(self, *flags, rho=0, gamma=2):
        return (
            "markowitz",
            self.write("r", RETURNS),
            "--rho",
            rho,
            "--eta",
            0,
            "--gamma",
            gamma,
            *flags,
        )

    def test_a_limit_binds_and_is_shown(self):
        command = self.command("--limits", self.write("l", LIMITS))
        answer = self.answer(*command)
        self.assert_near([*answer["weights"], *answer["limit_values"]], [0.6, 0.4, 0.6, 1])
        self.assert_brackets(answer, 0.128)
        self.assertEqual((answer["binding_limits"], answer["warnings"]), (["growth"], []))
        summary = self.saddle(*command, "--report", "page", "--solution", "s").stdout
        for shown in (summary, self.read("page")):
            self.assertIn("growth (max)", shown)
        self.assertEqual(self.read("s").splitlines()[0], "kind,name,weight")

    def test_turnover_counts_purchases_and_sales(self):
        flags = ("--holdings", self.write("h", HOLDINGS), "--max-turnover", 0.5)
        answer = self.answer(*self.command(*flags, "--limits", self.write("l", LIMITS)))
        self.assert_near(answer["weights"], [0.45, 0.55])
        self.assertEqual(answer["binding_limits"], ["turnover"])
        slow = ("--method", "subgradient", "--max-iterations", 5, "--tol", 0)
        rough = self.answer(*self.command(*flags, "--kappa", 1, *slow), code=NOT_CONVERGED)
        self.assertLessEqual(rough["weights"][0], 0.45 + 1e-12)

    def test_kappa_charges_the_deviation(self):
        # At a = 0.4 the deviation is 0.1. It rises by 0.1 for each unit of a, as the return does.
        answer = self.answer(*self.command("--kappa", 1, gamma=0))
        self.assert_near([*answer["weights"], answer["value"]], [0.4, 0.6, 0.04], 1e-5)

    def test_rho_by_asset(self):
        answer = self.answer(*self.command(rho=self.write("rho", "b,a\n0,0.04\n")))
        self.assert_near(answer["weights"], [0.5, 0.5])
        self.assert_refused(self.command(rho="absent"), "--rho", "file")

    def test_unknown_and_missing_assets_are_named(self):
        self.assert_refused(
            self.command("--holdings", self.write("h", "a,0.5\nc,0.5\n")), '"c"', '"b"'
        )
        self.assert_refused(self.command("--limits", self.write("l", "n,a,max\nx,1,1\n")), '"b"')
        self.assert_refused(self.command("--max-turnover", 1), "--holdings")

    def test_names_match_up_to_case_and_outer_spaces(self):
        limits = self.write("l", LIMITS.replace("b,a,min", '" B ",A,Min'))
        self.assert_near(self.answer(*self.command("--limits", limits))["weights"], [0.6, 0.4])
        command = self.command(rho=self.write("rho", "B,ÖL\n0,0.04\n"))
        self.write("r", RETURNS.replace("a,b", "öl,b"))
        self.assert_near(self.answer(*command)["weights"], [0.5, 0.5])

    def test_names_that_differ_only_in_case_must_be_spelt_exactly(self):
        command = self.command(rho=self.write("rho", "AB,ab\n0,0.04\n"))
        self.write("r", RETURNS.replace("a,b", "ab,AB"))
        self.assert_near(self.answer(*command)["weights"], [0.5, 0.5])
        self.write("rho", "Ab,aB\n0,0.04\n")
        self.assert_refused(command, "ambiguous", '"Ab"')
        command = self.command("--limits", self.write("l", "n,a,max,Max\nx,1,0.6,0\n"))
        self.write("r", RETURNS.replace("a,b", "a,MAX"))
        self.assert_refused(command, '"MAX"', "bound")

    def test_contradictions_name_the_limits(self):
        self.write("l", "n,a,b,min,max\nmuch,1,0,0.7,\nidle,1,1,0,2\nmore,0,1,0.4,\n")
        self.assert_refused(
            self.command("--limits", "l"), "contradict", '"much", "more", the sum of 1'
        )
        self.write("l", "n,a,b,min\nmuch,1,0,0.7\n")
        flags = ("--limits", "l", "--holdings", self.write("h", HOLDINGS), "--max-turnover", 0.5)
        self.assert_refused(self.command(*flags), '"much"', "--max-turnover")

    def test_an_output_may_not_replace_a_limit(self):
        self.assert_refused(
            self.command("--limits", self.write("l", LIMITS), "--solution", "l"), "input"
        )


if __name__ == "__main__":
    unittest.main()
