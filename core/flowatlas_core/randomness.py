"""Random streams made of a seed and the number of a trial, fold or run.

Piece `i` of a job draws from `stream(seed, i)` alone, so no result depends on threads, workers or
the order in which pieces run.
"""

import zlib

import numpy as np
from numpy.typing import NDArray

from flowatlas_core.compiled import inlined, lean_kernel

RandomState = NDArray[np.uint64]


def stream(seed: int, *keys: int | str) -> np.random.Generator:
    """Return the NumPy generator that belongs to a seed and keys such as `"fold", 3`."""
    return np.random.default_rng(_sequence(seed, keys))


def derived_seed(seed: int, *keys: int | str) -> int:
    """Return a 63-bit seed for a step that takes a seed of its own."""
    return int(kernel_state(seed, *keys)[0] >> np.uint64(1))


def kernel_state(seed: int, *keys: int | str) -> RandomState:
    """Return the state of a stream for the kernels below, which advance it in place."""
    return _sequence(seed, keys).generate_state(1, np.uint64).astype(np.uint64)


def _sequence(seed: int, keys: tuple[int | str, ...]) -> np.random.SeedSequence:
    numbers = [zlib.crc32(key.encode()) if isinstance(key, str) else key for key in keys]
    return np.random.SeedSequence(seed, spawn_key=numbers)


@inlined
def random_bits(state: RandomState) -> np.uint64:
    """Draw 64 bits with SplitMix64 (Steele, Lea and Flood 2014)."""
    state[0] += np.uint64(0x9E3779B97F4A7C15)
    bits: np.uint64 = state[0]
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))


@inlined
def random_fraction(state: RandomState) -> float:
    """Draw uniformly from [0, 1)."""
    return float(np.int64(random_bits(state) >> np.uint64(11))) * 2.0**-53


@inlined
def random_below(state: RandomState, count: int) -> int:
    """Draw uniformly from 0 to `count` - 1."""
    return int(random_fraction(state) * count)


@lean_kernel
def shuffle(state: RandomState, values: NDArray[np.integer]) -> None:
    """Put the values in a uniformly random order."""
    for last in range(values.size - 1, 0, -1):
        other = random_below(state, last + 1)
        values[last], values[other] = values[other], values[last]
