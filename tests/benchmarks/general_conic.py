"""The general suite in CVXPY, with the maximum over y worked out by hand."""

from typing import Any

import cvxpy as cp
import general_problems as kinds
import numpy as np
from expression_problems import Modelled


def sum_of_largest(losses: Any, count: float) -> Any:
    """Unlike CVXPY's own, it takes a fractional count."""
    level = cp.Variable()
    return count * level + cp.sum(cp.pos(losses - level))


def within(x: Any, reach: float) -> list[Any]:
    return [x >= -reach, x <= reach] if np.isfinite(reach) else []


def worst_mean(p: kinds.Logistic, losses: Any) -> Any:
    if isinstance(p, kinds.CvarLogistic):
        return sum_of_largest(losses, p.tail) / p.tail
    if isinstance(p, kinds.ChiSquareLogistic):
        level = cp.Variable()
        return level + np.sqrt(2 / losses.size) * cp.norm(cp.pos(losses - level))
    return cp.log_sum_exp(losses) - np.log(losses.size)


def conic_model(p: kinds.MinMax, x: Any) -> tuple[Any, list[Any]]:
    """The objective and constraints. The largest of several squared norms is posed as the largest
    norm, which has the same x and suits a conic solver better."""
    match p:
        case Modelled():
            return p.model(x)
        case kinds.Logistic():
            return worst_mean(p, cp.logistic(-(p.a @ x))) + p.ridge * cp.sum_squares(x), []
        case kinds.FairRegression():
            groups = [np.flatnonzero(column) for column in p.means.T]
            errors = [cp.norm(p.a[rows] @ x - p.b[rows]) / rows.size**0.5 for rows in groups]
            return cp.maximum(*errors), []
        case kinds.Hinge():
            losses = p.extreme_weights @ p.means.T @ cp.pos(1 - p.a @ x)
            return cp.max(losses) + p.ridge @ cp.square(x), within(x, p.reach)
        case kinds.TailFit():
            return sum_of_largest(cp.square(p.a @ x - p.b), p.tail) + p.penalty * cp.norm1(x), []
        case kinds.SupportVectors():
            return cp.sum_squares(x) / 2 + cp.sum(cp.pos(1 - p.a @ x)), []
        case kinds.Bonds():  # by the conjugate of log-sum-exp
            shares = cp.Variable(p.flows.shape[0])
            loss = cp.sum(cp.rel_entr(shares, p.flows @ x)) + cp.norm(p.exposures.T @ shares)
            constraints = [x >= 0, cp.sum(x) == 1, cp.sum(shares) == 1]
            return cp.norm1(x - p.target) / 2 + p.aversion * loss, constraints
        case kinds.QuadraticProgram():
            return cp.quad_form(x, p.p, assume_PSD=True) / 2 + p.q @ x, [p.a @ x <= p.b]
        case kinds.Circle():
            return cp.maximum(*(cp.norm(x - point) for point in p.points)), within(x, p.reach)
    raise TypeError(f"no model of {type(p).__name__}")
