"""Runs solve on problems given by value and derivatives, beside CVXPY and dsp-cvxpy."""

import argparse
import json
import pickle
import sys
from dataclasses import asdict
from functools import partial
from pathlib import Path

import general_dsp
from expression_problems import Modelled, expression_cases
from general_calls import GeneralSaddle
from general_cases import LARGE_CASES, small_cases
from general_conic import conic_model
from general_report import ACCURACY, OWN, Row, report
from peers_general import clarabel, scs
from timing import Solver, Worker, ladder, measure

DEFAULT_TOLERANCE = 1e-6
SMALL_LIMIT, LARGE_LIMIT = 5.0, 20.0  # seconds; they keep the whole suite to about six minutes
GRACE = 1.5  # seconds; enough to load a case and check its answer

DSP = Solver("dsp-cvxpy", ladder(partial(clarabel, general_dsp.dsp_model), 4, 10), grace=GRACE)
PEERS = [
    Solver("CVXPY Clarabel", ladder(partial(clarabel, conic_model), 4, 10), grace=GRACE),
    Solver("CVXPY SCS", ladder(partial(scs, conic_model), 3, 10), grace=GRACE),
    DSP,
]


def parser() -> argparse.ArgumentParser:
    flags = argparse.ArgumentParser(description=__doc__, allow_abbrev=False)
    flags.add_argument("build", type=Path, help="holds the library, and gets the results")
    flags.add_argument("data", type=Path, help="the folder with learning/, regression/ and bonds/")
    flags.add_argument(
        "cases", nargs="*", help="names, their parts before a /, or small; by default all"
    )
    flags.add_argument("--alone", action="store_true", help="time saddle without its peers")
    flags.add_argument("--plain", action="store_true", help="use -O2, not -O3 -march=native")
    flags.add_argument("--expressions", action="store_true", help="give saddle expressions")
    flags.add_argument("--limit", type=float, help="the seconds that each solve may take")
    return flags


def is_named(case: str, word: str) -> bool:
    return case not in LARGE_CASES if word == "small" else f"{case}/".startswith(f"{word}/")


def main() -> None:
    flags = parser().parse_intermixed_args()
    cases = small_cases(flags.data)
    cases |= expression_cases(flags.data) if flags.expressions else LARGE_CASES
    for word in flags.cases:
        if not any(is_named(case, word) for case in cases):
            parser().error(f"no case is named {word}; there are {', '.join(cases)}")
    chosen = [c for c in cases if not flags.cases or any(is_named(c, word) for word in flags.cases)]

    library = flags.build / ("general_plain.so" if flags.plain else "general_native.so")
    if flags.expressions:
        library = flags.build / "expressions.so"
    own = Solver(OWN, [(GeneralSaddle(str(library)), DEFAULT_TOLERANCE)], is_rival=False)
    peers = [] if flags.alone else PEERS
    workers = [Worker(solver) for solver in (own, *peers)]
    path, rows = flags.build / "general.pickle", []
    for case in chosen:
        problem = cases[case]()
        path.write_bytes(pickle.dumps(problem))
        limit = flags.limit or (LARGE_LIMIT if case in LARGE_CASES else SMALL_LIMIT)
        entrants = [w for w in workers if w.solver is not DSP or general_dsp.applies(problem)]
        if isinstance(problem, Modelled):  # it has one model, which the other peers get
            entrants = [w for w in entrants if w.solver is not DSP]
        rows.append(row := Row(case, limit, measure(entrants, path, ACCURACY, limit)))
        print(case, {solver: row.cell(solver) for solver in row.attempts}, file=sys.stderr)
    path.unlink()
    for worker in workers:
        worker.process.kill()

    print(report(rows, [peer.name for peer in peers]), end="")
    if peers and not flags.cases:
        library.with_suffix(".json").write_text(json.dumps(list(map(asdict, rows)), indent=1))


if __name__ == "__main__":
    main()
