"""Builds a CVXPY model and solves it on one thread. Both steps are on the clock."""

from collections.abc import Callable
from typing import Any

import cvxpy as cp
from general_problems import MinMax
from timing import Detailed

Model = Callable[[MinMax, Any], tuple[Any, list[Any]]]


def solve(model: Model, p: MinMax, **settings: Any) -> Detailed:
    """The solver's own time includes its setup and factorisation."""
    x = cp.Variable(p.size)
    objective, constraints = model(p, x)
    problem = cp.Problem(cp.Minimize(objective), constraints)
    try:
        problem.solve(**settings)
    except cp.SolverError:
        return Detailed((), {})
    own = problem.solver_stats.solve_time + (problem.solver_stats.setup_time or 0)
    return Detailed(() if x.value is None else (x.value,), {"solver_seconds": own})


def clarabel(model: Model, p: MinMax, tolerance: float, limit: float) -> Detailed:
    tolerances = dict.fromkeys(("tol_gap_abs", "tol_gap_rel", "tol_feas"), tolerance)
    limits = {"time_limit": limit, "max_threads": 1}
    return solve(model, p, solver="CLARABEL", **tolerances, **limits)


def scs(model: Model, p: MinMax, tolerance: float, limit: float) -> Detailed:
    limits = {"time_limit_secs": limit, "max_iters": 10**9}
    return solve(model, p, solver="SCS", eps_abs=tolerance, eps_rel=tolerance, **limits)
