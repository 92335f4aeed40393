"""Measures of how a node's links fall on modules. `modules` labels the nodes from 0."""

import numpy as np
from scipy.sparse import csr_array

from flowatlas_core.arrays import Floats, Indices, as_floats, ratio
from flowatlas_core.centrality.classic import neighbours
from flowatlas_core.communities.measures import modularity_weights
from flowatlas_core.network import Network


def modularity_vitality(network: Network, modules: Indices) -> Floats:
    """Return |Q(G, M) − Q(G − u, M − u)| for each node u (Magelinski, Bartulovic and Carley 2021).

    Q = inside / W − Σ_m out_m · in_m / W² follows weights and direction, and is 0 without links.
    Removing u changes only the terms of the modules that it touches, so one pass serves all nodes.
    """
    if network.link_count == 0:
        return np.zeros(network.node_count)
    links = modularity_weights(network)
    links = links / links.sum()
    to_modules = _by_module(links, modules)
    from_modules = _by_module(links.T.tocsr(), modules) if network.directed else to_modules
    node_out, node_in, loops = to_modules.sum(axis=1), from_modules.sum(axis=1), links.diagonal()
    module_out, module_in = np.bincount(modules, node_out), np.bincount(modules, node_in)
    to_own, from_own = _own(to_modules, modules), _own(from_modules, modules)
    inside, expected = to_own.sum(), (module_out * module_in).sum()

    # Every module loses its links to and from u, and u's module loses u's own ends too.
    own_out, own_in = node_out - loops, node_in - loops
    expected_left = (
        expected
        - from_modules @ module_in
        - to_modules @ module_out
        + (from_modules * to_modules).sum(axis=1)
        - own_out * (module_in[modules] - to_own)
        - own_in * (module_out[modules] - from_own)
        + own_out * own_in
    )
    inside_left = inside - (to_own + from_own - loops)
    left = 1 - (own_out + own_in + loops)
    left[left < 1e-12] = 0  # only rounding remains of the weight
    change = inside - expected - (ratio(inside_left, left) - ratio(expected_left, left**2))
    return as_floats(np.abs(change))


def hub_bridge(network: Network, modules: Indices) -> Floats:
    """Return |own module| · neighbours inside + other modules linked to · neighbours outside.

    Neighbours are the other nodes that a node links to (Ghalmane, El Hassouni and Cherifi 2019).
    """
    counts = _by_module(neighbours(network), modules)
    inside = _own(counts, modules)
    outside, other_modules = counts.sum(axis=1) - inside, np.diff(counts.indptr) - (inside > 0)
    return as_floats(np.bincount(modules)[modules] * inside + other_modules * outside)


def community_based(network: Network, modules: Indices) -> Floats:
    """Return Σ_m (neighbours in m) · |m| / N, following out-links (Zhao et al. 2015)."""
    return as_floats(neighbours(network) @ np.bincount(modules)[modules] / network.node_count)


def _by_module(links: csr_array, modules: Indices) -> csr_array:
    """Add up the columns of each module."""
    starts = np.arange(modules.size + 1, dtype=np.int32)
    return csr_array(links @ csr_array((np.ones(modules.size), modules, starts)))


def _own(by_module: csr_array, modules: Indices) -> Floats:
    return as_floats(by_module[np.arange(modules.size), modules])
