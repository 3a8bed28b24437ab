"""Calls saddle through the shared library built from c_interface.cpp and conic_interface.cpp."""

import ctypes
from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy.sparse as sp
from conic_problems import ConeProgram, QuadraticProgram
from problems import Answer, Game, Image, Lasso, LinearProgram, SequenceGame, ValidatedLasso
from structured_problems import Structured


class Matrix(ctypes.Structure):
    _fields_ = [(name, ctypes.c_int64) for name in ("rows", "cols")] + [
        (name, ctypes.c_void_p) for name in ("values", "row_of", "starts")
    ]


class Settings(ctypes.Structure):
    _fields_ = [(name, ctypes.c_double) for name in ("tolerance", "time_limit")] + [
        (name, ctypes.c_int64) for name in ("max_iterations", "threads")
    ]


def argument(value: Any) -> Any:
    """Lends a vector, a column-major matrix, or a sparse one of compressed columns."""
    if sp.issparse(value):
        arrays = (value.data, value.indices, value.indptr)
        return ctypes.byref(Matrix(*value.shape, *(array.ctypes.data for array in arrays)))
    if isinstance(value, int):
        return ctypes.c_int64(value)
    if isinstance(value, float):
        return ctypes.c_double(value)
    if value.ndim == 2:
        assert value.flags.f_contiguous
        return ctypes.byref(Matrix(*value.shape, value.ctypes.data))
    return ctypes.c_void_p(value.ctypes.data)


@dataclass
class Saddle:
    library: str
    threads: int = 1
    max_iterations: int = 10**9
    to_vertex: bool = False  # a linear program that reaches none is then a miss

    def __call__(self, problem: Any, tolerance: float, limit: float) -> Answer:
        def call(name: str, *values: Any) -> None:
            settings = Settings(tolerance, limit, self.max_iterations, self.threads)
            getattr(ctypes.CDLL(self.library), name)(ctypes.byref(settings), *map(argument, values))

        p = problem
        if isinstance(p, LinearProgram):
            y, x = map(np.zeros, p.a.shape)
            bounds = (p.row_lower, p.row_upper, p.lower, p.upper)
            name = "solve_lp_to_vertex" if self.to_vertex else "solve_lp"
            call(name, p.a, p.cost, *bounds, np.array([p.offset]), x, y)
            return x, y
        if isinstance(p, QuadraticProgram):
            lp, x = p.lp, np.zeros(p.lp.cost.size)
            call("solve_qp", p.p, lp.a, lp.cost, lp.row_lower, lp.row_upper, lp.lower, lp.upper, x)
            return (x,)
        if isinstance(p, ConeProgram):
            x = np.zeros(p.lp.cost.size)
            call("solve_cone_program", p.lp.cost, p.g, p.h, p.blocks, len(p.cones), x)
            return (x,)
        if isinstance(p, Structured):
            x = np.zeros(p.size)
            call(*p.call, x)
            return (x,)
        if isinstance(p, Game):
            x, y = map(np.zeros, p.payoffs.shape)
            call("solve_game", p.payoffs, x, y)
            return x, y
        if isinstance(p, Lasso):
            coefficients = np.zeros(p.gammas.size * p.a.shape[1])
            call("solve_lasso", p.a, p.b, p.gammas, p.gammas.size, coefficients)
            return (coefficients.reshape(p.gammas.size, -1).T,)
        if isinstance(p, ValidatedLasso):
            errors = np.zeros(p.gammas.size)
            call("validate_lasso", p.a, p.b, p.gammas, p.gammas.size, p.folds, errors)
            return (errors,)
        if isinstance(p, SequenceGame):
            y, x = map(np.zeros, p.losses.shape)
            call("solve_sequence_game", p.losses, p.first, p.second, x, y)
            return x, y
        if isinstance(p, Image):
            image = np.zeros(p.seen.size)
            call("solve_image", p.seen, p.kernel, np.array([p.weight]), image)
            return (image.reshape(p.seen.shape, order="F"),)
        weights = np.zeros(p.mean.size)
        numbers = np.array([p.rho, p.eta, p.gamma, p.lower, p.upper], dtype=float)
        market = (np.asfortranarray(p.covariance.T), p.mean)
        if m := p.mandate:
            numbers = np.r_[numbers, m.least, m.most, m.turnover]
            call("solve_managed_portfolio", *market, numbers, m.sectors, m.holdings, weights)
        else:
            call("solve_portfolio", *market, numbers, weights)
        return (weights,)
