"""Degree, PageRank and k-shell, with the values that networkx gives."""

import numpy as np
from scipy.sparse import csr_array

from flowatlas_core.arrays import Counts, Floats, ratio
from flowatlas_core.centrality.library import hop_graph, single_threaded_networkit
from flowatlas_core.network import Network
from flowatlas_core.progress import SILENT, Progress

_TELEPORTATION = 0.15


def neighbours(network: Network) -> csr_array:
    """Return a row for each node, with a 1 for each other node that it links to."""
    links = network.with_links(network.sources != network.targets).adjacency
    return csr_array((np.ones(links.nnz), links.indices, links.indptr), shape=links.shape)


def degree(network: Network) -> Counts:
    """Count each node's links, in plus out. A self-link is both, so it counts twice."""
    ends = np.concatenate([network.sources, network.targets])
    return np.bincount(ends, minlength=network.node_count)


def pagerank(network: Network, *, progress: Progress = SILENT) -> Floats:
    """Return the visit rates of a walk that follows weights and teleports at rate 0.15."""
    adjacency, count = network.adjacency, network.node_count
    share = ratio(1 - _TELEPORTATION, adjacency.sum(axis=1))
    rates = np.full(count, 1 / count)
    for step in range(200):
        progress(step / 200)
        previous, rates = rates, adjacency.T @ (rates * share)
        rates += (1 - rates.sum()) / count
        if np.abs(rates - previous).sum() < 1e-14:
            break
    return rates


def k_shell(network: Network, *, progress: Progress = SILENT) -> Counts:
    """Return the largest k for which each node is in a part where all degrees are k or more.

    Degrees count in plus out, and leave out self-links (Kitsak et al. 2010).
    """
    graph = hop_graph(network.node_count, network.sources, network.targets, False, progress)
    cores = single_threaded_networkit().centrality.CoreDecomposition(
        graph, enforceBucketQueueAlgorithm=True
    )
    return np.array(cores.run().scores(), np.int64)
