"""--solution, --trace and --report: what they hold, and what they must never harm."""

import os
import resource
import unittest
from html.parser import HTMLParser

from program import BAD_INPUT, EXAMPLES, GAME, MARKET_FLAGS, NOT_CONVERGED, ProgramTest

OUTPUT_FLAGS = ("--solution", "--trace", "--report")
NAMES = ["=1+1", "<script>alert('&')</script>", "\x1b[2J\x9bx\u202e", 'a,"b"', "x;@y", "株式"]


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.attributes, self.texts = set(), set(), []
        self.feed(html)

    def handle_starttag(self, tag, attrs):
        self.tags.add(tag)
        self.attributes.update(name for name, _ in attrs)

    def handle_data(self, data):
        self.texts.append(data)


class ContentTest(ProgramTest):
    def test_the_solution_has_full_precision(self):
        for example, column, numbers in (
            (EXAMPLES[1], "probability", lambda answer: answer["x"] + answer["y"]),
            (EXAMPLES[2], "coefficient", lambda a: [*a["coefficients"], a["intercept"]]),
            (EXAMPLES[3], "weight", lambda answer: answer["weights"]),
        ):
            answer = self.answer(*example, "--solution", "s.csv")
            self.assertEqual([float(r[column]) for r in self.read_csv("s.csv")], numbers(answer))

    def test_the_trace_ends_at_the_answer(self):
        answer = self.answer(*EXAMPLES[1], "--trace", "t.csv")
        last = self.read_csv("t.csv")[-1]
        for key in ("iterations", "value", "lower_bound", "upper_bound", "error"):
            self.assertEqual(float(last[key]), answer[key])

    def test_each_report_is_self_contained(self):
        for example in (*EXAMPLES, (*EXAMPLES[2][:2], "--path", 20)):
            answer = self.answer(*example, "--report", "r.html")
            page = Page(self.read("r.html"))
            self.assertLessEqual({"svg", "polyline", "table"}, page.tags)
            self.assertFalse(page.attributes & {"src", "href"})
            self.assertIn(answer["column_names"][0], page.texts)
            self.assertIn("relative error", page.texts)

    def test_a_long_run_gives_a_small_report(self):
        flags = ("--method", "subgradient", "--max-iterations", 500_000, "--report", "r.html")
        self.answer("game", self.write("g", GAME), *flags, code=NOT_CONVERGED)
        self.assertLess(len(self.read("r.html")), 50_000)

    def test_a_long_answer_gives_a_short_summary(self):
        rows = (",".join("1" if i == j else "0" for j in range(50)) for i in range(50))
        summary = self.saddle("game", self.write("g", "\n".join(rows))).stdout
        self.assertEqual(summary.count("not shown: 30 that are no larger"), 2)

    def test_names_stay_text(self):
        header = ",".join('"' + name.replace('"', '""') + '"' for name in NAMES)
        self.write("g", f"{header}\n" + "0.5,1,1,1,1,1\n1,0.5,1,1,1,1\n")
        summary = self.saddle("game", "g", "--solution", "s.csv", "--report", "r.html").stdout
        as_json = self.saddle("game", "g", "--json").stdout
        for text in (summary, as_json, self.read("s.csv"), self.read("r.html")):
            self.assertNotRegex(text, "[\x1b\x9b\u202e]")
        self.assertEqual(self.answer("game", "g")["column_names"], NAMES)
        self.assertEqual(
            [row["name"] for row in self.read_csv("s.csv")][2:],
            ["'=1+1", NAMES[1], r"\x1b[2J\x9bx\u202e", NAMES[3], "x;'@y", NAMES[5]],
        )
        page = Page(self.read("r.html"))
        self.assertNotIn("script", page.tags)
        self.assertIn(NAMES[1], page.texts)

    def test_messages_hold_no_control_code(self):
        self.assert_refused(("game", "no\x1b[2Jfile\udcff"), r"no\x1b[2Jfile\xff")

    def test_wide_characters_keep_columns_aligned(self):
        summary = self.saddle("game", self.write("g", "株式,abcdef\n1,2\n")).stdout
        lines = summary.splitlines()
        wide, plain = (next(s for s in lines if name in s) for name in ("株式", "abcdef"))
        self.assertEqual(len(wide) + 2, len(plain))


class SafetyTest(ProgramTest):
    def setUp(self):
        super().setUp()
        self.write("g", GAME)

    def test_an_unwritable_path_fails_before_the_input_is_read(self):
        for flag in OUTPUT_FLAGS:
            self.assert_refused(("game", "absent", flag, "nowhere/out"), flag, "cannot be written")
            self.assert_refused(("game", "absent", flag, "."), flag, "folder")

    def test_an_input_is_never_overwritten(self):
        os.symlink("g", self.folder / "soft")
        os.link(self.folder / "g", self.folder / "hard")
        for flag, name in zip(OUTPUT_FLAGS, ("./g", "soft", "hard"), strict=True):
            self.assert_refused(("game", "g", flag, name), flag, "is an input")
        with open(self.folder / "g", "rb") as source:
            self.assert_refused(("game", "-", "--trace", "g"), "is an input", stdin=source)
        moments = ("--mean", "m", "--covariance", "g", *MARKET_FLAGS)
        self.assert_refused(("markowitz", *moments, "--trace", "g"), "is an input")
        self.assertEqual(self.read("g"), GAME)

    def test_two_outputs_cannot_share_a_file(self):
        self.assert_refused(("game", "g", "--solution", "a", "--trace", "./a"), "--solution")
        self.assertEqual(self.files(), ["g"])

    def test_bad_input_leaves_old_outputs_alone(self):
        self.assert_refused(("game", "absent", "--solution", self.write("old", "old")), "absent")
        self.assertEqual((self.files(), self.read("old")), (["g", "old"], "old"))

    def test_a_failed_write_leaves_the_old_file_whole_and_loses_nothing_else(self):
        def limit_file_size():
            resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000))

        outputs = ("--report", self.write("old", "old"), "--solution", "s.csv")
        run = self.saddle("game", "g", *outputs, code=BAD_INPUT, preexec_fn=limit_file_size)
        self.assertIn("--report old could not be written", run.stderr)
        self.assertIn("optimal", run.stdout)
        self.assertEqual((self.files(), self.read("old")), (["g", "old", "s.csv"], "old"))

    def test_a_replaced_file_keeps_its_links_and_permissions(self):
        target = self.folder / self.write("target", "old")
        target.chmod(0o640)
        os.symlink("target", self.folder / "link")
        self.saddle("game", "g", "--solution", "link")
        self.assertTrue(self.read("target").startswith("kind,name,probability\n"))
        self.assertEqual(target.stat().st_mode & 0o777, 0o640)

    def test_a_pipe_is_written_to_and_not_replaced(self):
        os.mkfifo(self.folder / "pipe")
        with open(os.open(self.folder / "pipe", os.O_RDONLY | os.O_NONBLOCK), "rb") as pipe:
            self.saddle("game", "g", "--solution", "pipe")
            self.assertTrue(pipe.read().startswith(b"kind,name"))

    def test_a_dash_puts_the_file_in_place_of_the_summary(self):
        self.saddle("game", "g", "--solution", "s.csv")
        self.assertEqual(self.saddle("game", "g", "--solution", "-").stdout, self.read("s.csv"))

    def test_standard_output_that_cannot_be_written_is_an_error(self):
        with open(self.folder / "g", "rb") as read_only:
            run = self.saddle("game", "g", stdout=read_only, code=BAD_INPUT)
        self.assertIn("standard output", run.stderr)


if __name__ == "__main__":
    unittest.main()
