"""Sixteen generated problems from several fields, each in its own units."""

import itertools
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import scipy.sparse as sp
import structured_problems as kinds
from cases import Cases
from conic_cases import OPTIMA
from conic_problems import Program, compressed
from portable_random import Random, as_normal, as_uniform
from problems import Array, LinearProgram, SequenceGame
from structured_problems import Norms, interleaved


def differences(n: int) -> Any:
    return sp.eye(n - 1, n, 1) - sp.eye(n - 1, n)


def trend(days: int) -> kinds.Regularised:
    """A broken line through a price near 1,000, whose drift changes about every 100 days."""
    random, drift, weight = Random(1), 0.0, 5000.0
    drifts, noise = np.zeros((2, days))
    for day in range(days):
        drift = float(random.normal()) / 2 if random.chance(0.01) else drift
        drifts[day], noise[day] = drift, random.normal()
    price = 1000 + drifts.cumsum() + 10 * noise
    bends = compressed(differences(days - 1) @ differences(days))
    call = "solve_trend", price, bends, weight
    return kinds.Regularised(call, days, price, [Norms(weight, bends)])


def fused_lasso() -> kinds.Regularised:
    random, n, sparsity, fusion = Random(4), 1500, 5.0, 50.0
    a = np.asfortranarray(random.normal(150, n))
    b = 2 * a[:, 100:140].sum(axis=1) - a[:, 900:980].sum(axis=1) + random.normal(150)
    norms = [Norms(sparsity, sp.eye(n)), Norms(fusion, differences(n))]
    return kinds.Regularised(("solve_fused_lasso", a, b, sparsity, fusion), n, b, norms, a)


def picture(side: int) -> Array:
    """A shaded disc and a dark bar on a ramp, in greys up to 255, column by column."""
    i, j = np.meshgrid(*[(np.arange(side) + 0.5) / side] * 2)
    ground = np.where((abs(i - 0.775) < 0.075) & (j > 0.2), 15, 40 + 120 * j)
    return np.where(np.hypot(i - 0.4, j - 0.35) < 0.22, 220 - 100 * i, ground).ravel()


def partial_derivatives(side: int) -> tuple[Any, Any]:
    """Down and across, with 0 at the far edges."""
    forward, eye = sp.vstack([differences(side), sp.csr_matrix((1, side))]), sp.eye(side)
    return sp.kron(eye, forward, "csr"), sp.kron(forward, eye, "csr")


def salt_and_pepper() -> kinds.Regularised:
    random, side, weight = Random(6), 128, 0.7
    seen = np.array(
        [255.0 * (random.words() % 2) if random.chance(0.25) else v for v in picture(side)]
    )
    norms = [
        Norms(1, sp.eye(seen.size), seen),
        Norms(weight, interleaved(*partial_derivatives(side)), group=2),
    ]
    return kinds.Regularised(("solve_tv_l1", seen, side, weight), seen.size, np.zeros(0), norms)


def generalised_variation() -> kinds.Regularised:
    """The unknowns are the image, and then an estimate of each pixel's gradient."""
    side, weights = 64, (15.0, 30.0)
    n, (down, across) = side**2, partial_derivatives(side)
    seen = picture(side) + 15 * Random(8).normal(n)
    eye = sp.eye(3 * n, format="csr")
    image, u, v = eye[:n], eye[n::2], eye[n + 1 :: 2]
    first = compressed(interleaved(down @ image - u, across @ image - v))
    second = compressed(interleaved(down @ u, across @ v, (down @ v + across @ u) / 2**0.5))
    norms = [Norms(weights[0], first, group=2), Norms(weights[1], second, group=3)]
    return kinds.Regularised(("solve_tgv", seen, first, second, *weights), 3 * n, seen, norms)


def robust_pca() -> kinds.RobustPca:
    """Frames with a background of rank 2, of whose pixels one in twenty is replaced."""
    random, pixels, frames, weight = Random(10), 400, 40, 0.05
    clean = random.uniform(20, 120, pixels, 2) @ random.uniform(0.7, 1.1, 2, frames)
    noisy = (clean + random.normal(pixels, frames)).ravel(order="F")
    spoiled = [random.uniform(0, 255) if random.chance(0.05) else v for v in noisy]
    seen = np.array(spoiled).reshape(clean.shape, order="F")
    return kinds.RobustPca(("solve_robust_pca", seen, weight), seen.size, seen, weight)


def max_cut() -> kinds.MaxCut:
    n = 100
    edges = np.zeros((n, n))
    edges[np.tril_indices(n, -1)] = Random(13).uniform(0, 1, n * (n - 1) // 2) < 0.1
    edges = edges + edges.T
    cost = (edges - np.diag(edges.sum(axis=0))) / 4
    diagonal = compressed(sp.eye(n * n, format="csr")[:: n + 1])
    return kinds.MaxCut(("solve_max_cut", cost.ravel(), diagonal), n * n, cost)


def control(newtons: float) -> kinds.Equations:
    """Six masses of a tonne on springs, for 60 steps. A step's unknowns are three forces, in units
    of so many newtons, then the positions and the velocities that follow."""
    steps, eye = 60, np.eye(6)
    springs = np.eye(6, k=1) + np.eye(6, k=-1) - 2 * eye
    velocity = np.c_[1e-4 * newtons * np.kron(np.eye(3), [[1], [-1]]), 0.1 * springs, eye]
    step = np.r_[np.eye(6, 15, 3) + 0.1 * velocity, velocity]
    now, before = np.c_[-step[:, :3], np.eye(12)], np.c_[np.zeros((12, 3)), -step[:, 3:]]
    a = compressed(sp.kron(sp.eye(steps), now) + sp.kron(sp.eye(steps, k=-1), before))
    b = np.pad(step[:, 3:9] @ [1.5, -1, 0.5, 1.8, -1.2, 0.3], (0, 12 * (steps - 1)))
    weights = np.tile(np.repeat([1e-6 * newtons**2, 10, 1], [3, 6, 6]), steps)
    limits = np.tile(np.repeat([500 / newtons, 2, np.inf], [3, 6, 6]), steps)
    program = Program(LinearProgram(a, 0 * weights, b, b, -limits, limits), sp.diags(weights))
    return kinds.Equations(("solve_control", weights, a, b, limits), weights.size, program)


def transport(n: int, blur: float) -> kinds.Equations:
    """Between two clouds of n places, at the square of the distance in kilometres."""
    random = Random(21)
    sources, sinks = random.uniform(0, 100, 2, n), 60 + 20 * random.normal(2, n)
    masses = random.uniform(0.1, 1, n, 2)
    b = (masses / masses.sum(axis=0)).ravel(order="F")
    cost = ((sinks[:, :, None] - sources[:, None]) ** 2).sum(axis=0).ravel()
    ones, eye = np.ones((1, n)), sp.eye(n)
    a = compressed(sp.vstack([sp.kron(ones, eye, "csr"), sp.kron(eye, ones, "csr")]))
    lp = LinearProgram(a, cost, b, b, np.zeros(n * n), np.full(n * n, np.inf))
    return kinds.Equations(("solve_transport", cost, a, b, blur), n * n, Program(lp), blur)


def flow() -> kinds.Equations:
    """From 50 depots to a grid of towns, on two-way roads with costs and capacities."""
    random, side = Random(23), 100
    towns = side**2
    steps = interleaved(*partial_derivatives(side))
    roads = steps[np.asarray(abs(steps).sum(axis=1)).ravel() > 0]
    a = compressed(interleaved(-roads, roads).T)
    cost, capacity = random.uniform(5, 200, a.shape[1]), random.uniform(400, 2000, a.shape[1])
    supply = -random.uniform(0, 10, towns)
    supply[side + 1 + 1979 * np.arange(50) % (towns - 2 * side)] -= supply.sum() / 50
    lp = LinearProgram(a, cost, supply, supply, 0 * capacity, capacity)
    return kinds.Equations(("solve_flow", cost, a, supply, capacity), cost.size, Program(lp))


def quantile() -> kinds.Quantile:
    """The 0.9 quantile of 100,000 house prices in dollars, on raw features."""
    words, level = Random(25).words(15, 100_000), 0.9
    area, age = 1800 * np.exp(0.4 * as_normal(*words[:2])), words[2] % 120
    rooms = np.round(area / 600 + as_uniform(words[3]))
    latitude = 47.5 + 0.15 * as_normal(*words[4:6])
    extras = as_uniform(words[6:13]) < 0.5 / np.arange(1, 8)[:, None]
    a = np.vstack([np.ones(area.size), area, 1900 + age, rooms, latitude, extras]).T
    usual = 150 * area + 400 * age + 2e5 * (latitude - 47) + 3e4 * extras[2]
    b = usual * np.exp(0.25 * as_normal(*words[13:]))
    a = np.asfortranarray(a)
    return kinds.Quantile(("solve_quantile", a, b, level), a.shape[1], a, b, level)


def low_pass_filter(taps: int) -> kinds.MinimaxFit:
    """It passes up to 0.3 of the highest frequency, and stops from 0.35."""
    grid = np.linspace(0, 0.95, 16 * taps)
    wanted = 1.0 * (grid <= 0.3)
    a = np.asfortranarray(np.cos(np.pi * np.outer(grid + 0.05 * (1 - wanted), np.arange(taps))))
    return kinds.MinimaxFit(("solve_minimax_fit", a, wanted), taps, a, wanted)


def leduc_endings(hands: tuple[int, int], ranks: int) -> Iterator[tuple[int, str, str, float]]:
    """The board (-1 if unseen), both rounds' bets, and the first player's expected winnings."""
    called, folded = ("cc", "bc", "cbc", "bbc", "cbbc"), ("bf", "cbf", "bbf", "cbbf")

    def after_fold(bets: str, pot: int, size: int) -> int:
        return (-1 if len(bets) % 2 else 1) * (pot + size * (bets.count("b") - 1))

    yield from ((-1, bets, "", after_fold(bets, 1, 2)) for bets in folded)
    for first, board in itertools.product(called, range(ranks)):
        if chance := (2 - hands.count(board)) / (2 * ranks - 2):
            pot = 1 + 2 * first.count("b")
            own, other = (ranks if card == board else card for card in hands)
            stake = chance * ((own > other) - (own < other))
            yield from ((board, first, bets, chance * after_fold(bets, pot, 4)) for bets in folded)
            yield from (
                (board, first, bets, stake * (pot + 4 * bets.count("b"))) for bets in called
            )


def leduc_poker(ranks: int) -> SequenceGame:
    """Two suits, an ante of 1, and at most two bets a round, of 2 and then 4."""
    Key = tuple[int, int, str]
    sequences: list[dict[Key, int]] = [{}, {}]
    choices: list[dict[Key, int]] = [{}, {}]
    flows = [{(0, 0): 1.0}, {(0, 0): 1.0}]
    places, losses = [], []
    for a, b in itertools.product(range(ranks), repeat=2):
        for board, first, second, winnings in leduc_endings((a, b), ranks):
            last = [0, 0]
            for seen, past, bets in ((-1, "", first), (board, first, second)):
                for turn, action in enumerate(bets):
                    who, known = turn % 2, past + bets[:turn]
                    card, own, rows = (a, b)[who], sequences[who], choices[who]
                    row = rows.setdefault((card, seen, known), len(rows) + 1)
                    flows[who][row, last[who]] = -1
                    last[who] = own.setdefault((card, seen, known + action), len(own) + 1)
                    flows[who][row, last[who]] = 1
            places.append(last[::-1])
            losses.append(-winnings * (1 + (a != b)) / (ranks * (2 * ranks - 1)))
    parts = [(losses, places), *((list(flow.values()), list(flow)) for flow in flows)]
    return SequenceGame(*(compressed((v, tuple(np.array(at).T))) for v, at in parts))


def robust_plan() -> kinds.RobustPlan:
    """100 products, and 60 resources whose use is uncertain within an ellipsoid."""
    random, n, group, most = Random(28), 100, 6, 500.0
    rows, stocks = [], []
    for _ in range(60):
        unit = 10 ** random.uniform(-1, 3)
        rows += [unit * random.uniform(0, 1, 1, n), unit / 10 * random.normal(group - 1, n)]
        stocks.append(unit * random.uniform(4000, 6000) * np.eye(group)[0])
    k, b = np.asfortranarray(np.vstack(rows)), np.concatenate(stocks)
    data = -random.uniform(10, 60, n), most, k, b, group
    return kinds.RobustPlan(("solve_robust_plan", *data), n, *data)


MAKERS: dict[str, Callable[[], kinds.Structured]] = {
    "trend/1000": partial(trend, 1000),
    "trend/20000": partial(trend, 20_000),
    "fused": fused_lasso,
    "tv-l1": salt_and_pepper,
    "tgv": generalised_variation,
    "robust-pca": robust_pca,
    "max-cut": max_cut,
    "control": partial(control, 1.0),
    "control/kilonewtons": partial(control, 1000.0),
    "transport/exact": partial(transport, 700, 0.0),
    "transport/entropic": partial(transport, 300, 50.0),
    "flow": flow,
    "quantile": quantile,
    "filter/41": partial(low_pass_filter, 41),
    "robust-plan": robust_plan,
}


def structured_problems(_: Path) -> Cases:
    for name, make in MAKERS.items():
        problem = make()
        problem.optimum = OPTIMA["structured"][name]
        yield name, problem
    yield "leduc/13", leduc_poker(13)  # checked by its best replies
