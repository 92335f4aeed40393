"""Measures of how a node's links fall on modules. `modules` labels the nodes from 0."""

import numpy as np
from scipy.sparse import csr_array, diags_array

from flowatlas_core.arrays import Floats, Indices, as_floats, ratio, sum_by
from flowatlas_core.centrality.classic import neighbours
from flowatlas_core.network import Network


def modularity_vitality(network: Network, modules: Indices) -> Floats:
    """Return |Q(G, M) − Q(G − u, M − u)| for each node u (Magelinski, Bartulovic and Carley 2021).

    Q = inside / W − Σ_m out_m · in_m / W² follows weights and direction, and is 0 without links.
    Removing u changes only the terms of the modules that it touches, so one pass serves all nodes.
    """
    if network.link_count == 0:
        return np.zeros(network.node_count)
    links = network.adjacency
    if not network.directed:  # as links both ways, which makes two of a self-link too
        links = csr_array(links + diags_array(links.diagonal()))
    links = links / links.sum()
    members = _members(modules)
    to_modules = links @ members
    from_modules = csr_array(links.T @ members) if network.directed else to_modules
    node_out, node_in, loops = to_modules.sum(axis=1), from_modules.sum(axis=1), links.diagonal()
    module_out, module_in = members.T @ node_out, members.T @ node_in
    to_own, from_own = (to_modules * members).sum(axis=1), (from_modules * members).sum(axis=1)
    inside, expected = to_own.sum(), (module_out * module_in).sum()

    # Row u holds what each module loses with u.
    lost_out = from_modules + diags_array(node_out - loops) @ members
    lost_in = to_modules + diags_array(node_in - loops) @ members
    expected_left = (
        expected - lost_out @ module_in - lost_in @ module_out + (lost_out * lost_in).sum(axis=1)
    )
    inside_left = inside - (to_own + from_own - loops)
    left = 1 - (node_out + node_in - loops)
    left[left < 1e-12] = 0  # only rounding remains of the weight
    change = inside - expected - (ratio(inside_left, left) - ratio(expected_left, left**2))
    return as_floats(np.abs(change))


def hub_bridge(network: Network, modules: Indices) -> Floats:
    """Return |own module| · neighbours inside + other modules linked to · neighbours outside.

    Neighbours are the other nodes that a node links to (Ghalmane, El Hassouni and Cherifi 2019).
    """
    counts = _neighbours_by_module(network, modules).tocoo()
    own = counts.col == modules[counts.row]
    inside, outside, other_modules = (
        sum_by(counts.row, values, network.node_count)
        for values in (counts.data * own, counts.data * ~own, ~own)
    )
    return as_floats(np.bincount(modules)[modules] * inside + other_modules * outside)


def community_based(network: Network, modules: Indices) -> Floats:
    """Return Σ_m (neighbours in m) · |m| / N, following out-links (Zhao et al. 2015)."""
    sizes = np.bincount(modules)
    return as_floats(_neighbours_by_module(network, modules) @ sizes / network.node_count)


def _members(modules: Indices) -> csr_array:
    return csr_array((np.ones(modules.size), modules, np.arange(modules.size + 1, dtype=np.int32)))


def _neighbours_by_module(network: Network, modules: Indices) -> csr_array:
    return csr_array(neighbours(network) @ _members(modules))
