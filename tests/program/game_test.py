"""saddle game, and the ways in which any input can arrive."""

import gzip
import unittest

from program import DATA, GAME, NOT_CONVERGED, ProgramTest

# The payoffs sum to 10. The first player's are 1 2 / 3 1.
NFG = """NFG 1 R "A game" { "Ann" "Bob" } { { "top" "bottom" } { "left" "right" } }
1 9  3 7  2 8  1 9
"""
# The value is 1 if the row player minimises, and 2 if the row player maximises.
LOPSIDED = "4,2\n0,1\n"


class GameTest(ProgramTest):
    def test_the_row_player_minimises(self):
        answer = self.answer("game", self.write("g.csv", GAME))
        self.assert_near([answer["value"]], [5 / 3])
        self.assert_near(answer["x"] + answer["y"], [2 / 3, 1 / 3, 1 / 3, 2 / 3])
        self.assertEqual(answer["row_names"], ["top", "bottom"])
        self.assertEqual(answer["column_names"], ["left", "right"])

    def test_row_maximises_gives_the_row_players_gain(self):
        self.write("g.csv", LOPSIDED)
        self.assert_near([self.answer("game", "g.csv")["value"]], [1])
        answer = self.answer("game", "g.csv", "--row-maximises")
        self.assert_near([answer["value"], *answer["x"], *answer["y"]], [2, 1, 0, 0, 1])

    def test_bounds_and_trace_are_in_the_row_players_sense(self):
        flags = ("--row-maximises", "--max-iterations", 0, "--trace", "t.csv")
        answer = self.answer("game", self.write("g.csv", LOPSIDED), *flags, code=NOT_CONVERGED)
        for point in (answer, *self.read_csv("t.csv")):
            self.assert_brackets(point, 2)

    def test_the_summary_says_who_minimises(self):
        summary = self.saddle("game", self.write("g.csv", GAME)).stdout
        self.assertIn("read 2 rows and 2 columns", summary)
        self.assertRegex(summary, r"row player minimises with\n.*\n +top +0\.6666")
        self.assertRegex(summary, r"column player maximises with\n.*\n +left +0\.3333")
        self.assertRegex(
            summary, r"Status +optimal\nValue .*\nBounds .*\nError .*\nMethod .*\nTime "
        )

    def test_nfg_is_told_by_content(self):
        answer = self.answer("game", self.write("g.txt", NFG))
        self.assert_near([answer["value"], *answer["x"]], [5 / 3, 2 / 3, 1 / 3])
        summary = self.saddle("game", "g.txt").stdout
        self.assertIn('row player "Ann" maximises', summary)
        self.assertRegex(summary, r"Column player's gain +8\.3333")

    def test_nfg_is_told_by_name(self):
        self.assert_refused(("game", self.write("g.NFG", GAME)), "g.NFG", "expected NFG")

    def test_table_flags_warn_on_other_formats(self):
        answer = self.answer("game", self.write("g.nfg", NFG), "--header", "no")
        self.assertIn("no effect", answer["warnings"][0])

    def test_another_commands_format_is_refused(self):
        self.assert_refused(("game", DATA / "workshop.mps"), "saddle lp")
        self.assert_refused(("game", self.write("a", "1 1:2\n3 1:4\n")), "saddle lasso")
        self.assert_refused(("lasso", self.write("b", NFG), "--gamma", 1), "saddle game")

    def test_saved_forms_give_the_same_answer(self):
        forms = {
            "gzip": gzip.compress(GAME.encode()),
            "utf-16": GAME.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
            "titled": "Payoffs;;\n;;\n;left;right\ntop;1,0;2,0\nbottom;3,0;1,0\n",
        }
        for name, content in forms.items():
            with self.subTest(name):
                answer = self.answer("game", self.write("g", content))
                self.assert_near([answer["value"]], [5 / 3])

    def test_standard_input(self):
        answer = self.answer("game", "-", input=GAME)
        self.assert_near([answer["value"]], [5 / 3])
        self.assertIn("standard input", answer["notes"][0])

    def test_flags_override_what_is_detected(self):
        self.write("g", "7|8|9\n10|1,250|2\n20|3|1\n")
        flags = ("--separator", "|", "--header", "yes", "--row-names", "yes", "--decimal")
        answer = self.answer("game", "g", *flags, "comma")
        self.assertEqual((answer["row_names"], answer["column_names"]), (["10", "20"], ["8", "9"]))
        self.assert_near([answer["value"]], [4.75 / 2.75])
        self.assert_near([self.answer("game", "g", *flags, "point")["value"]], [3])

    def test_an_encoding_is_guessed_aloud_or_given(self):
        self.write("g", GAME.replace("top", "верх").encode("cp1251"))
        self.assertIn("--encoding", self.saddle("game", "g").stderr)
        answer = self.answer("game", "g", "--encoding", "cp1251")
        self.assertEqual((answer["row_names"][0], answer["warnings"]), ("верх", []))

    def test_faults_name_the_file_and_line(self):
        self.assert_refused(("game", self.write("g.csv", "1,2\n3,4,5\n6,7\n")), "g.csv: line 2")
        self.assert_refused(("game", "absent.csv"), "absent.csv")


if __name__ == "__main__":
    unittest.main()
