"""Maros and Mészáros's quadratic programs, and CBLIB's cone programs."""

import gzip
import json
from pathlib import Path
from typing import Any

import numpy as np
import scipy.sparse as sp
from cases import Cases, as_linear_program, read_mps
from conic_problems import Cone, ConeProgram, Cones, QuadraticProgram, compressed, unconstrained
from problems import Array

OPTIMA = json.loads(Path(__file__).with_name("optima.json").read_text())
CBF_CONES = {
    "L=": Cone.ZERO,
    "L+": Cone.NON_NEGATIVE,
    "L-": Cone.NON_NEGATIVE,
    "Q": Cone.SECOND_ORDER,
    "QR": Cone.SECOND_ORDER,
    "EXP": Cone.EXPONENTIAL,
}


def quadratic_programs(data: Path) -> Cases:
    for name, optimum in OPTIMA["quadratic"].items():
        model = read_mps(data / "qp" / f"{name}.qps.gz")
        lp, hessian = as_linear_program(model.lp_), model.hessian_
        entries = (hessian.value_, hessian.index_, hessian.start_)
        lower = sp.csc_matrix(entries, shape=(lp.cost.size, lp.cost.size))
        yield name, QuadraticProgram(lp, compressed(lower + sp.tril(lower, -1).T), optimum=optimum)


def read_sections(path: Path) -> dict[str, list[list[str]]]:
    """The lines under each keyword of a file in the Conic Benchmark Format, as words."""
    sections: dict[str, list[list[str]]] = {}
    for line in gzip.decompress(path.read_bytes()).decode().splitlines():
        words = line.partition("#")[0].split()
        if len(words) == 1 and words[0].isalpha() and words[0] not in ("MIN", "MAX"):
            lines = sections[words[0]] = []
        elif words:
            lines.append(words)
    known = {"VER", "OBJSENSE", "VAR", "CON", "OBJACOORD", "OBJBCOORD", "ACOORD", "BCOORD"}
    if sections.keys() - known or sections["OBJSENSE"] != [["MIN"]]:
        raise ValueError(f"{path} is not a minimisation over continuous scalar variables")
    return sections


def to_standard_cones(blocks: list[list[str]]) -> tuple[Any, Cones]:
    """The matrix that drops free rows, negates L-, reverses EXP and rotates QR; and the cones."""
    entries: list[tuple[int, int, float]] = []
    cones: Cones = []
    row = column = 0
    for kind, size in ((kind, int(size)) for kind, size in blocks):
        if kind != "F":
            own = [
                (k, 2 - k if kind == "EXP" else k, -1.0 if kind == "L-" else 1.0)
                for k in range(size)
            ]
            if kind == "QR":
                own[:2] = [(i, j, (-1) ** (i * j) * 0.5**0.5) for i in (0, 1) for j in (0, 1)]
            entries += [(row + i, column + j, value) for i, j, value in own]
            cones.append((CBF_CONES[kind], size))
            row += size
        column += size
    rows, columns, values = zip(*entries, strict=True)
    return sp.csr_matrix((values, (rows, columns)), shape=(row, column)), cones


def read_cone_program(path: Path, optimum: float) -> ConeProgram:
    """Without the objective's constant."""
    sections = read_sections(path)
    n, m = (int(sections[key][0][0]) for key in ("VAR", "CON"))

    def vector(key: str, size: int) -> Array:
        places, values = np.array(sections.get(key, [])[1:], dtype=float).reshape(-1, 2).T
        return np.bincount(places.astype(int), values, size).astype(float)

    i, j, values = np.array(sections["ACOORD"][1:], dtype=float).T
    a = sp.vstack([sp.csr_matrix((values, (i.astype(int), j.astype(int))), (m, n)), sp.eye(n)])
    change, cones = to_standard_cones(sections["CON"][1:] + sections["VAR"][1:])
    g, h = compressed(change @ a), change @ vector("BCOORD", m + n)
    return ConeProgram(unconstrained(vector("OBJACOORD", n)), None, g, h, cones, optimum)


def cone_programs(data: Path) -> Cases:
    for name, optimum in OPTIMA["conic"].items():
        yield name, read_cone_program(data / "conic" / f"{name}.cbf.gz", optimum)
