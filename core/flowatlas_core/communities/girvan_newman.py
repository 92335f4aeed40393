"""The method of Girvan and Newman: cut the link that most shortest paths cross, over and over."""

import numpy as np

from flowatlas_core.arrays import Floats, Indices, as_indices
from flowatlas_core.communities.measures import modularity
from flowatlas_core.communities.partition import Partition
from flowatlas_core.compiled import kernel
from flowatlas_core.network import Network
from flowatlas_core.progress import Progress
from flowatlas_core.randomness import RandomState, random_below

_SLICE_LINKS = 20_000_000
_ROUNDING = 1e-9


def girvan_newman(network: Network, state: RandomState, progress: Progress) -> Partition:
    """Return the components at the cut of highest modularity (Newman and Girvan 2004).

    Paths count hops and ignore direction. A link's betweenness is divided by its weight (Newman
    2004), and ties are drawn by lot. Modularity is that of the network as it is given.
    """
    proper = network.with_links(network.sources != network.targets)
    left = Network.from_links(network.ids, proper.sources, proper.targets, proper.weights)
    link_count = left.link_count
    modules = best = left.components
    highest = modularity(network, best)
    betweenness = np.zeros(link_count)
    stale = np.ones(link_count, bool)
    while left.link_count:
        # The first cuts cost the most, as they are made in the largest components.
        done = 1 - (left.link_count / link_count) ** 3
        betweenness[stale] = _link_betweenness(left.with_links(stale), progress.part(done, done))
        load = betweenness / left.weights
        busiest = np.flatnonzero(~(load < load.max() * (1 - _ROUNDING)))
        cut = busiest[random_below(state, busiest.size)]

        keep = np.arange(left.link_count) != cut
        one, other = left.sources[cut], left.targets[cut]
        left, betweenness = left.with_links(keep), betweenness[keep]
        stale = modules[left.sources] == modules[one]
        modules = left.components
        if modules[one] != modules[other]:
            if (quality := modularity(network, modules)) > highest + _ROUNDING:
                best, highest = modules, quality
            if modularity(network, modules, resolution=0) <= highest:
                break  # no later cut keeps more weight inside its modules than this one
    return Partition.flat(best)


def girvan_newman_seconds(nodes: int, links: int) -> float:
    """Return the rough time on a network with weak modules. Clear ones fall apart sooner."""
    return 2e-4 * links + 4e-9 * min(nodes, links) * links**2


def _link_betweenness(network: Network, progress: Progress) -> Floats:
    ends = np.concatenate([network.sources, network.targets])
    order = np.argsort(ends, kind="stable")
    neighbours = np.concatenate([network.targets, network.sources])[order]
    degrees = np.bincount(ends, minlength=network.node_count)
    starts, origins = as_indices(np.append(0, degrees.cumsum())), as_indices(degrees.nonzero()[0])
    crossings = np.zeros(ends.size)
    each = 1 + _SLICE_LINKS // (1 + ends.size)
    for first in range(0, origins.size, each):
        progress(first / origins.size)
        _count_crossings(starts, neighbours, origins[first : first + each], crossings)
    return np.bincount(order % max(network.link_count, 1), crossings).astype(float)


@kernel
def _count_crossings(
    starts: Indices, neighbours: Indices, origins: Indices, crossings: Floats
) -> None:
    """Add each link's share of the shortest paths from the origins (Brandes 2001)."""
    count = starts.size - 1
    hops, reached = np.full(count, -1, np.int32), np.empty(count, np.int32)
    paths, onward = np.zeros(count), np.zeros(count)
    # The links of the shortest paths, in the order found, and where each node's end.
    forward, forward_end = np.empty(neighbours.size, np.int32), np.zeros(count + 1, np.int32)
    for origin in origins:
        reached[0], hops[origin], paths[origin] = origin, 0, 1.0
        size, place, found = 1, 0, 0
        while place < size:
            node = reached[place]
            further = hops[node] + 1
            for link in range(starts[node], starts[node + 1]):
                other = neighbours[link]
                if hops[other] < 0:
                    reached[size], hops[other], paths[other] = other, further, 0.0
                    size += 1
                forward[found] = link
                found += hops[other] == further
            place += 1
            forward_end[place] = found
            for step in range(forward_end[place - 1], found):
                paths[neighbours[forward[step]]] += paths[node]
        for place in range(size - 1, -1, -1):
            node = reached[place]
            beyond = 1 / paths[node]
            for step in range(forward_end[place], forward_end[place + 1]):
                link = forward[step]
                crossings[link] += paths[node] * onward[neighbours[link]]
                beyond += onward[neighbours[link]]
            onward[node], hops[node] = beyond, -1
