"""Calls saddle through the shared library built from general_interface.cpp, or its like."""

import ctypes
import dataclasses
import functools

import numpy as np
from general_problems import MinMax
from saddle_calls import Settings, argument
from timing import Detailed

load = functools.cache(ctypes.CDLL)


class Call(ctypes.Structure):
    _fields_ = [
        ("settings", Settings),
        ("x", ctypes.c_void_p),
        ("grad_x_calls", ctypes.c_int64),
        ("status", ctypes.c_char_p),
        ("modelling_seconds", ctypes.c_double),
    ]


@dataclasses.dataclass
class GeneralSaddle:
    library: str

    def __call__(self, problem: MinMax, tolerance: float, limit: float) -> Detailed:
        x = np.zeros(problem.size)
        call = Call(Settings(tolerance, limit, 10**9, 1), x.ctypes.data)
        values = [getattr(problem, f.name) for f in dataclasses.fields(problem) if not f.kw_only]
        solve = getattr(load(self.library), f"solve_{type(problem).__name__}")
        solve(
            ctypes.byref(call),
            *(ctypes.c_double(v) if isinstance(v, int | float) else argument(v) for v in values),
        )
        details = {"grad_x_calls": call.grad_x_calls, "modelling_seconds": call.modelling_seconds}
        return Detailed((x,), details | {"status": call.status.decode()})
