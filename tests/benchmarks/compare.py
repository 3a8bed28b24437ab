"""Runs saddle beside its peers, and writes each suite's times as JSON and as a table."""

import argparse
import json
import pickle
import sys
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

import cases
import conic_cases
import leduc
import peers_conic
import peers_image
import peers_lasso
import peers_portfolio
import structured_cases
from peers_lp import highs, or_tools, prepare_highs, prepare_pdlp
from report import Times, against, draw, table
from saddle_calls import Saddle
from timing import Solve, Solver, Worker, ladder, measure


@dataclass
class Suite:
    problems: Callable[[Path], cases.Cases]
    accuracy: float
    limit: float
    peers: list[Solver]
    shift: float = 0.0
    own_tolerances: tuple[float, ...] = ()  # saddle's ladder, where its error is the stricter one
    best_only: bool = False  # times only the quickest peer on each case
    times_vertex: bool = False  # adds a column for `solve` and `find_vertex` together


def highs_solver(method: str, loosest: int = 6) -> Solver:
    rungs = ladder(partial(highs, method=method), loosest, 8)
    rungs += ladder(partial(highs, method=method, presolve="off"), 6, 7)
    return Solver(f"HiGHS {method}", rungs, prepare_highs)


def linear_programs(folder: str, limit: float) -> Suite:
    peers = [highs_solver("simplex", 8), highs_solver("ipm")]
    return Suite(lambda data: cases.linear_programs(data / "lp" / folder), 1e-6, limit, peers, 0.05)


PDLP = Solver("OR-Tools PDLP", ladder(or_tools, 5, 8), prepare_pdlp)
GAME_PEERS = [PDLP, highs_solver("ipm", 5), highs_solver("hipdlp", 5)]
GAME_LADDER = (1e-1, 1e-2, 1e-3, 1e-4, 1e-5, 1e-6)
LASSO_PEERS = [
    Solver("celer", ladder(peers_lasso.celer, 8, 15)),
    Solver("skglm", ladder(peers_lasso.skglm, 7, 11), compiles=True),
    Solver("scikit-learn", ladder(partial(peers_lasso.scikit_learn, gram=True), 8, 12)),
]
VALIDATING_PEERS = [
    Solver("celer", ladder(peers_lasso.celer_validated, 3, 10)),
    Solver("scikit-learn", ladder(peers_lasso.scikit_learn_validated, 3, 10)),
]
QP_PEERS = [
    Solver("Clarabel", ladder(peers_portfolio.clarabel_qp, 5, 10)),
    Solver("OSQP", ladder(peers_portfolio.osqp_qp, 3, 9)),
    Solver("PIQP", ladder(peers_portfolio.piqp_qp, 5, 10)),
]
EXACT_PEERS = [highs_solver("simplex", 8), highs_solver("ipm", 8)]
IMAGE_PEERS = [
    Solver("scikit-image", [(peers_image.scikit_image, round(100 * 1.4**k)) for k in range(9)]),
    *(
        Solver(
            f"PyProximal, balance {balance}",
            [(partial(peers_image.pyproximal_pdhg, balance=balance), 1e-3)],
            grace=20,
        )
        for balance in (0.1, 10)
    ),
]
DSP = [Solver("dsp-cvxpy", ladder(peers_portfolio.dsp_cvxpy, 5, 10))]

CONIC_LADDER = tuple(10.0**-digits for digits in range(3, 10))


def conic_peer(name: str, solve: Solve, prepare: Callable[[Any], Any]) -> Solver:
    return Solver(name, [(solve, tolerance) for tolerance in CONIC_LADDER], prepare, grace=3)


CLARABEL = conic_peer("Clarabel", peers_conic.clarabel, peers_conic.prepare_clarabel)
PIQP = conic_peer("PIQP", peers_conic.piqp, peers_conic.prepare_piqp)
STRUCTURED_PEERS = [  # the likeliest to be quick comes first, since it limits the others' time
    CLARABEL,
    conic_peer("HiGHS ipm", partial(highs, method="ipm"), peers_conic.prepare_highs_lp),
    replace(highs_solver("simplex", 8), prepare=peers_conic.prepare_highs_lp, grace=3),
    conic_peer("HiGHS QP", partial(highs, method="choose"), peers_conic.prepare_highs_qp),
    conic_peer("SCS", peers_conic.scs, peers_conic.prepare_scs),
]
BEST_PEER = "best peer"

SUITES = {
    "netlib": replace(linear_programs("netlib", 5), times_vertex=True),
    "meszaros": linear_programs("meszaros", 10),
    "large": linear_programs("large", 20),
    "dense-games": Suite(cases.dense_games, 1e-6, 50, GAME_PEERS, 0, GAME_LADDER),
    "game-kinds": Suite(cases.game_kinds, 1e-6, 5, GAME_PEERS, 0, GAME_LADDER),
    "sparse-game": Suite(cases.sparse_games, 1e-6, 30, GAME_PEERS, 0, GAME_LADDER),
    "lasso": Suite(cases.lassos, 1e-8, 20, LASSO_PEERS),
    "lasso-designs": Suite(cases.lasso_designs, 1e-8, 10, LASSO_PEERS),
    "cross-validation": Suite(cases.validated_lassos, 1e-3, 20, VALIDATING_PEERS, 0, CONIC_LADDER),
    "small-portfolios": Suite(cases.small_portfolios, 1e-6, 20, DSP),
    "large-portfolios": Suite(cases.large_portfolios, 1e-6, 10, QP_PEERS),
    "managed-portfolios": Suite(cases.managed_portfolios, 1e-6, 10, QP_PEERS),
    "images": Suite(cases.images, 1e-3, 60, IMAGE_PEERS, 0, (1e-2, 3e-3, 1e-3)),
    "poker": Suite(leduc.games, 1e-6, 20, EXACT_PEERS, 0, (1e-6, 1e-7, 1e-8)),
    "quadratic": Suite(
        conic_cases.quadratic_programs, 1e-4, 5, [PIQP, CLARABEL], 0.05, CONIC_LADDER
    ),
    "conic": Suite(conic_cases.cone_programs, 1e-4, 5, [CLARABEL], 0.05, CONIC_LADDER),
    "structured": Suite(
        structured_cases.structured_problems, 1e-4, 20, STRUCTURED_PEERS, 0.05, CONIC_LADDER, True
    ),
}


def run_suite(name: str, flags: argparse.Namespace) -> Times:
    suite, build = SUITES[name], flags.build
    libraries = {"saddle native": build / "native.so"}
    if not flags.native:
        libraries["saddle -O2"] = build / "plain.so"
    if flags.beside:
        libraries[flags.beside.stem] = flags.beside.resolve()
    own = [
        Solver(
            label,
            [
                (Saddle(str(library)), tolerance)
                for tolerance in suite.own_tolerances or [suite.accuracy]
            ],
            is_rival=False,
        )
        for label, library in libraries.items()
    ]
    if suite.times_vertex:
        to_vertex = Saddle(str(libraries["saddle native"]), to_vertex=True)
        own.append(Solver("saddle to a vertex", [(to_vertex, suite.accuracy)], is_rival=False))
    peers = [] if flags.alone else suite.peers
    workers = [Worker(solver) for solver in own + peers]
    rivals = [BEST_PEER] if peers and suite.best_only else [peer.name for peer in peers]
    times = Times(name, suite.limit, suite.shift, rivals, {})
    path = build / f"{name}.pickle"
    for case, problem in suite.problems(flags.data):
        if flags.cases and case not in flags.cases:
            continue
        path.write_bytes(pickle.dumps(problem))
        attempts = measure(workers, path, suite.accuracy, suite.limit, suite.best_only)
        row = times.cases[case] = {
            solver: attempt.seconds if attempt.passes(suite.accuracy, suite.limit) else None
            for solver, attempt in attempts.items()
        }
        print(case, row, file=sys.stderr)
        if BEST_PEER in rivals:
            times.best_peers[case] = next((solver for solver in row if solver not in libraries), "")
            row[BEST_PEER] = row.pop(times.best_peers[case], None)
    path.unlink(missing_ok=True)
    for worker in workers:
        worker.process.kill()
    return times


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("build", type=Path, help="holds the two libraries, and gets the results")
    parser.add_argument("data", type=Path, help="the folder with lp/, qp/, conic/ and portfolio/")
    parser.add_argument("suites", nargs="*", help=f"of {', '.join(SUITES)}; by default all")
    parser.add_argument("--alone", action="store_true", help="time saddle without its peers")
    parser.add_argument("--beside", type=Path, help="another version's native.so, to time as well")
    parser.add_argument("--native", action="store_true", help="leave out the -O2 build")
    parser.add_argument("--cases", nargs="+", help="only these, and without saving the results")
    flags = parser.parse_args()
    saves = not flags.alone and not flags.cases
    for name in flags.suites or SUITES:
        times = run_suite(name, flags)
        if not times.cases:
            parser.error(f"found no case of {name} to run")
        print(table(times), flush=True)
        if flags.beside:
            print(against(times, flags.beside.stem), flush=True)
        if saves:
            (flags.build / f"{name}.json").write_text(json.dumps(vars(times), indent=1))
    saved = [path for name in SUITES if (path := flags.build / f"{name}.json").exists()]
    if saves:
        draw([Times(**json.loads(path.read_text())) for path in saved], flags.build / "speed.svg")


if __name__ == "__main__":
    main()
