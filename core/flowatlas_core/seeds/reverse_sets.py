"""Reverse-reachable sets: the nodes from which an SIR outbreak would reach a random node.

The share of such sets that hold a seed is the share of the nodes that the seeds infect, on average
(Borgs, Brautbar, Chayes and Lucier 2014).
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array, vstack

from flowatlas_core.arrays import Counts, Floats, Indices, Mask, as_floats, ratio
from flowatlas_core.compiled import lean_kernel
from flowatlas_core.covers.links import rows_of
from flowatlas_core.network import Network
from flowatlas_core.progress import Progress
from flowatlas_core.randomness import (
    RandomState,
    kernel_state,
    random_below,
    random_bits,
    random_fraction,
)
from flowatlas_core.threads import map_on_threads

MOST_ENTRIES = 2**25
"""Sets are kept while their sizes sum to less than this. Otherwise they are only counted."""

_BATCHES = 16
_SLICE_WORK = 10_000_000
_TOO_MANY = -1


class Contagion(NamedTuple):
    """The nodes that link to each node, and their chances of passing an infection."""

    starts: Indices
    sources: Indices
    chances: Floats
    """That of a link after its source has failed on 0, 1, 2... others. The last is 0."""

    @classmethod
    def sir(cls, network: Network, beta: float, gamma: float) -> "Contagion":
        """A node's links share its infectious period, so each failure tells of a short one.

        It fails on j links with probability γ q^j / (1 − (1 − γ) q^j), where q = 1 − β.
        """
        links = network.adjacency
        escapes = (1 - beta) ** np.arange(np.diff(links.indptr).max() + 1)
        chances = ratio(beta, 1 - (1 - gamma) * (1 - beta) * escapes)
        return cls(*rows_of(links.T.tocsr()), as_floats(np.append(chances, 0)))


class _Batch(NamedTuple):
    """What a kernel works on."""

    set_seeds: RandomState
    state: RandomState
    marks: Counts
    """For each node: the last set that tried it, and its place in `chances` there."""
    counts: Floats
    members: Indices
    """The kept sets, and room for one more."""
    starts: Indices


@dataclass(frozen=True)
class Sample:
    """The sets that hold none of the seeds so far."""

    counts: Floats
    """How many of them hold each node."""
    sets: csr_array | None
    """A row for each of them that has several nodes, unless they were too large to keep."""


def draw_sets(
    contagion: Contagion, count: int, is_seed: Mask, *, seed: int, threads: int, progress: Progress
) -> Sample:
    """Draw sets. Each has a random stream of its own, so they are the same whatever the seeds."""
    nodes, room = is_seed.size, MOST_ENTRIES // _BATCHES

    def draw(index: int, progress: Progress) -> Sample:
        batch = _Batch(
            kernel_state(seed, index),
            np.zeros(1, np.uint64),
            np.zeros((nodes, 2), np.int64),
            np.zeros(nodes),
            np.empty(room + nodes, np.int32),
            np.zeros(room // 2 + 1, np.int32),
        )
        wanted = left = (count + index) // _BATCHES
        kept = 0
        while left:
            left, kept = _draw(contagion, is_seed, batch, left, kept)
            progress(1 - left / wanted)
        if kept == _TOO_MANY:
            return Sample(batch.counts, None)
        members = batch.members[: batch.starts[kept]].copy()
        rows = np.ones(members.size, bool), members, batch.starts[: kept + 1].copy()
        return Sample(batch.counts, csr_array(rows, shape=(kept, nodes)))

    counts, parts = np.zeros(nodes), []
    for sample in map_on_threads(draw, _BATCHES, threads, progress):
        counts += sample.counts
        if sample.sets is not None:
            parts.append(sample.sets)
    return Sample(counts, csr_array(vstack(parts)) if len(parts) == _BATCHES else None)


@lean_kernel
def _draw(
    contagion: Contagion, is_seed: Mask, batch: _Batch, left: int, kept: int
) -> tuple[int, int]:
    """Draw a slice of the sets, and return how many are left and how many have been kept."""
    starts, sources, chances = contagion
    marks, state, inside = batch.marks, batch.state, chances.size - 1
    work = 0
    while left and work < _SLICE_WORK:
        state[0] = random_bits(batch.set_seeds)
        first = batch.starts[max(kept, 0)]
        members = batch.members[first:]
        root = random_below(state, is_seed.size)
        members[0], marks[root, 0], marks[root, 1] = root, left, inside
        size, place = 1, 0
        while place < size and not is_seed[members[place]]:
            node = members[place]
            place += 1
            work += 10 + starts[node + 1] - starts[node]
            for source in sources[starts[node] : starts[node + 1]]:
                failures = marks[source, 1] * (marks[source, 0] == left)
                marks[source, 0], marks[source, 1] = left, min(failures + 1, inside)
                if random_fraction(state) < chances[failures]:
                    members[size], marks[source, 1] = source, inside
                    size += 1
        left -= 1
        work += 1
        if place < size:
            continue
        for node in members[:size]:
            batch.counts[node] += 1
        if members.size - size < is_seed.size:
            kept = _TOO_MANY
        elif size > 1 and kept != _TOO_MANY:
            kept += 1
            batch.starts[kept] = first + size
    return left, kept
