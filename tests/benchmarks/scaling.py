"""Measures what a second thread gains, and how time and memory grow with the matrix."""

import multiprocessing
import pickle
import statistics
import sys
import time
import timeit
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import cases
import numpy as np
from problems import Game, Lasso, LinearProgram
from saddle_calls import Saddle

RUNS = 3
THREAD_RUNS = 7  # a share is a ratio of differences, and so the noisier


def seconds_of(problem: Any, solver: Saddle, copies: int = 1) -> float:
    """ctypes releases the interpreter's lock, so the copies do run at once."""
    start = time.perf_counter()
    with ThreadPoolExecutor(copies) as pool:
        list(pool.map(lambda _: solver(problem, 1e-9, np.inf), range(copies)))
    return time.perf_counter() - start


def thread_row(name: str, problem: Any, iterations: int, library: str) -> str:
    """Set-up is the time of a run of one iteration."""
    ways = [(1, 1), (2, 1), (1, 2)]  # threads, copies
    runs = [
        [
            [
                seconds_of(problem, Saddle(library, threads, most), copies)
                for most in (1, iterations)
            ]
            for threads, copies in ways
        ]
        for _ in range(THREAD_RUNS)
    ]
    setup, whole = np.median(runs, axis=0).T
    one, two, pair = whole - setup
    times = f"{setup[0]:.3g} | {one:.3g} | {two:.3g} | {pair:.3g}"
    shares = f"{pair / (2 * two):.0%} | {whole[2] / (2 * whole[1]):.0%}"
    return f"| {name}, {iterations} iterations | {times} | {shares} |"


def megabytes(field: str) -> float:
    status = Path("/proc/self/status").read_text()
    return int(status.split(f"{field}:")[1].split()[0]) / 1000


def growth_of(path: Path, library: str) -> tuple[float, float, float]:
    """Milliseconds an iteration, and the peak memory that one solve and all of them add. The second
    peak includes what the allocator fails to reuse. For a fresh process."""
    with path.open("rb") as file:
        problem = pickle.load(file)
    Path("/proc/self/clear_refs").write_text("5")  # resets the peak
    before = megabytes("VmRSS")
    most = 10 if isinstance(problem, Lasso) else 40
    seconds_of(problem, Saddle(library, 1, most + 1))
    first = megabytes("VmHWM") - before
    short, long = (
        statistics.median(seconds_of(problem, Saddle(library, 1, n)) for _ in range(RUNS))
        for n in (1, most + 1)
    )
    return 1000 * (long - short) / most, first, megabytes("VmHWM") - before


def bare_products(a: Any) -> float:
    """Milliseconds for SciPy's A x and A' y, both by rows."""
    pair = [(m, np.ones(m.shape[1])) for m in (a.tocsr(), a.T.tocsr())]
    return 1000 * statistics.median(timeit.repeat(lambda: [m @ v for m, v in pair], number=5)) / 5


def sized_problems(entries: int) -> Iterator[tuple[str, Any]]:
    a = cases.sparse_normal(entries // 20, entries // 10, 20)
    n = a.shape[1]
    b = a @ np.random.default_rng(2).random(n)
    yield "LP", LinearProgram(a, np.ones(n), b, b, np.zeros(n), np.ones(n))
    yield "game", Game(a)
    yield "lasso", Lasso(a, b, np.array([abs(a.T @ b).max() / 20]))


def main() -> None:
    build, data = map(Path, sys.argv[1:])
    library = str(build / "native.so")
    print(
        "| seconds | set-up | one thread | two threads | two runs at once | share | with set-up |"
    )
    for name, problem, iterations in (
        ("dense game", next(cases.dense_games(data))[1], 1000),
        ("sparse game", next(cases.sparse_games(data))[1], 200),
        ("pds-100", cases.read_linear_program(data / "lp/large/pds-100.mps.gz"), 300),
        ("25fv47", cases.read_linear_program(data / "lp/netlib/25fv47.mps.gz"), 1000),
    ):
        print(thread_row(name, problem, iterations, library), flush=True)

    print("\n| problem | nonzeros | ms an iteration | peak MB | in matrices | after seven solves |")
    path = build / "scaling.pickle"
    for entries in (400_000, 4_000_000):
        bare = bare_products(cases.sparse_normal(entries // 20, entries // 10, 20))
        print(f"| two bare products | {entries:,} | {bare:.2f} | | | |", flush=True)
        for name, problem in sized_problems(entries):
            path.write_bytes(pickle.dumps(problem))
            with multiprocessing.get_context("spawn").Pool(1) as pool:
                step, peak, later = pool.apply(growth_of, (path, library))
            copies = " | ".join(f"{size / (12e-6 * entries):.1f}" for size in (peak, later))
            print(f"| {name} | {entries:,} | {step:.2f} | {peak:.0f} | {copies} |", flush=True)
    path.unlink()


if __name__ == "__main__":
    main()
