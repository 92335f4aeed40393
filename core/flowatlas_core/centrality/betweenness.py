"""Betweenness, exact or from a sample of breadth-first searches."""

import math
from typing import NamedTuple

import numpy as np

from flowatlas_core.arrays import Floats, Indices, Mask, Rows, Unsigned, as_indices
from flowatlas_core.centrality.classic import both_ways
from flowatlas_core.compiled import inlined, lean_kernel
from flowatlas_core.network import Network
from flowatlas_core.progress import SILENT, Progress
from flowatlas_core.randomness import stream
from flowatlas_core.threads import map_on_threads

# A batch of searches passes this many nodes and links, which bounds the wait for a cancel.
_BATCH_WORK = 20_000_000
_MOST_PATHS = 1e300


class _Search(NamedTuple):
    """Room for a search. Its steps are the links that lie on shortest paths, nearest first."""

    is_reached: Mask
    order: Unsigned
    hops: Unsigned
    paths: Floats
    """The number of shortest paths to each node, or its logarithm."""
    credit: Floats
    tails: Unsigned
    heads: Unsigned


def search_seconds(nodes: int, links: int) -> float:
    """Return the rough time of one of the searches. They slow down as they outgrow the caches."""
    return (25e-9 * nodes + 3e-9 * links) * (1 + min(nodes / 100_000, 6))


def betweenness(
    network: Network,
    samples: int | None = None,
    *,
    seed: int,
    threads: int = 1,
    progress: Progress = SILENT,
) -> Floats:
    """Return the share of shortest paths through each node, averaged over pairs of other nodes.

    Paths count hops. It is exact (Brandes 2001) unless `samples` is below the number of nodes; then
    it is the unbiased estimate from that many searches (Geisberger, Sanders and Schultes 2008).
    """
    count = network.node_count
    if count < 3:
        return np.zeros(count)
    along, against = both_ways(network)
    sides, origins = [(along, against)], np.arange(count)
    samples = min(samples or count, count)
    if sampled := samples < count:
        # A search credits a node by how far along the path it lies, so that one from each end of a
        # path make up the whole. With direction, half of them must therefore go against the links.
        sides += [(against, along)] * network.directed
        origins = stream(seed, "betweenness").permutation(count)[: -(-samples // len(sides))]
    size = max(1, _BATCH_WORK // (count + network.link_count))
    batches = [(side, first) for side in sides for first in range(0, origins.size, size)]

    def search(index: int, _: Progress) -> Floats:
        (side, first), sums = batches[index], np.zeros(count)
        room = _Search(
            np.zeros(count, bool),
            *np.empty((2, count + 1), np.uint32),
            *np.empty((2, count)),
            *np.empty((2, network.link_count + 1), np.uint32),
        )
        _add_credits(*side, as_indices(origins[first : first + size]), sampled, room, sums)
        return sums

    total = np.zeros(count)
    for sums in map_on_threads(search, len(batches), threads, progress):
        total += sums
    scale = 2 * count / (len(sides) * origins.size) if sampled else 1
    return total * scale / ((count - 1) * (count - 2))


@lean_kernel
def _add_credits(
    along: Rows, against: Rows, origins: Indices, by_hops: bool, search: _Search, sums: Floats
) -> None:
    """Add each node's share of the shortest paths from the origins to nodes beyond it.

    `by_hops` weighs a path by the share of its length that lies before the node.
    """
    is_reached, order, hops, paths, credit, tails, heads = search
    for origin in origins:
        reached, steps = _find_steps(along, against, origin, search)
        # Across a large lattice there are more shortest paths than a double can count.
        in_logs = not _count_paths(search, reached, steps, False)
        if in_logs:
            _count_paths(search, reached, steps, True)

        for node in order[:reached]:
            credit[node] = _worth(hops[node], by_hops)
        for step in range(steps - 1, -1, -1):
            before, after = paths[tails[step]], paths[heads[step]]
            share = math.exp(before - after) if in_logs else before / after
            credit[tails[step]] += share * credit[heads[step]]
        for node in order[1:reached]:
            beyond = credit[node] - _worth(hops[node], by_hops)
            sums[node] += beyond * hops[node] if by_hops else beyond
        for node in order[:reached]:
            is_reached[node] = False


@inlined
def _worth(hops: int, by_hops: bool) -> float:
    return 1 / max(hops, 1) if by_hops else 1.0


@lean_kernel
def _find_steps(along: Rows, against: Rows, origin: int, search: _Search) -> tuple[int, int]:
    """Search level by level, and return the numbers of nodes reached and of steps.

    A level's steps are sought from the last level or from the nodes that are left, whichever have
    fewer links (Beamer, Asanović and Patterson 2012). Whether a link is a step is a toss-up, so the
    loops always write and then add a truth value to the length, instead of branching.
    """
    (starts, targets), (in_starts, sources) = along, against
    is_reached, order, hops, _, _, tails, heads = search
    order[0], is_reached[origin] = origin, True
    first, reached, steps, level, links_left = 0, 1, 0, 0, sources.size
    while first < reached:
        frontier, links_out, first_step = order[first:reached], 0, steps
        for node in frontier:
            hops[node] = level
            links_out += starts[node + 1] - starts[node]
            links_left -= in_starts[node + 1] - in_starts[node]
        if links_out <= links_left + is_reached.size:
            for tail in frontier:
                for head in targets[starts[tail] : starts[tail + 1]]:
                    tails[np.uint32(steps)], heads[np.uint32(steps)] = tail, head
                    steps += not is_reached[np.uint32(head)]
        else:
            for left in range(is_reached.size):
                if not is_reached[left]:
                    for source in sources[in_starts[left] : in_starts[left + 1]]:
                        tails[np.uint32(steps)], heads[np.uint32(steps)] = source, left
                        steps += is_reached[np.uint32(source)]
        first, level = reached, level + 1
        for found in heads[first_step:steps]:
            order[np.uint32(reached)] = found
            reached += not is_reached[found]
            is_reached[found] = True
    return reached, steps


@lean_kernel
def _count_paths(search: _Search, reached: int, steps: int, in_logs: bool) -> bool:
    """Count the shortest paths to each node, and return whether all the counts fit."""
    paths, fits = search.paths, True
    for node in search.order[:reached]:
        paths[node] = -np.inf if in_logs else 0.0
    paths[search.order[0]] = 0.0 if in_logs else 1.0
    for step in range(steps):
        more, head = paths[search.tails[step]], search.heads[step]
        paths[head] = np.logaddexp(paths[head], more) if in_logs else paths[head] + more
        fits &= paths[head] < _MOST_PATHS
    return fits
