"""Files from other tools, and slips on the command line."""

import random
import unittest

from program import GAME, MARKET_FLAGS, ProgramTest

# The maximum is 11 at (3, 1), and the minimum 0.
PLAN = "Maximize\n 3 x + 2 y\nSubject To\n a: x + y <= 4\n b: x + 3 y <= 7\nBounds\n x <= 3\nEnd\n"
GLPK = (
    "* Non-zeros:  1\n* Format:     Free MPS\nNAME\nROWS\n N c\n L a\nCOLUMNS\n x c 3 a 1\n"
    "RHS\n r a 4 c 100\nENDATA\n"
)


def as_csv(rows, form):
    return "".join(",".join(format(number, form) for number in row) + "\n" for row in rows)


class Saved(ProgramTest):
    def test_the_lp_format_is_told_by_content(self):
        self.assert_near(self.answer("lp", "-", input=PLAN)["x"], [3, 1])
        self.assert_refused(("game", self.write("plan", PLAN)), "use saddle lp")

    def test_maximise_settles_the_sense_of_glpk(self):
        doubtful = self.answer("lp", "-", input=GLPK)
        settled = self.answer("lp", "-", "--maximise", input=GLPK)
        self.assert_near([doubtful["value"], settled["value"]], [100, 112])
        self.assertIn("--maximise", str(doubtful["warnings"]))
        self.assertNotIn("--maximise", str(settled["warnings"]))

    def test_the_summary_hides_what_rounding_left(self):
        plan = "max 0.1 x + 0.7 y\nst\n 0.3 x + 1.1 y <= 1.3\n 0.7 x - 0.9 y >= 0.1\nend"
        self.assertNotRegex(self.saddle("lp", "-", input=plan).stdout, r"\n  [xy] .*e-1\d")

    def test_a_game_of_pairs_keeps_the_first_payoff(self):
        pairs = ',L,R\nU,"3,7","6,4"\nD,"8,2","1,9"\n'
        self.assert_near([self.answer("game", "-", "--row-maximises", input=pairs)["value"]], [4.5])

    def test_a_missing_code_is_no_return_and_a_doubtful_feature(self):
        table = self.write("table.csv", "a,b\n1.5,2\n3,-999\n-2,4\n5,-1\n")
        self.assert_refused(("markowitz", table, *MARKET_FLAGS), "-999", "--drop-incomplete")
        self.assertIn("-999", str(self.answer("lasso", table, "--alpha", 1)["warnings"]))

    def test_a_covariance_may_be_indefinite_by_its_rounding_alone(self):
        draw = random.Random(1)
        factors = [(draw.gauss(0, 0.1), draw.gauss(0, 0.1)) for _ in range(8)]
        singular = [[a * c + b * d for c, d in factors] for a, b in factors]
        mean = self.write("mean.csv", as_csv([[0.01 + a / 10] for a, _ in factors], ".6f"))

        def command(form):
            covariance = self.write("covariance.csv", as_csv(singular, form))
            return ("markowitz", "--mean", mean, "--covariance", covariance, *MARKET_FLAGS)

        exact = self.answer(*command(".17g"), "--tol", 1e-8)["value"]
        for form in (".7f", ".4e"):
            answer = self.answer(*command(form), "--tol", 1e-8)
            self.assertIn("rounding", str(answer["warnings"]))
            self.assertAlmostEqual(answer["value"], exact, delta=1e-5)
        singular[0][1] = singular[1][0] = singular[0][1] + 1e-4
        self.assert_refused(command(".7f"), "eigenvalue")

    def test_a_flag_is_not_taken_for_a_file(self):
        self.assert_refused(("game", "-", "--solution", "--json"), "./--json", input=GAME)
        self.assertEqual(self.files(), [])

    def test_nothing_is_mixed_into_json(self):
        self.assert_refused(
            ("game", "-", "--json", "--solution", "/dev/stdout"), "--json", input=GAME
        )

    def test_a_penalty_of_zero_gets_advice(self):
        self.assert_refused(("lasso", "-", "--alpha", 0), "least squares", "--path")


if __name__ == "__main__":
    unittest.main()
