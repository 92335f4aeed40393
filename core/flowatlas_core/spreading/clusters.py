"""Outbreak sizes where links pass the infection both ways or not at all: bond percolation."""

import numpy as np

from flowatlas_core.arrays import Floats, Indices
from flowatlas_core.compiled import inlined, lean_kernel
from flowatlas_core.network import Network
from flowatlas_core.progress import Progress
from flowatlas_core.randomness import RandomState
from flowatlas_core.spreading.chance import SLICE_WORK, open_links

_ALONE = -1
_FETCHED_AHEAD = 256


def add_clusters(
    network: Network,
    infection: float,
    runs: int,
    state: RandomState,
    totals: Floats,
    progress: Progress,
) -> None:
    """Add to `totals`, for each run, the number of others in each node's cluster and its square."""
    forest = np.full(network.node_count, _ALONE, np.int32)
    opened, ahead = np.empty(network.link_count, np.int32), np.empty(_FETCHED_AHEAD, np.int32)
    links = network.sources, network.targets
    at_once = max(1, SLICE_WORK // (network.node_count + network.link_count))
    for done in range(0, runs, at_once):
        progress(done / runs)
        now = min(at_once, runs - done)
        _percolate(*links, infection, now, state, forest, opened, ahead, *totals)


@lean_kernel
def _percolate(
    sources: Indices,
    targets: Indices,
    infection: float,
    runs: int,
    state: RandomState,
    forest: Indices,
    opened: Indices,
    ahead: Indices,
    sums: Floats,
    squares: Floats,
) -> None:
    """`forest` holds each node's parent, or minus its cluster's size where it is the root."""
    for _ in range(runs):
        count, merges = open_links(state, infection, 0, sources.size, opened), 0
        for first in range(0, count, ahead.size):
            batch = opened[first : min(first + ahead.size, count)]
            # With no branch between them, these cache misses overlap.
            for index in range(batch.size):
                ahead[index] = _step_up(forest, _step_up(forest, targets[batch[index]]))
            for index in range(batch.size):
                large, small = _root(forest, sources[batch[index]]), _root(forest, ahead[index])
                if large != small:
                    if forest[large] > forest[small]:
                        large, small = small, large
                    forest[large] += forest[small]
                    forest[small] = large
                    opened[merges] = small  # the links up to here are used up
                    merges += 1
        # A node's parent was merged after it or never, so going back hands down the final sizes.
        for index in range(merges - 1, -1, -1):
            forest[opened[index]] = forest[forest[opened[index]]]
        for node in range(forest.size):
            others = float(_ALONE - forest[node])
            sums[node] += others
            squares[node] += others * others
            forest[node] = _ALONE


@inlined
def _step_up(forest: Indices, node: int) -> int:
    parent = int(forest[node])
    return parent + ((parent >> 31) & (node - parent))  # a root stays where it is


@inlined
def _root(forest: Indices, node: int) -> int:
    node = _step_up(forest, node)
    while forest[node] >= 0:
        node = forest[node]
    return node
