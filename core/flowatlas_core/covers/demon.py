"""DEMON: each node says which groups it sees among its neighbours, and like groups are merged."""

from itertools import count

import numpy as np
from scipy.sparse import csr_array

from flowatlas_core.arrays import Indices, as_indices, rows_of
from flowatlas_core.communities.label_propagation import settle_labels
from flowatlas_core.compiled import lean_kernel
from flowatlas_core.covers.cover import Cover
from flowatlas_core.covers.links import by_rising_degree, first_links
from flowatlas_core.network import Network
from flowatlas_core.progress import SILENT, Progress
from flowatlas_core.randomness import kernel_state
from flowatlas_core.threads import map_on_threads

_BATCH_WORK = 1_000_000
_SLICE_WORK = 20_000_000


def demon(
    network: Network,
    epsilon: float,
    min_size: int,
    *,
    seed: int,
    threads: int = 1,
    progress: Progress = SILENT,
) -> Cover:
    """Return the cover of Coscia, Rossetti, Giannotti and Pedreschi (2012).

    Label propagation splits each node's neighbours into groups, and the node joins each. Those of
    at least `min_size` are merged for as long as one has at most the share `epsilon` of its nodes
    outside a larger one.
    """
    cover = _local_groups(network, min_size, seed, threads, progress.part(0, 0.7))
    merging = progress.part(0.7, 1)
    for sweep in count():
        before = cover.community_count
        cover = _merged(cover, epsilon, merging.part(1 - 0.5**sweep, 1 - 0.5 ** (sweep + 1)))
        if cover.community_count == before:
            break
    return cover


def _local_groups(
    network: Network, min_size: int, seed: int, threads: int, progress: Progress
) -> Cover:
    ranked, original = by_rising_degree(network)
    starts, neighbours = rows_of(ranked.adjacency)
    upward = first_links(ranked)
    work = np.append(0, (ranked.adjacency @ (np.diff(upward) + 1)).cumsum()).astype(np.int64)
    marks = np.arange(0, work[-1], _BATCH_WORK)
    bounds = np.unique([0, *np.searchsorted(work, marks), ranked.node_count]).tolist()

    def look_around(batch: int, progress: Progress) -> Indices:
        """Treat a batch of neighbourhoods as one network, with a node for each link of an ego."""
        first, end = bounds[batch], bounds[batch + 1]
        egos = np.repeat(np.arange(first, end), np.diff(starts[first : end + 1]))
        ends = np.empty((2, work[end] - work[first]), np.int32)
        places = np.full(ranked.node_count, -1, np.int32)
        found = _links_around(starts, neighbours, upward, ranked.targets, first, end, places, ends)
        one_way = csr_array((np.ones(found), tuple(ends[:, :found])), shape=(egos.size, egos.size))
        labels = settle_labels(one_way + one_way.T, kernel_state(seed, "demon", batch), progress)

        large = np.bincount(labels, minlength=labels.size) + 1 >= min_size
        members, groups = np.flatnonzero(large[labels]), np.flatnonzero(large)
        nodes = np.concatenate([neighbours[starts[first] + members], egos[groups]])
        return as_indices([starts[first] + np.append(labels[members], groups), original[nodes]])

    batches = list(map_on_threads(look_around, len(bounds) - 1, threads, progress))
    return Cover.of(network.node_count, *np.concatenate(batches, axis=1))


@lean_kernel
def _links_around(
    starts: Indices,
    neighbours: Indices,
    upward: Indices,
    higher: Indices,
    first: int,
    end: int,
    places: Indices,
    ends: Indices,
) -> int:
    """List the links among each ego's neighbours, as places in the batch's list of neighbours."""
    found = 0
    for ego in range(first, end):
        for link in range(starts[ego], starts[ego + 1]):
            places[neighbours[link]] = link - starts[first]
        for link in range(starts[ego], starts[ego + 1]):
            node = neighbours[link]
            for onward in range(upward[node], upward[node + 1]):
                ends[0, found], ends[1, found] = places[node], places[higher[onward]]
                found += places[higher[onward]] >= starts[ego] - starts[first]
    return found


def _merged(cover: Cover, epsilon: float, progress: Progress) -> Cover:
    """Go through the communities from the largest down, and merge each into one before it."""
    starts, nodes = rows_of(cover.members)
    needed = as_indices(np.ceil((1 - epsilon) * cover.sizes - 1e-9))
    held_starts = as_indices(np.append(0, cover.communities_per_node.cumsum()))
    held_ends, held = held_starts[:-1].copy(), np.empty_like(nodes)
    hosts, shared = np.zeros_like(needed), np.zeros_like(needed)
    done = 0
    while done < hosts.size:
        done = _find_hosts(starts, nodes, needed, held_starts, held_ends, held, shared, hosts, done)
        progress(starts[done] / nodes.size)
    return Cover.of(cover.node_count, np.repeat(hosts, cover.sizes), nodes)


@lean_kernel
def _find_hosts(
    starts: Indices,
    nodes: Indices,
    needed: Indices,
    held_starts: Indices,
    held_ends: Indices,
    held: Indices,
    shared: Indices,
    hosts: Indices,
    first: int,
) -> int:
    """Give a slice of the communities the host that has most of their nodes, if it has enough.

    `held` lists, for each node, the hosts that have it so far.
    """
    work = 0
    for community in range(first, hosts.size):
        host, most = community, 0
        for node in nodes[starts[community] : starts[community + 1]]:
            work += 1 + held_ends[node] - held_starts[node]
            for other in held[held_starts[node] : held_ends[node]]:
                shared[other] += 1
                if shared[other] > most:
                    host, most = other, shared[other]
        if most < needed[community]:
            host = community
        hosts[community] = host
        for node in nodes[starts[community] : starts[community + 1]]:
            is_new = True
            for other in held[held_starts[node] : held_ends[node]]:
                shared[other] = 0
                is_new &= other != host
            if is_new:
                held[held_ends[node]] = host
                held_ends[node] += 1
        if work > _SLICE_WORK:
            return community + 1
    return hosts.size
