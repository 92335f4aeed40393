"""Random links for given degrees, without self-links or repeats: the configuration model."""

from math import ceil
from typing import NamedTuple

import numpy as np

from flowatlas_core.arrays import Indices, as_indices
from flowatlas_core.compiled import inlined, lean_kernel
from flowatlas_core.progress import Progress
from flowatlas_core.randomness import RandomState, random_below

_FREE = -1
_ATTEMPTS = 2000
_NEIGHBOURS_PER_SLICE = 2**17


class _Stubs(NamedTuple):
    """Link ends, numbered node by node."""

    first: Indices
    """Each node's first stub, and then the number of stubs."""
    owner: Indices
    neighbour: Indices
    """The node to which each stub is linked."""
    order: Indices
    """The stubs in pairs: places 2i and 2i + 1 are the two ends of a link."""


def random_links(
    degrees: Indices,
    pools: Indices,
    teams: Indices,
    most_lost: float,
    state: RandomState,
    progress: Progress,
) -> tuple[Indices, Indices]:
    """Link nodes of the same pool and of different teams, and return the links' ends.

    Nodes are sorted by pool, and each pool's degrees have an even sum. A link that finds no place
    is left out, and after `most_lost` of those so is the rest.
    """
    first = as_indices(np.append(0, np.cumsum(degrees)))
    owner = np.repeat(np.arange(degrees.size, dtype=np.int32), degrees)
    order = np.arange(owner.size, dtype=np.int32)
    stubs = _Stubs(first, owner, np.full(owner.size, _FREE, np.int32), order)
    pool_first = first[np.searchsorted(pools, np.arange(pools[-1] + 2))]
    # Each attempt reads a node's neighbours, so high degrees get short slices.
    step = 2 * ceil(_NEIGHBOURS_PER_SLICE / (degrees.mean() + 32))
    for start in range(0, owner.size, step):
        progress(start / owner.size)
        stop = min(start + step, owner.size)
        most_lost -= _pair_up(stubs, start, stop, pools, pool_first, teams, state)
        if most_lost < 0:
            break
    linked = owner < stubs.neighbour
    return owner[linked], stubs.neighbour[linked]


@lean_kernel
def _pair_up(
    stubs: _Stubs,
    start: int,
    stop: int,
    pools: Indices,
    pool_first: Indices,
    teams: Indices,
    state: RandomState,
) -> int:
    """Draw pairs of free stubs, and return the number that found no place.

    A pair that may not be linked trades stubs with other pairs until it may.
    """
    order, owner, lost = stubs.order, stubs.owner, 0
    for place in range(start, stop, 2):
        low, high = pool_first[pools[owner[place]]], pool_first[pools[owner[place]] + 1]
        _swap(order, place, place + random_below(state, high - place))
        _swap(order, place + 1, place + 1 + random_below(state, high - place - 1))
        for _ in range(_ATTEMPTS):
            if _link(stubs, order[place], order[place + 1], teams):
                break
            mine, other = place + random_below(state, 2), low + random_below(state, high - low)
            if stubs.neighbour[order[other]] == _FREE or _link(
                stubs, order[mine], order[other ^ 1], teams
            ):
                stubs.neighbour[order[other]] = _FREE
                _swap(order, mine, other)
        else:
            lost += 1
    return lost


@inlined
def _swap(values: Indices, one: int, other: int) -> None:
    values[one], values[other] = values[other], values[one]


@lean_kernel
def _link(stubs: _Stubs, stub: int, other_stub: int, teams: Indices) -> bool:
    """Link two stubs, unless their nodes are of one team or linked already."""
    first, node, other = stubs.first, stubs.owner[stub], stubs.owner[other_stub]
    if teams[node] == teams[other]:
        return False
    fewer = first[node + 1] - first[node] < first[other + 1] - first[other]
    searched, sought = (node, other) if fewer else (other, node)
    neighbours, repeated = stubs.neighbour[first[searched] : first[searched + 1]], False
    for index in range(neighbours.size):  # without an early exit, so that it vectorises
        repeated |= neighbours[index] == sought
    if repeated:
        return False
    stubs.neighbour[stub], stubs.neighbour[other_stub] = other, node
    return True
