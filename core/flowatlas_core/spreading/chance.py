"""What the SIR simulations share: waiting times, open links, and the mean of many runs.

A trial with probability p has the hazard h = −ln(1 − p), and an exponential draw E then gives the
number of failures before a success as ⌊E / h⌋. So a kernel pays for successes, not for trials.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from flowatlas_core.arrays import Floats, Indices, as_floats, rows_of
from flowatlas_core.compiled import inlined, lean_kernel
from flowatlas_core.network import Network
from flowatlas_core.randomness import RandomState, random_fraction

SLICE_WORK = 2_000_000
"""A kernel returns after about this many nodes and links, so that it can be cancelled."""

# No exponential draw comes near this hazard, so it stands for certainty and keeps sums finite.
_CERTAIN = 1e3
_NEVER = 1e-300


class Hazards(NamedTuple):
    """Those of infection along a link and of recovery, in one step."""

    infection: float
    recovery: float


class Links(NamedTuple):
    """Links in the order of their sources, both ways if undirected, with each node's first."""

    starts: Indices
    sources: Indices
    targets: Indices


def hazards_of(beta: float, gamma: float) -> Hazards:
    infection, recovery = (-math.log1p(-p) if p < 1 else _CERTAIN for p in (beta, gamma))
    return Hazards(abs(infection), max(recovery, _NEVER))


def links_of(network: Network) -> Links:
    starts, targets = rows_of(network.adjacency)
    sources = np.repeat(np.arange(network.node_count, dtype=np.int32), np.diff(starts))
    return Links(starts, sources, targets)


@inlined
def exponential(state: RandomState) -> float:
    return -math.log(1.0 - random_fraction(state))


@inlined
def infectious_steps(state: RandomState, recovery: float) -> float:
    """Draw the number of steps in which a node infects, 1 or more."""
    return 1.0 if recovery == _CERTAIN else float(np.floor(exponential(state) / recovery)) + 1.0


@inlined
def open_links(state: RandomState, hazard: float, first: int, end: int, opened: Indices) -> int:
    """Put a sample of the links from `first` up to `end` into `opened`, and return their number."""
    count, link, spacing = 0, np.int64(first), 1.0 / hazard
    while True:
        closed = exponential(state) * spacing
        if not closed < end - link:
            return count
        link += int(closed) + 1
        opened[count] = link - 1
        count += 1


@lean_kernel
def open_directed_links(
    state: RandomState, starts: Indices, hazards: Hazards, opened: Indices
) -> int:
    """Put the links that would pass the infection into `opened`, and return their number."""
    if hazards.recovery == _CERTAIN:
        return open_links(state, hazards.infection, 0, starts[-1], opened)
    count = 0
    for node in range(starts.size - 1):  # a node's links share its infectious period
        hazard = hazards.infection * infectious_steps(state, hazards.recovery)
        count += open_links(state, hazard, starts[node], starts[node + 1], opened[count:])
    return count


def split_runs(runs: int, most: int) -> list[int]:
    """Split runs into at most `most` nearly equal batches, whatever the number of threads."""
    batches = min(most, -(-runs // 16))
    return [(runs + index) // batches for index in range(batches)]


def mean_and_error(sums: ArrayLike, squares: ArrayLike, runs: int) -> tuple[Floats, Floats]:
    """Return the means of runs and their standard errors, which one run leaves undefined."""
    mean = as_floats(sums) / runs
    variance = np.maximum(as_floats(squares) / runs - mean**2, 0)
    return mean, np.sqrt(variance / (runs - 1 or math.nan))


def batch_error(means: ArrayLike, runs: Sequence[int]) -> Floats:
    """Return the standard error of an overall mean, from a row of means for each batch of runs."""
    means = as_floats(means)
    if len(runs) < 2:
        return np.full(means.shape[1:], np.nan)
    deviations = means - np.average(means, axis=0, weights=runs)
    return as_floats(np.sqrt(np.average(deviations**2, axis=0, weights=runs) / (len(runs) - 1)))
