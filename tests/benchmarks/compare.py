"""Runs saddle beside its peers, and writes each suite's times as JSON and as a table."""

import argparse
import json
import pickle
import sys
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import cases
import peers_image
import peers_lasso
import peers_portfolio
from peers_lp import highs, or_tools, prepare_highs, prepare_pdlp
from report import Times, draw, table
from saddle_calls import Saddle
from timing import Solver, Worker, ladder, measure


@dataclass
class Suite:
    problems: Callable[[Path], cases.Cases]
    accuracy: float
    limit: float
    peers: list[Solver]
    shift: float = 0.0
    own_tolerances: tuple[float, ...] = ()  # saddle's ladder, where its error is the stricter one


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

SUITES = {
    "netlib": linear_programs("netlib", 5),
    "meszaros": linear_programs("meszaros", 10),
    "large": linear_programs("large", 20),
    "dense-games": Suite(cases.dense_games, 1e-6, 50, GAME_PEERS, 0, GAME_LADDER),
    "game-kinds": Suite(cases.game_kinds, 1e-6, 5, GAME_PEERS, 0, GAME_LADDER),
    "sparse-game": Suite(cases.sparse_games, 1e-6, 30, GAME_PEERS, 0, GAME_LADDER),
    "lasso": Suite(cases.lassos, 1e-8, 20, LASSO_PEERS),
    "lasso-designs": Suite(cases.lasso_designs, 1e-8, 10, LASSO_PEERS),
    "small-portfolios": Suite(cases.small_portfolios, 1e-6, 20, DSP),
    "large-portfolios": Suite(cases.large_portfolios, 1e-6, 10, QP_PEERS),
    "managed-portfolios": Suite(cases.managed_portfolios, 1e-6, 10, QP_PEERS),
    "images": Suite(cases.images, 1e-3, 60, IMAGE_PEERS, 0, (1e-2, 3e-3, 1e-3)),
    "poker": Suite(cases.kuhn_poker, 1e-6, 20, EXACT_PEERS, 0, (1e-6, 1e-7, 1e-8)),
}


def run_suite(name: str, data: Path, build: Path, with_peers: bool, other: Path | None) -> Times:
    suite = SUITES[name]
    libraries = {"saddle native": build / "native.so", "saddle -O2": build / "plain.so"}
    if other:
        libraries[other.stem] = other.resolve()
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
    workers = [Worker(solver) for solver in own + (suite.peers if with_peers else [])]
    rivals = [worker.solver.name for worker in workers if worker.solver.is_rival]
    times = Times(name, suite.limit, suite.shift, rivals, {})
    path = build / f"{name}.pickle"
    for case, problem in suite.problems(data):
        path.write_bytes(pickle.dumps(problem))
        times.cases[case] = {
            solver: attempt.seconds if attempt.passes(suite.accuracy, suite.limit) else None
            for solver, attempt in measure(workers, path, suite.accuracy, suite.limit).items()
        }
        print(case, times.cases[case], file=sys.stderr)
    path.unlink()
    for worker in workers:
        worker.process.kill()
    return times


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("build", type=Path, help="holds the two libraries, and gets the results")
    parser.add_argument("data", type=Path, help="the folder with lp/ and portfolio/")
    parser.add_argument("suites", nargs="*", help=f"of {', '.join(SUITES)}; by default all")
    parser.add_argument("--alone", action="store_true", help="time saddle without its peers")
    parser.add_argument("--beside", type=Path, help="another version's native.so, to time as well")
    flags = parser.parse_args()
    for name in flags.suites or SUITES:
        times = run_suite(name, flags.data, flags.build, not flags.alone, flags.beside)
        print(table(times), flush=True)
        if not flags.alone:
            (flags.build / f"{name}.json").write_text(json.dumps(vars(times), indent=1))
    saved = [path for name in SUITES if (path := flags.build / f"{name}.json").exists()]
    if not flags.alone:
        draw([Times(**json.loads(path.read_text())) for path in saved], flags.build / "speed.svg")


if __name__ == "__main__":
    main()
