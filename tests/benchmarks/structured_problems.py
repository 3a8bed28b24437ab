"""Problems from several fields. Each kind has saddle's call, the peers' program, and one check."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import scipy.sparse as sp
from conic_problems import Cone, Cones, Program, compressed, error_of, terms_of, unconstrained
from problems import Answer, Array, LinearProgram
from scipy.special import xlogy


@dataclass
class Structured:
    """`call` is a function of conic_interface.cpp and its arguments. It writes `size` entries."""

    call: tuple[Any, ...]
    size: int
    optimum: float = field(default=np.nan, kw_only=True)

    def from_program(self, x: Array, _y: Array) -> Answer:
        return (x[: self.size],)


def free_variables(a: Any, cost: Array, low: Array, high: Array) -> LinearProgram:
    far = np.full(cost.size, np.inf)
    return LinearProgram(compressed(a), cost, low, high, -far, far)


def interleaved(*parts: Any) -> Any:
    """Takes a row from each matrix in turn."""
    stacked = sp.vstack(parts, format="csr")
    return stacked[np.arange(stacked.shape[0]).reshape(len(parts), -1).T.ravel()]


@dataclass
class Norms:
    """The weight times the sum of the lengths of consecutive groups of Kx - b."""

    weight: float
    k: Any
    b: Array | float = 0.0
    group: int = 1

    def value(self, x: Array) -> float:
        groups = (self.k @ x - self.b).reshape(-1, self.group)
        return float(self.weight * np.linalg.norm(groups, axis=1).sum())


@dataclass
class Regularised(Structured):
    """Half the squared distance of the first entries of x from `seen`, or of `design` x if there is
    a design, plus the norms."""

    seen: Array
    norms: list[Norms]
    design: Any = None

    def error(self, x: Array) -> float:
        misfit = (x[: self.seen.size] if self.design is None else self.design @ x) - self.seen
        return error_of(misfit @ misfit / 2 + sum(n.value(x) for n in self.norms), self.optimum)

    def centre(self) -> Array:
        """The peers' origin, from which no large constant cancels in their objective."""
        return np.zeros(self.size) + (
            np.pad(self.seen, (0, self.size - self.seen.size)) if self.design is None else 0
        )

    def as_program(self) -> Program:
        """The variables are x, the design's residuals, and a bound on each group's length."""
        residuals = 0 if self.design is None else self.seen.size
        counts = [term.k.shape[0] // term.group for term in self.norms]
        cost = np.r_[
            np.zeros(self.size + residuals), np.repeat([n.weight for n in self.norms], counts)
        ]
        eye = sp.eye(cost.size, format="csr")
        x, at = eye[: self.size], self.size + residuals
        squared = eye[self.size : at] if residuals else eye[: self.seen.size]
        rows, low, high = [eye[:0]], [np.zeros(0)], [np.zeros(0)]
        if residuals:
            rows, low, high = [sp.csr_matrix(self.design) @ x - squared], [self.seen], [self.seen]
        g, h = [eye[:0]], [np.zeros(0)]
        cones: Cones = []
        for term, count in zip(self.norms, counts, strict=True):
            k, b, bound = term.k @ x, term.k @ self.centre() - term.b, eye[at : at + count]
            at += count
            if term.group == 1:
                rows += [bound - k, bound + k]
                low += [b, -b]
                high += [np.full(2 * count, np.inf)]
            else:
                g.append(
                    interleaved(bound, *(k.tocsr()[i :: term.group] for i in range(term.group)))
                )
                h.append(np.c_[np.zeros(count), b.reshape(count, -1)].ravel())
                cones += [(Cone.SECOND_ORDER, 1 + term.group)] * count
        lp = free_variables(sp.vstack(rows), cost, np.concatenate(low), np.concatenate(high))
        p = squared.T @ squared if self.seen.size else None
        return Program(lp, p, sp.vstack(g), np.concatenate(h), cones)

    def from_program(self, x: Array, _y: Array) -> Answer:
        return (x[: self.size] + self.centre(),)


@dataclass
class Equations(Structured):
    """Minimises the program's objective plus `blur` times the sum of x log x. Its rows are all
    equations, and x is clipped to its bounds before they are checked."""

    program: Program
    blur: float = 0.0

    def error(self, x: Array) -> float:
        lp = self.program.lp
        x = x.clip(lp.lower, lp.upper)
        violation = (abs(lp.a @ x - lp.row_lower) / terms_of(lp.a, x, lp.row_lower)).max()
        entropy = self.blur * xlogy(x, x).sum() if self.blur else 0
        return error_of(self.program.value(x) + entropy, self.optimum, violation)

    def as_program(self) -> Program:
        """t is at least x log x where (-t, x, 1) lies in the exponential cone."""
        if not self.blur:
            return self.program
        lp, n = self.program.lp, self.size
        x, t = sp.eye(n, 2 * n), sp.eye(n, 2 * n, n)
        cost = np.r_[lp.cost, np.full(n, self.blur)]
        wide = free_variables(lp.a @ x, cost, lp.row_lower, lp.row_upper)
        g, h = interleaved(-t, x, 0 * x), np.tile([0.0, 0, 1], n)
        return Program(wide, None, g, h, [(Cone.EXPONENTIAL, 3)] * n)


def unpacking(order: int) -> Any:
    """Takes the entries of a point of the semidefinite cone to those of its whole matrix."""
    j, i = np.triu_indices(order)
    places = (np.r_[i + order * j, j + order * i], np.tile(np.arange(i.size), 2))
    return sp.csr_matrix((np.tile(np.where(i == j, 0.5, 0.5**0.5), 2), places))


@dataclass
class MaxCut(Structured):
    """Over semidefinite matrices with a diagonal of ones. x is projected on the cone first."""

    cost: Array

    def error(self, x: Array) -> float:
        square = x.reshape(self.cost.shape)
        values, vectors = np.linalg.eigh(square + square.T)
        nearest = vectors * values.clip(0) @ vectors.T / 2
        diagonal = nearest.diagonal()
        violation = (abs(diagonal - 1) / (diagonal + 1)).max()
        return error_of((self.cost * nearest).sum(), self.optimum, violation)

    def as_program(self) -> Program:
        order = len(self.cost)
        whole, ones = unpacking(order), np.ones(order)
        lp = free_variables(whole[:: order + 1], whole.T @ self.cost.ravel(), ones, ones)
        n = lp.cost.size
        return Program(lp, None, sp.eye(n), np.zeros(n), [(Cone.SEMIDEFINITE, n)])

    def from_program(self, x: Array, _y: Array) -> Answer:
        return (unpacking(len(self.cost)) @ x,)


@dataclass
class RobustPca(Structured):
    """The nuclear norm of X, plus the weight times the sum of |X - seen|."""

    seen: Array
    weight: float

    def error(self, x: Array) -> float:
        low_rank = x.reshape(self.seen.shape, order="F")
        value = np.linalg.norm(low_rank, "nuc") + self.weight * abs(low_rank - self.seen).sum()
        return error_of(value, self.optimum)

    def corner(self) -> Any:
        """Takes the semidefinite matrix [U X; X' V] to X."""
        m, n = self.seen.shape
        return unpacking(m + n)[np.arange((m + n) ** 2).reshape(m + n, -1)[m:, :m].ravel()]

    def as_program(self) -> Program:
        """The nuclear norm is the least half trace of that matrix."""
        order, corner, seen = sum(self.seen.shape), self.corner(), self.seen.ravel(order="F")
        n, eye = corner.shape[1], sp.eye(self.size)
        trace = unpacking(order).T @ np.eye(order).ravel()
        cost = np.r_[trace / 2, np.full(self.size, self.weight)]
        rows, low = sp.bmat([[corner, eye], [-corner, eye]]), np.r_[seen, -seen]
        lp = free_variables(rows, cost, low, np.full(low.size, np.inf))
        return Program(lp, None, sp.eye(n, cost.size), np.zeros(n), [(Cone.SEMIDEFINITE, n)])

    def from_program(self, x: Array, _y: Array) -> Answer:
        return (self.corner() @ x[: -self.size],)


@dataclass
class Quantile(Structured):
    a: Array
    b: Array
    level: float

    def error(self, x: Array) -> float:
        excess = self.a @ x - self.b
        return error_of((excess * ((excess > 0) - self.level)).sum(), self.optimum)

    def as_program(self) -> Program:
        """The dual, which has a row for each feature and not for each observation."""
        zeros, low = np.zeros(self.size), np.full(self.b.size, -self.level)
        return Program(LinearProgram(compressed(self.a.T), self.b, zeros, zeros, low, low + 1))

    def from_program(self, _x: Array, y: Array) -> Answer:
        return (-y,)


@dataclass
class MinimaxFit(Structured):
    a: Array
    b: Array

    def error(self, x: Array) -> float:
        return error_of(abs(self.a @ x - self.b).max(), self.optimum)

    def as_program(self) -> Program:
        rows, low = np.c_[np.r_[self.a, -self.a], np.ones(2 * self.b.size)], np.r_[self.b, -self.b]
        cost = np.r_[np.zeros(self.size), 1]
        return Program(free_variables(rows, cost, low, np.full(low.size, np.inf)))


@dataclass
class RobustPlan(Structured):
    """Minimises cost'x over [0, most], with each `group` rows of b - Kx in a second-order cone."""

    cost: Array
    most: float
    k: Array
    b: Array
    group: int

    def error(self, x: Array) -> float:
        x = x.clip(0, self.most)
        slack = (self.b - self.k @ x).reshape(-1, self.group)
        terms = terms_of(self.k, x, self.b).reshape(slack.shape).sum(axis=1)
        violation = ((np.linalg.norm(slack[:, 1:], axis=1) - slack[:, 0]) / terms).max()
        return error_of(float(self.cost @ x), self.optimum, violation)

    def as_program(self) -> Program:
        lp = unconstrained(self.cost)
        lp.lower[:], lp.upper[:] = 0, self.most
        cones = [(Cone.SECOND_ORDER, self.group)] * (self.b.size // self.group)
        return Program(lp, None, compressed(-self.k), self.b, cones)
