"""Closeness and the mean path length, from breadth-first searches at all nodes or at a sample."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from flowatlas_core.arrays import Floats, Rows, Unsigned, ratio
from flowatlas_core.centrality.classic import both_ways
from flowatlas_core.compiled import inlined, lean_kernel
from flowatlas_core.network import Network
from flowatlas_core.progress import SILENT, Progress
from flowatlas_core.randomness import stream
from flowatlas_core.threads import map_on_threads

_Words = NDArray[np.uint64]

_AT_ONCE = 64  # the bits of a word
_SLICE_WORK = 20_000_000
_PUSH_COST = 8  # that of a link, against pulling along one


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
    count, rows = network.node_count, both_ways(network)
    origins = np.sort(stream(seed, "closeness").permutation(count)[:samples])

    def search(index: int, progress: Progress) -> Floats:
        some = origins[index * _AT_ONCE :][:_AT_ONCE]
        words, queues = np.zeros((3, count), np.uint64), np.empty((2, count + 1), np.uint32)
        words[:2, some] = np.uint64(1) << np.arange(some.size, dtype=np.uint64)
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
    along: Rows,
    against: Rows,
    level: int,
    size: int,
    words: _Words,
    queues: Unsigned,
    sums: Floats,
) -> tuple[int, int]:
    """Take the searches some levels on, and return the last level and its number of nodes.

    Each search is one bit, so those that come to a node together share the walk over its links
    (Then and others 2014). A node's words tell which have come so far, and which came at the last
    even and odd level.
    """
    starts, seen, work = along[0], words[0], 0
    while size and work < _SLICE_WORK:
        now, level = level % 2, level + 1
        frontier, following = queues[now, :size], queues[1 - now]
        last, new, links = words[1 + now], words[2 - now], 0
        for node in frontier:
            links += starts[node + 1] - starts[node]
        work += size + links
        if _PUSH_COST * links < seen.size + starts[-1]:
            size = _push(along, frontier, seen, last, new, following)
        else:
            size = _pull(against, seen, last, new, following)
        for node in frontier:
            last[node] = 0
        for node in following[:size]:
            seen[node] |= new[node]
            arrivals = _count_bits(new[node])
            sums[0, node] += arrivals
            sums[1, node] += arrivals * level
    return level, size


@inlined
def _push(
    along: Rows, frontier: Unsigned, seen: _Words, last: _Words, new: _Words, found: Unsigned
) -> int:
    """Let the last level's nodes hand their searches on. List who gets new ones, and count them."""
    (starts, targets), size = along, 0
    for node in frontier:
        for link in range(starts[node], starts[node + 1]):
            target = np.uint32(targets[np.uint32(link)])
            arriving = last[node] & ~seen[target]
            found[np.uint32(size)] = target
            size += (arriving != 0) & (new[target] == 0)
            new[target] |= arriving
    return size


@inlined
def _pull(against: Rows, seen: _Words, last: _Words, new: _Words, found: Unsigned) -> int:
    """Do the same by letting every node fetch them, which goes through memory in order."""
    (starts, sources), size = against, 0
    for node in range(seen.size):
        arriving = np.uint64(0)
        if ~seen[node]:
            for link in range(starts[node], starts[node + 1]):
                arriving |= last[np.uint32(sources[np.uint32(link)])]
        new[node], found[size] = arriving & ~seen[node], node
        size += new[node] != 0
    return size


@inlined
def _count_bits(word: np.uint64) -> int:
    count = 0
    while word:  # the compiler makes one instruction of this
        word &= word - np.uint64(1)
        count += 1
    return count
