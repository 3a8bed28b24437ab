"""dsp-cvxpy on the saddle problem, and three QP solvers on its reduced form."""

from typing import Any

import numpy as np
import scipy.sparse as sp
from problems import Answer, Array, Portfolio


def dsp_cvxpy(p: Portfolio, tolerance: float, _limit: float) -> Answer:
    import cvxpy as cp
    import dsp

    n = p.mean.size
    w, mean, covariance = cp.Variable(n), cp.Variable(n), cp.Variable((n, n), PSD=True)
    loss = dsp.saddle_inner(w, -mean) + p.gamma * dsp.saddle_quad_form(w, covariance)
    constraints = [
        cp.sum(w) == 1,
        w >= p.lower,
        w <= p.upper,
        cp.abs(mean - p.mean) <= p.rho,
        cp.abs(covariance - p.covariance) <= p.eta * np.outer(p.deviations, p.deviations),
    ]
    problem = dsp.SaddlePointProblem(dsp.MinimizeMaximize(loss), constraints)
    problem.solve(solver="SCS", eps_abs=tolerance, eps_rel=tolerance)
    return (np.asarray(w.value),)


def reduced_qp(p: Portfolio) -> tuple[Any, Array, Any, Array, Array]:
    """(P, q, A, lower, upper) for min v'Pv / 2 + q'v with lower <= Av <= upper. The weights come
    first in v; with shorting, their magnitudes and then the sum s'|w| follow."""
    n, s = p.mean.size, p.deviations
    unit = 1 / abs(p.mean).max()
    eye, ones = sp.identity(n), np.ones((1, n))
    low, high = np.full(n, float(p.lower)), np.full(n, float(p.upper))
    if p.lower >= 0:
        hessian = sp.csc_matrix(np.triu(p.covariance + p.eta * np.outer(s, s)))
        linear, rows = p.rho - p.mean, sp.vstack([ones, eye], format="csc")
        low, high = np.r_[1, low], np.r_[1, high]
    else:
        blocks = [np.triu(p.covariance), sp.csc_matrix((n, n)), [[p.eta]]]
        hessian = sp.block_diag([sp.csc_matrix(block) for block in blocks], format="csc")
        linear = np.r_[-p.mean, np.full(n, p.rho), 0]
        equations = [[ones, None, None], [None, s[None], [[-1]]]]
        rows = sp.bmat([*equations, [eye, eye, None], [-eye, eye, None], [eye, None, None]], "csc")
        low, high = np.r_[1, 0, np.zeros(2 * n), low], np.r_[1, 0, np.full(2 * n, np.inf), high]
    if m := p.mandate:  # long only; the last variables bound the purchases, which equal the sales
        count = m.sectors.shape[0]
        hessian = sp.block_diag([hessian, sp.csc_matrix((n, n))], format="csc")
        linear = np.r_[linear, np.zeros(n)]
        rows = sp.bmat(
            [[rows, None], [m.sectors, None], [-eye, eye], [None, eye], [None, ones]], "csc"
        )
        low = np.r_[low, np.full(count, m.least), -m.holdings, np.zeros(n + 1)]
        high = np.r_[high, np.full(count, m.most), np.full(2 * n, np.inf), m.turnover / 2]
    return 2 * unit * p.gamma * hessian, unit * linear, rows, low, high


def clarabel_qp(p: Portfolio, tolerance: float, limit: float) -> Answer:
    import clarabel

    hessian, linear, rows, low, high = reduced_qp(p)
    rows, equal = rows.tocsr(), low == high
    capped = ~equal & np.isfinite(high)
    a = sp.vstack([rows[equal], -rows[~equal], rows[capped]], format="csc")
    b = np.r_[low[equal], -low[~equal], high[capped]]
    cones = [clarabel.ZeroConeT(equal.sum()), clarabel.NonnegativeConeT(b.size - equal.sum())]
    settings = clarabel.DefaultSettings()
    settings.verbose, settings.time_limit, settings.max_threads = False, limit, 1
    settings.tol_gap_abs = settings.tol_gap_rel = settings.tol_feas = tolerance
    solution = clarabel.DefaultSolver(hessian, linear, a, b, cones, settings).solve()
    return (np.array(solution.x[: p.mean.size]),)


def osqp_qp(p: Portfolio, tolerance: float, limit: float) -> Answer:
    import osqp

    solver = osqp.OSQP()
    settings = {"verbose": False, "polishing": True, "max_iter": 1_000_000, "time_limit": limit}
    solver.setup(*reduced_qp(p), eps_abs=tolerance, eps_rel=tolerance, **settings)
    return (solver.solve().x[: p.mean.size],)


def piqp_qp(p: Portfolio, tolerance: float, _limit: float) -> Answer:
    """The dense solver, with shorting as a split into bought and sold parts."""
    import piqp

    n, unit = p.mean.size, 1 / abs(p.mean).max()
    tilt = p.eta * np.outer(p.deviations, p.deviations)
    hessian, linear, budget = p.covariance + tilt, p.rho - p.mean, np.ones(n)
    low, high = np.full(n, max(p.lower, 0.0)), np.full(n, float(p.upper))
    if p.lower < 0:
        hessian = np.block([[hessian, tilt - p.covariance], [tilt - p.covariance, hessian]])
        linear, budget = np.r_[linear, p.rho + p.mean], np.r_[budget, -budget]
        low, high = np.zeros(2 * n), np.r_[high, np.full(n, -p.lower)]
    limits: dict[str, Any] = {}
    if m := p.mandate:  # long only: the changes from the holdings, as purchases and sales
        linear = linear + 2 * p.gamma * hessian @ m.holdings
        hessian = np.block([[hessian, -hessian], [-hessian, hessian]])
        linear, budget = np.r_[linear, -linear], np.r_[budget, -budget]
        low, high = np.zeros(2 * n), np.r_[high - m.holdings, m.holdings - low]
        sectors, held = m.sectors.toarray(), m.sectors @ m.holdings
        limits = {
            "G": np.asfortranarray(np.r_[np.c_[sectors, -sectors], np.ones((1, 2 * n))]),
            "h_l": np.r_[m.least - held, -np.inf],
            "h_u": np.r_[m.most - held, m.turnover],
        }
    solver = piqp.DenseSolver()
    for name in ("eps_abs", "eps_rel", "eps_duality_gap_abs", "eps_duality_gap_rel"):
        setattr(solver.settings, name, tolerance)
    hessian = np.asfortranarray(2 * unit * p.gamma * hessian)
    solver.setup(
        hessian,
        unit * linear,
        budget[None],
        np.array([0.0 if m else 1.0]),
        x_l=low,
        x_u=high,
        **limits,
    )
    solver.solve()
    v = solver.result.x
    if m:
        return (m.holdings + v[:n] - v[n:],)
    return (v[:n] - v[n:] if p.lower < 0 else v.copy(),)
