"""Reverse-reachable sets: the nodes from which an SIR outbreak would reach a random node.

The share of such sets that hold a seed is the share of the nodes that the seeds infect, on average
(Borgs, Brautbar, Chayes and Lucier 2014).
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array, vstack

from flowatlas_core.arrays import Floats, Indices, Mask, ratio, rows_of
from flowatlas_core.compiled import inlined, lean_kernel
from flowatlas_core.network import Network
from flowatlas_core.progress import Progress
from flowatlas_core.randomness import (
    RandomState,
    kernel_state,
    random_below,
    random_bits,
    random_fraction,
)
from flowatlas_core.spreading.chance import hazards_of
from flowatlas_core.threads import map_on_threads

MOST_ENTRIES = 2**25
"""Sets are kept while their sizes sum to less than this. Otherwise they are only counted."""

_BATCHES = 16
_SLICE_WORK = 1_000_000
_TOO_MANY = -1
_OUTSIDE = 2**31 - 1
_PAST_ALL_LINKS = 2.0**40


class Contagion(NamedTuple):
    """The links into and out of each node, and their chances of passing an infection."""

    starts: Indices
    sources: Indices
    out_starts: Indices
    targets: Indices
    chances: Floats
    """That of a link after its source has failed on 0, 1, 2... others. They never rise."""
    spacing: float
    """1 over the hazard of the highest chance."""

    @classmethod
    def sir(cls, network: Network, beta: float, gamma: float) -> "Contagion":
        """A node's links share its infectious period, so each failure tells of a short one.

        It fails on j links with probability γ q^j / (1 − (1 − γ) q^j), where q = 1 − β.
        """
        links = network.adjacency
        escapes = (1 - beta) ** np.arange(np.diff(links.indptr).max() + 1)
        chances = np.minimum(ratio(beta, 1 - (1 - gamma) * (1 - beta) * escapes), 1)
        spacing = 1 / max(hazards_of(chances[0], 1).infection, 1e-300)
        return cls(*rows_of(links.T.tocsr()), *rows_of(links), chances, spacing)


class _Batch(NamedTuple):
    """What a kernel works on."""

    set_seeds: RandomState
    state: RandomState
    places: Indices
    """Each node's place in the set in hand."""
    tried: Indices
    """Room for some links, and for the places of their targets."""
    counts: Floats
    members: Indices
    """The kept sets, and room for one more."""
    starts: Indices


@dataclass(frozen=True)
class Sample:
    """The sets that hold none of the seeds so far."""

    size: int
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
            np.full(nodes, _OUTSIDE, np.int32),
            np.empty((2, contagion.sources.size), np.int32),
            np.zeros(nodes),
            np.empty(room + nodes, np.int32),
            np.zeros(room // 2 + 1, np.int32),
        )
        wanted = left = (count + index) // _BATCHES
        kept = size = 0
        while left:
            left, kept, size = _draw(contagion, is_seed, batch, left, kept, size)
            progress(1 - left / wanted)
        if kept == _TOO_MANY:
            return Sample(size, batch.counts, None)
        members = batch.members[: batch.starts[kept]].copy()
        rows = np.ones(members.size, bool), members, batch.starts[: kept + 1].copy()
        return Sample(size, batch.counts, csr_array(rows, shape=(kept, nodes)))

    size, counts, parts = 0, np.zeros(nodes), []
    for sample in map_on_threads(draw, _BATCHES, threads, progress):
        size += sample.size
        counts += sample.counts
        if sample.sets is not None:
            parts.append(sample.sets)
    return Sample(size, counts, csr_array(vstack(parts)) if len(parts) == _BATCHES else None)


@lean_kernel
def _draw(
    contagion: Contagion, is_seed: Mask, batch: _Batch, left: int, kept: int, seedless: int
) -> tuple[int, int, int]:
    """Draw a slice of the sets, and return how many are left, have been kept, and hold no seed."""
    work = 0
    while left and work < _SLICE_WORK:
        batch.state[0] = random_bits(batch.set_seeds)
        first = batch.starts[max(kept, 0)]
        members = batch.members[first:]
        size, holds_seed = _grow(contagion, is_seed, batch, members)
        left -= 1
        work += size
        for node in members[:size]:
            batch.places[node] = _OUTSIDE
            batch.counts[node] += not holds_seed
        if holds_seed:
            continue
        seedless += 1
        if members.size - size < is_seed.size:
            kept = _TOO_MANY
        elif size > 1 and kept != _TOO_MANY:
            kept += 1
            batch.starts[kept] = first + size
    return left, kept, seedless


@inlined
def _grow(contagion: Contagion, is_seed: Mask, batch: _Batch, members: Indices) -> tuple[int, bool]:
    """Grow a set from a random node, and return its size and whether a seed cut it short.

    Most links fail. So it jumps to those that would pass at the highest chance, and thins them.
    """
    starts, state, places = contagion.starts, batch.state, batch.places
    tried, into = batch.tried[0], batch.tried[1]
    members[0] = random_below(state, is_seed.size)
    places[members[0]] = 0
    first, size, gap = 0, 1, _gap(state, contagion.spacing)
    while first < size:
        count = 0
        for place in range(first, size):
            node = np.uint32(members[place])
            if is_seed[node]:
                return size, True
            link, end = starts[node] + gap, starts[node + 1]
            while link < end:
                tried[count], into[count] = link, place
                count += 1
                link += 1 + _gap(state, contagion.spacing)
            gap = link - end
        first = size
        # With no branch between them, these cache misses overlap.
        for index in range(count):
            tried[index] = contagion.sources[np.uint32(tried[index])]
        for index in range(count):
            source = np.uint32(tried[index])
            if places[source] == _OUTSIDE and _passes(contagion, batch, source, into[index]):
                members[size], places[source] = source, size
                size += 1
    return size, False


@inlined
def _gap(state: RandomState, spacing: float) -> int:
    """Draw the number of links that fail, at the highest chance, before one passes."""
    return int(min(-math.log(1.0 - random_fraction(state)) * spacing, _PAST_ALL_LINKS))


@inlined
def _passes(contagion: Contagion, batch: _Batch, source: np.uint32, place: int) -> bool:
    """Thin a link to its own chance. Its source has failed on the members before its target."""
    chances = contagion.chances
    draw = random_fraction(batch.state) * chances[0]
    if draw < chances[-1]:
        return True
    first, end = contagion.out_starts[source], contagion.out_starts[source + 1]
    if draw < chances[min(place, end - first)]:
        return True
    failures = 0
    for target in contagion.targets[first:end]:
        failures += batch.places[np.uint32(target)] < place
    return bool(draw < chances[failures])
