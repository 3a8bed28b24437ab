"""Times one solver on one problem, in a process that is that solver's own."""

import contextlib
import math
import multiprocessing
import os
import pickle
import time
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any

import numpy as np
from problems import Answer, Game

Solve = Callable[[Any, float, float], Answer]


@dataclass
class Solver:
    """`ladder` holds (call, tolerance) from the loosest setting to the strictest. The first whose
    answer passes is the one that is timed. `prepare` converts an LP, outside the clock."""

    name: str
    ladder: Sequence[tuple[Solve, float]]
    prepare: Callable[[Any], Any] | None = None
    compiles: bool = False  # just in time, so that it needs an untimed call for each kind of data
    is_rival: bool = True


def timed_attempt(solver: Solver, rung: int, problem: Any, limit: float) -> tuple[float, float]:
    """Returns the seconds and the checked error."""
    as_lp = solver.prepare is not None and isinstance(problem, Game)
    model = problem.as_linear_program() if as_lp else problem
    model = solver.prepare(model) if solver.prepare else model
    solve, tolerance = solver.ladder[rung]
    if solver.compiles:
        solve(model, 1e3, limit)
    start = time.perf_counter()
    answer = solve(model, tolerance, limit)
    seconds = time.perf_counter() - start
    if seconds < 0.2:  # again, with warm caches and lazy imports done
        start = time.perf_counter()
        solve(model, tolerance, limit)
        seconds = time.perf_counter() - start
    with contextlib.suppress(ValueError, TypeError):  # no answer came back
        return seconds, problem.error(*(part[:-1] if as_lp else part for part in answer))
    return seconds, math.inf


def serve(solver: Solver, pipe: Connection) -> None:
    warnings.simplefilter("ignore")
    np.seterr(all="ignore")
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    while True:
        path, rung, limit = pipe.recv()
        problem = pickle.loads(path.read_bytes())
        pipe.send(timed_attempt(solver, rung, problem, limit))


class Worker:
    def __init__(self, solver: Solver) -> None:
        self.solver = solver
        self.start()

    def start(self) -> None:
        context = multiprocessing.get_context("spawn")
        self.pipe, far_end = context.Pipe()
        self.process = context.Process(target=serve, args=(self.solver, far_end), daemon=True)
        self.process.start()
        self.is_warm = False

    def attempt(self, path: Path, rung: int, limit: float) -> tuple[float, float]:
        """A solver that ignores its limit is killed."""
        self.pipe.send((path, rung, limit))
        if self.pipe.poll(limit + (20 if self.solver.compiles else 0) + 8):
            seconds, error = self.pipe.recv()
            if not self.is_warm and seconds < 3:  # the first call paid for imports
                self.is_warm = True
                return self.attempt(path, rung, limit)
            return seconds, error
        self.process.kill()
        self.start()
        return limit, math.inf

    def climb(self, path: Path, accuracy: float, limit: float) -> tuple[int, float] | None:
        """The first rung that passes in time, and its seconds."""
        for rung in range(len(self.solver.ladder)):
            seconds, error = self.attempt(path, rung, limit)
            if seconds >= 0.99 * limit:
                break
            if error <= accuracy:
                return rung, seconds
        return None
