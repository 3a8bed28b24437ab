"""The general suite in dsp-cvxpy, which works out the maximum over y itself.

The check needs only x, so each model is one `saddle_max`: half the work of a SaddlePointProblem."""

from typing import Any

import cvxpy as cp
import dsp
import general_problems as kinds
import numpy as np
from general_conic import within


def applies(p: kinds.MinMax) -> bool:
    """Its duality needs a bounded set for y, which a Lagrangian's multipliers lack."""
    return not isinstance(p, kinds.QuadraticProgram)


def worst_mean(p: kinds.Logistic, losses: Any) -> Any:
    rows = losses.size
    y = dsp.LocalVariable(rows, nonneg=True)
    mean, weights = dsp.saddle_inner(losses, y), [cp.sum(y) == 1]
    if isinstance(p, kinds.CvarLogistic):
        return dsp.saddle_max(mean, [*weights, y <= 1 / p.tail])
    if isinstance(p, kinds.ChiSquareLogistic):
        return dsp.saddle_max(mean, [*weights, cp.norm(y - 1 / rows) <= rows**-0.5])
    return dsp.saddle_max(mean + cp.sum(cp.entr(y)), weights) - np.log(rows)


def largest(losses: list[Any]) -> Any:
    y = dsp.LocalVariable(len(losses), nonneg=True)
    return dsp.saddle_max(dsp.saddle_inner(cp.hstack(losses), y), [cp.sum(y) == 1])


def dsp_model(p: kinds.MinMax, x: Any) -> tuple[Any, list[Any]]:
    """The objective and constraints, with norms for squared norms as in the conic models."""
    match p:
        case kinds.Logistic():
            return worst_mean(p, cp.logistic(-(p.a @ x))) + p.ridge * cp.sum_squares(x), []
        case kinds.FairRegression():
            groups = [np.flatnonzero(column) for column in p.means.T]
            return largest([cp.norm(p.a[g] @ x - p.b[g]) / g.size**0.5 for g in groups]), []
        case kinds.Hinge():
            y = dsp.LocalVariable(2, nonneg=True)
            loss = dsp.saddle_inner(p.means.T @ cp.pos(1 - p.a @ x), y)
            worst = dsp.saddle_max(loss, [cp.sum(y) == 1, y[0] >= p.least, y[0] <= p.most])
            return worst + p.ridge @ cp.square(x), within(x, p.reach)
        case kinds.TailFit():
            y = dsp.LocalVariable(p.b.size, nonneg=True)
            loss = dsp.saddle_inner(cp.square(p.a @ x - p.b), y)
            return dsp.saddle_max(loss, [cp.sum(y) == p.tail, y <= 1]) + p.penalty * cp.norm1(x), []
        case kinds.SupportVectors():
            y = dsp.LocalVariable(p.a.shape[0], nonneg=True)
            return cp.sum_squares(x) / 2 + dsp.saddle_max(dsp.inner(1 - p.a @ x, y), [y <= 1]), []
        case kinds.Bonds():
            y, held = (
                dsp.LocalVariable(p.exposures.shape[1]),
                cp.Variable(p.flows.shape[0], nonneg=True),
            )
            log_worth = dsp.saddle_min(
                dsp.weighted_log_sum_exp(p.exposures @ y, held), [cp.norm(y) <= 1]
            )
            constraints = [x >= 0, cp.sum(x) == 1, held == p.flows @ x]
            return cp.norm1(x - p.target) / 2 - p.aversion * log_worth, constraints
        case kinds.Circle():
            return largest([cp.norm(x - point) for point in p.points]), within(x, p.reach)
    raise TypeError(f"no model of {type(p).__name__}")
