"""Clarabel, SCS, PIQP and HiGHS on a `Program`. Each answers with x and the LP's multipliers.

A `prepare_` function returns None for a program that its solver is not given.
"""

import math
import time
from dataclasses import dataclass
from typing import Any

import numpy as np
import peers_lp
import scipy.sparse as sp
from conic_problems import Cone, Cones, Program, compressed
from problems import Answer, Array, LinearProgram
from timing import Detailed


def as_program(model: Program | LinearProgram) -> Program:
    return model if isinstance(model, Program) else Program(model)


def upper_triangle(program: Program) -> Any:
    n = program.lp.cost.size
    return sp.csc_matrix((n, n)) if program.p is None else sp.triu(program.p, format="csc")


@dataclass
class StandardForm:
    """Minimises x'Px / 2 + c'x with b - Ax in the cones."""

    p: Any
    c: Array
    a: Any
    b: Array
    cones: Cones
    to_rows: Any  # takes the first multipliers to those of the LP's rows

    def answer(self, x: Any, z: Any) -> Answer:
        return np.array(x), self.to_rows @ np.array(z)[: self.to_rows.shape[1]]


def standard_form(model: Program | LinearProgram) -> StandardForm:
    program = as_program(model)
    lp = program.lp
    low, high = np.r_[lp.row_lower, lp.lower], np.r_[lp.row_upper, lp.upper]
    equal = low == high
    capped, floored = ~equal & np.isfinite(high), ~equal & np.isfinite(low)
    eye = sp.eye(low.size, format="csr")
    sides = sp.vstack([eye[equal], eye[capped], -eye[floored]], format="csr")
    a = sides @ sp.vstack([lp.a, sp.eye(lp.cost.size)], format="csr")
    counts = {Cone.ZERO: equal.sum(), Cone.NON_NEGATIVE: capped.sum() + floored.sum()}
    return StandardForm(
        upper_triangle(program),
        lp.cost,
        compressed(sp.vstack([a, -program.g]) if program.cones else a),
        np.r_[high[equal], high[capped], -low[floored], program.h],
        [(cone, int(count)) for cone, count in counts.items() if count] + program.cones,
        sides[:, : lp.a.shape[0]].T,
    )


def prepare_clarabel(model: Program | LinearProgram) -> tuple[StandardForm, list[Any]] | None:
    """A semidefinite cone of order 100 would take it a dense block of order 5,050."""
    import clarabel

    if any(cone == Cone.SEMIDEFINITE for cone, _ in as_program(model).cones):
        return None
    form = standard_form(model)
    make = {
        Cone.ZERO: clarabel.ZeroConeT,
        Cone.NON_NEGATIVE: clarabel.NonnegativeConeT,
        Cone.SECOND_ORDER: clarabel.SecondOrderConeT,
        Cone.EXPONENTIAL: lambda _: clarabel.ExponentialConeT(),
    }
    return form, [make[cone](size) for cone, size in form.cones]


def clarabel(model: tuple[StandardForm, list[Any]], tolerance: float, limit: float) -> Detailed:
    import clarabel

    form, cones = model
    settings = clarabel.DefaultSettings()
    settings.verbose, settings.time_limit, settings.max_threads = False, limit, 1
    settings.tol_gap_abs = settings.tol_gap_rel = settings.tol_feas = tolerance
    start = time.perf_counter()
    solution = clarabel.DefaultSolver(form.p, form.c, form.a, form.b, cones, settings).solve()
    answer = form.answer(solution.x, solution.z)
    # Its Python binding copies the data entry by entry, which is no part of the solver.
    return Detailed(answer, {"off the clock": time.perf_counter() - start - solution.solve_time})


def prepare_scs(model: Program | LinearProgram) -> tuple[StandardForm, dict[str, Any]]:
    form = standard_form(model)
    assert form.cones == sorted(form.cones, key=lambda block: block[0])
    sizes = {kind: [size for cone, size in form.cones if cone == kind] for kind in Cone}
    return form, {
        "z": sum(sizes[Cone.ZERO]),
        "l": sum(sizes[Cone.NON_NEGATIVE]),
        "q": sizes[Cone.SECOND_ORDER],
        "s": [math.isqrt(2 * size) for size in sizes[Cone.SEMIDEFINITE]],
        "ep": len(sizes[Cone.EXPONENTIAL]),
    }


def scs(model: tuple[StandardForm, dict[str, Any]], tolerance: float, limit: float) -> Answer:
    import scs

    form, cones = model
    data = {"P": form.p if form.p.nnz else None, "A": form.a, "b": form.b, "c": form.c}
    settings = {"verbose": False, "time_limit_secs": limit, "max_iters": 10**9}
    solution = scs.SCS(data, cones, eps_abs=tolerance, eps_rel=tolerance, **settings).solve()
    return form.answer(solution["x"], solution["y"])


def prepare_piqp(program: Program) -> tuple[Any, ...]:
    lp = program.lp
    rows, equal = lp.a.tocsr(), lp.row_lower == lp.row_upper
    equations = rows[equal].tocsc(), lp.row_lower[equal]
    ranges = rows[~equal].tocsc(), lp.row_lower[~equal], lp.row_upper[~equal]
    return upper_triangle(program), lp.cost, *equations, *ranges, lp.lower, lp.upper


def piqp(model: tuple[Any, ...], tolerance: float, _limit: float) -> Answer:
    """The sparse solver. It answers with x alone."""
    import piqp

    solver = piqp.SparseSolver()
    for name in ("eps_abs", "eps_rel", "eps_duality_gap_abs", "eps_duality_gap_rel"):
        setattr(solver.settings, name, tolerance)
    solver.setup(*model)
    solver.solve()
    return (solver.result.x.copy(),)


def prepare_highs_lp(model: Program | LinearProgram) -> Any:
    program = as_program(model)
    return None if program.cones or program.p is not None else peers_lp.prepare_highs(program.lp)


def prepare_highs_qp(model: Program | LinearProgram) -> Any:
    import highspy

    program = as_program(model)
    if program.cones or program.p is None:
        return None
    whole, lower = highspy.HighsModel(), sp.tril(program.p, format="csc")
    whole.lp_ = peers_lp.prepare_highs(program.lp)
    hessian = whole.hessian_
    hessian.dim_ = lower.shape[0]
    hessian.start_, hessian.index_, hessian.value_ = lower.indptr, lower.indices, lower.data
    return whole
