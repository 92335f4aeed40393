"""Closeness and the mean path length, from breadth-first searches at all nodes or at a sample."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from flowatlas_core.arrays import Floats, Indices, ratio, rows_of
from flowatlas_core.compiled import inlined, lean_kernel
from flowatlas_core.network import Network
from flowatlas_core.progress import SILENT, Progress
from flowatlas_core.randomness import stream
from flowatlas_core.threads import map_on_threads

_Words = NDArray[np.uint64]

_AT_ONCE = 64  # the bits of a word
_SLICE_WORK = 20_000_000


@dataclass(frozen=True)
class PathLengths:
    """For each node: the other nodes searched from, how many of them reach it, and their hops."""

    searched: Floats
    reaching: Floats
    hops: Floats

    @property
    def closeness(self) -> Floats:
        """The share of nodes that reach a node, over their mean distance to it.

        This is the form of Wasserman and Faust (1994), which suits disconnected networks.
        """
        return ratio(self.reaching, self.searched) * ratio(self.reaching, self.hops)

    @property
    def mean(self) -> float:
        """The mean path length over connected pairs, or 0 if there are none."""
        return float(ratio(self.hops.sum(), self.reaching.sum()).item())


def path_lengths(
    network: Network,
    samples: int | None = None,
    *,
    seed: int,
    threads: int = 1,
    progress: Progress = SILENT,
) -> PathLengths:
    """Sum the hops from every node, or from `samples` random ones (Eppstein and Wang 2004)."""
    count, rows = network.node_count, rows_of(network.adjacency)
    origins = np.sort(stream(seed, "closeness").permutation(count)[:samples])

    def search(index: int, progress: Progress) -> Floats:
        some = origins[index * _AT_ONCE :][:_AT_ONCE]
        words, queues = np.zeros((count, 3), np.uint64), np.empty((2, count + 1), np.uint32)
        words[some, :2] = (np.uint64(1) << np.arange(some.size, dtype=np.uint64))[:, None]
        queues[0, : some.size] = some
        sums, level, size = np.zeros((2, count)), 0, some.size
        while size:
            progress(0)
            level, size = _advance(*rows, level, size, words, queues, sums)
        return sums

    totals = np.zeros((2, count))
    for sums in map_on_threads(search, -(-origins.size // _AT_ONCE), threads, progress):
        totals += sums
    searched = np.full(count, float(origins.size))
    searched[origins] -= 1
    return PathLengths(searched, *totals)


@lean_kernel
def _advance(
    starts: Indices,
    targets: Indices,
    level: int,
    size: int,
    words: _Words,
    queues: Indices,
    sums: Floats,
) -> tuple[int, int]:
    """Take the searches some levels on, and return the last level and its number of nodes.

    Each search is one bit, so those that come to a node together share the walk over its links
    (Then and others 2014). A node's words tell which have come so far, and which came at the last
    even and odd level.
    """
    work = 0
    while size and work < _SLICE_WORK:
        now, level = level % 2, level + 1
        frontier, following, size = queues[now, :size], queues[1 - now], 0
        for node in frontier:
            here, words[node, 1 + now] = words[node, 1 + now], 0
            work += 1 + starts[node + 1] - starts[node]
            for link in range(starts[node], starts[node + 1]):
                target = np.uint32(targets[np.uint32(link)])
                new, earlier = here & ~words[target, 0], words[target, 2 - now]
                words[target, 2 - now] = earlier | new
                following[np.uint32(size)] = target
                size += (new != 0) & (earlier == 0)
        for node in following[:size]:
            words[node, 0] |= words[node, 2 - now]
            arrivals = _count_bits(words[node, 2 - now])
            sums[0, node] += arrivals
            sums[1, node] += arrivals * level
    return level, size


@inlined
def _count_bits(word: np.uint64) -> int:
    count = 0
    while word:  # the compiler makes one instruction of this
        word &= word - np.uint64(1)
        count += 1
    return count
