"""The general suite's cases: 21 small ones, most on public data, and three large seeded ones.

Best values are planted, or from a conic solver, unless a case says otherwise."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import general_problems as kinds
import numpy as np
import scipy.sparse as sp
from cases import correlated
from general_problems import MinMax
from problems import Array

RIDGE = 0.005
TAIL_SHARE = 0.2


def read(path: Path) -> Array:
    return np.loadtxt(path, delimiter=",", skiprows=1)


def standardised(columns: Array) -> Array:
    return np.asarray((columns - columns.mean(axis=0)) / columns.std(axis=0))


def regression(path: Path, standardise: bool = False) -> tuple[Array, Array]:
    """The features, which end in a column of ones, and the file's last column."""
    table = read(path)
    features = standardised(table[:, :-1]) if standardise else table[:, :-1]
    return np.asfortranarray(np.c_[features, np.ones(len(table))]), table[:, -1].copy()


def signed(features: Array, labels: Array) -> Array:
    return np.asfortranarray(labels[:, None] * features)


def group_means(groups: Array) -> Array:
    members = groups[:, None] == np.unique(groups)
    return np.asfortranarray(members / members.sum(axis=0))


def tumours(data: Path, standardise: bool) -> Array:
    return signed(*regression(data / "learning/breast_cancer.csv", standardise))


def cvar(a: Any, best: float) -> MinMax:
    return kinds.CvarLogistic(a, RIDGE, TAIL_SHARE * a.shape[0], best=best)


def fair(data: Path, standardise: bool, shift: float) -> MinMax:
    """The groups are the two sexes, under and from the age of 50."""
    path = data / "regression/diabetes.csv"
    a, b = regression(path, standardise)
    age, sex = read(path).T[:2]
    return kinds.FairRegression(a, b + shift, group_means(2 * sex + (age >= 50)), best=3066.516622)


def hinge(data: Path, reach: float) -> MinMax:
    a, labels = regression(data / "learning/titanic_queenstown.csv")
    ridge = np.r_[np.full(a.shape[1] - 1, 0.05), 0]
    means = group_means(labels < 0)
    return kinds.Hinge(signed(a, labels), means, ridge, 0.358, 0.458, reach, best=0.70634510)


def tail_fit(data: Path) -> MinMax:
    a, b = regression(data / "learning/microcredit.csv", standardise=True)
    return kinds.TailFit(a, standardised(b), 0.1, TAIL_SHARE * b.size, best=699.18706)


def bonds(data: Path, aversion: float, best: float) -> MinMax:
    """A payment is discounted at its period's rate plus its bond's spread. The table of rates has a
    row for each period and then each bond, with the axes of an ellipsoid and then its centre."""
    cash, rates, target = (
        read(data / f"bonds/{name}.csv") for name in ("cash_flows", "rates", "target")
    )
    bond, period = cash.nonzero()
    exponents = -(period[:, None] + 1) * (rates[period] + rates[cash.shape[1] + bond])
    present = cash[bond, period] * np.exp(exponents[:, -1])
    flows = sp.csc_matrix((present, (np.arange(bond.size), bond)))
    return kinds.Bonds(flows, np.asfortranarray(exponents[:, :-1]), target, aversion, best=best)


def uniform(rows: int, columns: int, seed: int) -> Array:
    """Entries in [-1, 1), column by column from the bits of std::mt19937."""
    bits = np.random.RandomState(seed).randint(2**32, size=(columns, rows), dtype=np.uint32)
    return bits.T / 2.0**31 - 1


def planted_qp(size: int, rows: int, unit: float = 1) -> MinMax:
    """About half of the rows bind, with multipliers below 1. The first ten are in `unit`."""
    root, a = uniform(size, size, 1), uniform(rows, size, 2)
    p = root.T @ root / (0.3 * size) + np.identity(size) / 100
    x, draws = uniform(size, 1, 3).ravel(), uniform(rows, 1, 4).ravel()
    multipliers, slacks = draws.clip(0), (-draws).clip(0)
    q = -p @ x - multipliers @ a
    units = np.where(np.arange(rows) < 10, float(unit), 1.0)
    constraints = np.asfortranarray(units[:, None] * a), units * (a @ x + slacks)
    best = float(x @ (p @ x / 2 + q))
    return kinds.QuadraticProgram(np.asfortranarray(p), q, *constraints, 1 / units, best=best)


def circle(shift: float, reach: float) -> MinMax:
    points = np.array([[0.0, 8, 0, 1, 3], [0, 0, 6, 1, 2]]).T
    return kinds.Circle(points + shift, reach, best=25)


def units_and_labels(features: Any, rng: np.random.Generator) -> tuple[Array, Array]:
    """A unit for each column, from 1 to 10,000, and noisy labels of a linear rule."""
    scores = standardised(features @ rng.standard_normal(features.shape[1]))
    labels = np.sign(scores + 0.1 * rng.standard_normal(scores.size))
    return 10 ** rng.uniform(0, 4, features.shape[1]), labels


def dense_raw(rows: int, columns: int) -> Array:
    """Correlated features whose means are up to five deviations from 0, and a column of ones."""
    rng = np.random.default_rng(1)
    features = correlated(rows, columns - 1, rng) + rng.uniform(0, 5, columns - 1)
    units, labels = units_and_labels(features, rng)
    return signed(np.c_[features * units, np.ones(rows)], labels)


def sparse_raw(rows: int, columns: int, per_row: int) -> Any:
    """Positive features, of which a few are common and most are rare, and a column of ones."""
    rng = np.random.default_rng(1)
    count = rows * per_row
    places = np.arange(rows).repeat(per_row), ((columns - 1) * rng.random(count) ** 3).astype(int)
    features = sp.csc_matrix((rng.uniform(0.5, 1.5, count), places), shape=(rows, columns - 1))
    units, labels = units_and_labels(features, rng)
    a = sp.hstack([features @ sp.diags(units), np.ones((rows, 1))])
    return sp.csc_matrix(sp.diags(labels) @ a).sorted_indices()


def small_cases(data: Path) -> dict[str, Callable[[], MinMax]]:
    """Each is built on demand, so that a case needs only its own files."""
    standard, raw = partial(tumours, data, True), partial(tumours, data, False)
    return {
        "cvar/standard": lambda: cvar(standard(), 0.32688008),
        "chi-square/standard": lambda: kinds.ChiSquareLogistic(standard(), RIDGE, best=0.29335476),
        "kl/standard": lambda: kinds.EntropyLogistic(standard(), RIDGE, best=0.13554986),
        "cvar/raw": lambda: cvar(raw(), 0.47961250),
        "chi-square/raw": lambda: kinds.ChiSquareLogistic(raw(), RIDGE, best=0.38035402),
        "kl/raw": lambda: kinds.EntropyLogistic(raw(), RIDGE, best=0.18289644),
        "fair/standard": lambda: fair(data, standardise=True, shift=0),
        "fair/raw": lambda: fair(data, standardise=False, shift=0),
        "fair/shifted": lambda: fair(data, standardise=True, shift=1e6),
        "hinge/free": lambda: hinge(data, reach=np.inf),
        "hinge/wide-box": lambda: hinge(data, reach=1e4),
        "fit": lambda: tail_fit(data),
        "bonds/1": lambda: bonds(data, 1, 0.34742209),
        "bonds/20": lambda: bonds(data, 20, 3.19785512),
        "qp/plain": lambda: planted_qp(100, 150),
        "qp/units": lambda: planted_qp(100, 150, unit=1e4),
        "circle/near/free": lambda: circle(shift=0, reach=np.inf),
        "circle/near/wide-box": lambda: circle(shift=0, reach=1e7),
        "circle/far/free": lambda: circle(shift=1e5, reach=np.inf),
        "circle/far/wide-box": lambda: circle(shift=1e5, reach=1e7),
        "svm/raw": lambda: kinds.SupportVectors(raw(), best=49.9590273),
    }


# The regressions' values hold only for these sizes and seeds. They come from Newton's method on a
# smoothed tail, whose primal and dual bounds agree to a relative 5e-7 (dense) and 2e-5 (sparse).
LARGE_CASES: dict[str, Callable[[], MinMax]] = {
    "large/dense": lambda: cvar(dense_raw(20_000, 100), 0.4262641),
    "large/sparse": lambda: cvar(sparse_raw(50_000, 20_000, 20), 0.4721861),
    "large/qp": lambda: planted_qp(2000, 1000),
}
