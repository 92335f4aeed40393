"""BigCLAM: fit how strongly each node is affiliated with each community.

Nodes u and v are linked with probability 1 − exp(−b − Σ_c F_uc F_vc), where b is the background.
"""

import math
from typing import NamedTuple

import numpy as np

from flowatlas_core.arrays import Floats, Indices, as_indices, rows_of, sum_by
from flowatlas_core.communities.detection import Detector
from flowatlas_core.compiled import lean_kernel
from flowatlas_core.covers.cover import Cover
from flowatlas_core.covers.links import plain
from flowatlas_core.network import Network
from flowatlas_core.progress import SILENT, Progress
from flowatlas_core.randomness import stream

MOST_PER_NODE = 64
"""A node keeps its strongest affiliations, and no more than this."""

_MOST_SWEEPS = 100
# The share of the links that a sweep moves. Faint affiliations come and go, so it never reaches 0.
_SETTLED = 0.01
_FAINTEST = 0.1  # in links: a new affiliation starts here, and one that falls lower is dropped
_MORE_THAN_ONE_LINK = 1.5
_SLICE_WORK = 10_000_000


class Affiliations(NamedTuple):
    """The sparse matrix F. Node u has the places from `starts[u]`, used up to `ends[u]`."""

    starts: Indices
    ends: Indices
    communities: Indices
    strengths: Floats

    def entries(self) -> tuple[Indices, Indices, Floats]:
        """Return the node, the community and the strength of each affiliation."""
        nodes = np.repeat(np.arange(self.ends.size, dtype=np.int32), np.diff(self.starts))
        used = np.arange(nodes.size) < self.ends[nodes]
        return nodes[used], self.communities[used], self.strengths[used]


def bigclam(
    network: Network, communities: int | None = None, *, seed: int, progress: Progress = SILENT
) -> Cover:
    """Return the cover of Yang and Leskovec (2013), with at most so many communities.

    A node belongs to a community if F_uc ≥ √(−ln(1 − density)), unless that affiliation rests on a
    single link and the node has one that accounts for more.
    """
    network = plain(network)
    if not network.link_count:
        return Cover.of(network.node_count, [], [])
    start = _start(network, communities, seed, progress.part(0, 0.1))
    pairs = math.comb(network.node_count, 2)
    density = min(network.link_count / pairs, 0.5)
    fitted = _fit(network, start, density, progress.part(0.1, 1))

    nodes, labels, strengths = fitted.entries()
    links = strengths * (sum_by(labels, strengths, start.community_count)[labels] - strengths)
    most = np.zeros(network.node_count)
    np.maximum.at(most, nodes, links)
    belongs = strengths >= math.sqrt(-math.log1p(-density))
    belongs &= links >= np.minimum(most[nodes], _MORE_THAN_ONE_LINK)
    belongs &= np.bincount(labels, belongs)[labels] > 1
    return Cover.of(network.node_count, labels[belongs], nodes[belongs])


def _start(network: Network, count: int | None, seed: int, progress: Progress) -> Cover:
    """Return the largest modules of a partition and, if they are too few, random neighbourhoods.

    The map equation sees one module where overlaps are dense, and modularity misses small modules,
    so the finer of their partitions is taken.
    """
    detectors = Detector(two_level=True, trials=1), Detector("louvain", trials=1)
    trees = [
        detector.detect(network, seed=seed, progress=progress.step(step, 2))
        for step, detector in enumerate(detectors)
    ]
    finest = max((tree.partition.finest for tree in trees), key=np.max)
    linked = np.flatnonzero(np.diff(network.adjacency.indptr))
    modules = Cover.of(network.node_count, finest[linked], linked)
    count = count or modules.community_count
    labels, nodes = modules.memberships()
    egos = stream(seed, "bigclam").permutation(linked)[: max(count - modules.community_count, 0)]
    rows, neighbours = network.adjacency[egos].nonzero()
    return Cover.of(
        network.node_count,
        np.concatenate([labels[labels < count], count + rows, count + np.arange(egos.size)]),
        np.concatenate([nodes[labels < count], neighbours, egos]),
    )


def _fit(network: Network, start: Cover, background: float, progress: Progress) -> Affiliations:
    """Raise the likelihood by expectation-maximisation, a node at a time, until it settles."""
    rows, count = rows_of(network.adjacency), start.community_count
    fitted = _affiliations(start, np.diff(rows[0]))
    room, seen = np.zeros((3, count)), np.empty(count + 1, np.int32)
    for sweep in range(_MOST_SWEEPS):
        totals, tally, node = sum_by(*fitted.entries()[1:], count), np.zeros(2), 0
        while node < network.node_count:
            progress((sweep + node / network.node_count) / _MOST_SWEEPS)
            node = _update(*rows, fitted, totals, background, node, room, seen, tally)
        moved, by_background = tally / 2
        background = max(by_background, 1) / math.comb(network.node_count, 2)
        if moved < _SETTLED * network.link_count:
            break
    return fitted


def _affiliations(cover: Cover, degrees: Indices) -> Affiliations:
    """Give each member the strength 1. A node has room for one more affiliation than links."""
    places = np.minimum(degrees + 1, min(cover.community_count, MOST_PER_NODE))
    starts = as_indices(np.append(0, places.cumsum()))
    nodes, communities = cover.members.T.tocsr().nonzero()
    ranks = np.arange(nodes.size) - np.searchsorted(nodes, nodes)
    fits = ranks < places[nodes]
    labels = np.zeros(starts[-1], np.int32)
    labels[(starts[nodes] + ranks)[fits]] = communities[fits]
    ends = as_indices(starts[:-1] + np.minimum(cover.communities_per_node, places))
    return Affiliations(starts, ends, labels, np.ones(labels.size))


@lean_kernel
def _update(
    link_starts: Indices,
    neighbours: Indices,
    fitted: Affiliations,
    totals: Floats,
    background: float,
    first: int,
    room: Floats,
    seen: Indices,
    tally: Floats,
) -> int:
    """Share out the links of a slice of the nodes among communities, and refit their strengths.

    `tally` sums the links that change community, and those left to the background.
    """
    starts, ends, communities, strengths = fitted
    before, trial, links = room[0], room[1], room[2]
    work = 0
    for node in range(first, ends.size):
        found = 0
        for place in range(starts[node], ends[node]):
            before[communities[place]] = strengths[place]
            totals[communities[place]] -= strengths[place]
            seen[found] = communities[place]
            found += 1

        for other in neighbours[link_starts[node] : link_starts[node + 1]]:
            rate = background
            for place in range(starts[other], ends[other]):
                community = communities[place]
                if trial[community] == 0:
                    totals[community] = max(totals[community], strengths[place])  # rounding
                    trial[community] = max(before[community], _FAINTEST / totals[community])
                    seen[found] = community
                    found += before[community] == 0
                rate += trial[community] * strengths[place]
            per_rate = -1 / math.expm1(-rate)
            tally[1] += background * per_rate
            for place in range(starts[other], ends[other]):
                links[communities[place]] += trial[communities[place]] * strengths[place] * per_rate
            work += 1 + ends[other] - starts[other]

        end = starts[node]
        for community in seen[:found]:
            if links[community] < _FAINTEST:
                continue
            if end < starts[node + 1]:
                communities[end] = community
                end += 1
                continue
            weakest = starts[node]
            for place in range(starts[node], end):
                if links[communities[place]] < links[communities[weakest]]:
                    weakest = place
            if links[community] > links[communities[weakest]]:
                communities[weakest] = community
        for place in range(starts[node], end):
            community = communities[place]
            strengths[place] = links[community] / totals[community]
            tally[0] += abs(strengths[place] - before[community]) * totals[community]
            totals[community] += strengths[place]
        ends[node] = end
        for community in seen[:found]:
            before[community] = trial[community] = links[community] = 0.0
        if work > _SLICE_WORK:
            return node + 1
    return ends.size
