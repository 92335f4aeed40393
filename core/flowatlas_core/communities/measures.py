"""Numbers that describe a flat assignment of nodes to modules."""

import numpy as np
from scipy.sparse import csr_array, diags_array
from scipy.special import entr

from flowatlas_core.arrays import Indices, sum_by
from flowatlas_core.network import Network


def modularity(network: Network, modules: Indices, resolution: float = 1.0) -> float:
    """Return Σ_m [w_mm / w − γ w_m^in w_m^out / w²] (Leicht and Newman 2008).

    An undirected link counts in both directions, so a self-link counts twice.
    """
    total = network.weights.sum()
    if total == 0:
        return 0.0
    count = modules.max() + 1
    leaving, arriving = (sum_by(modules, each, count) / total for each in network.end_weights())
    expected = leaving * arriving if network.directed else ((leaving + arriving) / 2) ** 2
    inside = modules[network.sources] == modules[network.targets]
    return float(network.weights.sum(where=inside) / total - resolution * expected.sum())


def modularity_weights(network: Network) -> csr_array:
    """Return the weights as `modularity` counts them."""
    weights = network.adjacency
    return weights if network.directed else csr_array(weights + diags_array(weights.diagonal()))


def mixing(network: Network, modules: Indices) -> float:
    """Return the share of the links that join different modules."""
    between = np.count_nonzero(modules[network.sources] != modules[network.targets])
    return float(between / max(network.link_count, 1))


def effective_modules(modules: Indices) -> float:
    """Return 2^H of the modules' shares of the nodes: the number of equal modules as uncertain."""
    return float(np.exp(entr(np.bincount(modules) / modules.size).sum()))
