"""The benchmark's problems: public files, and seeded random data."""

import gzip
import itertools
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import scipy.sparse as sp
from peers_lasso import scikit_learn_validated
from peers_portfolio import clarabel_qp
from problems import Array, Game, Image, Lasso, LinearProgram, Mandate, Portfolio, ValidatedLasso
from scipy.ndimage import convolve

Cases = Iterator[tuple[str, Any]]


def read_mps(path: Path) -> Any:
    """As a model of HiGHS."""
    import highspy  # here, because it cannot share a worker's process with OR-Tools

    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    with tempfile.NamedTemporaryFile(suffix=".mps") as plain:
        plain.write(gzip.decompress(path.read_bytes()))
        plain.flush()
        highs.readModel(plain.name)
    return highs.getModel()


def as_linear_program(lp: Any) -> LinearProgram:
    entries = (lp.a_matrix_.value_, lp.a_matrix_.index_, lp.a_matrix_.start_)
    a = sp.csc_matrix(entries, shape=(lp.num_row_, lp.num_col_)).sorted_indices()
    vectors = (lp.col_cost_, lp.row_lower_, lp.row_upper_, lp.col_lower_, lp.col_upper_)
    cost, row_lower, row_upper, lower, upper = map(np.array, vectors)
    return LinearProgram(a, cost, row_lower, row_upper, lower, upper, lp.offset_)


def read_linear_program(path: Path) -> LinearProgram:
    return as_linear_program(read_mps(path).lp_)


def linear_programs(folder: Path) -> Cases:
    for path in sorted(folder.glob("*.mps.gz")):
        if path.name != "pds-100.mps.gz":  # kept for the measures of scale
            yield path.name.removesuffix(".mps.gz"), read_linear_program(path)


def sparse_normal(rows: int, columns: int, per_row: int, seed: int = 1) -> Any:
    rng = np.random.default_rng(seed)
    places = (np.arange(rows).repeat(per_row), rng.integers(columns, size=rows * per_row))
    return sp.csc_matrix((rng.standard_normal(rows * per_row), places), shape=(rows, columns))


def dense_games(_: Path) -> Cases:
    rng = np.random.default_rng(1)
    n, rank = 2000, 10
    yield "normal", Game(np.asfortranarray(rng.standard_normal((n, n))))
    yield "uniform", Game(np.asfortranarray(rng.random((n, n))))
    low_rank = rng.standard_normal((n, rank)) @ rng.standard_normal((rank, n)) / rank**0.5
    yield "low rank", Game(np.asfortranarray(low_rank + 0.1 * rng.standard_normal((n, n))))


def blotto(troops: int, rivals: int, fields: int) -> Array:
    """Colonel Blotto's game: each field goes to the larger force, and field k is worth k + 1."""

    def splits(total: int) -> Array:
        parts = itertools.product(range(total + 1), repeat=fields - 1)
        return np.array([(*part, total - sum(part)) for part in parts if sum(part) <= total])

    wins = np.sign(splits(rivals)[None] - splits(troops)[:, None])
    return np.asarray(wins @ np.arange(1.0, fields + 1))


def pursuit(rows: int, columns: int, rng: np.random.Generator) -> Array:
    """Each picks one of their places in a square, and the pursuer loses the distance."""
    offsets = rng.random((rows, 1, 2)) - rng.random((1, columns, 2))
    return np.asarray(np.minimum(np.linalg.norm(offsets, axis=2), 0.2))


def silent_duel(rows: int, columns: int) -> Array:
    """Each fires one unheard shot at a time of their choice, and hits with that probability."""
    s, t = np.linspace(0, 1, rows)[:, None], np.linspace(0, 1, columns)[None]
    return np.asarray(t - s + np.sign(s - t) * s * t)


def game_kinds(_: Path) -> Cases:
    rng = np.random.default_rng(1)
    shape = rows, columns = 650, 850
    normal = rng.standard_normal(shape)
    kinds = {
        "normal": normal,
        "exponential": rng.exponential(size=shape),
        "lognormal": rng.lognormal(size=shape),
        "0/1": 1.0 * (rng.random(shape) < 0.1),
        "Student's t": rng.standard_t(3, shape),
        "uniform": rng.random(shape),
        "rank 10": normal[:, :10] @ normal[:10] / 10**0.5 + 0.1 * rng.standard_normal(shape),
        "Blotto": blotto(14, 15, 4),
        "pursuit": pursuit(rows, columns, rng),
        "duel": silent_duel(rows, columns),
    }
    for name, payoffs in kinds.items():
        yield name, Game(np.asfortranarray(payoffs))


def sparse_games(_: Path) -> Cases:
    yield "sparse", Game(sparse_normal(100_000, 100_000, 20))


def correlated(rows: int, columns: int, rng: np.random.Generator) -> Array:
    """Columns j and k have the correlation 0.6 ** abs(j - k)."""
    a = rng.standard_normal((columns, rows))
    for j in range(1, columns):
        a[j] = 0.6 * a[j - 1] + 0.8 * a[j]
    return a.T


def noisy_response(a: Any, support: int, rng: np.random.Generator) -> Array:
    truth = np.zeros(a.shape[1])
    truth[rng.choice(truth.size, support, replace=False)] = rng.standard_normal(support)
    signal = a @ truth
    return np.asarray(signal + signal.std() / 3 * rng.standard_normal(signal.size))


def lassos(_: Path) -> Cases:
    rng = np.random.default_rng(1)
    for name, a, support in (
        ("wide", correlated(1000, 10_000, rng), 100),
        ("tall", correlated(50_000, 500, rng), 100),
        ("sparse", sparse_normal(20_000, 200_000, 200), 2000),
    ):
        b = noisy_response(a, support, rng)
        largest = abs(a.T @ b).max()
        for divisor in (20, 100):
            yield f"{name} / {divisor}", Lasso(a, b, np.array([largest / divisor]))
        if name == "wide":
            yield "wide path", Lasso(a, b, largest * np.geomspace(1, 0.01, 100))


def validated_lassos(_: Path) -> Cases:
    rng = np.random.default_rng(1)
    for name, a, support in (
        ("wide", correlated(300, 3000, rng), 30),
        ("tall", correlated(20_000, 300, rng), 60),
        ("sparse", sparse_normal(3000, 10_000, 30), 200),
    ):
        b = noisy_response(a, support, rng)
        problem = ValidatedLasso(
            a, b, abs(a.T @ (b - b.mean())).max() * np.geomspace(1, 0.01, 50), 5
        )
        (problem.errors,) = scikit_learn_validated(problem, 1e-9, np.inf)
        yield name, problem


def lasso_designs(_: Path) -> Cases:
    """Designs whose neighbouring columns are nearly equal."""
    rng = np.random.default_rng(1)
    raw = rng.random((2000, 6))
    powers = (c for d in range(1, 6) for c in itertools.combinations_with_replacement(range(6), d))
    monomials = np.column_stack([raw[:, list(c)].prod(axis=1) for c in powers])
    smooth = np.sin(3 * raw[:, 0] * raw[:, 1]) + np.exp(raw[:, 2] - raw[:, 3])
    times = np.arange(1500.0)
    blur = np.exp(-(((times[:, None] - times) / 12) ** 2))
    spikes = rng.standard_normal(times.size) * (rng.random(times.size) < 0.02)
    for name, a, signal in (
        ("polynomial", monomials, smooth),
        ("deconvolution", blur, blur @ spikes),
    ):
        b = signal + signal.std() / 20 * rng.standard_normal(signal.size)
        gamma = abs(a.T @ b).max() / 1000
        yield name, Lasso(np.asfortranarray(a), b, np.array([gamma]))


def factor_market(assets: int) -> tuple[Array, Array]:
    """The moments of twice as many periods as assets, driven by ten factors."""
    rng = np.random.default_rng(assets)
    loadings = 0.006 * rng.standard_normal((10, assets))
    loadings[0] += 0.02
    returns = rng.standard_normal((2 * assets, 10)) @ loadings
    returns += rng.uniform(0.02, 0.05, assets) * rng.standard_normal(returns.shape)
    return rng.normal(0.002, 0.002, assets), np.cov(returns, rowvar=False)


def images(_: Path) -> Cases:
    """A disc on a chequered ground. The optima are from runs that proved them to 1e-5 and 5e-5."""
    rng = np.random.default_rng(1)
    i, j = np.ogrid[:512, :512]
    truth = 0.1 + 0.4 * (np.hypot(i - 256, j - 256) < 150) + 0.3 * ((i // 64 + j // 64) % 2)
    noise = rng.standard_normal(truth.shape)
    bell = np.exp(-(np.arange(-4, 5) ** 2) / 8)
    kernel = np.asfortranarray(np.outer(bell, bell) / bell.sum() ** 2)
    blurred = convolve(truth, kernel, mode="constant")
    yield "denoise", Image(np.asfortranarray(truth + noise / 10), np.ones((1, 1)), 0.1, 1521.0948)
    yield "deblur", Image(np.asfortranarray(blurred + noise / 100), kernel, 0.002, 17.77909)


def managed_portfolios(_: Path) -> Cases:
    assets = 1000
    sectors = sp.csc_matrix((np.ones(assets), (np.arange(assets) % 20, np.arange(assets))))
    for turnover in (0.2, 1.0):
        mandate = Mandate(sectors, 0.03, 0.07, np.full(assets, 1 / assets), turnover)
        yield (
            f"turnover {turnover}",
            with_optimum(Portfolio(*factor_market(assets), 5e-4, 0.1, 5, 0, 0.1, mandate)),
        )


def with_optimum(portfolio: Portfolio) -> Portfolio:
    portfolio.optimum = portfolio.terms(*clarabel_qp(portfolio, 1e-11, np.inf)).sum()
    return portfolio


def small_portfolios(data: Path) -> Cases:
    returns = np.loadtxt(data / "portfolio/fama_french.csv", delimiter=",")
    moments: tuple[Array, Array] = returns.mean(axis=0), np.cov(returns, rowvar=False)
    yield "6 assets", with_optimum(Portfolio(*moments, 0.2, 0.2, 1, 0, 1))
    yield "50 assets", with_optimum(Portfolio(*factor_market(50), 5e-4, 0.1, 5, 0, 1))


def large_portfolios(data: Path) -> Cases:
    mean, covariance = (
        np.loadtxt(data / f"portfolio/nikkei225_{part}.csv", delimiter=",")
        for part in ("mean", "covariance")
    )
    markets: list[tuple[Array, Array]] = [(mean, covariance), factor_market(1000)]
    for moments in markets:
        size = moments[0].size
        yield f"{size} long-only", with_optimum(Portfolio(*moments, 5e-4, 0.1, 5, 0, 0.1))
        yield f"{size} long-short", with_optimum(Portfolio(*moments, 5e-4, 0.01, 5, -0.1, 0.1))
