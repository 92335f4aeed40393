"""Degree, PageRank and k-shell, with the values that networkx gives."""

import numpy as np
from scipy.sparse import csr_array, hstack

from flowatlas_core.arrays import Counts, Floats, Indices, Rows, as_indices, rows_of
from flowatlas_core.compiled import lean_kernel
from flowatlas_core.flow.walks import recorded_flow
from flowatlas_core.network import Network
from flowatlas_core.progress import SILENT, Progress

_TELEPORTATION = 0.15


def neighbours(network: Network) -> csr_array:
    """Return a row for each node, with a 1 for each other node that it links to."""
    links = network.with_links(network.sources != network.targets).adjacency
    return csr_array((np.ones(links.nnz), links.indices, links.indptr), shape=links.shape)


def both_ways(network: Network) -> tuple[Rows, Rows]:
    """Return the links out of each node, and those into it."""
    along = rows_of(network.adjacency)
    return along, rows_of(network.adjacency.T.tocsr()) if network.directed else along


def degree(network: Network) -> Counts:
    """Count each node's links, in plus out. A self-link is both, so it counts twice."""
    ends = np.concatenate([network.sources, network.targets])
    return np.bincount(ends, minlength=network.node_count)


def pagerank(network: Network, *, progress: Progress = SILENT) -> Floats:
    """Return the visit rates of a walk that follows weights and teleports at rate 0.15."""
    return recorded_flow(network, _TELEPORTATION, progress).visits


def k_shell(network: Network) -> Counts:
    """Return the largest k for which each node is in a part where all degrees are k or more.

    Degrees count in plus out, and leave out self-links (Kitsak et al. 2010).
    """
    links = neighbours(network)
    starts, others = rows_of(links)
    if network.directed:  # side by side, so that a link and its reverse both count
        starts, others = rows_of(hstack([links, links.T.tocsr()], format="csr"))
        others %= network.node_count
    degrees = np.diff(starts)
    order = as_indices(np.argsort(degrees, kind="stable"))
    firsts = as_indices(np.searchsorted(degrees[order], np.arange(degrees.max() + 1)))
    _peel(starts, others, degrees, order, as_indices(np.argsort(order)), firsts)
    return degrees.astype(np.int64)


@lean_kernel
def _peel(
    starts: Indices,
    others: Indices,
    degrees: Indices,
    order: Indices,
    places: Indices,
    firsts: Indices,
) -> None:
    """Remove nodes by rising degree, which leaves each one's shell (Batagelj and Zaveršnik 2003).

    `order` stays sorted by degree, and `firsts` tells where each degree begins in it.
    """
    for taken in range(order.size):
        node = order[taken]
        for other in others[starts[node] : starts[node + 1]]:
            if degrees[other] > degrees[node]:
                place, first = places[other], firsts[degrees[other]]
                order[place], places[order[first]] = order[first], place
                order[first], places[other] = other, first
                firsts[degrees[other]] += 1
                degrees[other] -= 1
