"""Similarities from the short paths between two nodes.

They ignore direction, weights and self-links: a node's degree k is its number of neighbours.
"""

from collections.abc import Callable
from heapq import heappop, heappush

import numpy as np
from scipy.sparse import csr_array, eye_array

from flowatlas_core.arrays import Floats, Indices, as_floats, as_indices, ratio, rows_of
from flowatlas_core.compiled import inlined, kernel
from flowatlas_core.network import Network
from flowatlas_core.progress import SILENT, Progress
from flowatlas_core.similarity.pairs import Pairs, slices, some_rows

_LARGEST_GO_BETWEEN = 1000
_STEPS_PER_SLICE = 2**24
# Roughly what one binary search costs, in steps along a list of neighbours.
_SEARCH_STEPS = 16
_HUB_RATIO = 32


class Neighbourhoods:
    def __init__(self, network: Network):
        links = network.adjacency.astype(bool)
        if network.directed:
            links = links + links.T
        links = csr_array(links > eye_array(network.node_count, dtype=bool))  # drops self-links
        links.sort_indices()
        self._lists = rows_of(links)
        self._degrees = as_floats(np.diff(links.indptr))
        self._two_steps = as_floats(links @ self._degrees)

    def common_neighbors(self, pairs: Pairs, progress: Progress = SILENT) -> Floats:
        return self._sum_over_common(pairs, np.ones_like(self._degrees), progress)

    def jaccard(self, pairs: Pairs, progress: Progress = SILENT) -> Floats:
        """Return the common neighbours as a share of the neighbours of either node."""
        common = self.common_neighbors(pairs, progress)
        return ratio(common, self._degrees[pairs.sources] + self._degrees[pairs.targets] - common)

    def adamic_adar(self, pairs: Pairs, progress: Progress = SILENT) -> Floats:
        """Return Σ 1 / ln k over the common neighbours (Adamic and Adar 2003)."""
        return self._sum_over_common(
            pairs, ratio(1, np.log(np.maximum(self._degrees, 1))), progress
        )

    def resource_allocation(self, pairs: Pairs, progress: Progress = SILENT) -> Floats:
        """Return Σ 1 / k over the common neighbours (Zhou, Lü and Zhang 2009)."""
        return self._sum_over_common(pairs, ratio(1, self._degrees), progress)

    def paths_of_three(self, pairs: Pairs, progress: Progress = SILENT) -> Floats:
        """Return Σ 1 / √(k_a k_b) over the paths u-a-b-v (Kovács and others 2019)."""
        weights = ratio(1, np.sqrt(self._degrees))
        return self._by_centre(_three_step_sums, pairs, weights, self._two_steps, progress)

    def closest(self, sources: Indices, count: int, excluded: csr_array | None) -> Pairs:
        """Return, for each source, up to `count` nodes with the highest resource allocation.

        It leaves out the source's row of `excluded`. Common neighbours with a degree past
        1000 are not followed: each would add almost nothing to very many nodes.
        """
        shares = ratio(self._degrees <= _LARGEST_GO_BETWEEN, self._degrees)
        count = min(count, self._degrees.size)
        return Pairs(*_closest(sources, count, *some_rows(excluded, sources), shares, *self._lists))

    def _sum_over_common(self, pairs: Pairs, weights: Floats, progress: Progress) -> Floats:
        return self._by_centre(_two_step_sums, pairs, weights, self._degrees, progress)

    def _by_centre(
        self,
        add_up: Callable[[Indices, Indices, Floats, Indices, Indices], Floats],
        pairs: Pairs,
        weights: Floats,
        centre_costs: Floats,
        progress: Progress,
    ) -> Floats:
        """Group pairs by a centre, whose work is done once, while each other end is scanned.

        The centre is the source, unless the target is a hub beside it.
        """
        swap = self._degrees[pairs.targets] > _HUB_RATIO * self._degrees[pairs.sources]
        centres = as_indices(np.where(swap, pairs.targets, pairs.sources))
        order = np.argsort(centres, kind="stable")
        centres = centres[order]
        ends = as_indices(np.where(swap, pairs.sources, pairs.targets))[order]
        costs = 1 + self._degrees[ends] + centre_costs[centres] * (np.diff(centres, prepend=-1) > 0)
        sums = np.empty(len(pairs))
        for part, _ in slices(costs, _STEPS_PER_SLICE, progress):
            sums[order[part]] = add_up(centres[part], ends[part], weights, *self._lists)
        return np.round(sums, 12)  # equal sums tie, whatever the order of their terms


@kernel
def _two_step_sums(
    centres: Indices, ends: Indices, weights: Floats, starts: Indices, neighbours: Indices
) -> Floats:
    sums = np.zeros(centres.size)
    beside = np.full(weights.size, -1, np.int32)
    for pair, centre in enumerate(centres):
        if pair == 0 or centre != centres[pair - 1]:
            for link in range(starts[centre], starts[centre + 1]):
                beside[neighbours[link]] = centre
        for link in range(starts[ends[pair]], starts[ends[pair] + 1]):
            if beside[neighbours[link]] == centre:
                sums[pair] += weights[neighbours[link]]
    return sums


@kernel
def _three_step_sums(
    centres: Indices, ends: Indices, weights: Floats, starts: Indices, neighbours: Indices
) -> Floats:
    """Add up the paths centre-a-b-end, by spreading each a's weight to its neighbours b.

    A hub a is not spread from where it is cheaper to look up the few b that the ends need.
    """
    sums = np.zeros(centres.size)
    reach, reached_from = np.zeros(weights.size), np.full(weights.size, -1, np.int32)
    first = 0
    while first < centres.size:
        centre, last, look_ups = centres[first], first, 0
        while last < centres.size and centres[last] == centre:
            look_ups += starts[ends[last] + 1] - starts[ends[last]]
            last += 1

        for link in range(starts[centre], starts[centre + 1]):
            a = neighbours[link]
            if starts[a + 1] - starts[a] <= _SEARCH_STEPS * look_ups:
                for onward in range(starts[a], starts[a + 1]):
                    b = neighbours[onward]
                    reach[b] = weights[a] + (reach[b] if reached_from[b] == centre else 0.0)
                    reached_from[b] = centre
                continue
            for pair in range(first, last):
                for back in range(starts[ends[pair]], starts[ends[pair] + 1]):
                    b = neighbours[back]
                    if b != centre and _linked(a, b, starts, neighbours):
                        sums[pair] += weights[a] * weights[b]

        for pair in range(first, last):
            end = ends[pair]
            # An end beside the centre has been an a itself, and a path visits no node twice.
            own_share = weights[end] if _linked(end, centre, starts, neighbours) else 0.0
            for back in range(starts[end], starts[end + 1]):
                b = neighbours[back]
                if b != centre and reached_from[b] == centre:
                    sums[pair] += (reach[b] - own_share) * weights[b]
        first = last
    return sums


@inlined
def _linked(node: int, other: int, starts: Indices, neighbours: Indices) -> bool:
    low, high = starts[node], starts[node + 1]
    while low < high:
        middle = (low + high) // 2
        if neighbours[middle] == other:
            return True
        if neighbours[middle] < other:
            low = middle + 1
        else:
            high = middle
    return False


@kernel
def _closest(
    sources: Indices,
    count: int,
    excluded_starts: Indices,
    excluded: Indices,
    shares: Floats,
    starts: Indices,
    neighbours: Indices,
) -> tuple[Indices, Indices]:
    owners = np.empty(sources.size * count, np.int32)
    targets = np.empty(sources.size * count, np.int32)
    received, receivers = np.zeros(shares.size), np.empty(shares.size, np.int32)
    filled = 0
    for row, source in enumerate(sources):
        reached = 0
        for link in range(starts[source], starts[source + 1]):
            between = neighbours[link]
            if shares[between] > 0:
                for onward in range(starts[between], starts[between + 1]):
                    node = neighbours[onward]
                    if received[node] == 0:
                        receivers[reached] = node
                        reached += 1
                    received[node] += shares[between]
        received[source] = 0
        for link in range(excluded_starts[row], excluded_starts[row + 1]):
            received[excluded[link]] = 0

        best = [(0.0, np.int64(0))][:0]  # an empty list whose type Numba knows
        for node in receivers[:reached]:
            entry = (received[node], -np.int64(node))
            if received[node] > 0 and (len(best) < count or entry > best[0]):
                heappush(best, entry)
                if len(best) > count:
                    heappop(best)
            received[node] = 0
        for _, negated in best:
            owners[filled], targets[filled] = source, -negated
            filled += 1
    return owners[:filled], targets[:filled]
