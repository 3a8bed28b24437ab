"""saddle markowitz."""

import unittest

from program import MARKET_FLAGS, ProgramTest

# Means 0.2 and 0.1, variances 0.04 and 0.01, and no correlation.
RETURNS = "a,b\n0.4,0.2\n0.4,0\n0,0.2\n0,0\n0.2,0.1\n"
COVARIANCE = ",a,b\na,0.04,0\nb,0,0.01\n"
NOMINAL = ("--rho", 0, "--eta", 0, "--gamma", 2)
WEIGHTS = [0.7, 0.3]


def price_table(dates):
    """Prices whose simple returns are RETURNS, newest first."""
    prices = [(100.0, 50.0)]
    for line in RETURNS.splitlines()[1:]:
        prices.append(
            tuple(p * (1 + float(r)) for p, r in zip(prices[-1], line.split(","), strict=True))
        )
    rows = [f"{date},{a!r},{b!r}\n" for date, (a, b) in zip(dates, prices, strict=True)]
    return "date,a,b\n" + "".join(reversed(rows))


class MarkowitzTest(ProgramTest):
    def moments(self, mean, covariance):
        files = ("--mean", self.write("m", mean), "--covariance", self.write("c", covariance))
        return ("markowitz", *files, *NOMINAL)

    def test_returns(self):
        answer = self.answer("markowitz", self.write("r", RETURNS), *NOMINAL)
        self.assert_near([*answer["weights"], answer["value"]], [*WEIGHTS, 0.129])
        self.assertEqual((answer["column_names"], answer["warnings"]), (["a", "b"], []))

    def test_the_summary_gives_nominal_and_worst_case(self):
        flags = ("--rho", 0.01, "--eta", 0.44, "--gamma", 0)
        summary = self.saddle("markowitz", self.write("r", RETURNS), *flags).stdout
        self.assertRegex(summary, r"Return.* 0\.2 nominal, 0\.19 in the worst case")
        self.assertRegex(summary, r"Risk.* 0\.2 nominal, 0\.24 in the worst case")

    def test_prices_are_put_in_date_order(self):
        self.write("p", price_table(f"2024-01-{day}" for day in range(11, 17)))
        self.assert_near(self.answer("markowitz", "p", "--prices", *NOMINAL)["weights"], WEIGHTS)
        self.assertIn("--prices", self.answer("markowitz", "p", *NOMINAL)["warnings"][0])

    def test_date_order_settles_ambiguous_dates(self):
        self.write("p", price_table(f"{day:02}/{7 - day:02}/2024" for day in range(1, 7)))
        arguments = ("markowitz", "p", "--prices", *NOMINAL)
        self.assert_refused(arguments, "--date-order")
        self.assert_near(self.answer(*arguments, "--date-order", "mdy")["weights"], WEIGHTS)
        self.assertLess(self.answer(*arguments, "--date-order", "dmy")["value"], 0)

    def test_bad_histories(self):
        arguments = ("markowitz", "r", *MARKET_FLAGS)
        self.write("r", RETURNS)
        self.assert_refused((*arguments, "--prices"), "price", "above 0")
        self.write("r", "a,b\n0.1,0.2\n")
        self.assert_refused(arguments, "1 period")
        self.write("r", "a,b\n1e200,0.2\n-1e200,0.1\n")
        self.assert_refused(arguments, "too large")
        self.write("r", ("0.5," * 20000 + "0.5\n") * 2)
        self.assert_refused(arguments, "20001 assets")

    def test_means_come_as_a_row_or_a_column_and_are_matched_by_name(self):
        for mean in ("0.2\n0.1\n", "0.2,0.1\n", "b,a\n0.1,0.2\n", "asset,mean\nb,0.1\na,0.2\n"):
            with self.subTest(mean):
                self.assert_near(self.answer(*self.moments(mean, COVARIANCE))["weights"], WEIGHTS)

    def test_the_covariances_rows_are_matched_by_name(self):
        answer = self.answer(*self.moments("0.2\n0.1\n", ",a,b\nb,0,0.01\na,0.04,0\n"))
        self.assert_near(answer["weights"], WEIGHTS)

    def test_means_are_matched_in_any_letter_case(self):
        answer = self.answer(*self.moments("B,A\n0.1,0.2\n", COVARIANCE))
        self.assert_near(answer["weights"], WEIGHTS)
        self.assertEqual(answer["warnings"], [])

    def test_unrelated_names_are_matched_by_position_with_a_warning(self):
        answer = self.answer(*self.moments("x,y\n0.2,0.1\n", COVARIANCE))
        self.assert_near(answer["weights"], WEIGHTS)
        self.assertIn("by position", answer["warnings"][0])

    def test_bad_moments(self):
        self.assert_refused(self.moments("a,c\n0.2,0.1\n", COVARIANCE), 'column "b"')
        self.assert_refused(self.moments("0.2\n0.1\n0.3\n", COVARIANCE), "2 means")
        self.assert_refused(self.moments("0.2\n0.1\n", "0.5,0.1\n"), "square")
        self.assert_refused(self.moments("0.2\n0.1\n", "0.5,0.9\n0.9,0.5\n"), "eigenvalue")
        self.assert_refused(
            self.moments("0.2\n0.1\n", "a,b\n0.5,0.1\n0.2,0.5\n"), '"b" and "a"', "symmetric"
        )

    def test_weight_limits(self):
        arguments = ("markowitz", self.write("r", RETURNS), "--rho", 0, "--eta", 0, "--gamma", 0)
        for limits, weights in (
            (("--max-weight", 0.6), [0.6, 0.4]),
            (("--max-weight", 0.5), [0.5, 0.5]),
            (("--min-weight", -0.5, "--max-weight", 2), [1.5, -0.5]),
        ):
            self.assert_near(self.answer(*arguments, *limits)["weights"], weights)
        self.assert_refused((*arguments, "--max-weight", 0.4), "--max-weight", "at least 0.5")
        self.assert_refused((*arguments, "--min-weight", 0.6), "--min-weight", "at most 0.5")
        self.assert_refused((*arguments, "--min-weight", 2), "--min-weight", "--max-weight")


if __name__ == "__main__":
    unittest.main()
