"""Outbreak sizes where links pass the infection both ways or not at all: bond percolation."""

import numpy as np

from flowatlas_core.arrays import Floats, Indices
from flowatlas_core.compiled import inlined, lean_kernel
from flowatlas_core.network import Network
from flowatlas_core.progress import Progress
from flowatlas_core.randomness import RandomState
from flowatlas_core.spreading.chance import SLICE_WORK, open_links


def add_clusters(
    network: Network,
    infection: float,
    runs: int,
    state: RandomState,
    totals: Floats,
    progress: Progress,
) -> None:
    """Add to `totals`, for each run, the number of others in each node's cluster and its square."""
    count = network.node_count
    parent, size = np.arange(count, dtype=np.int32), np.ones(count, np.int32)
    opened = np.empty(network.link_count, np.int32)
    links = network.sources, network.targets
    at_once = max(1, SLICE_WORK // (count + network.link_count))
    for done in range(0, runs, at_once):
        progress(done / runs)
        _percolate(
            *links, infection, min(at_once, runs - done), state, parent, size, opened, *totals
        )


@lean_kernel
def _percolate(
    sources: Indices,
    targets: Indices,
    infection: float,
    runs: int,
    state: RandomState,
    parent: Indices,
    size: Indices,
    opened: Indices,
    sums: Floats,
    squares: Floats,
) -> None:
    for _ in range(runs):
        merges = 0
        for index in range(open_links(state, infection, 0, sources.size, opened)):
            link = opened[index]
            large, small = _root(parent, sources[link]), _root(parent, targets[link])
            if large != small:
                if size[large] < size[small]:
                    large, small = small, large
                parent[small] = large
                size[large] += size[small]
                opened[merges] = small  # the links up to here are used up
                merges += 1
        # A node's parent was merged after it or never, so going back hands down the final sizes.
        for index in range(merges - 1, -1, -1):
            size[opened[index]] = size[parent[opened[index]]]
        for node in range(size.size):
            others = float(size[node] - 1)
            sums[node] += others
            squares[node] += others * others
            parent[node], size[node] = node, 1


@inlined
def _root(parent: Indices, node: int) -> int:
    # Joining by size keeps the trees shallow, so two blind steps save most mispredicted branches.
    node = parent[parent[node]]
    while parent[node] != node:
        node = parent[node]
    return int(node)
