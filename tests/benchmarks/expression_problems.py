"""The cases that only the suite of expressions has, each with its check and its peers' model."""

from abc import abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import cvxpy as cp
import dsp
import numpy as np
from general_cases import uniform
from general_problems import MinMax
from problems import Array

Model = tuple[Any, list[Any]]


class Modelled(MinMax):
    @abstractmethod
    def model(self, x: Any) -> Model:
        """The objective to minimise and the constraints, in dsp-cvxpy where y needs it."""


def on_simplex(x: Array) -> Array:
    return np.asarray(x.clip(0) / x.clip(0).sum())


@dataclass
class SmallGame(Modelled):
    """The rows of `losses` are the other player's strategies."""

    losses: Array

    @property
    def size(self) -> int:
        return int(self.losses.shape[1])

    def guarantee(self, x: Array) -> float:
        return float((self.losses @ on_simplex(x)).max())

    def model(self, x: Any) -> Model:
        return cp.max(self.losses @ x), [x >= 0, cp.sum(x) == 1]


@dataclass
class UncertainMarket(Modelled):
    """Each mean may be off by rho, and each covariance by its entry of `room`."""

    mean: Array
    covariance: Array
    rho: float
    room: Array

    @property
    def size(self) -> int:
        return self.mean.size

    def guarantee(self, x: Array) -> float:
        w = on_simplex(x)
        return float(self.mean @ w - self.rho - w @ (self.covariance + self.room) @ w)

    def model(self, x: Any) -> Model:
        mu, sigma = dsp.LocalVariable(self.size), dsp.LocalVariable(self.room.shape, PSD=True)
        market = [cp.abs(mu - self.mean) <= self.rho, cp.abs(sigma - self.covariance) <= self.room]
        loss = dsp.saddle_quad_form(x, sigma) - dsp.inner(mu, x)
        return dsp.saddle_max(loss, market), [x >= 0, cp.sum(x) == 1]


@dataclass
class RobustRows(Modelled):
    """Each column of `rows` may move within an ellipsoid, whose axes stand side by side."""

    rows: Array
    axes: Array
    limits: Array
    profit: Array

    @property
    def size(self) -> int:
        return self.profit.size

    def guarantee(self, x: Array) -> float:
        x = x.clip(0)
        moves = np.linalg.norm((x @ self.axes).reshape(self.limits.size, -1), axis=1)
        return float(self.profit @ x / ((x @ self.rows + moves) / self.limits).max())

    def model(self, x: Any) -> Model:
        moves = cp.norm(cp.reshape(x @ self.axes, (self.limits.size, -1), order="C"), axis=1)
        return -self.profit @ x, [x >= 0, x @ self.rows + moves <= self.limits]


@dataclass
class SoftMaximum(Modelled):
    """The log of a weighted sum of exp(Ax), with x within `radius` of all ones."""

    a: Array
    least: float
    most: float
    radius: float

    @property
    def size(self) -> int:
        return int(self.a.shape[1])

    def guarantee(self, x: Array) -> float:
        x = 1 + (x - 1) / max(1, float(np.linalg.norm(x - 1)) / self.radius)
        terms, width = np.sort(np.exp(self.a @ x))[::-1], self.most - self.least
        spare = 1 - self.least * terms.size - width * np.arange(terms.size)
        return float(np.log(terms @ (self.least + spare.clip(0, width))))

    def model(self, x: Any) -> Model:
        y = dsp.LocalVariable(self.a.shape[0], nonneg=True)
        weights = [y >= self.least, y <= self.most, cp.sum(y) == 1]
        worst = dsp.saddle_max(dsp.weighted_log_sum_exp(self.a @ x, y), weights)
        return worst, [cp.sum_squares(x - 1) <= self.radius**2]


def market(data: Path) -> MinMax:
    returns = np.loadtxt(data / "portfolio/fama_french.csv", delimiter=",")
    covariance = np.asfortranarray(np.cov(returns, rowvar=False))
    room = np.asfortranarray(0.2 * np.sqrt(np.outer(*[covariance.diagonal()] * 2)))
    return UncertainMarket(returns.mean(axis=0), covariance, 0.2, room, best=0.0761119673)


def robust_rows() -> MinMax:
    rows = np.asfortranarray(np.hstack([uniform(30, 1, 100 + i) + 1 for i in range(20)]))
    axes = np.asfortranarray(np.hstack([0.3 * uniform(30, 4, 200 + i) for i in range(20)]))
    profit = uniform(30, 1, 1).ravel() + 2
    return RobustRows(rows, axes, 1000.0 * np.arange(1, 21), profit, best=6779.2216)


def expression_cases(data: Path) -> dict[str, Callable[[], MinMax]]:
    a = np.asfortranarray(3 * uniform(40, 10, 2))
    return {
        "game": lambda: SmallGame(np.array([[1.0, 2], [3, 1]]).T, best=5 / 3),
        "portfolio": lambda: market(data),
        "robust-rows": robust_rows,
        "soft-maximum": lambda: SoftMaximum(a, 0.01, 0.05, 2, best=2.02503069),
    }
