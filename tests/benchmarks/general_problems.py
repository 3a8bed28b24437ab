"""The general suite's kinds of problem, each with the one check that judges every solver's x.

Dense matrices are column-major. In a classifier, each row of `a` is multiplied by its label."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from problems import Array
from scipy.optimize import minimize_scalar
from scipy.special import logsumexp, softmax


def sum_of_largest(values: Array, count: float) -> float:
    """A fractional count takes its share of the next value."""
    return float(np.sort(values)[::-1] @ (count - np.arange(values.size)).clip(0, 1))


@dataclass
class MinMax(ABC):
    """`best` is the best known saddle value."""

    best: float = field(kw_only=True)

    @property
    @abstractmethod
    def size(self) -> int:
        """The length of x."""

    @abstractmethod
    def guarantee(self, x: Array) -> float:
        """The largest f(x, y) over y, once x is put in its set."""

    def error(self, x: Array) -> float:
        return abs(self.guarantee(x) / self.best - 1)


@dataclass
class LinearModel(MinMax):
    a: Any

    @property
    def size(self) -> int:
        return int(self.a.shape[1])


@dataclass
class Logistic(LinearModel):
    """The logistic loss under the worst weights of the rows, plus ridge |x|^2."""

    ridge: float

    @abstractmethod
    def worst_mean(self, losses: Array) -> float: ...

    def guarantee(self, x: Array) -> float:
        return self.worst_mean(np.logaddexp(0, -(self.a @ x))) + self.ridge * float(x @ x)


@dataclass
class CvarLogistic(Logistic):
    """No weight is above 1 / tail, which gives the mean of the worst `tail` rows."""

    tail: float

    def worst_mean(self, losses: Array) -> float:
        return sum_of_largest(losses, self.tail) / self.tail


class ChiSquareLogistic(Logistic):
    """The weights are within 1 / sqrt(rows) of equal, so their norm is at most sqrt(2 / rows)."""

    def worst_mean(self, losses: Array) -> float:
        def dual(level: float) -> float:
            return level + float(np.sqrt(2 * np.mean((losses - level).clip(0) ** 2)))

        levels = losses.min() - losses.std(), losses.max()
        return float(minimize_scalar(dual, bounds=levels, options={"xatol": 1e-10}).fun)


class EntropyLogistic(Logistic):
    """The weights pay their Kullback-Leibler divergence from equal ones."""

    def worst_mean(self, losses: Array) -> float:
        return float(logsumexp(losses) - np.log(losses.size))


@dataclass
class FairRegression(LinearModel):
    """The mean squared error of the worst group. A column of `means` averages over one group."""

    b: Array
    means: Array

    def guarantee(self, x: Array) -> float:
        return float(((self.a @ x - self.b) ** 2 @ self.means).max())


@dataclass
class Hinge(LinearModel):
    """The mean hinge losses of two classes, of which the first weighs from `least` to `most`, plus
    ridge' x^2. No entry of x is beyond `reach`."""

    means: Array
    ridge: Array
    least: float
    most: float
    reach: float

    @property
    def extreme_weights(self) -> Array:
        return np.array([[self.least, 1 - self.least], [self.most, 1 - self.most]])

    def guarantee(self, x: Array) -> float:
        x = x.clip(-self.reach, self.reach)
        losses = (1 - self.a @ x).clip(0) @ self.means
        return float((self.extreme_weights @ losses).max() + self.ridge @ x**2)


@dataclass
class TailFit(LinearModel):
    """The sum of the `tail` largest squared errors, plus penalty |x|_1."""

    b: Array
    penalty: float
    tail: float

    def guarantee(self, x: Array) -> float:
        worst = sum_of_largest((self.a @ x - self.b) ** 2, self.tail)
        return worst + self.penalty * float(abs(x).sum())


class SupportVectors(LinearModel):
    """|x|^2 / 2 + y'(1 - Ax), with y from 0 to 1."""

    def guarantee(self, x: Array) -> float:
        return float(x @ x / 2 + (1 - self.a @ x).clip(0).sum())


@dataclass
class Bonds(MinMax):
    """The turnover from `target` to the weights x, less aversion times the log of their worth.

    `flows` has a row for each payment, with its nominal present value under its bond. The market y,
    in the unit ball, multiplies the payments by exp(exposures y)."""

    flows: Any
    exposures: Array
    target: Array
    aversion: float

    @property
    def size(self) -> int:
        return self.target.size

    def guarantee(self, x: Array) -> float:
        x = x.clip(0) / x.clip(0).sum()
        log_held = np.log((self.flows @ x).clip(1e-300))
        y, floor = np.zeros(self.exposures.shape[1]), -np.inf
        for _ in range(100):  # Frank-Wolfe; each tangent bounds the least log worth from below
            logs = log_held + self.exposures @ y
            slope = softmax(logs) @ self.exposures
            floor = max(floor, logsumexp(logs) - slope @ y - np.linalg.norm(slope))
            y = (y - slope / np.linalg.norm(slope)) / 2
        return float(abs(x - self.target).sum() / 2 - self.aversion * floor)


@dataclass
class QuadraticProgram(MinMax):
    """x'Px / 2 + q'x + y'(Ax - b), with y >= 0. An infeasible x guarantees nothing, so the check
    charges `penalties` for each row's excess. They are above the multipliers, and so exact."""

    p: Array
    q: Array
    a: Array
    b: Array
    penalties: Array

    @property
    def size(self) -> int:
        return self.q.size

    def guarantee(self, x: Array) -> float:
        return float(x @ (self.p @ x / 2 + self.q) + self.penalties @ (self.a @ x - self.b).clip(0))


@dataclass
class Circle(MinMax):
    """The squared distance from x to the farthest point. No entry of x is beyond `reach`."""

    points: Array
    reach: float

    @property
    def size(self) -> int:
        return int(self.points.shape[1])

    def guarantee(self, x: Array) -> float:
        return float(((self.points - x.clip(-self.reach, self.reach)) ** 2).sum(axis=1).max())
