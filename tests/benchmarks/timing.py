"""Times one solver on one problem, in a process that is that solver's own."""

import contextlib
import math
import multiprocessing
import os
import pickle
import time
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any

import numpy as np
from problems import Answer

RUNS = 3
RACE_MARGIN = 1.3  # timings vary by about this much


@dataclass
class Detailed:
    """An answer, with what the solver says of its own work."""

    answer: Answer
    details: dict[str, Any]


Solve = Callable[[Any, float, float], Answer | Detailed]


@dataclass
class Attempt:
    seconds: float
    error: float  # by the problem's own check
    details: dict[str, Any] = field(default_factory=dict)

    def is_late(self, limit: float) -> bool:
        return self.seconds >= 0.99 * limit

    def passes(self, accuracy: float, limit: float) -> bool:
        return self.error <= accuracy and not self.is_late(limit)


@dataclass
class Solver:
    """`ladder` holds (call, tolerance) from the loosest setting to the strictest. The first whose
    answer passes is the one that is timed. `prepare` converts a program, outside the clock, or
    returns None if the solver cannot take it."""

    name: str
    ladder: Sequence[tuple[Solve, float]]
    prepare: Callable[[Any], Any] | None = None
    compiles: bool = False  # just in time, so that it needs an untimed call for each kind of data
    is_rival: bool = True
    long_run: float = 1.0  # seconds; a solve that takes longer is timed once
    grace: float = 8.0  # seconds past the limit, after which the process is killed


def ladder(solve: Solve, loosest: int, strictest: int) -> list[tuple[Solve, float]]:
    return [(solve, 10.0**-digits) for digits in range(loosest, strictest + 1)]


def timed_attempt(solver: Solver, rung: int, problem: Any, limit: float) -> Attempt:
    as_program = solver.prepare is not None and hasattr(problem, "as_program")
    model = problem.as_program() if as_program else problem
    model = solver.prepare(model) if solver.prepare else model
    if model is None:
        return Attempt(limit, math.inf)
    solve, tolerance = solver.ladder[rung]
    if solver.compiles:
        solve(model, 1e3, limit)
    start = time.perf_counter()
    answer = solve(model, tolerance, limit)
    seconds = time.perf_counter() - start
    if seconds < 0.2:  # again, with warm caches and lazy imports done
        start = time.perf_counter()
        answer = solve(model, tolerance, limit)
        seconds = time.perf_counter() - start
    parts, details = (
        (answer.answer, answer.details) if isinstance(answer, Detailed) else (answer, {})
    )
    seconds -= details.get("off the clock", 0)
    error = math.inf
    with contextlib.suppress(ValueError, TypeError):  # no answer came back
        error = problem.error(*(problem.from_program(*parts) if as_program else parts))
    return Attempt(seconds, error, details)


def serve(solver: Solver, pipe: Connection) -> None:
    warnings.simplefilter("ignore")
    np.seterr(all="ignore")
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    pipe.send("ready")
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
        far_end.close()
        self.pipe.recv()  # so that starting up overlaps no measurement
        self.is_warm = False

    def attempt(self, path: Path, rung: int, limit: float) -> Attempt:
        """A solver that ignores its limit is killed. That, or a crash, costs the limit."""
        self.pipe.send((path, rung, limit))
        status = "killed"
        try:
            if self.pipe.poll(limit + (20 if self.solver.compiles else 0) + self.solver.grace):
                attempt: Attempt = self.pipe.recv()
                if not self.is_warm and attempt.seconds < 3:  # the first call paid for imports
                    self.is_warm = True
                    return self.attempt(path, rung, limit)
                return attempt
        except EOFError:
            self.process.join()
            if self.process.exitcode == 1:  # an exception is the benchmark's fault, not a miss
                raise
            status = "crashed"
        self.process.kill()
        self.start()
        return Attempt(limit, math.inf, {"status": status})

    def climb(self, path: Path, accuracy: float, limit: float) -> tuple[int, Attempt]:
        """The first rung that passes or runs out of time, or else the last."""
        for rung in range(len(self.solver.ladder)):
            attempt = self.attempt(path, rung, limit)
            if attempt.is_late(limit) or attempt.passes(accuracy, limit):
                break
        return rung, attempt


def race(
    rivals: list[Worker], path: Path, accuracy: float, limit: float
) -> dict[Worker, tuple[int, Attempt]]:
    """The quickest rival that passes, if any does. Each is stopped once it is clearly behind."""
    leader, least = {}, math.inf
    for worker in rivals:
        allowed = min(limit, RACE_MARGIN * least)
        rung, attempt = worker.climb(path, accuracy, allowed)
        if attempt.passes(accuracy, allowed) and attempt.seconds < least:
            leader, least = {worker: (rung, attempt)}, attempt.seconds
    return leader


def measure(
    workers: list[Worker], path: Path, accuracy: float, limit: float, best_only: bool = False
) -> dict[str, Attempt]:
    """By solver, the median of interleaved runs, or the attempt that ended in a miss. `best_only`
    leaves out every rival but the quickest."""
    racing = [worker for worker in workers if best_only and worker.solver.is_rival]
    found = {w: w.climb(path, accuracy, limit) for w in workers if w not in racing}
    found |= race(racing, path, accuracy, limit)
    runs = {worker.solver.name: [first] for worker, (_, first) in found.items()}
    for _ in range(RUNS - 1):
        for worker, (rung, first) in found.items():
            if first.passes(accuracy, limit) and first.seconds < worker.solver.long_run:
                runs[worker.solver.name].append(worker.attempt(path, rung, limit))
    return {
        name: sorted(own, key=lambda run: run.seconds)[len(own) // 2] for name, own in runs.items()
    }
