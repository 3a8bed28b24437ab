"""The kinds of problem, each with the one check that judges every solver's answer."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray
from scipy.ndimage import convolve

Array = NDArray[Any]
Answer = tuple[Array, ...]


def finite(bounds: Array) -> Array:
    return np.where(np.isfinite(bounds), bounds, 0.0)


@dataclass
class LinearProgram:
    """The answer is x, and the y of c'x + y'(Ax - b)."""

    a: Any
    cost: Array
    row_lower: Array
    row_upper: Array
    lower: Array
    upper: Array
    offset: float = 0.0

    def error(self, x: Array, y: Array) -> float:
        misses, strays, dual = [], [], self.offset
        for values, multipliers, low, high in (
            (self.a @ x, y, self.row_lower, self.row_upper),
            (x, -self.cost - self.a.T @ y, self.lower, self.upper),
        ):
            misses.append(values - values.clip(low, high))
            side = np.where(multipliers > 0, high, low)
            strays.append(multipliers[np.isinf(side)])
            dual -= multipliers @ finite(side)
        primal = self.cost @ x + self.offset
        b = np.maximum(abs(finite(self.row_lower)), abs(finite(self.row_upper)))
        errors = [
            np.linalg.norm(np.concatenate(misses)) / (1 + np.linalg.norm(b)),
            np.linalg.norm(np.concatenate(strays)) / (1 + np.linalg.norm(self.cost)),
            abs(primal - dual) / (1 + abs(primal) + abs(dual)),
        ]
        return float(np.max(errors))


@dataclass
class Game:
    """The answer is two strategies. They are clipped and normalised first."""

    payoffs: Any

    def error(self, x: Array, y: Array) -> float:
        x, y = x.clip(0), y.clip(0)
        gap = (self.payoffs.T @ x).max() / x.sum() - (self.payoffs @ y).min() / y.sum()
        return float(gap / (self.payoffs.max() - self.payoffs.min()))

    def as_program(self) -> LinearProgram:
        """Minimises the last variable; the last row is the sum."""
        m, n = self.payoffs.shape
        blocks = [[sp.csc_matrix(self.payoffs.T), -np.ones((n, 1))], [np.ones((1, m)), None]]
        return LinearProgram(
            sp.bmat(blocks, format="csc"),
            np.r_[np.zeros(m), 1],
            np.r_[np.full(n, -np.inf), 1],
            np.r_[np.zeros(n), 1],
            np.r_[np.zeros(m), -np.inf],
            np.full(m + 1, np.inf),
        )

    def from_program(self, x: Array, y: Array) -> Answer:
        return x[:-1], y[:-1]


@dataclass
class SequenceGame:
    """min over x, max over y of y' losses x, where each plan p >= 0 has flow p = (1, 0, ...). The
    answer is x and y, judged by the gap between the best replies."""

    losses: Any
    first: Any
    second: Any

    def error(self, x: Array, y: Array) -> float:
        misses = [
            abs(flow @ p.clip(0) - np.eye(1, flow.shape[0])[0]).max()
            for flow, p in ((self.first, x), (self.second, y))
        ]
        upper = best_reply(self.second, self.losses @ x)
        lower = -best_reply(self.first, -self.losses.T @ y)
        return float(max(*misses, (upper - lower) / abs(upper)))

    def as_program(self) -> LinearProgram:
        """The columns are x and the second player's prices; the rows' multipliers begin with y."""
        (size, _), (choices, _) = self.losses.shape, self.second.shape
        root = np.eye(1, choices)[0]
        return LinearProgram(
            sp.bmat([[self.losses, -self.second.T], [self.first, None]], format="csc"),
            np.r_[np.zeros(size), root],
            np.r_[np.full(size, -np.inf), root],
            np.r_[np.zeros(size), root],
            np.r_[np.zeros(size), np.full(choices, -np.inf)],
            np.full(size + choices, np.inf),
        )

    def from_program(self, x: Array, y: Array) -> Answer:
        return x[: self.losses.shape[1]], y[: self.losses.shape[0]]


def best_reply(flow: Any, gains: Array) -> float:
    """From the leaves to the root: each choice adds its best sequence's gain to its parent's."""
    rows, gains = flow.tocsr(), gains.copy()
    for i in range(rows.shape[0] - 1, 0, -1):
        row = rows[i]
        gains[row.indices[row.data < 0]] += gains[row.indices[row.data > 0]].max()
    return float(gains[0])


@dataclass
class Image:
    """Minimises |kernel * x - seen|^2 / 2 + weight (total variation of x). With a kernel of more
    than one entry, x lies in [0, 1]. The answer is x, judged against `optimum`, from a long run."""

    seen: Array
    kernel: Array
    weight: float
    optimum: float = np.nan

    def value(self, x: Array) -> float:
        x = x.clip(0, 1) if self.kernel.size > 1 else x
        misfit = convolve(x, self.kernel, mode="constant") - self.seen
        down, across = np.diff(x, axis=0, append=x[-1:]), np.diff(x, axis=1, append=x[:, -1:])
        return float((misfit**2).sum() / 2 + self.weight * np.hypot(down, across).sum())

    def error(self, x: Array) -> float:
        return self.value(x) / self.optimum - 1


@dataclass
class Lasso:
    """The answer is a column of coefficients for each gamma. The dual point is the residual."""

    a: Any
    b: Array
    gammas: Array

    def error(self, coefficients: Array) -> float:
        residuals = self.a @ coefficients - self.b[:, None]
        y = residuals * np.minimum(1, self.gammas / abs(self.a.T @ residuals).max(axis=0))
        upper = (residuals**2).sum(axis=0) / 2 + self.gammas * abs(coefficients).sum(axis=0)
        lower = -self.b @ y - (y**2).sum(axis=0) / 2
        return float(((upper - lower) / upper).max())


@dataclass
class ValidatedLasso:
    """The answer is each gamma's validation error, judged against a peer's at a tight tolerance.
    Row i lies in fold i mod `folds`, and there is an intercept."""

    a: Any
    b: Array
    gammas: Array
    folds: int
    errors: Array | None = None

    def error(self, errors: Array) -> float:
        assert self.errors is not None
        return float(abs(errors / self.errors - 1).max())


@dataclass
class Mandate:
    """least <= sectors w <= most, and the changes from the holdings sum to at most the turnover."""

    sectors: Any
    least: float
    most: float
    holdings: Array
    turnover: float

    def violation(self, w: Array) -> float:
        shares, traded = self.sectors @ w, abs(w - self.holdings).sum()
        return float(
            max(abs(shares - shares.clip(self.least, self.most)).max(), traded - self.turnover)
        )


@dataclass
class Portfolio:
    """The answer is the weights, judged against `optimum`, which a peer finds to 1e-11."""

    mean: Array
    covariance: Array
    rho: float
    eta: float
    gamma: float
    lower: float
    upper: float
    mandate: Mandate | None = None
    optimum: float = np.nan

    @property
    def deviations(self) -> Array:
        return np.asarray(np.sqrt(np.diag(self.covariance)))

    def terms(self, w: Array) -> Array:
        """The worst case's return, penalty and risk, which add up to its value."""
        risk = w @ self.covariance @ w + self.eta * (self.deviations @ abs(w)) ** 2
        return np.array([self.mean @ w, -self.rho * abs(w).sum(), -self.gamma * risk])

    def error(self, w: Array) -> float:
        terms = self.terms(w)
        outside = abs(w - w.clip(self.lower, self.upper)).max()
        miss = abs(self.optimum - terms.sum()) / abs(terms).sum()
        breach = self.mandate.violation(w) if self.mandate else 0
        return float(np.max([miss, outside, abs(w.sum() - 1), breach]))
