"""Quadratic and cone programs, each with the one check that judges every solver's answer.

An answer's error is the larger of its value's distance from the known optimum, and a tenth of the
share of its own terms by which a constraint fails. That is the proportion that `optimal` promises.
"""

from dataclasses import dataclass, field
from enum import IntEnum
from typing import Any

import numpy as np
import scipy.sparse as sp
from problems import Array, LinearProgram


class Cone(IntEnum):
    """In the order in which SCS takes them. conic_interface.cpp has the same numbers."""

    ZERO = 0
    NON_NEGATIVE = 1
    SECOND_ORDER = 2
    SEMIDEFINITE = 3  # the lower triangle by columns, times the root of 2 off the diagonal
    EXPONENTIAL = 4


Cones = list[tuple[Cone, int]]


def compressed(matrix: Any) -> Any:
    """In the form that the C interface borrows."""
    result = sp.csc_matrix(matrix, dtype=float)
    result.sum_duplicates()
    result.eliminate_zeros()
    return result


def error_of(value: float, optimum: float, violation: float = 0.0) -> float:
    return float(np.max([abs(value / optimum - 1), violation / 10]))


def terms_of(a: Any, x: Array, b: Array) -> Array:
    """The sizes of the terms of Ax + b. Those that vanish count as a thousandth of the mean."""
    terms = abs(a) @ abs(x) + abs(b)
    return np.asarray(terms + 1e-3 * terms.mean())


def unconstrained(cost: Array) -> LinearProgram:
    none, far = np.zeros(0), np.full(cost.size, np.inf)
    return LinearProgram(sp.csc_matrix((0, cost.size)), cost, none, none, -far, far)


@dataclass
class Program:
    """What the peers are given: an LP, with x'Px / 2 added, and with Gx + h in the cones."""

    lp: LinearProgram
    p: Any = None
    g: Any = None
    h: Array = field(default_factory=lambda: np.zeros(0))
    cones: Cones = field(default_factory=list)

    def value(self, x: Array) -> float:
        curved = 0.0 if self.p is None else x @ (self.p @ x) / 2
        return float(curved + self.lp.cost @ x + self.lp.offset)


@dataclass
class QuadraticProgram(Program):
    optimum: float = np.nan

    def error(self, x: Array, *_: Array) -> float:
        lp = self.lp
        values, terms = np.r_[lp.a @ x, x], np.r_[abs(lp.a) @ abs(x), abs(x)]
        nearest = values.clip(np.r_[lp.row_lower, lp.lower], np.r_[lp.row_upper, lp.upper])
        return error_of(self.value(x), self.optimum, (abs(values - nearest) / (1 + terms)).max())


@dataclass
class ConeProgram(Program):
    """Every constraint is among the cones, and none is semidefinite."""

    optimum: float = np.nan

    def __post_init__(self) -> None:
        self.blocks = np.array(self.cones, dtype=np.int64).ravel()  # each cone's kind and size

    def error(self, x: Array, *_: Array) -> float:
        """An answer that fails a cone by over 1e-3 of its terms has an infinite error."""
        holds = self.holds(self.g @ x + self.h, 1e-3 * terms_of(self.g, x, self.h))
        return error_of(self.value(x), self.optimum, 0 if holds else np.inf)

    def holds(self, slack: Array, room: Array) -> bool:
        """Whether a step of `room` towards each cone's interior brings the slack into it."""
        kinds, sizes = self.blocks.reshape(-1, 2).T
        first, kind_of_row = sizes.cumsum() - sizes, kinds.repeat(sizes)
        is_head = np.isin(np.arange(slack.size), first)
        tails = np.sqrt(np.add.reduceat(np.where(is_head, 0, slack**2), first))
        step = np.add.reduceat(room, first)
        at, own = first[kinds == Cone.EXPONENTIAL], step[kinds == Cone.EXPONENTIAL]
        u, v, w = slack[at] - own, slack[at + 1] + own, slack[at + 2] + own
        return bool(
            (abs(slack) <= room)[kind_of_row == Cone.ZERO].all()
            and (slack >= -room)[kind_of_row == Cone.NON_NEGATIVE].all()
            and (tails <= slack[first] + step)[kinds == Cone.SECOND_ORDER].all()
            and ((v > 0) & (v * np.exp(u / v) <= w)).all()
        )
