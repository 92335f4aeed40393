"""A node's most similar targets, by a best-first walk of the coding tree.

The tree's items are its nodes and then its modules. Siblings are sorted once, by the shortest way
down through each. A source starts with the first child of every module above it; whenever an item
is taken, its next sibling joins the heap. So a list of k costs about k × depth heap operations.
"""

from heapq import heappop, heappush

import numpy as np
from scipy.sparse import csr_array

from flowatlas_core.arrays import Counts, Floats, Indices, Mask, as_indices
from flowatlas_core.communities.partition import Partition
from flowatlas_core.compiled import kernel
from flowatlas_core.similarity.pairs import Pairs, Scored, some_rows

_NONE = -1
_LONGEST_UNCOMPILED = 10_000


class Ranking:
    """The order of the marked `targets` as seen from any source, given the bits of each word."""

    def __init__(
        self, partition: Partition, exit: Floats, enter: Floats, visit: Floats, targets: Mask
    ):
        nodes = visit.size
        above = np.concatenate([partition.module_of, partition.parent])
        shortest = np.concatenate([np.where(targets, visit, np.inf), enter])
        nearest = np.arange(above.size, dtype=np.int32)
        depth = np.append(partition.depth[partition.module_of] + 1, partition.depth)
        first_child = np.empty(partition.module_count, np.int32)
        next_sibling = np.full(above.size, _NONE, np.int32)
        for level in range(partition.levels, 0, -1):
            items = np.flatnonzero(depth == level)
            items = items[np.lexsort((nearest[items], shortest[items], above[items]))]
            follows = above[items[1:]] == above[items[:-1]]
            next_sibling[items[:-1][follows]] = items[1:][follows]
            firsts = items[np.append(True, ~follows)]
            first_child[above[firsts]] = firsts
            shortest[nodes + above[firsts]] += shortest[firsts]
            nearest[nodes + above[firsts]] = nearest[firsts]
        self._arrays = (above, exit, shortest, nearest, first_child, next_sibling)
        self._targets = as_indices(np.flatnonzero(targets))

    def top(self, sources: Indices, count: int, excluded: csr_array | None = None) -> Scored:
        """Return the best `count` targets of each source in turn, ties going to the lower number.

        A list leaves out its source, and the nodes in the source's row of `excluded`. Targets
        that cannot be reached come last.
        """
        starts, columns = some_rows(excluded, sources)
        # One short list takes a millisecond in plain Python, so a look-up waits for no compiler.
        brief = sources.size == 1 and count + columns.size <= _LONGEST_UNCOMPILED
        walk = getattr(_walk, "py_func", _walk) if brief else _walk
        lengths, targets, bits = walk(
            as_indices(sources),
            min(count, self._targets.size),
            starts,
            columns,
            self._targets,
            *self._arrays,
        )
        return Scored(Pairs(np.repeat(sources, lengths), targets), bits)


@kernel
def _walk(
    sources: Indices,
    count: int,
    excluded_starts: Indices,
    excluded: Indices,
    allowed: Indices,
    above: Indices,
    exit: Floats,
    shortest: Floats,
    nearest: Indices,
    first_child: Indices,
    next_sibling: Indices,
) -> tuple[Counts, Indices, Floats]:
    nodes = above.size - exit.size
    lengths = np.zeros(sources.size, np.int64)
    targets, bits = np.empty(sources.size * count, np.int32), np.empty(sources.size * count)
    passed = np.zeros(above.size, np.int32)  # holds the stamp of the last list that ruled it out
    filled = 0
    for row in range(sources.size):
        stamp, start = row + 1, filled
        passed[sources[row]] = stamp
        for link in range(excluded_starts[row], excluded_starts[row + 1]):
            passed[excluded[link]] = stamp

        heap = [(np.inf, nearest[0], nearest[0])]  # an end mark
        module, climbed = above[sources[row]], 0.0
        while module != _NONE:
            passed[nodes + module] = stamp  # the way into it is not through its parent
            item = first_child[module]
            heappush(heap, (climbed + shortest[item], nearest[item], item))
            climbed += exit[module]
            module = above[nodes + module]

        while filled < start + count and heap[0][0] < np.inf:
            length, _, item = heappop(heap)
            while True:
                sibling = next_sibling[item]
                if sibling != _NONE:
                    detour = shortest[sibling] - shortest[item]
                    heappush(heap, (length + detour, nearest[sibling], sibling))
                if item < nodes or passed[item] == stamp:
                    break
                item = first_child[item - nodes]
            if passed[item] != stamp:
                passed[item] = stamp
                targets[filled], bits[filled] = item, length
                filled += 1

        for node in allowed:
            if filled == start + count:
                break
            if passed[node] != stamp:
                targets[filled], bits[filled] = node, np.inf
                filled += 1
        lengths[row] = filled - start
    return lengths, targets[:filled], bits[:filled]
