"""Small networks for the tests of centrality and spreading."""

import networkx as nx
import numpy as np

from flowatlas_core.network import Network
from tests import networks

TOY = networks.network_of(networks.TOY)
TOY_MODULES = np.array([0, 0, 0, 0, 1, 1, 1, 1], np.int32)


def random_network(nodes, links, *, directed=False, weighted=False, seed=1):
    """Link random ends, so that self-links, isolated nodes and several components all occur."""
    random = np.random.default_rng(seed)
    sources, targets = random.integers(nodes, size=(2, links))
    weights = random.uniform(0.1, 5, links) if weighted else None
    return Network.from_links(nodes, sources, targets, weights, directed=directed)


def as_networkx(network):
    graph = nx.DiGraph() if network.directed else nx.Graph()
    graph.add_nodes_from(range(network.node_count))
    columns = (network.sources.tolist(), network.targets.tolist(), network.weights.tolist())
    graph.add_weighted_edges_from(zip(*columns, strict=True))
    return graph


def in_order(scores):
    return [scores[node] for node in range(len(scores))]
