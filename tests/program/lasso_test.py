"""saddle lasso. The features are orthogonal and centred, so the answer is a soft threshold."""

import unittest

from program import NOT_CONVERGED, ProgramTest

# y = 10 + 3 a - b, and a'a = b'b = 4.
TABLE = "a,b,y\n1,1,12\n1,-1,14\n-1,1,6\n-1,-1,8\n"
LIBSVM = "12 1:1 2:1\n14 1:1 2:-1\n6 1:-1 2:1\n8 1:-1 2:-1\n"


class LassoTest(ProgramTest):
    def fit(self, content, *flags, **options):
        return self.answer("lasso", self.write("data", content), *flags, **options)

    def test_gamma(self):
        answer = self.fit(TABLE, "--gamma", 2)
        self.assert_near([*answer["coefficients"], answer["intercept"]], [2.5, -0.5, 0])
        self.assert_near([answer["value"]], [207])
        self.assertEqual(answer["column_names"], ["a", "b"])

    def test_alpha_is_gamma_over_the_rows(self):
        answer = self.fit(TABLE, "--alpha", 0.5, "--intercept")
        self.assert_near([answer["gamma"], answer["value"], answer["intercept"]], [2, 7, 10])

    def test_the_summary_lists_only_nonzero_coefficients(self):
        summary = self.saddle(
            "lasso", self.write("data", TABLE), "--gamma", 8, "--intercept"
        ).stdout
        self.assertIn('took "y" for the response', summary)
        self.assertRegex(summary, r"\n +a +1\n +\(not shown: 1 with coefficient 0\)")
        self.assertRegex(summary, r"Intercept +10\n")

    def test_target_by_name_or_number(self):
        for target in ("y", 1):
            table = "y,a,b\n12,1,1\n14,1,-1\n6,-1,1\n8,-1,-1\n"
            answer = self.fit(table, "--gamma", 2, "--target", target)
            self.assert_near(answer["coefficients"], [2.5, -0.5])
            self.assertEqual(answer["column_names"], ["a", "b"])

    def test_bad_targets(self):
        for content, target, word in (
            (TABLE, "z", '"a", "b", "y"'),
            (TABLE, 4, "from 1 to 3"),
            (TABLE.replace("b", "a"), "a", "2 columns"),
            (LIBSVM, 1, "LIBSVM"),
        ):
            flags = ("--gamma", 1, "--target", target)
            self.assert_refused(("lasso", self.write("data", content), *flags), "--target", word)

    def test_one_column_is_refused(self):
        self.assert_refused(("lasso", self.write("data", "y\n5\n2\n"), "--gamma", 1), "feature")

    def test_libsvm_is_told_by_content_and_keeps_its_numbering(self):
        answer = self.fit(LIBSVM.replace("1:", "0:").replace("2:", "1:"), "--gamma", 2)
        self.assert_near(answer["coefficients"], [2.5, -0.5])
        self.assertEqual(answer["column_names"], ["feature 0", "feature 1"])

    def test_a_huge_index_is_refused(self):
        self.write("data", "1 2000000000:1\n")
        self.assert_refused(("lasso", "data", "--gamma", 1), "line 1", "2000000000")

    def test_a_missing_cell_is_refused_or_dropped(self):
        self.write("data", TABLE + "1,,5\n")
        self.assert_refused(("lasso", "data", "--gamma", 2), "line 6", '"b"', "--drop-incomplete")
        answer = self.answer("lasso", "data", "--gamma", 2, "--drop-incomplete")
        self.assert_near(answer["coefficients"], [2.5, -0.5])
        self.assertIn("dropped 1", answer["warnings"][0])

    def test_path(self):
        answer = self.fit(TABLE, "--path", 4, "--intercept", "--solution", "path.csv")
        path = answer["path"]
        self.assert_near([point["gamma"] for point in path], [12, 1.2, 0.12, 0.012])
        self.assert_near(path[0]["coefficients"] + path[1]["coefficients"], [0, 0, 2.7, -0.7])
        self.assertEqual(path[-1], {key: answer[key] for key in path[-1]})
        written = [[float(row[key]) for key in "ab"] for row in self.read_csv("path.csv")]
        self.assertEqual(written, [point["coefficients"] for point in path])
        self.assertRegex(self.saddle("lasso", "data", "--path", 4).stdout, r"\n +1\.2 +2 .*optimal")

    def test_a_path_too_large_to_keep_is_refused(self):
        self.write("data", "1 99999:1\n")
        self.assert_refused(("lasso", "data", "--path", 10000), "--path", "at most 5000")

    def test_a_path_that_is_cut_short_says_so(self):
        answer = self.fit(TABLE, "--path", 4, "--max-iterations", 0, code=NOT_CONVERGED)
        self.assertIn(f"after {len(answer['path'])} of 4 gammas", answer["warnings"][0])

    def test_standardise_weights_the_penalty_by_the_deviation(self):
        # The deviation is 10, so a gamma of 2 takes 20 off the correlation of 400.
        self.write("t", "x,y\n-10,-10\n10,10\n-10,-10\n10,10\n")
        answer = self.answer("lasso", "t", "--gamma", 2, "--standardise")
        self.assert_near(answer["coefficients"], [0.95])

    def test_standardise_leaves_out_a_column_that_is_constant_up_to_rounding(self):
        self.write("t", "c,x,y\n1,-10,-11\n1,10,9\n1.0000000000000002,-10,-9\n1,10,11\n")
        answer = self.answer("lasso", "t", "--gamma", 2, "--standardise", "--intercept")
        self.assert_near([*answer["coefficients"], answer["intercept"]], [0, 0.95, 0])


if __name__ == "__main__":
    unittest.main()
