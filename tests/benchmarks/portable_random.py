"""Random data that is the same with every version of NumPy, as stored optima need."""

import itertools
from collections.abc import Iterator

import numpy as np
from problems import Array


def mersenne_twister(seed: int) -> Iterator[int]:
    """The words of C++'s std::mt19937_64 (Nishimura, 2000)."""
    size, half = 312, 156
    first = itertools.accumulate(
        range(1, size), lambda w, i: (6364136223846793005 * (w ^ w >> 62) + i) % 2**64, initial=seed
    )
    state = np.array(list(first), dtype=np.uint64)
    while True:
        for part in (np.arange(half), np.arange(half, size)):
            joined = state[part] >> 31 << 31 | state[(part + 1) % size] & 2**31 - 1
            state[part] = state[part - half] ^ joined >> 1 ^ (joined & 1) * 0xB5026F5AA96619E9
        words = state ^ state >> 29 & 0x5555555555555555
        words ^= words << 17 & 0x71D67FFFEDA60000
        words ^= words << 37 & 0xFFF7EEE000000000
        yield from (words ^ words >> 43).tolist()


def as_uniform(words: Array) -> Array:
    return np.asarray(((words >> 11) + 0.5) / 2**53)


def as_normal(first: Array, second: Array) -> Array:
    """By Box and Muller's transform of two words."""
    radius = np.sqrt(-2 * np.log(as_uniform(first)))
    return np.asarray(radius * np.cos(2 * np.pi * as_uniform(second)))


class Random:
    """Matrices are filled column by column."""

    def __init__(self, seed: int) -> None:
        self.stream = mersenne_twister(seed)

    def words(self, *shape: int) -> Array:
        count = int(np.prod(shape))
        return np.fromiter(self.stream, np.uint64, count).reshape(shape, order="F")

    def uniform(self, low: float, high: float, *shape: int) -> Array:
        return low + (high - low) * as_uniform(self.words(*shape))

    def normal(self, *shape: int) -> Array:
        return as_normal(*self.words(2, *shape))

    def chance(self, probability: float) -> bool:
        return (next(self.stream) >> 11) + 0.5 < probability * 2**53
