"""scikit-image and PyProximal on total variation. Neither tests the objective's error. So the first
gets the least count of iterations that passes, and the outside check stops the second."""

import contextlib
import time
from typing import Any

import numpy as np
from problems import Array, Image
from timing import Detailed


class Done(Exception):
    """Ends a peer's loop from its callback."""


def scikit_image(p: Image, tolerance: float, _limit: float) -> tuple[Array]:
    """Chambolle's method, for `tolerance` iterations. It only denoises."""
    from skimage.restoration import denoise_tv_chambolle

    if p.kernel.size > 1:
        return (p.seen,)
    seen = np.ascontiguousarray(p.seen)
    return (denoise_tv_chambolle(seen, p.weight, eps=0, max_num_iter=int(tolerance)),)


def pyproximal_pdhg(p: Image, accuracy: float, limit: float, balance: float) -> Detailed:
    """The primal-dual method, whose primal step is `balance` over the norm of the operator."""
    import pylops
    import pyproximal

    seen = np.ascontiguousarray(p.seen).ravel()
    operator: Any = pylops.Gradient(p.seen.shape, edge=False, kind="forward")
    f: Any = pyproximal.L2(b=seen)
    g: Any = pyproximal.L21(ndim=2, sigma=p.weight)
    if p.kernel.size > 1:
        centre = tuple(size // 2 for size in p.kernel.shape)
        blur = pylops.signalprocessing.Convolve2D(p.seen.shape, p.kernel, offset=centre)
        operator = pylops.VStack([blur, operator])
        f, g = pyproximal.Box(0, 1), pyproximal.VStack([f, g], nn=[seen.size, 2 * seen.size])
    norm = 3.0 if p.kernel.size > 1 else 8**0.5
    last, count, checking, start = seen, 0, 0.0, time.perf_counter()

    def check(x: Array) -> None:
        nonlocal last, count, checking
        last, count, now = x, count + 1, time.perf_counter()
        if count % 20 == 0:
            passes = p.error(x.reshape(p.seen.shape)) <= accuracy
            checking += time.perf_counter() - now
            if passes or time.perf_counter() - start - checking > limit:
                raise Done

    with contextlib.suppress(Done):
        pyproximal.optimization.primaldual.PrimalDual(
            f, g, operator, seen, balance / norm, 1 / (balance * norm), niter=10**9, callback=check
        )
    return Detailed((last.reshape(p.seen.shape),), {"off the clock": checking})
