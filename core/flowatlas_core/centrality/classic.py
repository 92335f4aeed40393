"""Degree, PageRank and k-shell, with the values that networkx gives."""

import numpy as np
from scipy.sparse import csr_array

from flowatlas_core.arrays import Counts, Floats
from flowatlas_core.centrality.library import hop_graph, single_threaded_networkit
from flowatlas_core.flow.walks import recorded_flow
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
    return recorded_flow(network, _TELEPORTATION, progress).visits


def k_shell(network: Network, *, progress: Progress = SILENT) -> Counts:
    """Return the largest k for which each node is in a part where all degrees are k or more.

    Degrees count in plus out, and leave out self-links (Kitsak et al. 2010).
    """
    graph = hop_graph(network.node_count, network.sources, network.targets, False, progress)
    cores = single_threaded_networkit().centrality.CoreDecomposition(
        graph, enforceBucketQueueAlgorithm=True
    )
    return np.array(cores.run().scores(), np.int64)
